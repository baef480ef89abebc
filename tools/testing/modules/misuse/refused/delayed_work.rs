// SPDX-License-Identifier: GPL-2.0

//! The timer of delayed work could fire after its queue has been destroyed.

use cec_kernel::queue::OwnedQueue;
use kernel::workqueue::{Queue, RawDelayedWorkItem};

/// Directly.
pub fn delay<W: RawDelayedWorkItem<0> + Send + 'static>(queue: &OwnedQueue, work: W) {
    queue.enqueue_delayed(work, 1000); //~ no method named `enqueue_delayed`
}

/// Through the queue inside.
pub fn unwrap(queue: &OwnedQueue) -> &Queue {
    queue //~ mismatched types
}
