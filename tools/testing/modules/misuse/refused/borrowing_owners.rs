// SPDX-License-Identifier: GPL-2.0

//! An owner that borrows would be called after its borrow has ended, if its guard is forgotten.

use cec_kernel::{
    sleep::{SleepListener, SleepWatch},
    timer::{HasTimer, Timer},
    work::{HasWork, Work},
};
use core::mem::forget;
use kernel::sync::Arc;

/// A timer.
pub fn timer<T: HasTimer>(owner: Arc<T>) {
    forget(Timer::attach(owner)); //~ may not live long enough
}

/// A work item.
pub fn work<T: HasWork>(owner: Arc<T>) {
    forget(Work::attach(owner)); //~ may not live long enough
}

/// A listener for system sleep.
pub fn sleep<T: SleepListener>(owner: Arc<T>) {
    forget(SleepWatch::new(owner)); //~ may not live long enough
}
