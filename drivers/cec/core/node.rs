// SPDX-License-Identifier: GPL-2.0

//! A registered adapter as a device: what it tells programs, its sysfs files, and system sleep.

use crate::shared::Shared;
use cec_kernel::{
    module::Owner,
    node::{Attribute, NodeOps},
    relaxed::Relaxed,
    uapi::cec_caps,
    wait::Sleep,
};
use cec_protocol::{text, Capabilities, Debounce};
use kernel::{prelude::*, sync::Arc};

pub(crate) struct Node {
    pub(crate) shared: Arc<Shared>,
    pub(crate) caps: cec_caps,
    /// The module that an open file keeps loaded.
    pub(crate) owner: Option<Owner>,
    pub(crate) driver_handles_sleep: bool,
    /// Lets an ioctl fail early without the lock. The protocol's state has the last word.
    pub(crate) removed: Relaxed<bool>,
}

impl Node {
    #[inline]
    pub(crate) fn capabilities(&self) -> Capabilities {
        Capabilities::from_bits(self.caps.capabilities)
    }

    #[inline]
    pub(crate) fn is_removed(&self) -> bool {
        self.removed.get()
    }

    fn debounce(&self) -> Debounce {
        self.shared.state.lock().debounce()
    }

    fn set_debounce(&self, written: &[u8], max: u32, set: fn(&mut Debounce, u32)) -> Result {
        let value = text::sole_number(written, max);
        let value = value.map_err(|problem| self.shared.name.explain(EINVAL, problem))?;
        self.shared.update(|state| {
            let mut debounce = state.debounce();
            set(&mut debounce, value);
            state.set_debounce(debounce);
        });
        Ok(())
    }

    fn set_suspended(&self, suspended: bool) {
        // A failure to switch back on has been logged, and the adapter will try again.
        let _ = (self.shared.lock_driver()).apply(|state| state.set_suspended(suspended));
    }
}

static ATTRIBUTES: [Attribute<Node>; 2] = [
    Attribute::new(
        c"hpd_debounce_ms",
        |node| node.debounce().ms,
        |node, text| node.set_debounce(text, u32::MAX, |debounce, ms| debounce.ms = ms),
    ),
    Attribute::new(
        c"hpd_hold",
        |node| node.debounce().hold.into(),
        |node, text| node.set_debounce(text, 1, |debounce, hold| debounce.hold = hold != 0),
    ),
];

impl NodeOps for Node {
    fn attributes() -> &'static [Attribute<Self>] {
        &ATTRIBUTES
    }

    fn prepare(&self) {
        self.shared.update(|state| state.prepare_for_sleep());
        // The protocol bounds this wait, and it cannot fail.
        let is_ready = || self.shared.state.lock().is_ready_for_sleep().then_some(());
        let _ = (self.shared.waiters).wait(Sleep::Uninterruptible, None, is_ready);
    }

    fn suspend(&self) {
        if self.driver_handles_sleep {
            // What the worker has yet to tell the driver must reach it before it sleeps.
            let _ = self.shared.lock_driver().apply(|_| ());
            return;
        }
        self.set_suspended(true);
        // A frame on the wire ends first, or the watchdog ends it. The wait cannot fail.
        let is_off = || (!self.shared.state.lock().is_enabled()).then_some(());
        let _ = (self.shared.waiters).wait(Sleep::Uninterruptible, None, is_off);
    }

    fn resume(&self) {
        self.set_suspended(false);
    }

    fn complete(&self) {
        // A hypervisor and kexec suspend the devices without announcing it, or its end.
        self.shared.update(|state| {
            if !state.host.sleep_announced {
                state.wake_up();
            }
        });
    }
}
