// SPDX-License-Identifier: GPL-2.0

//! The HDMI-CEC framework: `/dev/cecN` for programs, and this API for adapter drivers.
//!
//! A driver makes an [`Adapter`], implements [`AdapterOps`] and keeps a [`Registration`]. For a
//! bare pin it implements [`PinOps`] instead, and a [`PinEngine`] does the rest.
//! `Documentation/drivers.md` is the guide.
//!
//! # Lock order
//!
//! 1. The notifier's mutex.
//! 2. An adapter's driver mutex, held over every [`AdapterOps`] call.
//! 3. The driver's own locks.
//! 4. An adapter's state spinlock, under which nothing calls a driver or touches user memory.

mod adapter;
mod commands;
mod debugfs;
mod file;
mod framework;
mod handle_table;
mod ioctl;
mod keys;
mod legacies;
mod log;
mod node;
pub mod notifier;
mod ops;
pub mod parameters;
mod pin;
mod registration;
mod requests;
mod shared;
mod storage;
mod surroundings;
pub mod uapi;

pub use adapter::{Adapter, Connector};
pub use cec_protocol::{
    phys_addr_from_edid, Capabilities, Frame, Identity, Line, LogAddr, LogAddrSet, Message, Nanos,
    Outcome, PhysAddr, Request, SignalFree, State, TxReport, TxStatus,
};
pub use log::bad_line;
pub use ops::{AdapterOps, Transmit};
pub use pin::{PinEngine, PinOps};
pub use registration::{Options, Registration};

use cec_kernel::singleton::Published;
use framework::Framework;
use kernel::prelude::*;

module! {
    type: CecCore,
    name: "cec_core",
    description: "HDMI-CEC framework",
    license: "GPL",
}

struct CecCore {
    _framework: Published<Framework>,
}

impl kernel::Module for CecCore {
    fn init(_: &'static ThisModule) -> Result<Self> {
        Ok(Self {
            _framework: Framework::start()?,
        })
    }
}
