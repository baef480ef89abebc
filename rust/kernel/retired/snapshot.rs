// SPDX-License-Identifier: GPL-2.0

//! A value that programs can copy out without taking the lock of its writer.

use crate::bindings;
use kernel::{
    prelude::*,
    sync::atomic::{Acquire, Atomic, Full, Relaxed, Release},
    transmute::AsBytes,
    types::Opaque,
};

/// A sequence lock around plain data.
///
/// # Invariants
///
/// `value` is initialised. It is written only by whoever has made `version` odd, and is read only
/// by the kernel's `copy_to_user()`, for which a race means stale bytes and nothing worse.
pub struct Snapshot<T> {
    version: Atomic<u32>,
    value: Opaque<T>,
}

// SAFETY: By the type invariant, no two threads write at once, and Rust never reads the value.
unsafe impl<T: Send> Sync for Snapshot<T> {}

impl<T: AsBytes + Copy> Snapshot<T> {
    /// A snapshot of `value`.
    pub fn new(value: T) -> Self {
        Self {
            version: Atomic::new(0),
            value: Opaque::new(value),
        }
    }

    /// Replaces the value. Call it under a spinlock: it does nothing if it meets another writer.
    pub fn set(&self, value: T) {
        let even = self.version.load(Relaxed) & !1;
        if self.version.cmpxchg(even, even + 1, Full).is_ok() {
            // SAFETY: This thread has made the version odd.
            unsafe { self.value.get().write_volatile(value) };
            self.version.store(even.wrapping_add(2), Release);
        }
    }

    /// Copies the value to a program. Returns `false` if what it copied may be torn, or if the
    /// address is bad.
    pub fn try_copy_to(&self, to: UserPtr) -> bool {
        let version = self.version.load(Acquire);
        let (from, len) = (self.value.get().cast(), size_of::<T>());
        // SAFETY: By the type invariant, `len` initialised bytes can be read there.
        let missing = unsafe { bindings::_copy_to_user(to.as_mut_ptr(), from, len) };
        // SAFETY: It has no requirement.
        unsafe { bindings::smp_rmb() };
        missing == 0 && self.version.load(Relaxed) == version & !1
    }
}
