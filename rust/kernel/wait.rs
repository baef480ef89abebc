// SPDX-License-Identifier: GPL-2.0

//! A wait queue with killable waits and precise deadlines, whose wake-ups can be bounded, all of
//! which `CondVar` lacks.

use crate::{
    bindings,
    series::{
        self,
        atomic::{atomic_load, atomic_store, Relaxed},
        prelude::*,
        SpinLockIrqBackend,
    },
};
use core::{mem::MaybeUninit, ptr::without_provenance_mut};
use kernel::{
    container_of, static_lock_class,
    sync::lock::{Guard, Lock},
    task::might_sleep,
    types::Opaque,
};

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
    pub fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `slot` is pinned memory for a queue; the name and class are static.
            head <- Opaque::ffi_init(|slot| unsafe {
                let name = c"cec_wait_queue".as_char_ptr();
                bindings::__init_waitqueue_head(slot, name, series::raw_class(static_lock_class!()))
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
        if self.has_waiters() {
            self.wake_if_few(0, u32::MAX);
        }
    }

    /// Wakes every waiter, but only if there are at most `most` waiters. Returns how many there
    /// were, or `None` if it has woken nobody because they are more.
    ///
    /// Of the callers of poll and epoll, it wakes only those that ask about one of these
    /// [`poll`](crate::chrdev::poll) `bits`. No bits stand for all.
    pub fn wake_if_few(&self, bits: u32, most: u32) -> Option<u32> {
        let (list, _guard) = (self.list(), self.lock());
        // SAFETY: Under the lock the links are valid. A waiter that is woken unlinks only itself.
        unsafe {
            let (mut count, mut link) = (0, (*list).next);
            while link != list {
                (count, link) = ((count < most).then(|| count + 1)?, (*link).next);
            }
            link = (*list).next;
            while link != list {
                let next = (*link).next;
                wake(link, bits);
                link = next;
            }
            Some(count)
        }
    }

    /// Wakes any number of waiters for `bits`, with interrupts off only for one at a time. Sleeps.
    pub fn wake_in_turns(&self, bits: u32) {
        let mut bookmark = bindings::wait_queue_entry {
            func: Some(stay_asleep),
            ..pin_init::zeroed()
        };
        let (list, bookmark) = (self.list(), &raw mut bookmark.entry);
        let mut guard = self.lock();
        // SAFETY: Under the lock the links are valid. The bookmark is a waiter like any other, is
        // linked only while this runs, and keeps its place whoever comes and goes.
        unsafe {
            let mut link = (*list).next;
            while link != list {
                let next = (*link).next;
                (*bookmark).prev = link;
                (*bookmark).next = next;
                (*next).prev = bookmark;
                atomic_store(&raw mut (*link).next, bookmark, Relaxed);
                wake(link, bits);
                drop(guard);
                might_sleep();
                guard = self.lock();
                link = (*bookmark).next;
                (*link).prev = (*bookmark).prev;
                atomic_store(&raw mut (*(*bookmark).prev).next, link, Relaxed);
            }
        }
    }

    fn list(&self) -> *mut bindings::list_head {
        // SAFETY: By the type invariant.
        unsafe { &raw mut (*self.head.get()).head }
    }

    fn lock(&self) -> Guard<'_, (), SpinLockIrqBackend> {
        // SAFETY: By the type invariant the lock is initialised, and it lives as long as `self`.
        unsafe { Lock::from_raw(&raw mut (*self.head.get()).lock) }.lock()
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

/// # Safety
///
/// `link` must be that of a waiter, whose queue is locked.
unsafe fn wake(link: *mut bindings::list_head, bits: u32) {
    // SAFETY: By the function's requirement. Waiters take the key as a number, or ignore it.
    unsafe {
        let waiter = container_of!(link, bindings::wait_queue_entry, entry);
        if let Some(wake) = (*waiter).func {
            wake(
                waiter,
                bindings::TASK_NORMAL,
                0,
                without_provenance_mut(bits as usize),
            );
        }
    }
}

extern "C" fn stay_asleep(
    _: *mut bindings::wait_queue_entry,
    _: c_uint,
    _: c_int,
    _: *mut c_void,
) -> c_int {
    0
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
