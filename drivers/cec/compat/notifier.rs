// SPDX-License-Identifier: GPL-2.0

//! The notifier calls.
//!
//! A `struct cec_notifier *` points to an `Option<Source>`. A display driver gets a box with its
//! source. A CEC driver only hands its pointer back, so all of them get [`FOLLOWER`].

use crate::{
    addresses::{connector_in, phys_addr_in},
    bindings::{cec_adapter, cec_connector_info, cec_notifier, device, edid},
    shim::Shim,
};
use cec_core::{
    notifier::{self, Output, Source, Takes},
    PhysAddr,
};
use cec_kernel::series::prelude::*;
use core::ptr::null_mut;
use kernel::device::Device;

static FOLLOWER: Option<Source> = None;

/// Drivers name a display by a device that they have already released, so it is not touched.
///
/// # Safety
///
/// `name` must be null or a string.
unsafe fn port(display: *mut device, name: *const c_char) -> Result<Output> {
    if display.is_null() {
        return Err(EINVAL);
    }
    // SAFETY: By the function's requirement.
    let name = (!name.is_null()).then(|| unsafe { CStr::from_char_ptr(name) });
    // `Device` is a transparent wrapper.
    Output::by_address(display.cast(), name)
}

/// # Safety
///
/// `notifier` must be null, or registered during `'a`.
unsafe fn source<'a>(notifier: *mut cec_notifier) -> Option<&'a Source> {
    // SAFETY: By the function's requirement and the module's documentation.
    unsafe { notifier.cast::<Option<Source>>().as_ref() }?.as_ref()
}

c_api! {
    /// Registers a display's port. Null if that fails.
    fn cec_notifier_conn_register(
        display: *mut device,
        name: *const c_char,
        info: *const cec_connector_info,
    ) -> *mut cec_notifier {
        // SAFETY: By this function's requirement.
        let (port, connector) = unsafe { (port(display, name), connector_in(info)) };
        let source = port.and_then(|port| Source::register_output(port, connector));
        let boxed = source.ok().and_then(|source| KBox::new(Some(source), GFP_KERNEL).ok());
        boxed.map_or(null_mut(), |boxed| KBox::into_raw(boxed).cast())
    }

    /// Unregisters a display's port.
    fn cec_notifier_conn_unregister(notifier: *mut cec_notifier) {
        // SAFETY: By this function's requirement. Only a box holds a source.
        unsafe {
            if source(notifier).is_some() {
                drop(KBox::from_raw(notifier.cast::<Option<Source>>()));
            }
        }
    }

    /// Passes a display's physical address on.
    fn cec_notifier_set_phys_addr(notifier: *mut cec_notifier, address: u16) {
        // SAFETY: By this function's requirement.
        if let Some(source) = unsafe { source(notifier) } {
            source.set_phys_addr(PhysAddr(address));
        }
    }

    /// Passes on the physical address in an EDID, which may be null.
    fn cec_notifier_set_phys_addr_from_edid(notifier: *mut cec_notifier, edid: *const edid) {
        // SAFETY: By this function's requirement.
        unsafe { cec_notifier_set_phys_addr(notifier, phys_addr_in(edid).0) };
    }

    /// Has an adapter follow a display's port. Null if that fails.
    fn cec_notifier_cec_adap_register(
        display: *mut device,
        name: *const c_char,
        raw: *mut cec_adapter,
    ) -> *mut cec_notifier {
        // SAFETY: By this function's requirement.
        let (Some(shim), Ok(port)) = (unsafe { (Shim::from_raw(raw), port(display, name)) }) else {
            return null_mut();
        };
        // SAFETY: The adapter is valid, and its driver sets the field before this call.
        let takes = match unsafe { (*raw).adap_controls_phys_addr } {
            true => Takes::Connector,
            false => Takes::Everything,
        };
        let Ok(following) = notifier::follow_output(&shim.adapter, port, takes) else {
            return null_mut();
        };
        let earlier = shim.following.lock().replace(following);
        drop(earlier);
        shim.mirror_state();
        (&raw const FOLLOWER).cast_mut().cast()
    }

    /// Has an adapter stop following its display.
    fn cec_notifier_cec_adap_unregister(notifier: *mut cec_notifier, raw: *mut cec_adapter) {
        if notifier.is_null() {
            return;
        }
        // SAFETY: By this function's requirement.
        if let Some(shim) = unsafe { Shim::from_raw(raw) } {
            shim.stop_following();
        }
    }

    /// The device that `hdmi-phandle` names, or an error pointer. As the header says, it comes
    /// without a reference, and only serves to name the display.
    fn cec_notifier_parse_hdmi_phandle(device: *mut device) -> *mut device {
        // SAFETY: By this function's requirement.
        let device: &Device = unsafe { Device::from_raw(device) };
        match notifier::display_of(device) {
            Ok(Some(display)) => cec_kernel::device::as_raw(&display),
            Ok(None) => {
                dev_err!(device, "the device tree gives no hdmi-phandle\n");
                ENODEV.to_ptr()
            }
            Err(error) => error.to_ptr(),
        }
    }
}
