// SPDX-License-Identifier: GPL-2.0

//! A registered adapter as a device: what it tells programs, its sysfs files, and system sleep.

use crate::adapter::state::AdapterState;
use cec_kernel::{
    module::Owner,
    node::{Attribute, NodeOps},
    uapi::cec_caps,
    wait::Sleep,
};
use cec_protocol::{text, Debounce};
use kernel::{prelude::*, sync::Arc};

pub(crate) struct CecDevice {
    pub(crate) state: Arc<AdapterState>,
    pub(crate) caps: cec_caps,
    /// The module that an open file keeps loaded.
    pub(crate) owner: Option<Owner>,
    pub(crate) driver_handles_sleep: bool,
}

impl CecDevice {
    fn debounce(&self) -> Debounce {
        self.state.protocol.lock().debounce()
    }

    fn set_debounce(&self, written: &[u8], max: u32, set: fn(&mut Debounce, u32)) -> Result {
        let value = text::sole_number(written, max);
        let value = value.map_err(|problem| self.state.name.explain(EINVAL, problem))?;
        self.state.update(|protocol| {
            let mut debounce = protocol.debounce();
            set(&mut debounce, value);
            protocol.set_debounce(debounce);
        });
        Ok(())
    }

    fn set_suspended(&self, suspended: bool) {
        // A failure to switch back on has been logged, and the adapter will try again.
        let _ = (self.state.lock_driver()).apply(|protocol| protocol.set_suspended(suspended));
    }
}

static ATTRIBUTES: [Attribute<CecDevice>; 2] = [
    Attribute::new(
        c"hpd_debounce_ms",
        |device| device.debounce().ms,
        |device, text| device.set_debounce(text, u32::MAX, |debounce, ms| debounce.ms = ms),
    ),
    Attribute::new(
        c"hpd_hold",
        |device| device.debounce().hold.into(),
        |device, text| device.set_debounce(text, 1, |debounce, hold| debounce.hold = hold != 0),
    ),
];

impl NodeOps for CecDevice {
    fn attributes() -> &'static [Attribute<Self>] {
        &ATTRIBUTES
    }

    fn prepare(&self) {
        self.state.update(|protocol| protocol.prepare_for_sleep());
        // The protocol bounds this wait, and it cannot fail.
        let is_ready = || {
            self.state
                .protocol
                .lock()
                .is_ready_for_sleep()
                .then_some(())
        };
        let _ = (self.state.waiters).wait(Sleep::Uninterruptible, None, is_ready);
    }

    fn suspend(&self) {
        if self.driver_handles_sleep {
            // What the worker has yet to tell the driver must reach it before it sleeps.
            let _ = self.state.lock_driver().apply(|_| ());
            return;
        }
        self.set_suspended(true);
        // A frame on the wire ends first, or the watchdog ends it. The wait cannot fail.
        let is_off = || (!self.state.protocol.lock().is_enabled()).then_some(());
        let _ = (self.state.waiters).wait(Sleep::Uninterruptible, None, is_off);
    }

    fn resume(&self) {
        self.set_suspended(false);
    }

    fn complete(&self) {
        // A hypervisor and kexec suspend the devices without announcing it, or its end.
        self.state.update(|protocol| {
            if !protocol.host.sleep_announced {
                protocol.wake_up();
            }
        });
    }
}
