// SPDX-License-Identifier: GPL-2.0

//! A vector whose room is part of it, and is not written until it is used.

use core::{mem::MaybeUninit, slice};

/// Up to `N` items.
///
/// # Invariants
///
/// `len` is at most `N`, and that many of the first items are initialised.
pub struct InlineVec<T, const N: usize> {
    len: usize,
    items: MaybeUninit<[T; N]>,
}

impl<T, const N: usize> Default for InlineVec<T, N> {
    #[inline]
    fn default() -> Self {
        Self {
            len: 0,
            items: MaybeUninit::uninit(),
        }
    }
}

impl<T: Copy, const N: usize> InlineVec<T, N> {
    /// The items.
    #[inline]
    pub fn as_slice(&self) -> &[T] {
        // SAFETY: By the type invariant.
        unsafe { slice::from_raw_parts(self.items.as_ptr().cast(), self.len) }
    }

    /// The items.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        // SAFETY: By the type invariant.
        unsafe { slice::from_raw_parts_mut(self.items.as_mut_ptr().cast(), self.len) }
    }

    /// Adds `item` and returns `true`, unless there is no room.
    #[inline]
    pub fn push(&mut self, item: T) -> bool {
        let has_room = self.len < N;
        if has_room {
            // SAFETY: The place is within the array.
            unsafe { (self.items.as_mut_ptr().cast::<T>().add(self.len)).write(item) };
            // INVARIANT: That item has just been written.
            self.len += 1;
        }
        has_room
    }
}
