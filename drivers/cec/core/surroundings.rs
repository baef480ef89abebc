// SPDX-License-Identifier: GPL-2.0

//! The kernel, as the protocol sees it.

use crate::{
    handle_table::HandleTable,
    keys::Keys,
    log::Log,
    storage::{Inline, Storage},
    Connector,
};
use cec_protocol::{Handle, HandleId, Host, Key, Nanos, Note};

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
    /// The system has said that it is going to sleep, and so will say when it has woken.
    pub(crate) sleep_announced: bool,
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
            sleep_announced: false,
        }
    }
}

impl Host for Surroundings {
    type Buffer<T: Copy> = Storage<T>;
    type Inline<T: Copy, const N: usize> = Inline<T, N>;

    #[inline]
    fn now(&self) -> Nanos {
        cec_kernel::timer::now()
    }

    #[inline]
    fn handle(&mut self, id: HandleId) -> Option<&mut Handle<Self>> {
        Some(self.handles.get(id)?)
    }

    fn inspect_handle(&self, id: HandleId) -> Option<&Handle<Self>> {
        Some(self.handles.inspect(id)?)
    }

    #[inline]
    fn wake_handle(&mut self, id: HandleId) {
        if let Some(entry) = self.handles.get(id) {
            entry.owner().wake();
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

    fn explain(&mut self, reason: core::fmt::Arguments<'_>) {
        self.log.name.decided(reason);
    }
}
