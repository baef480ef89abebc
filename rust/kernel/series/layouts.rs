// SPDX-License-Identifier: GPL-2.0

//! C types that differ, or that bindgen gives in more than one way.

use crate::bindings;
use kernel::{irq::ThreadedIrqReturn, prelude::*, sync::LockClassKey};

/// What a timer's callback returns so as not to run again.
// SAFETY: As an enum and as an integer, that is 0.
pub(crate) const HRTIMER_NORESTART: bindings::hrtimer_restart = unsafe { core::mem::zeroed() };

type Ioctl = unsafe extern "C" fn(*mut bindings::file, c_uint, c_ulong) -> c_long;

/// The `compat_ioctl` of a file whose ioctls take pointers to structs of one layout.
pub(crate) const COMPAT_IOCTL: Option<Ioctl> = {
    #[cfg(has_compat_ioctl_option)]
    let function = bindings::compat_ptr_ioctl;
    #[cfg(all(not(has_compat_ioctl_option), CONFIG_COMPAT))]
    let function: Option<Ioctl> = Some(bindings::compat_ptr_ioctl);
    #[cfg(not(any(has_compat_ioctl_option, CONFIG_COMPAT)))]
    let function = None;
    function
};

/// What an interrupt's handler returns.
#[allow(clippy::useless_transmute)]
pub(crate) fn irq_return(result: ThreadedIrqReturn) -> bindings::irqreturn_t {
    // SAFETY: `ThreadedIrqReturn` has values of that type, whether it is an enum or an integer.
    unsafe { core::mem::transmute::<u32, bindings::irqreturn_t>(result as u32) }
}

/// The `struct lock_class_key` behind `class`.
pub(crate) fn raw_class(class: Pin<&'static LockClassKey>) -> *mut bindings::lock_class_key {
    // `LockClassKey` is a transparent wrapper.
    core::ptr::from_ref(class.get_ref()).cast_mut().cast()
}

/// The word in which `mutex` has its owner's address, with flags in the lowest three bits.
///
/// # Safety
///
/// `mutex` must be valid.
pub(crate) unsafe fn owner_word(mutex: *mut bindings::mutex) -> *mut usize {
    #[cfg(not(CONFIG_PREEMPT_RT))]
    // SAFETY: By the function's requirement.
    let word = unsafe { &raw mut (*mutex).owner };
    #[cfg(CONFIG_PREEMPT_RT)]
    // SAFETY: By the function's requirement.
    let word = unsafe { &raw mut (*mutex).rtmutex.owner };
    word.cast()
}

type Device = *mut bindings::device;
type Attribute = *mut bindings::device_attribute;

/// Gives a file in sysfs its two callbacks.
pub(crate) const fn set_callbacks(
    attribute: &mut bindings::device_attribute,
    show: unsafe extern "C" fn(Device, Attribute, *mut c_char) -> isize,
    store: unsafe extern "C" fn(Device, Attribute, *const c_char, usize) -> isize,
) {
    #[cfg(has_attribute_unions)]
    {
        attribute.__bindgen_anon_1.show = Some(show);
        attribute.__bindgen_anon_2.store = Some(store);
    }
    #[cfg(not(has_attribute_unions))]
    {
        attribute.show = Some(show);
        attribute.store = Some(store);
    }
}

/// Gives `group` its files.
pub(crate) fn set_files(
    group: &mut bindings::attribute_group,
    files: *mut *mut bindings::attribute,
) {
    #[cfg(has_group_unions)]
    let group = &mut group.__bindgen_anon_2;
    group.attrs = files;
}

/// Unregisters a remote control and frees it.
///
/// # Safety
///
/// `device` must be registered, and not be used afterwards.
#[cfg(has_rc_core)]
pub(crate) unsafe fn destroy_remote_control(device: *mut bindings::rc_dev) {
    // SAFETY: By the function's requirement. Only one of the two frees it.
    unsafe {
        bindings::rc_unregister_device(device);
        #[cfg(not(has_rc_managed_alloc))]
        bindings::rc_free_device(device);
    }
}
