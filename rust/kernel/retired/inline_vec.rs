// SPDX-License-Identifier: GPL-2.0

//! A vector whose room is part of it.

/// Up to `N` items.
pub struct InlineVec<T, const N: usize> {
    len: usize,
    items: Option<[T; N]>,
}

impl<T, const N: usize> Default for InlineVec<T, N> {
    fn default() -> Self {
        Self {
            len: 0,
            items: None,
        }
    }
}

impl<T: Copy, const N: usize> InlineVec<T, N> {
    /// The items.
    pub fn as_slice(&self) -> &[T] {
        self.items.as_ref().map_or(&[], |items| &items[..self.len])
    }

    /// The items.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        (self.items.as_mut()).map_or(&mut [], |items| &mut items[..self.len])
    }

    /// Adds `item` and returns `true`, unless there is no room.
    pub fn push(&mut self, item: T) -> bool {
        let place = self.items.get_or_insert([item; N]).get_mut(self.len);
        let has_room = place.map(|place| *place = item).is_some();
        self.len += usize::from(has_room);
        has_room
    }
}
