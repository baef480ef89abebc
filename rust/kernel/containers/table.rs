// SPDX-License-Identifier: GPL-2.0

//! Values by number, for use under a spinlock that keeps interrupts off.
//!
//! Every operation takes constant time, and none allocates or frees. `XArray` does both, under a
//! lock of its own.

use kernel::{alloc::Flags, prelude::*};

/// The places of the first block. Each of the others has twice as many as the one before.
const FIRST_BLOCK: u32 = 8;
/// Room for half a million values. The last block is the largest that `kmalloc` has.
const BLOCKS: usize = 16;

enum Entry<T> {
    Used(T),
    Free { next: Option<u32> },
}

/// Memory for a [`Table`] to grow by.
pub struct Block<T>(KVec<Entry<T>>);

impl<T> Block<T> {
    /// Allocates what [`Table::insert`] has asked for.
    pub fn new(places: usize, flags: Flags) -> Result<Self> {
        Ok(Self(KVec::with_capacity(places, flags | __GFP_NOWARN)?))
    }
}

/// A value never moves, and the number of one that is removed is used again.
pub struct Table<T> {
    blocks: [KVec<Entry<T>>; BLOCKS],
    numbers_issued: u32,
    first_free: Option<u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self {
            blocks: Default::default(),
            numbers_issued: 0,
            first_free: None,
        }
    }
}

/// The block that has `number`, and the place in it.
fn locate(number: u32) -> (usize, usize) {
    let position = u64::from(number) + u64::from(FIRST_BLOCK);
    let magnitude = position.ilog2();
    let block = magnitude.wrapping_sub(FIRST_BLOCK.ilog2());
    (block as usize, (position ^ (1 << magnitude)) as usize)
}

impl<T> Table<T> {
    /// Returns the number of `value`. If the table is full and `spare` is not what it needs, it
    /// gives `value` back with the size of the block to bring next time.
    pub fn insert(&mut self, value: T, spare: &mut Option<Block<T>>) -> Result<u32, (T, usize)> {
        if self.first_free.is_none() {
            let index = locate(self.numbers_issued).0;
            let Some(block) = self.blocks.get_mut(index) else {
                // Nobody can allocate that.
                return Err((value, usize::MAX));
            };
            let places = (FIRST_BLOCK as usize) << index;
            let fits = |spare: &mut Block<T>| block.capacity() == 0 && spare.0.capacity() == places;
            if let Some(Block(memory)) = spare.take_if(fits) {
                *block = memory;
            }
            if block
                .push_within_capacity(Entry::Free { next: None })
                .is_err()
            {
                return Err((value, places));
            }
            self.first_free = Some(self.numbers_issued);
            self.numbers_issued += 1;
        }
        let number = self.first_free.unwrap_or_default();
        if let Some(Entry::Free { next }) = self.replace(number, Entry::Used(value)) {
            self.first_free = next;
        }
        Ok(number)
    }

    /// Takes a value out.
    pub fn remove(&mut self, number: u32) -> Option<T> {
        self.get(number)?;
        let next = self.first_free.replace(number);
        match self.replace(number, Entry::Free { next })? {
            Entry::Used(value) => Some(value),
            Entry::Free { .. } => None,
        }
    }

    /// The value that has `number`.
    pub fn get(&self, number: u32) -> Option<&T> {
        let (block, place) = locate(number);
        match self.blocks.get(block)?.get(place)? {
            Entry::Used(value) => Some(value),
            Entry::Free { .. } => None,
        }
    }

    /// As [`Self::get`].
    pub fn get_mut(&mut self, number: u32) -> Option<&mut T> {
        match self.entry(number)? {
            Entry::Used(value) => Some(value),
            Entry::Free { .. } => None,
        }
    }

    fn entry(&mut self, number: u32) -> Option<&mut Entry<T>> {
        let (block, place) = locate(number);
        self.blocks.get_mut(block)?.get_mut(place)
    }

    fn replace(&mut self, number: u32, entry: Entry<T>) -> Option<Entry<T>> {
        Some(core::mem::replace(self.entry(number)?, entry))
    }
}
