// SPDX-License-Identifier: GPL-2.0

//! A registered adapter as a device: what it tells programs, its sysfs files, and system sleep.

use crate::adapter::{handle::Levels, sleep, state::AdapterState};
use cec_kernel::{
    module::Owner,
    node::{Attribute, NodeOps},
    series::prelude::*,
    uapi::cec_caps,
};
use cec_protocol::{text, Line, Settings};
use kernel::{str::kstrtobool_bytes, sync::Arc};

/// Which levels of the hotplug and 5 V lines a new handle is told.
#[derive(Clone, Copy, Default)]
pub enum InitialLevels {
    /// The last that [`Adapter::line_changed`](crate::Adapter::line_changed) gave.
    #[default]
    Reported,
    /// What [`AdapterOps::level`](crate::AdapterOps::level) then says.
    Asked,
    /// None.
    None,
}

pub(crate) struct CecDevice {
    pub(crate) state: Arc<AdapterState>,
    pub(crate) caps: cec_caps,
    /// The module that an open file keeps loaded.
    pub(crate) owner: Option<Owner>,
    pub(crate) driver_handles_sleep: bool,
    pub(crate) initial_levels: InitialLevels,
}

impl CecDevice {
    /// The levels that a new handle is told in place of the reported ones.
    pub(super) fn levels(&self) -> Option<Levels> {
        let lines = [Line::Hotplug, Line::Power];
        match self.initial_levels {
            InitialLevels::Reported => None,
            InitialLevels::Asked => {
                let driver = self.state.driver.lock();
                Some(lines.map(|line| (line, driver.as_ref().and_then(|it| it.level(line)))))
            }
            InitialLevels::None => Some(lines.map(|line| (line, None))),
        }
    }

    fn settings(&self) -> Settings {
        self.state.lock().settings()
    }

    fn change_settings(&self, change: impl FnOnce(&mut Settings)) {
        let mut protocol = self.state.lock();
        let mut settings = protocol.settings();
        change(&mut settings);
        protocol.set_settings(settings);
    }

    #[cfg(not(without_tv))]
    fn change_tv_options(&self, change: impl FnOnce(&mut cec_protocol::TvOptions)) {
        let mut protocol = self.state.lock();
        let mut options = protocol.tv_options();
        change(&mut options);
        protocol.set_tv_options(options);
    }

    fn number(&self, written: &[u8]) -> Result<u32> {
        text::sole_number(written, u32::MAX).map_err(|why| self.state.log.name.explain(EINVAL, why))
    }

    /// What the kernel's own switches take, and 0 or 1 in any form that a number can have.
    fn switch(&self, written: &[u8]) -> Result<bool> {
        (text::sole_number(written, 1).map(|number| number == 1))
            .or_else(|_| kstrtobool_bytes(written))
            .map_err(|error| {
                (self.state.log.name).explain(error, "expected 1, Y, on or an opposite")
            })
    }
}

/// The file for a switch, which is a `$field` of the settings or of the TV's options.
macro_rules! switch {
    ($name:literal, $group:ident.$field:ident) => {
        switch!($name, settings, change_settings, $group.$field)
    };
    ($name:literal, $get:ident, $change:ident, $($field:ident).+) => {
        Attribute::new(
            $name,
            |device| device.state.lock().$get().$($field).+.into(),
            |device, text| (device.switch(text)).map(|on| device.$change(|it| it.$($field).+ = on)),
        )
    };
}

#[cfg(not(without_tv))]
pub(super) const ACTIVE_SOURCE: &CStr = c"active_source";

static ATTRIBUTES: [Attribute<CecDevice>; if cfg!(without_tv) { 2 } else { 9 }] = [
    Attribute::new(
        c"hpd_debounce_ms",
        |device| device.settings().debounce.ms,
        |device, text| {
            (device.number(text)).map(|ms| device.change_settings(|it| it.debounce.ms = ms))
        },
    ),
    switch!(c"hpd_hold", debounce.hold),
    #[cfg(not(without_tv))]
    switch!(c"standby_on_suspend", tv.standby_on_suspend),
    #[cfg(not(without_tv))]
    switch!(c"wake_on_resume", tv.wake_on_resume),
    #[cfg(not(without_tv))]
    switch!(c"wake_on_boot", tv.wake_on_boot),
    #[cfg(not(without_tv))]
    switch!(
        c"claim_playback",
        tv_options,
        change_tv_options,
        claim_playback
    ),
    #[cfg(not(without_tv))]
    switch!(
        c"wake_amplifier",
        tv_options,
        change_tv_options,
        wake_amplifier
    ),
    #[cfg(not(without_tv))]
    Attribute::new(
        c"wake_now",
        |device| device.state.lock().is_waking_tv().into(),
        |device, text| match !device.switch(text)? || device.state.lock().wake_tv() {
            true => Ok(()),
            false => Err((device.state.log.name).explain(ENXIO, "the adapter is not a source")),
        },
    ),
    #[cfg(not(without_tv))]
    Attribute::read_only(ACTIVE_SOURCE, |device, out| {
        let source = device.state.lock().active_source();
        write!(out, "{source}")
    }),
];

impl NodeOps for CecDevice {
    fn attributes() -> &'static [Attribute<Self>] {
        &ATTRIBUTES
    }

    fn prepare(&self) {
        sleep::drain(&self.state);
    }

    fn suspend(&self) {
        let driver = self.state.lock_driver();
        if self.driver_handles_sleep {
            // What the worker has yet to tell the driver must reach it before it sleeps.
            driver.flush();
            return self.state.lock().driver_suspended();
        }
        // A failure to switch off has been logged.
        let _ = driver.apply(|protocol| protocol.set_suspended(true));
        drop(driver);
        // A frame on the wire ends first, or the watchdog ends it.
        self.state.wait_until(|protocol| !protocol.is_enabled());
    }

    fn resume(&self) {
        self.state.lock().driver_resumed();
    }

    fn complete(&self) {
        // A hypervisor and kexec suspend the devices without announcing it, or its end.
        sleep::end_if_unannounced();
    }
}
