// SPDX-License-Identifier: GPL-2.0

//! What differs between kernel series or configurations. The other wrappers take it from here.

use crate::bindings;

pub use kernel::{
    new_srcu,
    sync::{
        lock::spinlock::SpinLockIrqBackend, new_spinlock_irq, rcu::synchronize_rcu, SpinLockIrq,
        Srcu,
    },
};

pub(crate) const IRQ_NONE: bindings::irqreturn_t = bindings::irqreturn::IRQ_NONE;
pub(crate) const IRQ_HANDLED: bindings::irqreturn_t = bindings::irqreturn::IRQ_HANDLED;
pub(crate) const HRTIMER_NORESTART: bindings::hrtimer_restart =
    bindings::hrtimer_restart::HRTIMER_NORESTART;

/// The word in which `mutex` has its owner's address, with flags in the lowest three bits.
///
/// # Safety
///
/// `mutex` must be valid.
pub(crate) unsafe fn owner_word(mutex: *mut bindings::mutex) -> *mut usize {
    #[cfg(not(CONFIG_PREEMPT_RT))]
    // SAFETY: By the function's requirement.
    let word = unsafe { &raw mut (*mutex).owner };
    #[cfg(CONFIG_PREEMPT_RT)]
    // SAFETY: By the function's requirement.
    let word = unsafe { &raw mut (*mutex).rtmutex.owner };
    word.cast()
}
