// SPDX-License-Identifier: GPL-2.0

//! What `kernel::device::Device` does not tell.

use crate::{bindings, probe::is_probed_by_caller, series::prelude::*};
use core::ptr::null_mut;
use kernel::{
    device::{Bound, Device, DeviceContext},
    platform,
};

/// The `struct device` behind `device`.
pub fn as_raw<Ctx: DeviceContext>(device: &Device<Ctx>) -> *mut bindings::device {
    // `Device` is a transparent wrapper.
    core::ptr::from_ref(device).cast_mut().cast()
}

/// The name of `device`, or "" if it has none yet.
pub fn name<Ctx: DeviceContext>(device: &Device<Ctx>) -> &CStr {
    // SAFETY: The name is null or a C string that lasts. Only network devices are renamed.
    unsafe {
        let name = (*as_raw(device)).kobj.name;
        if name.is_null() {
            return c"";
        }
        CStr::from_char_ptr(name)
    }
}

/// The name of the driver that `device` is bound to.
pub fn driver_name(device: &Device<Bound>) -> &CStr {
    // SAFETY: `device` is valid. The result is its driver's name, or else its bus's or "", and the
    // driver stays while the device is bound.
    unsafe { CStr::from_char_ptr(bindings::dev_driver_string(as_raw(device))) }
}

/// The name of the hardware behind `device`, or "" if there is none. A serio port and its terminal
/// get new names each time that they are attached, so this is the first device above those.
pub fn physical_name(device: &Device<Bound>) -> &CStr {
    let mut raw = as_raw(device);
    // SAFETY: A device that has been added holds its parent, and it and its bus have names.
    unsafe {
        while !raw.is_null() {
            let bus = (*raw).bus;
            if !bus.is_null() && CStr::from_char_ptr((*bus).name) != c"serio" {
                return CStr::from_char_ptr((*raw).kobj.name);
            }
            raw = (*raw).parent;
        }
        CStr::from_char_ptr(c"".as_char_ptr())
    }
}

/// Lends a platform device that the current task is probing: the newest, if probes are nested.
pub(crate) fn with_platform_device_in_probe<R>(
    action: impl FnOnce(&platform::Device<Bound>) -> R,
) -> Option<R> {
    /// # Safety
    ///
    /// `device` must be valid, and `found` must point to a pointer.
    unsafe extern "C" fn note(device: *mut bindings::device, found: *mut c_void) -> c_int {
        // SAFETY: By the function's requirement.
        unsafe {
            if is_probed_by_caller(Device::from_raw(device)) {
                *found.cast() = device;
            }
        }
        0
    }

    let mut found: *mut bindings::device = null_mut();
    let (bus, from) = (&raw const bindings::platform_bus_type, null_mut());
    // SAFETY: The bus is registered. What is found stays, and counts as bound, until the probe that
    // has called this returns.
    let device = unsafe {
        bindings::bus_for_each_dev(bus, from, (&raw mut found).cast(), Some(note));
        (!found.is_null()).then(|| Device::<Bound>::from_raw(found))?
    };
    Some(action(device.try_into().ok()?))
}

/// Has `consumer`, if the caller is probing it, unbound before the driver of the bound platform
/// device at the address `supplier` goes, and probed again when that is back.
#[cfg(CONFIG_GPIOLIB)]
pub(crate) fn depend_on(consumer: &Device, supplier: *const bindings::device) {
    let is_in_probe = is_probed_by_caller(consumer);
    let (consumer, bus) = (as_raw(consumer), &raw const bindings::platform_bus_type);
    extern "C" fn is_at(device: *mut bindings::device, address: *const c_void) -> c_int {
        (device.cast_const() == address.cast()).into()
    }

    // SAFETY: `consumer` is valid, and so is a device that is found, until its reference is put.
    // The driver core owns the link.
    unsafe {
        let supplier = bindings::bus_find_device(bus, null_mut(), supplier.cast(), Some(is_at));
        if supplier.is_null() {
            return;
        }
        // The driver core warns if a probe fails that is linked to another which is still running.
        if crate::probe::is_bound(Device::from_raw(supplier)) && is_in_probe {
            bindings::device_link_add(consumer, supplier, bindings::CEC_DL_FLAG_AUTOPROBE_CONSUMER);
        }
        bindings::put_device(supplier);
    }
}
