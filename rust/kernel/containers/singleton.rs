// SPDX-License-Identifier: GPL-2.0

//! A module's state, reachable from its exported functions.

use crate::{
    series::{
        self,
        atomic::{null_pointer, Acquire, AtomicPointer, Full, Release},
    },
    Invariant,
};
use core::{marker::PhantomData, ptr::null_mut};
use kernel::{
    prelude::*,
    sync::{rcu, Arc, ArcBorrow},
};

/// A static place for one value, which is there for as long as its [`Published`] lives.
///
/// # Invariants
///
/// The pointer is null, or points to the contents of an `Arc` that stays alive until an RCU grace
/// period after the pointer is cleared.
pub struct Singleton<T>(AtomicPointer, PhantomData<(Arc<T>, Invariant<T>)>);

impl<T> Singleton<T> {
    /// An empty place.
    #[expect(clippy::new_without_default, reason = "only useful as a static")]
    pub const fn new() -> Self {
        Self(null_pointer(), PhantomData)
    }

    /// Puts `value` in the place. `EBUSY` if it is taken.
    pub fn publish(&'static self, value: Arc<T>) -> Result<Published<T>> {
        let pointer = Arc::as_ptr(&value).cast_mut().cast();
        // INVARIANT: `Published` keeps `value`.
        (self.0.cmpxchg(null_mut(), pointer, Full)).map_err(|_| EBUSY)?;
        Ok(Published {
            place: self,
            _value: value,
        })
    }

    /// The value. `ENODEV` if there is none.
    pub fn get(&self) -> Result<Arc<T>> {
        self.with(|value| Ok(value.into()))
    }

    /// Lends the value to `action`, which must not sleep. `ENODEV` if there is none.
    pub fn with<R>(&self, action: impl FnOnce(ArcBorrow<'_, T>) -> Result<R>) -> Result<R> {
        let _rcu = rcu::read_lock();
        let pointer = self.0.load(Acquire);
        if pointer.is_null() {
            return Err(ENODEV);
        }
        // SAFETY: By the type invariant, the `Arc` outlives this read-side critical section.
        action(unsafe { ArcBorrow::from_raw(pointer.cast::<T>()) })
    }
}

/// Keeps a value in its [`Singleton`].
pub struct Published<T: 'static> {
    place: &'static Singleton<T>,
    _value: Arc<T>,
}

impl<T> Drop for Published<T> {
    fn drop(&mut self) {
        self.place.0.store(null_mut(), Release);
        series::synchronize_rcu();
    }
}
