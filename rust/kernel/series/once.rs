// SPDX-License-Identifier: GPL-2.0

//! A stand-in for `kernel::sync::SetOnce`.

use core::cell::UnsafeCell;
use kernel::sync::atomic::{Acquire, Atomic, Relaxed, Release};

const EMPTY: u32 = 0;
const CLAIMED: u32 = 1;
const SET: u32 = 2;

/// A place that can be filled once, from any thread.
///
/// # Invariants
///
/// Only who has changed `stage` to `CLAIMED` touches `value` until it is `SET`. Nobody writes it then.
pub struct SetOnce<T> {
    stage: Atomic<u32>,
    value: UnsafeCell<Option<T>>,
}

// SAFETY: One thread hands a `T` over, and the others share it.
unsafe impl<T: Send + Sync> Sync for SetOnce<T> {}

impl<T> SetOnce<T> {
    /// An empty place.
    #[expect(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self {
            stage: Atomic::new(EMPTY),
            value: UnsafeCell::new(None),
        }
    }

    /// Fills the place and returns `true`, if this is the first call.
    pub fn populate(&self, value: T) -> bool {
        let is_first = self.stage.cmpxchg(EMPTY, CLAIMED, Relaxed).is_ok();
        if is_first {
            // SAFETY: By the type invariant.
            unsafe { *self.value.get() = Some(value) };
            self.stage.store(SET, Release);
        }
        is_first
    }

    /// The value, once there is one.
    pub fn as_ref(&self) -> Option<&T> {
        // SAFETY: By the type invariant.
        (self.stage.load(Acquire) == SET).then(|| unsafe { (*self.value.get()).as_ref() })?
    }
}
