// SPDX-License-Identifier: GPL-2.0

//! The spinlocks that interrupts and timers can take.

#[cfg(not(has_spinlock_irq))]
pub use crate::new_spinlock_irq;
use kernel::sync::lock::Lock;
#[cfg(has_spinlock_irq)]
pub use kernel::sync::{lock::spinlock::SpinLockIrqBackend, new_spinlock_irq, SpinLockIrq};

/// Whether most interrupts and timers run in threads, and a [`SpinLockIrq`] sleeps. Those that stay
/// in hard interrupt context can then take no lock but a [`HardLock`].
pub const IS_REAL_TIME: bool = cfg!(CONFIG_PREEMPT_RT);

/// Whether a [`SpinLockIrq`] can be taken here.
#[doc(hidden)]
pub fn can_take_spinlock() -> bool {
    // SAFETY: It has no requirement.
    !IS_REAL_TIME || unsafe { crate::bindings::cec_is_preemptible() }
}

/// A spinlock that keeps interrupts off and never sleeps, not even with [`IS_REAL_TIME`].
pub type HardLock<T> = Lock<T, HardLockBackend>;

/// The backend of [`HardLock`].
#[cfg(not(CONFIG_PREEMPT_RT))]
pub type HardLockBackend = SpinLockIrqBackend;

/// Creates a [`HardLock`](crate::series::HardLock) with a lock class of its own.
#[macro_export]
macro_rules! new_hard_lock {
    ($value:expr, $name:literal $(,)?) => {
        $crate::series::HardLock::new(
            $value,
            ::kernel::c_str!($name),
            ::kernel::static_lock_class!(),
        )
    };
}

/// A spinlock that keeps interrupts off.
#[cfg(not(has_spinlock_irq))]
pub type SpinLockIrq<T> = Lock<T, SpinLockIrqBackend>;

/// Creates a [`SpinLockIrq`](crate::series::SpinLockIrq) with a lock class of its own.
#[cfg(not(has_spinlock_irq))]
#[macro_export]
macro_rules! new_spinlock_irq {
    ($value:expr $(, $name:literal)? $(,)?) => {
        $crate::series::SpinLockIrq::new(
            $value,
            ::kernel::optional_name!($($name)?),
            ::kernel::static_lock_class!(),
        )
    };
}

#[allow(unused_macros)]
macro_rules! backend {
    ($name:ident, $state:ident, $init:ident, $lock:ident, $try_lock:ident, $unlock:ident) => {
        #[doc = concat!("Locks a `", stringify!($state), "`.")]
        pub struct $name;

        const _: () = {
            use crate::bindings;
            use kernel::{ffi::c_char, sync::lock::Backend};

            // SAFETY: The C lock gives mutual exclusion.
            unsafe impl Backend for $name {
                type State = bindings::$state;
                type GuardState = ();

                unsafe fn init(
                    lock: *mut Self::State,
                    name: *const c_char,
                    class: *mut bindings::lock_class_key,
                ) {
                    // SAFETY: By the method's requirement.
                    unsafe { bindings::$init(lock, name, class) }
                }

                #[inline]
                unsafe fn lock(lock: *mut Self::State) {
                    // SAFETY: By the method's requirement.
                    unsafe { bindings::$lock(lock) }
                }

                #[inline]
                unsafe fn try_lock(lock: *mut Self::State) -> Option<()> {
                    // SAFETY: By the method's requirement.
                    unsafe { bindings::$try_lock(lock) }.then_some(())
                }

                #[inline]
                unsafe fn unlock(lock: *mut Self::State, _: &()) {
                    // SAFETY: By the method's requirement.
                    unsafe { bindings::$unlock(lock) }
                }

                #[inline]
                unsafe fn assert_is_held(_: *mut Self::State) {}
            }
        };
    };
}

#[cfg(not(has_spinlock_irq))]
backend!(
    SpinLockIrqBackend,
    spinlock_t,
    __spin_lock_init,
    cec_spin_lock,
    cec_spin_trylock,
    cec_spin_unlock
);

#[cfg(CONFIG_PREEMPT_RT)]
backend!(
    HardLockBackend,
    raw_spinlock_t,
    cec_raw_spin_lock_init,
    cec_raw_spin_lock,
    cec_raw_spin_trylock,
    cec_raw_spin_unlock
);
