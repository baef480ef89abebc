// SPDX-License-Identifier: GPL-2.0

//! A deadline that can be moved from any context.
//!
//! `kernel::time::hrtimer` hands out a handle for each start, and dropping one blocks, so it cannot
//! be set anew under a spinlock that its callback takes.

use crate::{
    bindings,
    series::{
        self,
        atomic::{null_pointer, Acquire, AtomicPointer, Release},
    },
    Invariant,
};
use core::{marker::PhantomData, ptr::null_mut};
use kernel::{
    prelude::*,
    sync::Arc,
    time::{ClockSource, Monotonic},
    types::Opaque,
};

/// The time by `CLOCK_MONOTONIC`, in nanoseconds.
#[inline]
pub fn now() -> u64 {
    Monotonic::ktime_get() as u64
}

/// The time by `CLOCK_MONOTONIC_RAW`, which no time daemon slews, in nanoseconds.
pub fn raw_now() -> u64 {
    // SAFETY: It has no requirement outside NMI context.
    unsafe { bindings::ktime_get_raw() as u64 }
}

/// Something that contains a [`Timer`].
pub trait HasTimer: Send + Sync + Sized {
    /// Whether [`Self::expired`] runs in hard interrupt context even on a real-time kernel, where it
    /// can then take only a [`HardLock`](series::HardLock). Other timers run in a thread there.
    const HARD: bool = false;

    /// The timer.
    fn timer(&self) -> &Timer<Self>;
    /// The deadline has passed. Runs in hard interrupt context, and may set the timer again.
    fn expired(&self);
}

/// A high-resolution timer on `CLOCK_MONOTONIC`. It calls nothing until it is [`Attached`].
///
/// # Invariants
///
/// `timer` is set up to call `Self::run`. `owner` is null, or points to a `T` that stays alive
/// until the pointer has been cleared and a running callback has returned.
#[pin_data(PinnedDrop)]
#[repr(C)]
pub struct Timer<T> {
    #[pin]
    timer: Opaque<bindings::hrtimer>,
    mode: bindings::hrtimer_mode,
    owner: AtomicPointer,
    _owner: PhantomData<Invariant<T>>,
}

// SAFETY: An `hrtimer` can be started and cancelled from any thread.
unsafe impl<T> Send for Timer<T> {}
// SAFETY: As above, also concurrently.
unsafe impl<T> Sync for Timer<T> {}

impl<T: HasTimer> Timer<T> {
    /// A timer that is not set.
    pub fn new() -> impl PinInit<Self> {
        Self::in_context(T::HARD)
    }

    /// The same, for an owner that decides [`HasTimer::HARD`] at run time.
    pub fn in_context(hard: bool) -> impl PinInit<Self> {
        let mode = match hard && series::IS_REAL_TIME {
            true => bindings::hrtimer_mode_HRTIMER_MODE_ABS_HARD,
            false => bindings::hrtimer_mode_HRTIMER_MODE_ABS,
        };
        pin_init!(Self {
            // SAFETY: `slot` is pinned memory for an `hrtimer`.
            timer <- Opaque::ffi_init(|slot| unsafe {
                let clock = bindings::CLOCK_MONOTONIC as bindings::clockid_t;
                bindings::hrtimer_setup(slot, Some(Self::run), clock, mode)
            }),
            mode,
            owner: null_pointer(),
            _owner: PhantomData,
        })
    }

    /// Lets the timer of `owner` call it.
    pub fn attach(owner: Arc<T>) -> Attached<T>
    where
        T: 'static,
    {
        let timer = owner.timer();
        // INVARIANT: `Attached` keeps `owner` that long, or for ever if it is leaked.
        (timer.owner).store(Arc::as_ptr(&owner).cast_mut().cast(), Release);
        Attached {
            timer: core::ptr::from_ref(timer),
            _owner: owner,
        }
    }

    /// # Safety
    ///
    /// `timer` must be the first field of a live `Self`.
    unsafe extern "C" fn run(timer: *mut bindings::hrtimer) -> bindings::hrtimer_restart {
        // SAFETY: By the function's requirement, and then by the type invariant.
        let owner = unsafe {
            (*timer.cast::<Self>())
                .owner
                .load(Acquire)
                .cast::<T>()
                .as_ref()
        };
        if let Some(owner) = owner {
            owner.expired();
        }
        series::HRTIMER_NORESTART
    }
}

impl<T> Timer<T> {
    /// Sets the deadline, in place of any other.
    pub fn set(&self, deadline: u64) {
        let deadline = i64::try_from(deadline).unwrap_or(i64::MAX);
        // SAFETY: By the type invariant, the timer is set up.
        unsafe { bindings::hrtimer_start_range_ns(self.timer.get(), deadline, 0, self.mode) };
    }

    /// Takes the deadline away. A callback that has begun runs on.
    pub fn clear(&self) {
        // SAFETY: By the type invariant, the timer is set up.
        unsafe { bindings::hrtimer_try_to_cancel(self.timer.get()) };
    }

    fn clear_and_wait(&self) {
        // SAFETY: By the type invariant, the timer is set up.
        unsafe { bindings::hrtimer_cancel(self.timer.get()) };
    }
}

#[pinned_drop]
impl<T> PinnedDrop for Timer<T> {
    fn drop(self: Pin<&mut Self>) {
        self.clear_and_wait();
    }
}

/// Lets a [`Timer`] call its owner. Dropping it waits for a running callback.
pub struct Attached<T> {
    /// Borrowed from `_owner`.
    timer: *const Timer<T>,
    _owner: Arc<T>,
}

// SAFETY: This is an `Arc<T>` and a shared reference into it.
unsafe impl<T: Send + Sync> Send for Attached<T> {}
// SAFETY: As above.
unsafe impl<T: Send + Sync> Sync for Attached<T> {}

impl<T> Drop for Attached<T> {
    fn drop(&mut self) {
        // SAFETY: `_owner` is still alive.
        let timer = unsafe { &*self.timer };
        timer.owner.store(null_mut(), Release);
        timer.clear_and_wait();
    }
}
