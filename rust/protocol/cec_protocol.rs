// SPDX-License-Identifier: GPL-2.0

//! HDMI-CEC as state machines that do no I/O.
//!
//! [`Adapter`] takes every decision of the framework. Its [`Host`] supplies the time, and carries
//! out the [`Command`]s that it gives.

// Kbuild passes `no_std` itself.
#![cfg_attr(not(kbuild), no_std)]
#![forbid(unsafe_code)]

mod adapter;
mod allocator;
mod client;
mod decimal;
mod fifo;
pub mod pin;
pub mod text;
#[cfg_attr(without_tv, path = "tv/absent.rs")]
mod tv;

/// What programs exchange with an adapter, as in `<linux/cec.h>`.
mod api {
    pub(crate) mod event;
    mod flags;
    pub(crate) mod log_addrs;
    pub(crate) mod message;
    pub(crate) mod mode;
    pub(crate) mod refusal;
    pub(crate) mod state;
}

/// What devices exchange with each other.
mod wire {
    pub(crate) mod address;
    pub(crate) mod edid;
    pub(crate) mod frame;
    pub mod opcode;
    pub mod timing;
}

pub use adapter::*;
pub use api::{event::*, log_addrs::*, message::*, mode::*, refusal::*, state::*};
pub use client::*;
pub use decimal::Decimal;
pub use fifo::Fifo;
pub use timing::{Nanos, SignalFree};
pub use tv::{Tv, TvSettings};
pub use wire::{address::*, edid::*, frame::Frame, opcode, timing};
