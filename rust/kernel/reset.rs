// SPDX-License-Identifier: GPL-2.0

//! A device's reset line.

use crate::{bindings, device::as_raw, series::prelude::*};
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
};

/// A reset line that no other device shares. Its methods sleep.
///
/// # Invariants
///
/// The pointer is null, or is a reference that `reset_control_get()` has given.
pub struct Reset(*mut bindings::reset_control);

// SAFETY: The reset framework does its own locking, and a line belongs to no task.
unsafe impl Send for Reset {}
// SAFETY: As above.
unsafe impl Sync for Reset {}

impl Reset {
    /// The line of `device` with that name, or its first. If it has none, the result does nothing.
    pub fn get_optional(device: &Device<Bound>, name: Option<&CStr>) -> Result<Self> {
        let name = name.map_or(core::ptr::null(), |name| name.as_char_ptr());
        // SAFETY: The device is valid, and the name is null or a C string.
        // INVARIANT: It has just been given.
        from_err_ptr(unsafe { bindings::cec_reset_get(as_raw(device), name) }).map(Self)
    }

    /// Holds the device in reset, or lets it go.
    pub fn set_asserted(&self, asserted: bool) -> Result {
        // SAFETY: By the type invariant.
        to_result(unsafe { bindings::cec_reset_set(self.0, asserted) })
    }
}

impl Drop for Reset {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::cec_reset_put(self.0) };
    }
}
