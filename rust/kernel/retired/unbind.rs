// SPDX-License-Identifier: GPL-2.0

//! Waiting until a driver has let go of a device, managed resources included.

use crate::{bindings, device::as_raw};
use kernel::{
    device::{Bound, Device},
    error::to_result,
    prelude::*,
    sync::{new_condvar, new_mutex, CondVar, Mutex},
    types::Opaque,
};

/// Sleeps until no probe is running. One that fails has then released its resources.
pub fn wait_for_probes() {
    // SAFETY: It has no requirement.
    unsafe { bindings::wait_for_device_probe() };
}

#[pin_data]
#[repr(C)]
struct Inner {
    #[pin]
    block: Opaque<bindings::notifier_block>,
    /// Only compared. A reference could outlive a device that is a static of its driver's module.
    device: *const bindings::device,
    #[pin]
    unbinding: Mutex<bool>,
    #[pin]
    changed: CondVar,
}

/// Knows whether a device is being unbound. It may outlive the device and its bus.
///
/// Making and dropping it sleep, and must not happen in a notifier of that bus.
pub struct UnbindWatch {
    inner: Pin<KBox<Inner>>,
    bus: *const bindings::bus_type,
}

// SAFETY: The notifier chain does its own locking, and the pointers are only compared.
unsafe impl Send for UnbindWatch {}
// SAFETY: A shared reference gives access to a mutex and its condition variable.
unsafe impl Sync for UnbindWatch {}

impl UnbindWatch {
    /// Starts watching `device`.
    pub fn new(device: &Device<Bound>) -> Result<Self> {
        let inner = pin_init!(Inner {
            block: Opaque::new(bindings::notifier_block {
                notifier_call: Some(Self::notify),
                ..pin_init::zeroed()
            }),
            device: as_raw(device),
            unbinding <- new_mutex!(false),
            changed <- new_condvar!(),
        });
        let inner = KBox::pin_init(inner, GFP_KERNEL)?;
        // SAFETY: The device is valid.
        let bus = unsafe { (*as_raw(device)).bus };
        // Only a bus unbinds.
        if !bus.is_null() {
            // SAFETY: The block is pinned, and `drop` unregisters it.
            to_result(unsafe { bindings::bus_register_notifier(bus, inner.block.get()) })?;
        }
        Ok(Self { inner, bus })
    }

    /// Sleeps for as long as the device is being unbound.
    pub fn wait(&self) {
        let mut unbinding = self.inner.unbinding.lock();
        while *unbinding {
            self.inner.changed.wait(&mut unbinding);
        }
    }

    /// # Safety
    ///
    /// `block` must be the first field of a live `Inner`.
    unsafe extern "C" fn notify(
        block: *mut bindings::notifier_block,
        event: c_ulong,
        device: *mut c_void,
    ) -> c_int {
        // SAFETY: By the function's requirement.
        let inner = unsafe { &*block.cast::<Inner>() };
        let unbinding = match event as bindings::bus_notifier_event {
            bindings::bus_notifier_event_BUS_NOTIFY_UNBIND_DRIVER => Some(true),
            bindings::bus_notifier_event_BUS_NOTIFY_UNBOUND_DRIVER => Some(false),
            _ => None,
        };
        if let Some(unbinding) = unbinding.filter(|_| inner.device == device.cast()) {
            *inner.unbinding.lock() = unbinding;
            inner.changed.notify_all();
        }
        bindings::NOTIFY_DONE as c_int
    }
}

impl Drop for UnbindWatch {
    fn drop(&mut self) {
        // SAFETY: This finds the bus among those that are registered by its address alone. A bus
        // that has gone took its chain with it.
        unsafe { bindings::bus_unregister_notifier(self.bus, self.inner.block.get()) };
    }
}
