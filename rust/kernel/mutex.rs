// SPDX-License-Identifier: GPL-2.0

//! Whether taking a mutex would wait for oneself.

use crate::{
    bindings,
    series::{
        self,
        atomic::{atomic_load, Relaxed},
    },
};
use kernel::{prelude::*, sync::Mutex};

/// The low bits of a mutex's owner are flags.
const FLAGS: usize = 7;

/// The address of the task that holds `mutex`, or 0.
///
/// # Safety
///
/// `mutex` must be valid.
pub(crate) unsafe fn raw_owner(mutex: *mut bindings::mutex) -> usize {
    // SAFETY: By the function's requirement, and the owner is changed atomically.
    unsafe { atomic_load(series::owner_word(mutex), Relaxed) & !FLAGS }
}

/// # Safety
///
/// `mutex` must be valid.
pub(crate) unsafe fn raw_is_held_by_caller(mutex: *mut bindings::mutex) -> bool {
    // SAFETY: By the function's requirement.
    unsafe { raw_owner(mutex) == current!().as_ptr().addr() }
}

/// Whether the current task holds `mutex`.
pub fn is_held_by_caller<T>(mutex: &Mutex<T>) -> bool {
    // SAFETY: A `Mutex` is `repr(C)`, and begins with a `struct mutex` in an `Opaque`.
    unsafe { raw_is_held_by_caller(core::ptr::from_ref(mutex).cast_mut().cast()) }
}
