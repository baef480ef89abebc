// SPDX-License-Identifier: GPL-2.0

//! One adapter: the state machine behind a `/dev/cecN`.
//!
//! Requests and bus events are method calls. Whatever must not sleep happens at once, through the
//! [`Host`]. After each call the host runs the [`Adapter::next_command`]s in order and sets its
//! timer to [`Adapter::next_deadline`]. A host that limits the [time](Host::has_time) of a call
//! also has to [work off the backlog](Adapter::work_off_backlog).

mod answers;
mod backoff;
mod claim;
mod conflict;
mod delivery;
mod early_reply;
mod flight;
mod handles;
mod hardware;
mod hotplug;
mod index;
mod journal;
mod keys;
mod note;
mod pool;
mod queues;
mod receive;
mod replies;
mod restart;
mod review;
mod search;
mod settings;
mod sleep;
mod status;
mod submit;
mod transfers;
mod turns;
mod tv;
mod waits;

pub use flight::Token;
pub use handles::Readiness;
pub use hardware::Command;
pub use hotplug::Debounce;
pub(crate) use journal::Bookmarks;
pub use keys::Key;
pub use note::Note;
pub(crate) use pool::Pool;
pub use pool::{Transfer, MAX_AWAITED_REPLIES};
pub use queues::{CORE_QUEUE_LEN, TRANSFER_SLOTS, TRANSMIT_QUEUE_LEN};
pub use receive::Admitted;
pub use settings::{Inheritance, Legacies, Legacy, Settings};
pub use status::{Listed, Status, MAX_LISTED};
pub use submit::{Sender, Submitted};
pub use transfers::Ticket;

use crate::{
    Buffer, Capabilities, Handle, HandleId, Identity, LogAddr, LogAddrSet, Nanos, PhysAddr,
    Refusal, MAX_ROLES,
};

/// What an [`Adapter`] needs from its embedder. No method may sleep or call back.
pub trait Host: Sized {
    /// Storage that the host has allocated ahead of use.
    type Buffer<T: Copy>: Buffer<Item = T>;
    /// Room for `N` items that is part of a handle or the adapter. Its default may have no room, if
    /// the host then calls the methods that provide it, such as [`Handle::provide_message_queue`].
    type Inline<T: Copy, const N: usize>: Buffer<Item = T> + Default;

    /// The monotonic time.
    fn now(&self) -> Nanos;
    /// The handle that the host keeps under `id`.
    fn handle(&mut self, id: HandleId) -> Option<&mut Handle<Self>>;
    /// As [`Self::handle`], for reading. A host that calls [`Handle::provide_wait_room`] needs it.
    fn inspect_handle(&self, _id: HandleId) -> Option<&Handle<Self>> {
        None
    }
    /// Wakes whoever waits for that handle's messages, events or transmits.
    fn wake_handle(&mut self, id: HandleId);
    /// Wakes whoever waits for room to transmit, for a claim, for a driver's own transmit or for
    /// a sleep.
    fn wake_adapter(&mut self);
    /// Whether the call may go on with work whose amount programs control. What is left undone is
    /// [backlog](Adapter::has_backlog).
    fn has_time(&self) -> bool {
        true
    }
    /// Such work has been done. The unit is roughly that of copying a message.
    fn spend(&mut self, _effort: u32) {}
    /// Passes on a remote-control key.
    fn key(&mut self, key: Key);
    /// Logs or traces something.
    fn note(&mut self, note: Note<'_>);
    /// Logs, for debugging, why the adapter does something of its own accord.
    fn explain(&mut self, _reason: core::fmt::Arguments<'_>) {}
}

/// What stays the same once an adapter is in use.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// What the adapter offers.
    pub capabilities: Capabilities,
    /// How many logical addresses the hardware can hold.
    pub max_addresses: u8,
    /// How long the driver may take over a frame.
    pub watchdog_ms: u32,
    /// Whether the driver wants [`Command::Cancelled`].
    pub reports_cancellations: bool,
}

impl Config {
    /// Five attempts at the longest frame, which takes 400 ms, and 100 ms to spare.
    pub const DEFAULT_WATCHDOG_MS: u32 = 2100;
}

/// An adapter's addresses, as programs and drivers see them.
#[derive(Clone, Copy, Debug)]
pub struct State {
    /// The physical address.
    pub phys_addr: PhysAddr,
    /// What the adapter is to present itself as.
    pub identity: Identity,
    /// The address of each role.
    pub role_addresses: [Option<LogAddr>; MAX_ROLES],
    /// The addresses claimed so far.
    pub addresses: LogAddrSet,
    /// Whether a claim is running.
    pub claiming: bool,
    /// Whether a claim has succeeded.
    pub configured: bool,
}

enum Phase {
    Unconfigured,
    Claiming(claim::Claim),
    Configured,
    Removed,
}

/// The state of one adapter.
pub struct Adapter<H: Host> {
    /// The embedder, which also keeps the handles.
    pub host: H,
    /// The adapter's properties.
    pub config: Config,
    /// How many of the driver's results to discard, so that those frames time out.
    pub results_to_discard: u32,
    phase: Phase,
    phys_addr: PhysAddr,
    identity: Identity,
    /// Outlives a loss of the physical address, so that the next claim tries these first.
    role_addresses: [Option<LogAddr>; MAX_ROLES],
    addresses: LogAddrSet,
    hotplug: hotplug::Hotplug,
    handles: handles::Handles,
    journals: journal::Journals<H>,
    rounds: delivery::Rounds,
    transfers: queues::Queues<H::Buffer<Transfer>>,
    turns: turns::Turns,
    waits: waits::Waits,
    early_reply: Option<early_reply::EarlyReply>,
    wire: flight::Wire,
    hardware: hardware::Hardware,
    restarts: restart::Restarts,
    doubts: review::Doubts,
    conflicts: conflict::Conflicts,
    sleep: sleep::Sleep,
    tv: crate::tv::Tv,
    /// The device whose key is down.
    key_holder: Option<LogAddr>,
    counters: status::Counters,
}

impl<H: Host> Adapter<H> {
    /// An unconfigured adapter, given room for [`TRANSFER_SLOTS`] transfers.
    pub fn new(host: H, config: Config, transfers: H::Buffer<Transfer>) -> Self {
        Self {
            host,
            config,
            results_to_discard: 0,
            phase: Phase::Unconfigured,
            phys_addr: PhysAddr::INVALID,
            identity: Identity::default(),
            role_addresses: [None; MAX_ROLES],
            addresses: LogAddrSet::EMPTY,
            hotplug: Default::default(),
            handles: Default::default(),
            journals: journal::Journals::new(),
            rounds: Default::default(),
            transfers: queues::Queues::new(transfers),
            turns: Default::default(),
            waits: waits::Waits::new(),
            early_reply: None,
            wire: Default::default(),
            hardware: Default::default(),
            restarts: Default::default(),
            doubts: Default::default(),
            conflicts: conflict::Conflicts::new(),
            sleep: Default::default(),
            tv: Default::default(),
            key_holder: None,
            counters: Default::default(),
        }
    }

    /// The addresses and what they were claimed for.
    pub fn state(&self) -> State {
        State {
            phys_addr: self.phys_addr,
            identity: self.identity,
            role_addresses: if self.addresses.is_empty() {
                [None; MAX_ROLES]
            } else {
                self.role_addresses
            },
            addresses: self.addresses,
            claiming: self.is_claiming(),
            configured: self.is_configured(),
        }
    }

    /// The physical address.
    pub fn phys_addr(&self) -> PhysAddr {
        self.phys_addr
    }

    /// Whether logical addresses are being claimed.
    pub fn is_claiming(&self) -> bool {
        matches!(self.phase, Phase::Claiming(_))
    }

    fn is_configured(&self) -> bool {
        matches!(self.phase, Phase::Configured)
    }

    /// Refuses once the adapter has been removed.
    pub fn check_present(&self) -> Result<(), Refusal> {
        match self.phase {
            Phase::Removed => Err(Refusal::Removed),
            _ => Ok(()),
        }
    }

    /// When [`Self::expire`] is due.
    pub fn next_deadline(&self) -> Option<Nanos> {
        let first = self
            .wire
            .deadline()
            .min(self.waits.deadline)
            .min(self.hotplug.deadline())
            .min(self.sleep.deadline())
            .min(self.restarts.deadline())
            .min(self.conflicts.deadline())
            .min(self.review_deadline())
            .min(self.tv_deadline());
        (first != NEVER).then_some(first)
    }

    /// Acts on the deadlines that have passed.
    pub fn expire(&mut self) {
        let now = self.host.now();
        self.expire_flight(now);
        self.expire_replies(now);
        self.expire_hotplug(now);
        self.expire_sleep(now);
        self.restart_if_due(now);
        self.expire_conflicts(now);
        self.review_if_due(now);
        self.speak_to_tv(now);
    }

    /// Ends everything. The commands that follow switch the hardware off.
    pub fn remove(&mut self) {
        self.phys_addr = PhysAddr::INVALID;
        self.hotplug = Default::default();
        self.sleep = Default::default();
        self.identity.clear();
        self.unconfigure();
        self.phase = Phase::Removed;
    }
}

/// A deadline that does not come.
const NEVER: Nanos = Nanos::MAX;
