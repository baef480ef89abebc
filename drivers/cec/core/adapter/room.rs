// SPDX-License-Identifier: GPL-2.0

//! The room behind the protocol's queues.

use cec_protocol::Buffer;
use kernel::{alloc::Flags, prelude::*};

/// Places that are allocated at once, and written only as they are used. The default has none.
pub(crate) struct Room<T>(Option<KVec<T>>);

impl<T> Room<T> {
    pub(crate) fn new(places: usize, flags: Flags) -> Result<Self> {
        Ok(Self(Some(KVec::with_capacity(places, flags)?)))
    }
}

impl<T> Default for Room<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Copy> Buffer for Room<T> {
    type Item = T;

    fn capacity(&self) -> usize {
        self.0.as_ref().map_or(0, KVec::capacity)
    }

    fn items(&self) -> &[T] {
        self.0.as_deref().unwrap_or_default()
    }

    fn items_mut(&mut self) -> &mut [T] {
        self.0.as_deref_mut().unwrap_or_default()
    }

    fn set(&mut self, index: usize, item: T) {
        let Some(places) = &mut self.0 else { return };
        match places.get_mut(index) {
            Some(place) => *place = item,
            None => while places.len() <= index && places.push_within_capacity(item).is_ok() {},
        }
    }
}
