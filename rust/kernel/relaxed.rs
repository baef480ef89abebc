// SPDX-License-Identifier: GPL-2.0

//! C's `READ_ONCE()` and `WRITE_ONCE()`, which `kernel::sync::atomic` reaches through a call.

use core::cell::UnsafeCell;

/// A flag or a number that any thread may read and write, with no ordering.
#[derive(Default)]
pub struct Relaxed<T>(UnsafeCell<T>);

// SAFETY: Each access is one volatile load or store of at most a word, which the kernel's memory
// model allows to race.
unsafe impl Sync for Relaxed<bool> {}
// SAFETY: As above.
unsafe impl Sync for Relaxed<u32> {}

impl<T: Copy> Relaxed<T> {
    /// The value.
    #[inline]
    pub fn get(&self) -> T {
        // SAFETY: The cell is valid, and the access may race.
        unsafe { self.0.get().read_volatile() }
    }

    /// Replaces the value.
    #[inline]
    pub fn set(&self, value: T) {
        // SAFETY: As above.
        unsafe { self.0.get().write_volatile(value) };
    }
}
