// SPDX-License-Identifier: GPL-2.0

//! One adapter's locks, inbox, timer and work items, around the protocol.

mod commands;
pub(crate) mod displays;
pub(crate) mod host;
pub(crate) mod inbox;
pub(crate) mod keys;
pub(crate) mod log;
pub(crate) mod ops;
pub(crate) mod requests;
pub(crate) mod state;
