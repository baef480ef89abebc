// SPDX-License-Identifier: GPL-2.0

//! A workqueue of a module's own, for work that must have ended before the module goes.

use crate::{bindings, series::prelude::*};
use core::ptr::NonNull;
use kernel::workqueue::{Queue, RawWorkItem};

/// A workqueue whose items run on whichever CPU is free, and may sleep for long. Dropping it sleeps
/// until they have all run.
///
/// It takes no delayed work, whose timer could fire after that.
///
/// # Invariants
///
/// The pointer is to a workqueue that this owns.
pub struct OwnedQueue(NonNull<bindings::workqueue_struct>);

// SAFETY: A workqueue can be used and destroyed from any thread.
unsafe impl Send for OwnedQueue {}
// SAFETY: A workqueue does its own locking.
unsafe impl Sync for OwnedQueue {}

impl OwnedQueue {
    /// Makes a queue whose items take turns, so that many do not take a thread each. Sleeps.
    pub fn new(name: &CStr) -> Result<Self> {
        Self::with(name, 0, 1)
    }

    /// Makes a queue whose items run at once, and ahead of ordinary tasks. Sleeps.
    pub(crate) fn urgent(name: &CStr) -> Result<Self> {
        // The most that every kernel allows, and two for each of 256 adapters.
        Self::with(name, bindings::wq_flags_WQ_HIGHPRI, 512)
    }

    fn with(name: &CStr, flags: bindings::wq_flags, most_active: c_int) -> Result<Self> {
        let flags = flags | bindings::wq_flags_WQ_UNBOUND;
        // SAFETY: The name is a string, which is copied.
        let raw = unsafe { bindings::cec_alloc_workqueue(name.as_char_ptr(), flags, most_active) };
        // INVARIANT: The workqueue is new.
        NonNull::new(raw).map(Self).ok_or(ENOMEM)
    }

    /// As [`Queue::enqueue`].
    pub fn enqueue<W, const ID: u64>(&self, work: W) -> W::EnqueueOutput
    where
        W: RawWorkItem<ID> + Send + 'static,
    {
        // SAFETY: By the type invariant, the workqueue lives as long as `self`.
        unsafe { Queue::from_raw(self.0.as_ptr()) }.enqueue(work)
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::workqueue_struct {
        self.0.as_ptr()
    }
}

impl Drop for OwnedQueue {
    fn drop(&mut self) {
        // SAFETY: By the type invariant, and no borrow of the queue is left.
        unsafe { bindings::destroy_workqueue(self.0.as_ptr()) };
    }
}
