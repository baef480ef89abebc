// SPDX-License-Identifier: GPL-2.0

//! `kernel::sync::atomic`, with flags, pointers and accesses to C's fields.

#[doc(no_inline)]
pub use kernel::sync::atomic::*;
#[cfg(not(has_atomic_flag))]
pub use stand_ins::*;

/// An atomic `*mut c_void`.
#[cfg(has_atomic_flag)]
pub type AtomicPointer = Atomic<*mut kernel::ffi::c_void>;

#[cfg(not(has_atomic_flag))]
mod stand_ins {
    use core::ptr::with_exposed_provenance_mut;
    use kernel::{
        ffi::c_void,
        sync::{
            atomic::{
                ordering::{AcquireOrRelaxed, Ordering, OrderingType, ReleaseOrRelaxed},
                Atomic, Relaxed,
            },
            barrier::smp_mb,
        },
    };

    /// An atomic `bool`.
    pub struct AtomicFlag(Atomic<u32>);

    impl AtomicFlag {
        /// A flag with this value.
        pub const fn new(value: bool) -> Self {
            Self(Atomic::new(value as u32))
        }

        /// The value.
        #[inline]
        pub fn load(&self, order: impl AcquireOrRelaxed) -> bool {
            self.0.load(order) != 0
        }

        /// Replaces the value.
        #[inline]
        pub fn store(&self, value: bool, order: impl ReleaseOrRelaxed) {
            self.0.store(value.into(), order);
        }

        /// Replaces the value, and returns the one before.
        #[inline]
        pub fn xchg(&self, value: bool, order: impl Ordering) -> bool {
            self.0.xchg(value.into(), order) != 0
        }
    }

    /// An atomic `*mut c_void`.
    pub struct AtomicPointer(Atomic<usize>);

    impl AtomicPointer {
        /// A null pointer. Only that has an address at compile time.
        pub(crate) const fn null() -> Self {
            Self(Atomic::new(0))
        }

        pub(crate) fn load(&self, order: impl AcquireOrRelaxed) -> *mut c_void {
            with_exposed_provenance_mut(self.0.load(order))
        }

        pub(crate) fn store(&self, value: *mut c_void, order: impl ReleaseOrRelaxed) {
            self.0.store(value.expose_provenance(), order);
        }

        pub(crate) fn cmpxchg(
            &self,
            old: *mut c_void,
            new: *mut c_void,
            order: impl Ordering,
        ) -> Result<usize, usize> {
            self.0.cmpxchg(old.addr(), new.expose_provenance(), order)
        }
    }

    /// `READ_ONCE()`, or `smp_load_acquire()`.
    ///
    /// # Safety
    ///
    /// `place` must be valid, aligned and at most a word, and be written only with single stores.
    #[inline]
    pub unsafe fn atomic_load<T: Copy, O: AcquireOrRelaxed>(place: *mut T, _: O) -> T {
        // SAFETY: By the function's requirement. The kernel's memory model takes that as atomic.
        let value = unsafe { place.read_volatile() };
        if !matches!(O::TYPE, OrderingType::Relaxed) {
            smp_mb();
        }
        value
    }

    /// `WRITE_ONCE()`.
    ///
    /// # Safety
    ///
    /// `place` must be valid, aligned and at most a word, and be accessed only with single accesses.
    #[inline]
    pub unsafe fn atomic_store<T: Copy>(place: *mut T, value: T, _: Relaxed) {
        // SAFETY: By the function's requirement. The kernel's memory model takes that as atomic.
        unsafe { place.write_volatile(value) };
    }
}

/// An [`AtomicPointer`] that is null.
pub(crate) const fn null_pointer() -> AtomicPointer {
    #[cfg(has_atomic_flag)]
    return Atomic::new(core::ptr::null_mut());
    #[cfg(not(has_atomic_flag))]
    AtomicPointer::null()
}
