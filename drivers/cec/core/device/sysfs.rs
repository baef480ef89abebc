// SPDX-License-Identifier: GPL-2.0

//! An adapter's files in sysfs, but for the TV's.

use super::CecDevice;
use cec_kernel::{node::Attribute, series::prelude::*};
use cec_protocol::{text, Debounce};
use kernel::str::kstrtobool_bytes;

pub(crate) const ACTIVE_SOURCE: &CStr = c"active_source";

impl CecDevice {
    pub(super) fn parse_number(&self, written: &[u8]) -> Result<u32> {
        text::sole_number(written, u32::MAX).map_err(|why| self.fail(EINVAL, why))
    }

    /// What the kernel's own switches take, and 0 or 1 in any form that a number can have.
    pub(super) fn parse_switch(&self, written: &[u8]) -> Result<bool> {
        let switch = text::sole_number(written, 1).map(|number| number == 1);
        let switch = switch.or_else(|_| kstrtobool_bytes(written));
        switch.map_err(|error| self.fail(error, "expected 1, Y, on or an opposite"))
    }

    /// Logs why a request failed with `error`, and returns that.
    pub(super) fn fail(&self, error: Error, reason: &str) -> Error {
        self.state.log.name.explain(error, reason)
    }

    fn store_debounce<T>(&self, field: fn(&mut Debounce) -> &mut T, value: T) -> Result {
        let mut protocol = self.state.lock();
        let mut debounce = protocol.debounce();
        *field(&mut debounce) = value;
        protocol.set_debounce(debounce);
        Ok(())
    }
}

pub(super) static ATTRIBUTES: [Attribute<CecDevice>; 2] = [
    Attribute::new(
        c"hpd_debounce_ms",
        |device| device.state.lock().debounce_ms(),
        |device, text| device.store_debounce(|it| &mut it.ms, Some(device.parse_number(text)?)),
    ),
    Attribute::new(
        c"hpd_hold",
        |device| device.state.lock().debounce().hold.into(),
        |device, text| device.store_debounce(|it| &mut it.hold, device.parse_switch(text)?),
    ),
];
