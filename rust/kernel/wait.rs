// SPDX-License-Identifier: GPL-2.0

//! A wait queue with killable waits and precise deadlines, which `CondVar` lacks.

use crate::{
    bindings,
    series::{
        self,
        atomic::{atomic_load, Relaxed},
        prelude::*,
    },
};
use core::{mem::MaybeUninit, ptr::without_provenance_mut};
use kernel::{static_lock_class, types::Opaque};

/// What can end a wait early.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Sleep {
    /// Any signal. The task can be frozen meanwhile, so it must hold no lock.
    Interruptible = bindings::TASK_INTERRUPTIBLE | bindings::TASK_FREEZABLE,
    /// A fatal signal. The task can be frozen meanwhile, so it must hold no lock.
    Killable = bindings::TASK_IDLE | bindings::TASK_WAKEKILL | bindings::TASK_FREEZABLE,
    /// Nothing.
    Uninterruptible = bindings::TASK_IDLE,
}

/// Where tasks wait for a condition that a lock guards.
///
/// # Invariants
///
/// `head` is initialised.
#[pin_data]
pub struct WaitQueue {
    #[pin]
    pub(crate) head: Opaque<bindings::wait_queue_head>,
}

// SAFETY: A `wait_queue_head` has its own lock.
unsafe impl Send for WaitQueue {}
// SAFETY: As above.
unsafe impl Sync for WaitQueue {}

impl WaitQueue {
    /// An empty queue.
    pub fn new() -> impl PinInit<Self> {
        // Lockdep wants one copy of a class's name, and each module would get its own literal.
        static NAME: [u8; 15] = *b"cec_wait_queue\0";
        pin_init!(Self {
            // SAFETY: `slot` is pinned memory for a queue; the name and class are static.
            head <- Opaque::ffi_init(|slot| unsafe {
                let class = series::raw_class(static_lock_class!());
                bindings::__init_waitqueue_head(slot, NAME.as_ptr(), class)
            }),
        })
    }

    /// Whether anybody waits. Call it with the condition's lock held: that orders it against a task
    /// that is about to wait.
    #[inline]
    pub fn has_waiters(&self) -> bool {
        // SAFETY: By the type invariant the list's head is valid. C changes it with single stores.
        unsafe {
            let list = &raw mut (*self.head.get()).head;
            atomic_load(&raw mut (*list).next, Relaxed) != list
        }
    }

    /// Wakes every waiter, with interrupts off for as long as that takes. Call it as
    /// [`Self::has_waiters`].
    pub fn wake_all(&self) {
        self.wake(0);
    }

    /// The same, but of the callers of poll and epoll only those that ask about one of these
    /// [`poll`](crate::chrdev::poll) `bits`. No bits stand for all.
    pub fn wake(&self, bits: u32) {
        if self.has_waiters() {
            let key = without_provenance_mut(bits as usize);
            // SAFETY: By the type invariant. Waiters take the key as a number, or ignore it.
            unsafe { bindings::__wake_up(self.head.get(), bindings::TASK_NORMAL, 0, key) };
        }
    }

    /// Joins the queue, drops the `guard` of the condition's lock, and sleeps until it is woken.
    ///
    /// Fails with `ERESTARTSYS` if a signal is pending, and with `ETIMEDOUT` at `deadline`, which is
    /// a time of [`crate::timer::now`].
    pub fn unlock_and_sleep<G>(&self, guard: G, sleep: Sleep, deadline: Option<u64>) -> Result {
        let mut entry = MaybeUninit::uninit();
        let (head, entry) = (self.head.get(), entry.as_mut_ptr());
        // SAFETY: `entry` is memory for an entry, does not move, and is unlinked below.
        let signalled = unsafe {
            bindings::init_wait_entry(entry, 0);
            bindings::prepare_to_wait_event(head, entry, sleep as c_int) != 0
        };
        drop(guard);
        let result = if signalled {
            Err(ERESTARTSYS)
        } else if schedule(deadline) {
            Err(ETIMEDOUT)
        } else {
            Ok(())
        };
        // SAFETY: Both are initialised.
        unsafe { bindings::finish_wait(head, entry) };
        result
    }
}

/// Gives up the CPU, and returns whether the deadline has come.
fn schedule(deadline: Option<u64>) -> bool {
    let Some(mut expires) = deadline.and_then(|deadline| i64::try_from(deadline).ok()) else {
        // SAFETY: It has no requirement but that the task may sleep, as a waiter may.
        unsafe { bindings::schedule() };
        return false;
    };
    let mode = bindings::hrtimer_mode_HRTIMER_MODE_ABS;
    // SAFETY: As above, and `expires` is a time.
    unsafe { bindings::schedule_hrtimeout(&raw mut expires, mode) == 0 }
}
