// SPDX-License-Identifier: GPL-2.0

//! Connecting an adapter's state to its driver, its timer and its work items.

use super::{
    ops::{AdapterOps, RegisteredOps},
    saved_settings::SettingsPlace,
};
use crate::adapter::{
    keys::Keys,
    sleep::Sleeper,
    state::{AdapterState, Driver, COMMANDS, EVENTS},
};
use cec_kernel::{
    probe::Probes,
    series::prelude::*,
    timer::{self, Timer},
    work::{self, Work},
};
use cec_protocol::Capabilities;
use kernel::{
    device::{Bound, Device},
    sync::Arc,
};

/// How a driver wants to be called.
#[derive(Default)]
pub(super) struct CallOptions {
    pub(super) watchdog_ms: Option<u32>,
    pub(super) quick_transmit: bool,
    pub(super) reports_cancellations: bool,
    pub(super) keep_on_in_restarts: bool,
}

/// Has the core call a driver, until it is dropped.
pub(super) struct DriverAttachment {
    state: Arc<AdapterState>,
    settings: SettingsPlace,
    _sleep: Sleeper,
    _timer: timer::Attached<AdapterState>,
    _commands: work::Attached<AdapterState, COMMANDS>,
    _events: work::Attached<AdapterState, EVENTS>,
}

impl DriverAttachment {
    pub(super) fn new(
        state: &Arc<AdapterState>,
        parent: &Device<Bound>,
        ops: Arc<dyn AdapterOps>,
        options: &CallOptions,
        number: u32,
    ) -> Result<Self> {
        let (_commands, _events) = (Work::attach(state.clone())?, Work::attach(state.clone())?);
        state.checked(state.lock().check_present())?;
        let mut config = state.lock().config;
        config.watchdog_ms = options.watchdog_ms.unwrap_or(config.watchdog_ms);
        config.reports_cancellations = options.reports_cancellations;
        let keys = match config.capabilities.has(Capabilities::RC) {
            true => Keys::register(parent, state.log.name.as_cstr())?,
            false => Keys::default(),
        };
        let probes = Probes::around(parent)?;
        let driver = RegisteredOps {
            ops,
            state: state.clone(),
            quick_transmit: options.quick_transmit,
        };
        let driver: KBox<dyn Driver> = KBox::new(driver, GFP_KERNEL)?;
        let attachment = Self {
            state: state.clone(),
            settings: SettingsPlace::new(parent)?,
            _sleep: Sleeper::new(state.clone())?,
            _timer: Timer::attach(state.clone()),
            _commands,
            _events,
        };

        let mut guard = state.lock_driver();
        *guard.driver = Some(driver);
        // If the hardware fails, that has been logged and programs can try again.
        let _ = guard.apply(|protocol| {
            protocol.config = config;
            protocol.set_probing(true);
            protocol.host.watch(probes);
            if options.keep_on_in_restarts {
                protocol.keep_on_in_restarts();
            }
            protocol.host.keys = keys;
            protocol.host.keys.set_muted(protocol.host.sleep_announced);
            protocol.host.node = Some(number);
            attachment.settings.restore(protocol);
            // The timer may have fired before it was attached.
            protocol.host.deadline = None;
        });
        Ok(attachment)
    }
}

impl Drop for DriverAttachment {
    fn drop(&mut self) {
        // Before waiting for the driver, so that programs are refused meanwhile.
        let mut protocol = self.state.lock();
        self.settings.save(&protocol);
        protocol.remove();
        let host = &mut protocol.host;
        let keys = core::mem::take(&mut host.keys);
        let devices = (keys, host.source_file.take(), host.probes.take());
        drop(protocol);
        let mut guard = self.state.lock_driver();
        guard.flush();
        let driver = guard.driver.take();
        // They may sleep as they go, and the driver's own teardown is not to run under the mutex.
        drop(guard);
        drop((driver, devices));
    }
}
