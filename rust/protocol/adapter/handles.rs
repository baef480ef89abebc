// SPDX-License-Identifier: GPL-2.0

//! The open files: their modes, their queues, and who gets which message and event.

use super::*;

/// Three seconds of the shortest messages, of which the wire carries 18 a second.
pub const RECEIVE_QUEUE_LEN: usize = 54;

/// Names a handle among those of one adapter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HandleId(pub usize);

/// One open file.
pub struct Handle<H: Host> {
    /// Whom to wake.
    pub waiters: H::Waiters,
    /// For `CEC_RECEIVE`. It has no places until the handle can get a message.
    pub messages: Fifo<Message>,
    /// For `CEC_DQEVENT`.
    pub events: EventQueues,
    mode: Mode,
    /// Its transmits that wait for a reply, or to be collected.
    pub(super) sent: Fifo<Transmit>,
}

impl<H: Host> Handle<H> {
    /// The current mode.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub(super) fn deliver(&mut self, host: &mut H, message: &Message) {
        if self.messages.push_evicting(*message) {
            self.events
                .push(host.now(), EventFlags::NONE, EventKind::LostMessages(1));
        }
        host.wake_handle(self, Ready::Message);
    }

    fn post(&mut self, host: &mut H, at: Nanos, flags: EventFlags, kind: EventKind) {
        self.events.push(at, flags, kind);
        host.wake_handle(self, Ready::Other);
    }
}

enum Slot<H: Host> {
    Open(Box<Handle<H>>),
    /// With the next free one.
    Free(usize),
}

/// An adapter's handles. Opening and closing one take constant time.
pub struct Handles<H: Host> {
    slots: LargeVec<Slot<H>>,
    first_free: usize,
    /// How many have each [`Follower`] mode, by its high four bits.
    counts: [usize; 16],
    pub(super) has_exclusive_initiator: bool,
    // What a new handle is told.
    has_connector: bool,
    /// The last level of each [`Line`], if the driver reports that.
    pub levels: [Option<bool>; 3],
}

impl<H: Host> Handles<H> {
    pub(super) fn new() -> Self {
        Self {
            slots: LargeVec::new(),
            first_free: 0,
            counts: [0; 16],
            has_exclusive_initiator: false,
            has_connector: false,
            levels: [None; 3],
        }
    }

    /// The handle `id`, unless that has been closed.
    pub fn get(&mut self, id: HandleId) -> Result<&mut Handle<H>, Refusal> {
        match self.slots.get_mut(id.0) {
            Some(Slot::Open(handle)) => Ok(handle),
            _ => Err(Refusal::Removed),
        }
    }

    /// Every name that is in use is below this.
    pub(super) fn end(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Handle<H>> {
        self.slots.iter().filter_map(|slot| match slot {
            Slot::Open(handle) => Some(&**handle),
            Slot::Free(_) => None,
        })
    }

    /// Visits those in `mode`, or with none all.
    pub(super) fn each(&mut self, mode: Option<Follower>, mut visit: impl FnMut(&mut Handle<H>)) {
        if mode.is_some_and(|it| self.count(it) == 0) {
            return;
        }
        for slot in self.slots.iter_mut() {
            match slot {
                Slot::Open(it) if mode.is_none_or(|mode| it.mode.follower == mode) => visit(it),
                _ => {}
            }
        }
    }

    pub(super) fn count(&self, mode: Follower) -> usize {
        self.counts[mode as usize >> 4]
    }

    /// The mode of those who get the messages that the core does not handle.
    pub(super) fn followers(&self) -> Follower {
        let mut exclusive = [Follower::Exclusive, Follower::Passthrough].into_iter();
        let in_use = exclusive.find(|it| self.count(*it) > 0);
        in_use.unwrap_or(Follower::Shared)
    }

    pub(super) fn has_follower(&self) -> bool {
        self.count(self.followers()) > 0
    }

    fn leave(&mut self, mode: Mode) {
        self.counts[mode.follower as usize >> 4] -= 1;
        self.has_exclusive_initiator &= mode.initiator != Initiator::Exclusive;
    }

    fn enter(&mut self, mode: Mode) {
        self.counts[mode.follower as usize >> 4] += 1;
        self.has_exclusive_initiator |= mode.initiator == Initiator::Exclusive;
    }

    fn insert(&mut self, handle: Box<Handle<H>>) -> Result<HandleId, Refusal> {
        let index = self.first_free;
        if index == self.slots.len() {
            extend(&mut self.slots, [Slot::Free(index + 1)].into_iter())?;
        }
        self.enter(handle.mode);
        if let Slot::Free(next) = core::mem::replace(&mut self.slots[index], Slot::Open(handle)) {
            self.first_free = next;
        }
        Ok(HandleId(index))
    }

    fn remove(&mut self, id: HandleId) {
        let Ok(mode) = self.get(id).map(|it| it.mode) else {
            return;
        };
        self.leave(mode);
        self.slots[id.0] = Slot::Free(self.first_free);
        self.first_free = id.0;
        // Here, because the adapter itself may be dropped in atomic context.
        if self.counts == [0; 16] {
            self.slots = LargeVec::new();
            self.first_free = 0;
        }
    }
}

impl<H: Host> Adapter<H> {
    /// Opens a handle, and tells it how things are.
    pub fn open(&mut self, waiters: H::Waiters) -> Result<HandleId, Refusal> {
        self.check_present()?;
        let (now, mut events) = (self.host.now(), EventQueues::new()?);
        events.push(now, EventFlags::INITIAL_STATE, self.state_event());
        for line in [Line::Hotplug, Line::Power] {
            if let Some(high) = self.handles.levels[line as usize] {
                events.push(now, EventFlags::INITIAL_STATE, EventKind::Level(line, high));
            }
        }
        self.handles.insert(new_box(|| Handle {
            waiters,
            messages: Fifo::default(),
            events,
            mode: Mode::default(),
            sent: Fifo::default(),
        })?)
    }

    /// Closes a handle. Its frames are still sent, but their replies are not waited for.
    pub fn close(&mut self, id: HandleId) {
        self.disown(Some(id), &|_| true);
        if self.claim.owner == Owner::Handle(id) {
            self.claim.owner = match self.handles.get(id) {
                Ok(it) if it.mode.follower.is_exclusive() => Owner::LostFollower,
                _ => Owner::Nobody,
            };
        }
        self.handles.remove(id);
        self.settle();
    }

    /// Changes a handle's mode, and returns the one that it had.
    pub fn set_mode(
        &mut self,
        id: HandleId,
        mode: Mode,
        may_monitor: bool,
    ) -> Result<Mode, Refusal> {
        self.check_present()?;
        let handles = &mut self.handles;
        let old = handles.get(id)?.mode;
        let other_follows = handles.followers().is_exclusive() && !old.follower.is_exclusive();
        let other_initiates =
            handles.has_exclusive_initiator && old.initiator != Initiator::Exclusive;
        if mode.follower.is_monitor() && !may_monitor {
            return Err(Refusal::MonitorNeedsPrivilege);
        } else if mode.follower.is_exclusive() && other_follows {
            return Err(Refusal::FollowerTaken);
        } else if mode.initiator == Initiator::Exclusive && other_initiates {
            return Err(Refusal::InitiatorTaken);
        }
        // The wire is high nearly all the time.
        let level = EventKind::Level(Line::Cec, handles.levels[Line::Cec as usize] != Some(false));
        let (handle, now) = (handles.get(id)?, self.host.now());
        if mode.follower == Follower::MonitorPin && old.follower != Follower::MonitorPin {
            handle.events.reserve_for_pin()?;
            handle.post(&mut self.host, now, EventFlags::INITIAL_STATE, level);
        } else if !matches!(mode.follower, Follower::No | Follower::MonitorPin) {
            handle.messages.reserve(RECEIVE_QUEUE_LEN)?;
        }
        handle.mode = mode;
        handles.leave(old);
        handles.enter(mode);
        if matches!(mode.follower, Follower::MonitorAll | Follower::MonitorPin) {
            self.hardware.try_again();
        }
        self.settle();
        Ok(old)
    }

    /// Refuses unless the handle may transmit and configure.
    pub fn check_initiator(&mut self, id: HandleId) -> Result<(), Refusal> {
        self.check_present()?;
        let mode = self.handles.get(id)?.mode;
        let is_excluded = self.handles.has_exclusive_initiator && !mode.follower.is_exclusive();
        match mode.initiator {
            Initiator::No => Err(Refusal::NotInitiator),
            Initiator::Shared if is_excluded => Err(Refusal::InitiatorTaken),
            _ => Ok(()),
        }
    }

    /// The adapter's display connector has become known, changed or gone.
    pub fn connector_changed(&mut self, known: bool) {
        self.handles.has_connector = known;
        self.post_state();
        self.settle();
    }

    /// A line has changed its level. `missed` says that earlier changes went unseen.
    pub fn line_changed(&mut self, line: Line, high: bool, at: Nanos, missed: bool) {
        self.handles.levels[line as usize] = Some(high);
        let flags = if missed {
            EventFlags::DROPPED_EVENTS
        } else {
            EventFlags::NONE
        };
        let mode = (line == Line::Cec).then_some(Follower::MonitorPin);
        self.post(mode, at, flags, EventKind::Level(line, high));
    }

    fn state_event(&self) -> EventKind {
        EventKind::State {
            phys_addr: self.state().phys_addr,
            addresses: self.state().addresses,
            has_connector: self.handles.has_connector,
        }
    }

    /// Tells every handle, and the driver, what the addresses are now.
    pub(super) fn post_state(&mut self) {
        self.post(None, self.host.now(), EventFlags::NONE, self.state_event());
        self.host.trace_state(&self.claim.state);
        self.host.wake_adapter();
        self.hardware.state_changed = true;
    }

    pub(super) fn post(
        &mut self,
        to: Option<Follower>,
        at: Nanos,
        flags: EventFlags,
        kind: EventKind,
    ) {
        self.handles
            .each(to, |it| it.post(&mut self.host, at, flags, kind));
    }

    pub(super) fn deliver(&mut self, to: Follower, message: &Message) {
        self.handles
            .each(Some(to), |it| it.deliver(&mut self.host, message));
    }

    /// Shows a message to or from this adapter to both kinds of frame monitor.
    pub(super) fn show_monitors(&mut self, message: &Message) {
        self.deliver(Follower::Monitor, message);
        self.deliver(Follower::MonitorAll, message);
    }
}
