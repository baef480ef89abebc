// SPDX-License-Identifier: GPL-2.0

//! What `kernel::device::Device` does not tell.

use crate::bindings;
use kernel::{
    device::{Bound, Device, DeviceContext},
    prelude::*,
};

/// The `struct device` behind `device`.
#[inline]
pub fn as_raw<Ctx: DeviceContext>(device: &Device<Ctx>) -> *mut bindings::device {
    // `Device` is a transparent wrapper.
    core::ptr::from_ref(device).cast_mut().cast()
}

/// The name of the driver that `device` is bound to.
pub fn driver_name(device: &Device<Bound>) -> &CStr {
    // SAFETY: `device` is valid. The result is its driver's name, or else its bus's or "", and the
    // driver stays while the device is bound.
    unsafe { CStr::from_char_ptr(bindings::dev_driver_string(as_raw(device))) }
}
