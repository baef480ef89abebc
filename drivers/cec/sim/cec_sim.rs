// SPDX-License-Identifier: GPL-2.0

//! CEC adapters on a simulated bus with true timing, and faults that can be injected.
//!
//! Other modules can put models of hardware on the same bus through a [`Port`].

mod adapter;
mod bus;
mod command;
mod control;
mod port;

pub use port::{Listener, Port};

use cec_kernel::{debugfs::Dir, series::module_with_parameters, singleton::Published, timer};
use control::Control;
use kernel::{prelude::*, sync::Arc};
use port::SharedBus;

module_with_parameters! {
    type: CecSim,
    name: "cec_sim",
    description: "Simulated HDMI-CEC bus",
    license: "GPL",
    params: {
        adapters: u32 {
            default: 2,
            description: "The number of adapters on the bus (default: 2)",
        },
    },
}

/// In the order of teardown.
struct CecSim {
    _debugfs: Dir,
    _control: Arc<Control>,
    _bus: Published<SharedBus>,
    _timer: timer::Attached<SharedBus>,
}

impl kernel::Module for CecSim {
    fn init(_: &'static ThisModule) -> Result<Self> {
        let (published, timer) = SharedBus::start()?;
        let control = Control::new()?;
        for _ in 0..parameters::adapters.value() {
            control.add_default_adapter()?;
        }
        let mut debugfs = Dir::new(c"cec_sim");
        debugfs.add(c"control", 0o644, control.clone())?;
        Ok(Self {
            _debugfs: debugfs,
            _control: control,
            _bus: published,
            _timer: timer,
        })
    }
}
