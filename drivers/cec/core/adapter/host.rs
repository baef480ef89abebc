// SPDX-License-Identifier: GPL-2.0

//! The kernel, as the protocol sees it.

use super::{keys::Keys, log::Log, room::Room};
use cec_kernel::{chrdev::poll, probe::Probes, sysfs::PolledFile, wait::WaitQueue};
use cec_protocol::{timing::millis, Handle, HandleId, Host, Key, Nanos, Note, PhysAddr};
use kernel::{prelude::*, sync::Arc};

/// Nothing tells of the end of a probe, so it is looked for this often.
const PROBE_INTERVAL: Nanos = millis(10);

/// The DRM connector that an adapter belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Connector {
    /// The N of `/dev/dri/cardN`.
    pub card: u32,
    /// The connector's object ID.
    pub id: u32,
}

/// Those who wait on one open file.
#[pin_data]
pub(crate) struct Waiters {
    /// In an ioctl, for a message, an event or a result.
    #[pin]
    pub(super) sleepers: WaitQueue,
    /// In poll or epoll. Only these can wait for room to transmit.
    #[pin]
    pub(crate) pollers: WaitQueue,
}

impl Waiters {
    pub(super) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            sleepers <- WaitQueue::new(),
            pollers <- WaitQueue::new(),
        })
    }
}

/// All that an adapter knows of an open file.
pub(super) struct Mailbox {
    pub(super) queues: Handle<KernelHost>,
    pub(super) waiters: Arc<Waiters>,
}

// The allocator's next size is twice as much.
const _: () = assert!(size_of::<Mailbox>() <= 512);

/// What the adapter's mutex guards besides the protocol's own state.
pub(crate) struct KernelHost {
    /// By [`HandleId`].
    mailboxes: KVec<Option<KBox<Mailbox>>>,
    /// No place before this one is free.
    first_free: usize,
    /// The adapter's own waiters have yet to be woken.
    pub(super) wakes_adapter: bool,
    /// What the timer is set to.
    pub(crate) deadline: Option<Nanos>,
    /// The driver's probes while they run, and when to look at them again.
    pub(crate) probes: Option<(Probes, Nanos)>,
    pub(crate) keys: Keys,
    log: Arc<Log>,
    /// The N of `/dev/cecN`, once there is one.
    pub(crate) node: Option<u32>,
    pub(crate) connector: Option<Connector>,
    /// The system has said that it is going to sleep, and so will say when it has woken.
    pub(crate) sleep_announced: bool,
    /// The file `active_source`, and what that last held.
    pub(crate) source_file: Option<PolledFile>,
    pub(super) source: PhysAddr,
}

impl KernelHost {
    pub(super) fn new(log: Arc<Log>) -> Self {
        Self {
            mailboxes: KVec::new(),
            first_free: 0,
            wakes_adapter: false,
            deadline: None,
            probes: None,
            keys: Keys::default(),
            log,
            node: None,
            connector: None,
            sleep_announced: false,
            source_file: None,
            source: PhysAddr::INVALID,
        }
    }

    /// Has the adapter look at `probes` in a moment.
    pub(crate) fn watch(&mut self, probes: Probes) {
        self.probes = Some((probes, self.now() + PROBE_INTERVAL));
    }

    pub(super) fn add(&mut self, mailbox: KBox<Mailbox>) -> Result<HandleId> {
        let in_use = self
            .mailboxes
            .iter()
            .skip(self.first_free)
            .take_while(|it| it.is_some());
        let index = self.first_free + in_use.count();
        match self.mailboxes.get_mut(index) {
            Some(place) => *place = Some(mailbox),
            None => (self.mailboxes).push(Some(mailbox), GFP_KERNEL_ACCOUNT | __GFP_NOWARN)?,
        }
        self.first_free = index + 1;
        Ok(HandleId(index as u32))
    }

    pub(super) fn remove(&mut self, id: HandleId) -> Option<KBox<Mailbox>> {
        self.first_free = self.first_free.min(id.0 as usize);
        self.mailboxes.get_mut(id.0 as usize)?.take()
    }

    /// One queue for all would keep interrupts off for as long as it takes to wake them all.
    pub(super) fn wake_writers(&self) {
        (self.mailboxes.iter().flatten()).for_each(|it| it.waiters.pollers.wake(poll::WRITABLE));
    }
}

impl Host for KernelHost {
    type Buffer<T: Copy> = Room<T>;
    type Inline<T: Copy, const N: usize> = Room<T>;

    fn now(&self) -> Nanos {
        cec_kernel::timer::now()
    }

    fn handle(&mut self, id: HandleId) -> Option<&mut Handle<Self>> {
        Some(&mut self.mailboxes.get_mut(id.0 as usize)?.as_mut()?.queues)
    }

    fn inspect_handle(&self, id: HandleId) -> Option<&Handle<Self>> {
        Some(&self.mailboxes.get(id.0 as usize)?.as_ref()?.queues)
    }

    fn wake_handle(&mut self, id: HandleId) {
        if let Some(Some(mailbox)) = self.mailboxes.get(id.0 as usize) {
            mailbox.waiters.sleepers.wake_all();
            mailbox.waiters.pollers.wake_all();
        }
    }

    fn wake_adapter(&mut self) {
        self.wakes_adapter = true;
    }

    fn key(&mut self, key: Key) {
        self.keys.report(key);
    }

    fn note(&mut self, note: Note<'_>) {
        self.log.note(self.node, note);
    }

    fn warn(&mut self, fault: core::fmt::Arguments<'_>) {
        self.log.fault(fault);
    }

    fn explain(&mut self, reason: core::fmt::Arguments<'_>) {
        self.log.name.decided(reason);
    }
}
