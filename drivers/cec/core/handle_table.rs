// SPDX-License-Identifier: GPL-2.0

//! An adapter's open files, by [`HandleId`].

use crate::{file::OpenFile, surroundings::Surroundings};
use cec_kernel::lease::Lease;
use cec_protocol::{Handle, HandleId};
use kernel::prelude::*;

pub(crate) type Entry = Lease<OpenFile, Handle<Surroundings>>;

enum Place {
    Used(Entry),
    Free { next: Option<u32> },
}

/// Never allocates or frees, so that it can be used under a spinlock.
#[derive(Default)]
pub(crate) struct HandleTable {
    places: KVec<Place>,
    first_free: Option<u32>,
}

impl HandleTable {
    /// An empty table for [`Self::grow_into`], with twice the room of one that holds `handles`.
    pub(crate) fn larger_than(handles: usize) -> Result<Self> {
        Ok(Self {
            places: KVec::with_capacity((2 * handles).max(8), GFP_KERNEL_ACCOUNT | __GFP_NOWARN)?,
            first_free: None,
        })
    }

    pub(crate) fn capacity(&self) -> usize {
        self.places.capacity()
    }

    /// Moves into the memory of `spare` if that is larger. `spare` is left with what to free.
    pub(crate) fn grow_into(&mut self, spare: &mut Self) {
        if spare.capacity() > self.capacity() {
            for place in self.places.drain_all() {
                // There is room, as just checked.
                let _ = spare.places.push_within_capacity(place);
            }
            core::mem::swap(&mut self.places, &mut spare.places);
        }
    }

    /// Gives `entry` back if the table is full.
    #[inline]
    pub(crate) fn insert(&mut self, entry: Entry) -> Result<HandleId, Entry> {
        if self.first_free.is_none() {
            let index = self.places.len() as u32;
            if self
                .places
                .push_within_capacity(Place::Free { next: None })
                .is_ok()
            {
                self.first_free = Some(index);
            }
        }
        let Some(index) = self.first_free else {
            return Err(entry);
        };
        let place = &mut self.places[index as usize];
        if let Place::Free { next } = core::mem::replace(place, Place::Used(entry)) {
            self.first_free = next;
        }
        Ok(HandleId(index))
    }

    #[inline]
    pub(crate) fn remove(&mut self, id: HandleId) -> Option<Entry> {
        self.get(id)?;
        let next = self.first_free.replace(id.0);
        match core::mem::replace(&mut self.places[id.0 as usize], Place::Free { next }) {
            Place::Used(entry) => Some(entry),
            Place::Free { .. } => None,
        }
    }

    pub(crate) fn inspect(&self, id: HandleId) -> Option<&Entry> {
        match self.places.get(id.0 as usize)? {
            Place::Used(entry) => Some(entry),
            Place::Free { .. } => None,
        }
    }

    #[inline]
    pub(crate) fn get(&mut self, id: HandleId) -> Option<&mut Entry> {
        match self.places.get_mut(id.0 as usize)? {
            Place::Used(entry) => Some(entry),
            Place::Free { .. } => None,
        }
    }
}
