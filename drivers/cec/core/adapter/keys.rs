// SPDX-License-Identifier: GPL-2.0

//! Remote-control keys as input events, where rc-core is within reach.

#![cfg_attr(not(has_rc_core), allow(unused_variables))]

use cec_kernel::series::prelude::*;
use cec_protocol::Key;
use kernel::device::Device;

/// Dropping it sleeps.
pub(crate) struct Keys(#[cfg(has_rc_core)] cec_kernel::rc::RemoteControl);

impl Keys {
    pub(crate) const AVAILABLE: bool = cfg!(has_rc_core);

    pub(crate) fn register(parent: &Device, name: &CStr) -> Result<Self> {
        Ok(Self(
            #[cfg(has_rc_core)]
            cec_kernel::rc::RemoteControl::register(parent, name)?,
        ))
    }

    pub(crate) fn report(&self, key: Key) {
        #[cfg(has_rc_core)]
        match key {
            Key::Pressed(scancode) => self.0.press(scancode),
            Key::Released => self.0.release(),
        }
    }
}
