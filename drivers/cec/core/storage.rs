// SPDX-License-Identifier: GPL-2.0

//! The room behind the protocol's queues.

use cec_kernel::inline_vec::InlineVec;
use cec_protocol::Buffer;
use kernel::{alloc::Flags, prelude::*};

/// Room that is allocated at once, and written only as it is used.
pub(crate) struct Storage<T>(KVec<T>);

impl<T> Storage<T> {
    #[inline]
    pub(crate) fn new(capacity: usize, flags: Flags) -> Result<Self> {
        Ok(Self(KVec::with_capacity(capacity, flags)?))
    }
}

impl<T: Copy> Buffer for Storage<T> {
    type Item = T;

    #[inline]
    fn capacity(&self) -> usize {
        self.0.capacity()
    }

    #[inline]
    fn items(&self) -> &[T] {
        &self.0
    }

    #[inline]
    fn items_mut(&mut self) -> &mut [T] {
        &mut self.0
    }

    #[inline]
    fn set(&mut self, index: usize, item: T) {
        match self.0.get_mut(index) {
            Some(place) => *place = item,
            None => while self.0.len() <= index && self.0.push_within_capacity(item).is_ok() {},
        }
    }
}

/// The same, as part of its owner.
pub(crate) struct Inline<T, const N: usize>(InlineVec<T, N>);

impl<T, const N: usize> Default for Inline<T, N> {
    #[inline]
    fn default() -> Self {
        Self(InlineVec::default())
    }
}

impl<T: Copy, const N: usize> Buffer for Inline<T, N> {
    type Item = T;

    #[inline]
    fn capacity(&self) -> usize {
        N
    }

    #[inline]
    fn items(&self) -> &[T] {
        self.0.as_slice()
    }

    #[inline]
    fn items_mut(&mut self) -> &mut [T] {
        self.0.as_mut_slice()
    }

    #[inline]
    fn set(&mut self, index: usize, item: T) {
        match self.items_mut().get_mut(index) {
            Some(place) => *place = item,
            None => while self.items().len() <= index && self.0.push(item) {},
        }
    }
}
