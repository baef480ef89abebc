// SPDX-License-Identifier: GPL-2.0

//! The bounded queue in which everything waits.

use crate::{allocator::*, Refusal};

/// A first-in, first-out queue. Only [`Self::new`] and [`Self::reserve`] allocate.
pub struct Fifo<T> {
    /// The items from `head` on, wrapping round, and then `None`.
    slots: Vec<Option<T>>,
    head: usize,
    len: usize,
}

/// A queue with no places.
impl<T> Default for Fifo<T> {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            head: 0,
            len: 0,
        }
    }
}

impl<T> Fifo<T> {
    /// An empty queue with so many places.
    pub fn new(places: usize) -> Result<Self, Refusal> {
        let mut queue = Self::default();
        extend(&mut queue.slots, (0..places).map(|_| None))?;
        Ok(queue)
    }

    /// Makes sure of so many places in all.
    pub fn reserve(&mut self, places: usize) -> Result<(), Refusal> {
        if places > self.slots.len() {
            let mut old = core::mem::replace(self, Self::new(places)?);
            while let Some(item) = old.pop_front() {
                self.push_back(item);
            }
        }
        Ok(())
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether no place is free.
    pub fn is_full(&self) -> bool {
        self.len == self.slots.len()
    }

    fn index(&self, position: usize) -> usize {
        let index = self.head + position;
        index.checked_sub(self.slots.len()).unwrap_or(index)
    }

    /// Adds `item` at the back and returns `true`, unless the queue is full.
    pub fn push_back(&mut self, item: T) -> bool {
        if self.is_full() {
            return false;
        }
        let index = self.index(self.len);
        self.slots[index] = Some(item);
        self.len += 1;
        true
    }

    /// The same at the front.
    pub fn push_front(&mut self, item: T) -> bool {
        if self.is_full() {
            return false;
        }
        self.head = self.index(self.slots.len() - 1);
        self.slots[self.head] = Some(item);
        self.len += 1;
        true
    }

    /// Adds `item` at the back. A full queue drops its oldest item, and `true` says so.
    #[must_use = "every drop is reported"]
    pub fn push_evicting(&mut self, item: T) -> bool {
        let is_full = self.is_full();
        if is_full {
            self.pop_front();
        }
        self.push_back(item);
        is_full
    }

    /// Takes the oldest item.
    pub fn pop_front(&mut self) -> Option<T> {
        let item = self.slots.get_mut(self.head)?.take()?;
        self.head = self.index(1);
        self.len -= 1;
        Some(item)
    }

    /// Takes the oldest item that `picks` accepts.
    pub fn take_first(&mut self, picks: impl Fn(&T) -> bool) -> Option<T> {
        let picked = self.iter().position(picks)?;
        for position in (0..picked).rev() {
            let indices = [position, position + 1].map(|it| self.index(it));
            self.slots.swap(indices[0], indices[1]);
        }
        self.pop_front()
    }

    /// The items, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        (0..self.len).filter_map(|position| self.slots[self.index(position)].as_ref())
    }

    /// The items, in any order.
    /// The same, to change them.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().flatten()
    }
}
