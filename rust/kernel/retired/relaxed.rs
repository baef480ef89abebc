// SPDX-License-Identifier: GPL-2.0

//! An `Atomic` whose accesses are all relaxed.

use core::marker::PhantomData;
use kernel::sync::atomic::{self, Atomic};

/// A `bool` or a `u32` that any thread may read and write, with no ordering.
pub struct Relaxed<T>(Atomic<u32>, PhantomData<T>);

impl<T> Default for Relaxed<T> {
    fn default() -> Self {
        Self(Atomic::new(0), PhantomData)
    }
}

impl Relaxed<u32> {
    /// The value.
    pub fn get(&self) -> u32 {
        self.0.load(atomic::Relaxed)
    }
}

impl Relaxed<bool> {
    /// The value.
    pub fn get(&self) -> bool {
        self.0.load(atomic::Relaxed) != 0
    }
}

impl<T: Into<u32>> Relaxed<T> {
    /// Replaces the value.
    pub fn set(&self, value: T) {
        self.0.store(value.into(), atomic::Relaxed);
    }
}
