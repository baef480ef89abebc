// SPDX-License-Identifier: GPL-2.0

//! `SpinLockIrq` without the calls through C helpers, which cost as much as the locking itself.

use kernel::sync::lock::{spinlock::SpinLockIrqBackend as Usual, Backend, Guard, Lock};

/// A spinlock that keeps interrupts off.
pub type DirectLock<T> = Lock<T, Direct>;
/// The guard of a [`DirectLock`].
pub type DirectGuard<'a, T> = Guard<'a, T, Direct>;

/// The backend of a [`DirectLock`].
pub struct Direct;

/// Evaluates the first expression if the kernel has `spinlock_t`'s functions out of line.
macro_rules! direct_or {
    ($direct:expr, $usual:expr) => {{
        #[cfg(all(CONFIG_SMP, not(CONFIG_PREEMPT_RT)))]
        #[cfg(not(any(CONFIG_INLINE_SPIN_LOCK_IRQ, CONFIG_INLINE_SPIN_UNLOCK_IRQ)))]
        return $direct;
        #[allow(unreachable_code)]
        $usual
    }};
}

// SAFETY: It makes the calls that the usual backend's helpers make. Without `PREEMPT_RT`, a
// `spinlock_t` is a `raw_spinlock_t`.
unsafe impl Backend for Direct {
    type State = crate::bindings::spinlock_t;
    type GuardState = ();

    #[inline]
    unsafe fn init(
        lock: *mut Self::State,
        name: *const kernel::ffi::c_char,
        key: *mut crate::bindings::lock_class_key,
    ) {
        // SAFETY: The requirements are the same.
        unsafe { Usual::init(lock, name, key) }
    }

    #[inline]
    unsafe fn lock(lock: *mut Self::State) {
        // SAFETY: The requirements are the same.
        unsafe {
            direct_or!(
                crate::bindings::_raw_spin_lock_irq_disable(lock.cast()),
                Usual::lock(lock)
            )
        }
    }

    #[inline]
    unsafe fn unlock(lock: *mut Self::State, (): &()) {
        // SAFETY: The requirements are the same.
        unsafe {
            direct_or!(
                crate::bindings::_raw_spin_unlock_irq_enable(lock.cast()),
                Usual::unlock(lock, &())
            )
        }
    }

    #[inline]
    unsafe fn try_lock(lock: *mut Self::State) -> Option<()> {
        // SAFETY: The requirements are the same.
        unsafe { Usual::try_lock(lock) }
    }

    #[inline]
    unsafe fn assert_is_held(lock: *mut Self::State) {
        if cfg!(CONFIG_LOCKDEP) {
            // SAFETY: The requirements are the same.
            unsafe { Usual::assert_is_held(lock) }
        }
    }
}
