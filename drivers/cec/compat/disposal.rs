// SPDX-License-Identifier: GPL-2.0

//! Keeps a deleted adapter's memory until its driver has finished with the device.
//!
//! Drivers stop their threads and managed interrupts only after they have deleted the adapter that
//! those use, both when they are unbound and when their probe fails. The C API does not say which
//! device that is: the adapter's parent may be another, or not yet given. But the driver core keeps
//! that device locked until its resources have been released, so a moment at which no device is
//! locked comes after that.

use crate::shim::Shim;
use cec_kernel::{
    probe::is_any_device_locked,
    queue::OwnedQueue,
    singleton::{Published, Singleton},
};
use kernel::{
    prelude::*,
    sync::Arc,
    time::{delay::fsleep, Delta},
    workqueue::{impl_has_work, WorkItem},
};

/// Nothing tells of a device being unlocked, and nothing but memory waits for it.
const RECHECK: Delta = Delta::from_millis(100);

/// Holds each adapter at most once, in room of the adapter's own.
static QUEUE: Singleton<OwnedQueue> = Singleton::new();

/// Dropping the result sleeps until every deleted adapter has been freed.
pub(crate) fn start() -> Result<Published<OwnedQueue>> {
    QUEUE.publish(Arc::new(OwnedQueue::new(c"cec_disposal")?, GFP_KERNEL)?)
}

/// Takes over the driver's reference to an adapter that it has deleted.
pub(crate) fn dispose_of(shim: Arc<Shim>) {
    // The queue is there for as long as a driver can call this module.
    if let Ok(queue) = QUEUE.get() {
        let _ = queue.enqueue(shim);
    }
}

impl_has_work! {
    impl HasWork<Self> for Shim { self.disposal }
}

impl WorkItem for Shim {
    type Pointer = Arc<Self>;

    fn run(_freed_on_return: Arc<Self>) {
        // This module is unloaded only after its drivers, and need not wait for other devices.
        let is_loaded = || QUEUE.with(|_| Ok(())).is_ok();
        while is_loaded() && is_any_device_locked() {
            fsleep(RECHECK);
        }
    }
}
