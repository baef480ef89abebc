// SPDX-License-Identifier: GPL-2.0

//! A wait queue with killable waits and precise deadlines, which `CondVar` lacks.

use crate::bindings;
use core::mem::MaybeUninit;
use kernel::{prelude::*, static_lock_class, types::Opaque};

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

/// Where tasks wait for a condition that a spinlock guards.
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
    #[inline]
    pub fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `slot` is pinned memory for a queue; the name and class are static.
            head <- Opaque::ffi_init(|slot| unsafe {
                let name = c"cec_wait_queue".as_char_ptr();
                bindings::__init_waitqueue_head(slot, name, static_lock_class!().as_ptr())
            }),
        })
    }

    /// Wakes every waiter. Call it with the condition's lock held: that orders the cheap check for
    /// an empty queue against a task that is about to wait.
    #[inline]
    pub fn wake_all(&self) {
        self.wake_all_for(0);
    }

    /// As [`Self::wake_all`], but of the callers of poll and epoll only those that ask about one of
    /// these [`poll`](crate::chrdev::poll) bits. No bits stand for all.
    #[inline]
    pub fn wake_all_for(&self, bits: u32) {
        // SAFETY: By the type invariant, the list head is valid. The load may race, as a single
        // access may in the kernel's memory model.
        let is_empty = unsafe {
            let list = &raw mut (*self.head.get()).head;
            (&raw const (*list).next).read_volatile() == list
        };
        if !is_empty {
            let key = core::ptr::without_provenance_mut(bits as usize);
            // SAFETY: By the type invariant. Waiters take the key as a number, or ignore it.
            unsafe { bindings::__wake_up(self.head.get(), bindings::TASK_NORMAL, 0, key) };
        }
    }

    /// Sleeps until `ready`, which must not sleep, returns a value.
    ///
    /// Fails with `ERESTARTSYS` on a signal and with `ETIMEDOUT` at `deadline`, which is a time of
    /// [`crate::timer::now`].
    pub fn wait<R>(
        &self,
        sleep: Sleep,
        deadline: Option<u64>,
        mut ready: impl FnMut() -> Option<R>,
    ) -> Result<R> {
        let mut entry = MaybeUninit::uninit();
        let (head, entry) = (self.head.get(), entry.as_mut_ptr());
        // SAFETY: `entry` is memory for an entry, and does not move.
        unsafe { bindings::init_wait_entry(entry, 0) };
        let mut timed_out = false;
        let result = loop {
            // SAFETY: Both are initialised, and `finish_wait` below unlinks the entry.
            let signalled = unsafe { bindings::prepare_to_wait_event(head, entry, sleep as c_int) };
            match ready() {
                Some(value) => break Ok(value),
                None if signalled != 0 => break Err(ERESTARTSYS),
                None if timed_out => break Err(ETIMEDOUT),
                None => timed_out = schedule(deadline),
            }
            // The usual case, which need not join the queue again.
            if let Some(value) = ready() {
                break Ok(value);
            }
        };
        // SAFETY: Both are initialised.
        unsafe { bindings::finish_wait(head, entry) };
        result
    }
}

/// Gives up the CPU, and returns whether the deadline has come.
#[inline]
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
