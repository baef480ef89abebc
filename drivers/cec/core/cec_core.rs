// SPDX-License-Identifier: GPL-2.0

//! The HDMI-CEC framework: `/dev/cecN` for programs, and this API for adapter drivers.
//!
//! A driver makes an [`Adapter`], implements [`AdapterOps`] and keeps a [`Registration`]. For a
//! bare pin it implements [`PinOps`] instead, and a [`PinEngine`] does the rest.

// Each of these uses only those below it.
mod driver;

mod device;

mod adapter;

pub mod parameters;

pub use adapter::{
    host::Connector,
    log::bad_line,
    ops::{AdapterOps, Transmit},
};
pub use cec_protocol::{
    phys_addr_from_edid, Capabilities, Frame, Identity, Line, LogAddr, LogAddrSet, Message, Nanos,
    Outcome, PhysAddr, Request, SignalFree, State, TxReport, TxStatus,
};
pub use device::{registry::free_nodes, uapi, InitialLevels};
pub use driver::{
    adapter::Adapter,
    notifier,
    pin::{engine::PinEngine, ops::PinOps},
    registration::{Options, Registration},
};

use cec_kernel::{irq, queue::OwnedQueue, singleton::Published, sleep::SleepWatch, work};
use device::{chardev::OpenFile, registry::Registry};
use kernel::prelude::*;

cec_kernel::subsystem_module! {
    type: CecCore,
    name: "cec_core",
    description: "HDMI-CEC framework",
    license: "GPL",
}

struct CecCore {
    _sleep: SleepWatch<Registry>,
    _registry: Published<Registry>,
    _interrupts: irq::Grants,
    _workqueue: Published<OwnedQueue>,
}

impl CecCore {
    fn start() -> Result<Self> {
        Ok(Self {
            _workqueue: work::start()?,
            _interrupts: irq::Grants::start()?,
            _registry: Registry::start::<OpenFile>()?,
            _sleep: SleepWatch::new(Registry::get()?)?,
        })
    }
}
