// SPDX-License-Identifier: GPL-2.0

//! Keeps a deleted adapter's memory until its driver has finished with the device.
//!
//! Drivers stop their threads and managed interrupts only after they have deleted the adapter that
//! those use, both when they are unbound and when their probe fails.

use crate::shim::Shim;
use cec_kernel::{
    queue::OwnedQueue,
    singleton::{Published, Singleton},
    unbind,
};
use kernel::{
    prelude::*,
    sync::Arc,
    workqueue::{impl_has_work, WorkItem},
};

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

    fn run(shim: Arc<Self>) {
        // An adapter that was never registered has no parent to watch.
        unbind::wait_for_probes();
        if let Some(parent) = shim.parent.as_ref() {
            parent.wait();
        }
    }
}
