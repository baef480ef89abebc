// SPDX-License-Identifier: GPL-2.0

//! Adapters whose hardware is one open-drain pin.

pub(crate) mod engine;
mod injection;
pub(crate) mod ops;
mod reports;
