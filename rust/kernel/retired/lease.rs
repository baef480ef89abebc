// SPDX-License-Identifier: GPL-2.0

//! Sole access to one field of a shared object, which saves that field an allocation of its own.

use crate::{
    series::atomic::{AtomicFlag, Relaxed},
    Invariant,
};
use core::{
    cell::UnsafeCell,
    marker::PhantomData,
    ops::{Deref, DerefMut},
    ptr::NonNull,
};
use kernel::sync::Arc;

/// A value that only its one [`Lease`] can reach.
pub struct Leasable<T> {
    taken: AtomicFlag,
    value: UnsafeCell<T>,
}

// SAFETY: A shared reference only serves to move access to the value to one thread.
unsafe impl<T: Send> Sync for Leasable<T> {}

impl<T> Leasable<T> {
    /// Wraps `value`.
    pub fn new(value: T) -> Self {
        Self {
            taken: AtomicFlag::new(false),
            value: UnsafeCell::new(value),
        }
    }
}

/// Owns a reference to an `O`, and the access to a `T` inside it.
///
/// # Invariants
///
/// `value` is valid for as long as `owner` lives, and nothing else accesses it meanwhile.
pub struct Lease<O, T> {
    owner: Arc<O>,
    value: NonNull<T>,
    _value: PhantomData<Invariant<T>>,
}

// SAFETY: This is an `Arc<O>` and a `&mut T`.
unsafe impl<O: Send + Sync, T: Send> Send for Lease<O, T> {}

impl<O, T> Lease<O, T> {
    /// Takes the lease on a field of `owner`. `None` if it has been taken before.
    pub fn take(owner: Arc<O>, field: fn(&O) -> &Leasable<T>) -> Option<Self> {
        let field = field(&owner);
        let value = NonNull::new(field.value.get())?;
        // INVARIANT: `field` lives as long as `owner`, and only one caller finds the flag clear.
        (!field.taken.xchg(true, Relaxed)).then_some(Self {
            owner,
            value,
            _value: PhantomData,
        })
    }

    /// The object that holds the value.
    pub fn owner(&self) -> &O {
        &self.owner
    }
}

impl<O, T> Deref for Lease<O, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: By the type invariant.
        unsafe { self.value.as_ref() }
    }
}

impl<O, T> DerefMut for Lease<O, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: By the type invariant.
        unsafe { self.value.as_mut() }
    }
}
