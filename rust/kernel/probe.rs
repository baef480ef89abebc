// SPDX-License-Identifier: GPL-2.0

//! Which probes are running, and how they end. The driver core tells only the device's own bus.

use crate::{
    bindings,
    device::as_raw,
    mutex::{raw_is_held_by_caller, raw_owner},
    series::atomic::{atomic_load, Acquire},
};
use core::{iter::successors, mem::offset_of};
use kernel::{device::Device, prelude::*, sync::aref::ARef};

/// Far more probes than are ever nested.
const MOST_PROBES: usize = 16;

/// Lends every device to `visit`, the oldest first, under a spinlock.
fn for_each_device(mut visit: impl FnMut(&Device)) {
    // SAFETY: Every device is in the set that the platform bus's is in, until after its driver has
    // gone. The set is never freed, and its lock keeps its members valid.
    unsafe {
        let devices = bindings::platform_bus.kobj.kset;
        let head = &raw mut (*devices).list;
        bindings::spin_lock(&raw mut (*devices).list_lock);
        let mut entry = (*head).next;
        while entry != head {
            let device = entry.byte_sub(offset_of!(bindings::device, kobj.entry));
            visit(Device::from_raw(device.cast()));
            entry = (*entry).next;
        }
        bindings::spin_unlock(&raw mut (*devices).list_lock);
    }
}

fn mutex(device: &Device) -> *mut bindings::mutex {
    // SAFETY: `device` is valid.
    unsafe { &raw mut (*as_raw(device)).mutex }
}

fn is_locked(device: &Device) -> bool {
    // SAFETY: The mutex of a valid device is valid.
    unsafe { raw_owner(mutex(device)) != 0 }
}

fn status(device: &Device) -> bindings::dl_dev_state {
    // SAFETY: `device` is valid, and its status is one word.
    unsafe { atomic_load(&raw mut (*as_raw(device)).links.status, Acquire) }
}

/// Whether a driver has probed `device` with success, and is not being unbound.
pub(crate) fn is_bound(device: &Device) -> bool {
    status(device) == bindings::dl_dev_state_DL_DEV_DRIVER_BOUND
}

/// A device that waits for a supplier keeps that status, but is not locked.
fn is_being_probed(device: &Device) -> bool {
    status(device) == bindings::dl_dev_state_DL_DEV_PROBING && is_locked(device)
}

/// Whether a driver's probe of `device` is running in the current task.
pub(crate) fn is_probed_by_caller(device: &Device) -> bool {
    // SAFETY: The mutex of a valid device is valid.
    is_being_probed(device) && unsafe { raw_is_held_by_caller(mutex(device)) }
}

/// Whether any device is locked, as it is throughout a probe or an unbinding.
pub fn is_any_device_locked() -> bool {
    let mut found = false;
    for_each_device(|device| found |= is_locked(device));
    found
}

/// The probes that a call from a driver is part of. Dropping it sleeps.
pub struct Probes(KVec<ARef<Device>>);

impl Probes {
    /// Those of `device` and the devices above it, and those that the current task is running: a
    /// component is bound in the probe of whichever of its fellows comes last. Sleeps.
    pub fn around(device: &Device) -> Result<Self> {
        // SAFETY: A device holds its parent.
        let parent = |it: &*mut bindings::device| Some(unsafe { (**it).parent });
        let lineage = || {
            successors(Some(as_raw(device)), |it| {
                parent(it).filter(|it| !it.is_null())
            })
        };
        let mut found = KVec::with_capacity(MOST_PROBES, GFP_KERNEL)?;
        for_each_device(|other| {
            let is_above = || lineage().any(|it| it == as_raw(other));
            let counts = is_probed_by_caller(other) || is_being_probed(other) && is_above();
            // Whoever probes a device holds a reference to it, so that is not its last.
            if counts && found.len() < MOST_PROBES {
                let _ = found.push_within_capacity(other.into());
            }
        });
        Ok(Self(found))
    }

    /// Whether any has yet to end.
    pub fn are_running(&self) -> bool {
        self.0.iter().any(|device| is_being_probed(device))
    }

    /// Whether all have ended with a bound driver.
    pub fn have_succeeded(&self) -> bool {
        self.0.iter().all(|device| is_bound(device))
    }
}
