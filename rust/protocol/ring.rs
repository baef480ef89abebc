// SPDX-License-Identifier: GPL-2.0

//! A bounded queue over storage that someone else allocated.

/// Storage for a fixed number of items.
///
/// It may start empty and grow up to its capacity, so that allocating it need not fill it.
pub trait Buffer {
    /// What is stored.
    type Item: Copy;

    /// The number of places.
    fn capacity(&self) -> usize;
    /// The places up to at least the highest that has been set.
    fn items(&self) -> &[Self::Item];
    /// As [`Self::items`].
    fn items_mut(&mut self) -> &mut [Self::Item];
    /// Stores `item` at `index`, which is below the capacity.
    fn set(&mut self, index: usize, item: Self::Item);
}

impl<T: Copy, const N: usize> Buffer for [T; N] {
    type Item = T;

    fn capacity(&self) -> usize {
        N
    }

    fn items(&self) -> &[T] {
        self
    }

    fn items_mut(&mut self) -> &mut [T] {
        self
    }

    fn set(&mut self, index: usize, item: T) {
        if let Some(place) = self.get_mut(index) {
            *place = item;
        }
    }
}

/// A first-in, first-out queue that never holds more than its buffer's capacity.
pub struct Ring<B> {
    buffer: B,
    head: u16,
    len: u16,
}

impl<B: Buffer> Ring<B> {
    /// An empty queue in `buffer`, which has fewer than 65,536 places.
    pub const fn new(buffer: B) -> Self {
        Self {
            buffer,
            head: 0,
            len: 0,
        }
    }

    /// Takes `buffer` if its own has no places, and returns whether it has some now.
    pub(crate) fn provide(&mut self, buffer: &mut Option<B>) -> bool {
        if let Some(buffer) = buffer.take_if(|_| self.buffer.capacity() == 0) {
            *self = Self::new(buffer);
        }
        self.buffer.capacity() > 0
    }

    /// The number of items.
    pub const fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no items.
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether there is no room.
    pub fn is_full(&self) -> bool {
        self.len() >= self.buffer.capacity()
    }

    /// Where the item that is `position` places from the front lies in the buffer.
    fn index(&self, position: usize) -> usize {
        let index = usize::from(self.head).wrapping_add(position);
        index.checked_sub(self.buffer.capacity()).unwrap_or(index)
    }

    /// Adds `item` at the back. A full queue drops its oldest item, and `true` says so.
    #[must_use = "every drop is reported"]
    pub fn push_evicting(&mut self, item: B::Item) -> bool {
        let full = self.is_full();
        self.buffer.set(self.index(self.len()), item);
        if full {
            self.head = self.index(1) as u16;
        } else {
            self.len = self.len.wrapping_add(1);
        }
        full
    }

    /// Adds `item` at the back and returns `true`, unless the queue is full.
    pub fn push_back(&mut self, item: B::Item) -> bool {
        !self.is_full() && !self.push_evicting(item)
    }

    /// Adds `item` at the front and returns `true`, unless the queue is full.
    pub fn push_front(&mut self, item: B::Item) -> bool {
        if self.is_full() {
            return false;
        }
        self.head = self.index(self.buffer.capacity() - 1) as u16;
        self.len += 1;
        self.buffer.set(self.head.into(), item);
        true
    }

    /// Takes the oldest item.
    pub fn pop_front(&mut self) -> Option<B::Item> {
        let item = *self.front()?;
        self.head = self.index(1) as u16;
        self.len = self.len.wrapping_sub(1);
        Some(item)
    }

    /// The oldest item.
    pub fn front(&self) -> Option<&B::Item> {
        (self.len != 0).then(|| self.buffer.items().get(usize::from(self.head)))?
    }

    /// The oldest item.
    pub fn front_mut(&mut self) -> Option<&mut B::Item> {
        self.buffer
            .items_mut()
            .get_mut(usize::from(self.head))
            .filter(|_| self.len != 0)
    }

    /// As [`Self::iter`], without copying.
    pub(crate) fn refs(&self) -> impl Iterator<Item = &B::Item> {
        (0..self.len()).filter_map(|position| self.buffer.items().get(self.index(position)))
    }

    /// Takes the oldest item that `picks` accepts.
    pub(crate) fn take_first(&mut self, picks: impl Fn(&B::Item) -> bool) -> Option<B::Item> {
        // By reference, because each copy of an item takes room on the stack.
        let position = self.refs().position(picks)?;
        self.remove(position)
    }

    fn remove(&mut self, position: usize) -> Option<B::Item> {
        let item = *self.buffer.items().get(self.index(position))?;
        for earlier in (0..position).rev() {
            let moved = *self.buffer.items().get(self.index(earlier))?;
            self.buffer.set(self.index(earlier + 1), moved);
        }
        self.pop_front();
        Some(item)
    }

    /// The items, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = B::Item> + '_ {
        self.refs().copied()
    }

    /// Keeps the items that `keep` accepts, in their order.
    pub fn retain(&mut self, mut keep: impl FnMut(&B::Item) -> bool) {
        for _ in 0..self.len {
            if let Some(item) = self.pop_front().filter(&mut keep) {
                self.push_back(item);
            }
        }
    }

    /// Drops every item.
    pub fn clear(&mut self) {
        self.len = 0;
    }
}
