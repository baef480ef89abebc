// SPDX-License-Identifier: GPL-2.0

//! What adapter drivers and display drivers see.

pub(crate) mod adapter;
pub mod notifier;
pub(crate) mod pin;
pub(crate) mod registration;
