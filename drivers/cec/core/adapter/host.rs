// SPDX-License-Identifier: GPL-2.0

//! The kernel, as the protocol sees it.

use super::{
    keys::Keys,
    log::Log,
    mailbox::{Mailbox, MailboxKey},
    room::Room,
};
use cec_kernel::{containers::table::Table, sysfs::PolledFile, wait::WaitQueue};
use cec_protocol::{Handle, HandleId, Host, Key, Nanos, Note, PhysAddr};
use kernel::list::{List, ListArc};

/// The effort that is allowed each time that the lock is taken: some 60 deliveries, or 8 wake-ups.
const ALLOWANCE: u32 = 128;
const WAKE_UP_EFFORT: u32 = 16;

/// The DRM connector that an adapter belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Connector {
    /// The N of `/dev/dri/cardN`.
    pub card: u32,
    /// The connector's object ID.
    pub id: u32,
}

/// What the adapter's lock guards besides the protocol's own state.
#[derive(Default)]
pub(crate) struct KernelHost {
    pub(super) mailboxes: Table<MailboxKey<Self>>,
    /// Those whose waiters there was no time to wake.
    pub(super) unwoken: List<Mailbox<Self>>,
    /// The adapter's own waiters have yet to be woken.
    pub(super) adapter_unwoken: bool,
    /// How much of the [`ALLOWANCE`] has been used.
    pub(super) effort: u32,
    /// What the timer is set to.
    pub(super) deadline: Option<Nanos>,
    /// Somebody is running commands and will look for more, so no work need be queued.
    pub(super) running_commands: bool,
    pub(crate) keys: Keys,
    pub(crate) log: Log,
    pub(crate) connector: Option<Connector>,
    /// The system has said that it is going to sleep, and so will say when it has woken.
    pub(crate) sleep_announced: bool,
    /// That sleep is one that the TV is to follow.
    pub(super) user_leaves: bool,
    /// The file `active_source`, what that last held, and whether its pollers have yet to be woken.
    pub(crate) source_file: Option<PolledFile>,
    pub(super) source: Option<PhysAddr>,
    pub(super) source_unwoken: bool,
}

/// Wakes those that wait for `bits`, unless they are too many to add to `effort`.
pub(super) fn try_wake(waiters: &WaitQueue, bits: u32, effort: &mut u32) -> bool {
    let woken = waiters.wake_if_few(bits, ALLOWANCE.saturating_sub(*effort) / WAKE_UP_EFFORT);
    *effort += woken.unwrap_or(0) * WAKE_UP_EFFORT;
    woken.is_some()
}

impl KernelHost {
    #[inline(never)]
    fn wake_or_list(&mut self, id: HandleId) {
        let mailbox = self.mailboxes.get(id.0);
        let crowded = mailbox.filter(|mailbox| !try_wake(&mailbox.waiters, 0, &mut self.effort));
        if let Some(unlisted) =
            crowded.and_then(|it| ListArc::try_from_arc_borrow(it.as_arc_borrow()))
        {
            self.unwoken.push_back(unlisted);
        }
    }
}

impl Host for KernelHost {
    type Buffer<T: Copy> = Room<T>;
    type Inline<T: Copy, const N: usize> = Room<T>;

    fn now(&self) -> Nanos {
        cec_kernel::timer::now()
    }

    fn handle(&mut self, id: HandleId) -> Option<&mut Handle<Self>> {
        Some(self.mailboxes.get_mut(id.0)?.queues_mut())
    }

    fn inspect_handle(&self, id: HandleId) -> Option<&Handle<Self>> {
        Some(self.mailboxes.get(id.0)?.queues())
    }

    fn wake_handle(&mut self, id: HandleId) {
        if (self.mailboxes.get(id.0)).is_some_and(|it| it.waiters.has_waiters()) {
            self.wake_or_list(id);
        }
    }

    fn wake_adapter(&mut self) {
        self.adapter_unwoken = true;
    }

    fn has_time(&self) -> bool {
        self.effort < ALLOWANCE
    }

    fn spend(&mut self, effort: u32) {
        self.effort = self.effort.saturating_add(effort);
    }

    fn key(&mut self, key: Key) {
        self.keys.report(key);
    }

    fn note(&mut self, note: Note<'_>) {
        self.log.note(note);
    }

    fn explain(&mut self, reason: core::fmt::Arguments<'_>) {
        self.log.name.decided(reason);
    }
}
