// SPDX-License-Identifier: GPL-2.0

//! The kernel, as the protocol sees it.

use crate::{handle_table::HandleTable, keys::Keys, log::Log, Connector};
use cec_protocol::{Buffer, Handle, HandleId, Host, Key, Nanos, Note};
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

/// What the state lock guards besides the protocol's own state.
pub(crate) struct Surroundings {
    pub(crate) handles: HandleTable,
    pub(crate) keys: Keys,
    pub(crate) log: Log,
    pub(crate) connector: Option<Connector>,
    /// What the timer is set to.
    pub(crate) deadline: Option<Nanos>,
    /// The adapter's own waiters are to be woken.
    pub(crate) wake_adapter: bool,
    /// Somebody is running commands and will look for more, so no work need be queued.
    pub(crate) running_commands: bool,
}

impl Surroundings {
    pub(crate) fn new(log: Log) -> Self {
        Self {
            handles: HandleTable::default(),
            keys: Keys::default(),
            log,
            connector: None,
            deadline: None,
            wake_adapter: false,
            running_commands: false,
        }
    }
}

impl Host for Surroundings {
    type Buffer<T: Copy> = Storage<T>;

    #[inline]
    fn now(&self) -> Nanos {
        cec_kernel::timer::now()
    }

    #[inline]
    fn handle(&mut self, id: HandleId) -> Option<&mut Handle<Self>> {
        Some(&mut self.handles.get(id)?.handle)
    }

    #[inline]
    fn wake_handle(&mut self, id: HandleId) {
        if let Some(entry) = self.handles.get(id) {
            entry.file.waiters.wake_all();
        }
    }

    #[inline]
    fn wake_adapter(&mut self) {
        self.wake_adapter = true;
    }

    fn key(&mut self, key: Key) {
        self.keys.report(key);
    }

    #[inline]
    fn note(&mut self, note: Note<'_>) {
        self.log.note(note);
    }
}
