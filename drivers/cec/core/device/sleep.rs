// SPDX-License-Identifier: GPL-2.0

//! Takes all adapters through a system sleep or a power-off together, so that they share one delay.

use super::{registry::*, sysfs, tv, CecDevice};
use crate::adapter::state::Protocol;
use cec_kernel::{node::*, sleep::SleepListener};
use cec_protocol::{Host, Key, Nanos, Power};

impl Adapters {
    fn power(&mut self, step: Power) {
        if matches!(step, Power::Refused | Power::Slept(_) | Power::Awake) {
            self.saved.power(step);
        }
        for (.., device) in self.list.iter() {
            device.state.lock().power(step);
        }
    }
}

impl Registry {
    /// Returns once each adapter has sent any Standby, which takes 2 s at most.
    fn announce(&self, step: Power) {
        self.adapters.lock().power(step);
        let next_busy = || {
            let adapters = self.adapters.lock();
            let mut states = adapters.list.iter().map(|(.., device)| &device.state);
            states.find(|it| !it.lock().is_ready_for_sleep()).cloned()
        };
        // Without the registry's mutex, which each `open` needs.
        while let Some(state) = next_busy() {
            state.wait_until(Protocol::is_ready_for_sleep);
        }
    }
}

impl SleepListener for Registry {
    /// The end counts only now, because some display drivers resume in the devices' very last phase.
    fn system_sleeping(&self, sleeping: bool) {
        let mut adapters = self.adapters.lock();
        adapters.is_sleeping = sleeping;
        for (.., device) in adapters.list.iter() {
            let host = &mut device.state.lock().host;
            host.is_sleeping = sleeping;
            host.key(Key::Released);
        }
        if !sleeping {
            adapters.power(Power::Awake);
        }
    }

    /// Before programs are frozen, because that ends the `inputattach` that a USB adapter needs.
    fn user_leaving(&self) {
        self.announce(Power::UserLeaves);
    }

    fn sleep_ending(&self, slept: Option<Nanos>) {
        self.adapters
            .lock()
            .power(slept.map_or(Power::Refused, Power::Slept));
    }

    fn powering_off(&self) {
        self.announce(Power::PowerOff);
    }
}

impl NodeOps for CecDevice {
    fn attributes() -> impl Iterator<Item = &'static Attribute<Self>> {
        sysfs::ATTRIBUTES.iter().chain(&tv::ATTRIBUTES)
    }

    fn prepare(&self) {
        // All begin with the first, or each would add its own delay.
        let is_frozen = self.state.lock().is_frozen();
        if let (false, Ok(registry)) = (is_frozen, Registry::get()) {
            registry.adapters.lock().power(Power::Frozen);
        }
        self.state.wait_until(Protocol::is_ready_for_sleep);
    }

    fn suspend(&self) {
        let driver = self.state.lock_driver();
        if self.driver_handles_sleep {
            // What the worker has yet to tell the driver must reach it before it sleeps.
            driver.flush();
            return self.state.lock().power(Power::Suspended);
        }
        // A failure to switch off has been logged.
        let _ = driver.apply(|it| it.power(Power::SuspendedOff));
        drop(driver);
        // A frame on the wire ends first, or the watchdog ends it.
        self.state.wait_until(|it| !it.is_enabled());
    }

    fn resume(&self) {
        self.state.lock().power(Power::Resumed);
    }

    /// A hypervisor and kexec suspend the devices without announcing it, or its end.
    fn complete(&self) {
        let Ok(registry) = Registry::get() else {
            return;
        };
        let mut adapters = registry.adapters.lock();
        if !adapters.is_sleeping {
            adapters.power(Power::Awake);
        }
    }
}
