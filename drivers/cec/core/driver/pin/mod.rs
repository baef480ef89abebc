// SPDX-License-Identifier: GPL-2.0

//! Adapters whose hardware is one open-drain pin.

pub(crate) mod engine;
mod injection;
mod lock;
pub(crate) mod ops;
mod reports;
