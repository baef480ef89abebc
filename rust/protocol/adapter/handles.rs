// SPDX-License-Identifier: GPL-2.0

//! The adapter's handles: their modes, and delivery to them.

use super::{Adapter, Host, Note, TRANSMIT_QUEUE_LEN};
use crate::{
    event::End, Event, EventFlags, EventKind, Follower, HandleId, Initiator, Line, Message, Mode,
    Nanos, Refusal,
};

/// The handles that receive the same things. Each is a list, so that a delivery visits only those
/// that get it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Audience {
    Others,
    Followers,
    PinMonitors,
    Monitors,
    AllMonitors,
}

impl Audience {
    const ALL: [Self; 5] = [
        Self::Others,
        Self::Followers,
        Self::PinMonitors,
        Self::Monitors,
        Self::AllMonitors,
    ];

    fn of(mode: Mode) -> Self {
        match mode.follower {
            Follower::No | Follower::Exclusive | Follower::Passthrough => Self::Others,
            Follower::Shared => Self::Followers,
            Follower::MonitorPin => Self::PinMonitors,
            Follower::Monitor => Self::Monitors,
            Follower::MonitorAll => Self::AllMonitors,
        }
    }
}

#[derive(Default)]
pub(super) struct Handles {
    first: [Option<HandleId>; Audience::ALL.len()],
    pub(super) counts: [u32; Audience::ALL.len()],
    pub(super) exclusive_initiator: Option<HandleId>,
    pub(super) exclusive_follower: Option<HandleId>,
    pub(super) passthrough: bool,
    // What a new handle is told.
    has_connector: bool,
    pub(super) cec_is_low: bool,
    hotplug_level: Option<bool>,
    power_level: Option<bool>,
}

impl Handles {
    #[inline]
    pub(super) fn any(&self, audience: Audience) -> bool {
        self.first[audience as usize].is_some()
    }
}

/// What a handle could do without blocking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Readiness {
    /// Receive a message.
    pub message: bool,
    /// Dequeue an event.
    pub event: bool,
    /// Queue a transmit.
    pub transmit: bool,
}

impl<H: Host> Adapter<H> {
    /// Takes on the new handle that the host keeps under `id`.
    #[inline]
    pub fn open(&mut self, id: HandleId) {
        self.enter_mode(id, Mode::default());
        let (at, flags) = (self.host.now(), EventFlags::INITIAL_STATE);
        let state = self.state_event();
        let Some(handle) = self.host.handle(id) else {
            return;
        };
        handle.events.insert(
            End::Back,
            Event {
                at,
                flags,
                kind: state,
            },
        );
        for (line, level) in [
            (Line::Hotplug, self.handles.hotplug_level),
            (Line::Power, self.handles.power_level),
        ] {
            if let Some(high) = level {
                handle.events.insert(
                    End::Back,
                    Event {
                        at,
                        flags,
                        kind: EventKind::Level(line, high),
                    },
                );
            }
        }
    }

    /// Lets go of a handle, after which the host may drop it. Its frames are still sent, but their
    /// replies are not waited for.
    #[inline]
    pub fn close(&mut self, id: HandleId) {
        self.leave_mode(id);
        if self
            .host
            .handle(id)
            .is_some_and(|handle| handle.has_transmitted)
        {
            self.disown_transfers(id);
        }
    }

    /// Changes a handle's mode, and returns the one that it had.
    pub fn set_mode(
        &mut self,
        id: HandleId,
        mode: Mode,
        may_monitor: bool,
    ) -> Result<Mode, Refusal> {
        self.check_present()?;
        let is_another = |holder: Option<HandleId>| holder.is_some_and(|holder| holder != id);
        if mode.follower.is_monitor() && !may_monitor {
            return Err(Refusal::MonitorNeedsPrivilege);
        }
        if mode.follower.is_exclusive() && is_another(self.handles.exclusive_follower) {
            return Err(Refusal::FollowerTaken);
        }
        if mode.initiator == Initiator::Exclusive && is_another(self.handles.exclusive_initiator) {
            return Err(Refusal::InitiatorTaken);
        }
        let old = self.leave_mode(id);
        self.enter_mode(id, mode);
        if mode.follower == Follower::MonitorPin && old.follower != Follower::MonitorPin {
            let kind = EventKind::Level(Line::Cec, !self.handles.cec_is_low);
            let event = Event {
                at: self.host.now(),
                flags: EventFlags::INITIAL_STATE,
                kind,
            };
            self.post_to(id, event);
        }
        Ok(old)
    }

    #[inline]
    fn enter_mode(&mut self, id: HandleId, mode: Mode) {
        let audience = Audience::of(mode);
        let next = self.handles.first[audience as usize];
        let Some(handle) = self.host.handle(id) else {
            return;
        };
        (handle.mode, handle.previous, handle.next) = (mode, None, next);
        if let Some(next) = next.and_then(|next| self.host.handle(next)) {
            next.previous = Some(id);
        }
        self.handles.first[audience as usize] = Some(id);
        self.audience_changed(audience, 1);
        if mode.initiator == Initiator::Exclusive {
            self.handles.exclusive_initiator = Some(id);
        }
        if mode.follower.is_exclusive() {
            self.handles.exclusive_follower = Some(id);
            self.handles.passthrough = mode.follower == Follower::Passthrough;
        }
    }

    #[inline]
    fn leave_mode(&mut self, id: HandleId) -> Mode {
        let Some(handle) = self.host.handle(id) else {
            return Mode::default();
        };
        let (mode, previous, next) = (handle.mode, handle.previous, handle.next);
        let audience = Audience::of(mode);
        match previous.and_then(|previous| self.host.handle(previous)) {
            Some(previous) => previous.next = next,
            None => self.handles.first[audience as usize] = next,
        }
        if let Some(next) = next.and_then(|next| self.host.handle(next)) {
            next.previous = previous;
        }
        self.audience_changed(audience, -1);
        if mode.initiator == Initiator::Exclusive {
            self.handles.exclusive_initiator = None;
        }
        if mode.follower.is_exclusive() {
            self.handles.exclusive_follower = None;
            self.handles.passthrough = false;
        }
        mode
    }

    #[inline]
    fn audience_changed(&mut self, audience: Audience, by: i32) {
        let count = &mut self.handles.counts[audience as usize];
        *count = count.wrapping_add_signed(by);
        if matches!(audience, Audience::AllMonitors | Audience::PinMonitors) {
            self.hardware.reconsider();
        }
    }

    /// Refuses unless the handle may transmit and configure.
    #[inline]
    pub fn check_initiator(&mut self, id: HandleId) -> Result<(), Refusal> {
        self.check_present()?;
        let mode = self.host.handle(id).ok_or(Refusal::Removed)?.mode;
        match mode.initiator {
            Initiator::No => Err(Refusal::NotInitiator),
            Initiator::Shared
                if self.handles.exclusive_initiator.is_some() && !mode.follower.is_exclusive() =>
            {
                Err(Refusal::InitiatorTaken)
            }
            _ => Ok(()),
        }
    }

    /// What the handle could do without blocking.
    pub fn readiness(&mut self, id: HandleId) -> Result<Readiness, Refusal> {
        self.check_present()?;
        let transmit = self.is_configured()
            && self.has_power()
            && self.transfers.programs.len() < TRANSMIT_QUEUE_LEN;
        let handle = self.host.handle(id).ok_or(Refusal::Removed)?;
        Ok(Readiness {
            message: handle.queued_messages() > 0,
            event: handle.events.peek().is_some(),
            transmit,
        })
    }

    /// Queues `message` for one handle, and returns the next in that handle's audience.
    #[inline(always)]
    pub(super) fn deliver_to(&mut self, id: HandleId, message: &Message) -> Option<HandleId> {
        let handle = self.host.handle(id)?;
        let next = handle.next;
        if handle.push_message(message) {
            self.count_lost_message(id);
        }
        self.host.wake_handle(id);
        next
    }

    #[cold]
    fn count_lost_message(&mut self, id: HandleId) {
        let now = self.host.now();
        if let Some(handle) = self.host.handle(id) {
            handle.count_lost_message(now);
        }
    }

    #[inline]
    pub(super) fn deliver(&mut self, audience: Audience, message: &Message) {
        let mut next = self.handles.first[audience as usize];
        while let Some(id) = next {
            next = self.deliver_to(id, message);
        }
    }

    /// Shows a message to or from this adapter to both kinds of frame monitor.
    #[inline]
    pub(super) fn show_monitors(&mut self, message: &Message) {
        self.deliver(Audience::Monitors, message);
        self.deliver(Audience::AllMonitors, message);
    }

    fn post_to(&mut self, id: HandleId, event: Event) -> Option<HandleId> {
        let handle = self.host.handle(id)?;
        handle.events.insert(End::Back, event);
        let next = handle.next;
        self.host.wake_handle(id);
        next
    }

    fn post(&mut self, audiences: &[Audience], event: Event) {
        for audience in audiences {
            let mut next = self.handles.first[*audience as usize];
            while let Some(id) = next {
                next = self.post_to(id, event);
            }
        }
    }

    #[inline]
    fn state_event(&self) -> EventKind {
        EventKind::State {
            phys_addr: self.phys_addr,
            addresses: self.addresses,
            has_connector: self.handles.has_connector,
        }
    }

    /// Tells every handle, and the driver, what the addresses are now.
    pub(super) fn post_state(&mut self) {
        let event = Event {
            at: self.host.now(),
            flags: EventFlags::NONE,
            kind: self.state_event(),
        };
        self.post(&Audience::ALL, event);
        self.host.note(Note::State(self.phys_addr, self.addresses));
        self.host.wake_adapter();
        self.hardware.state_changed();
    }

    /// The adapter's display connector has become known, changed or gone.
    pub fn connector_changed(&mut self, known: bool) {
        self.handles.has_connector = known;
        self.post_state();
    }

    /// A line has changed its level. `missed` says that earlier changes went unseen.
    pub fn line_changed(&mut self, line: Line, high: bool, at: Nanos, missed: bool) {
        let mut audiences = &Audience::ALL[..];
        match line {
            Line::Hotplug => self.handles.hotplug_level = Some(high),
            Line::Power => self.handles.power_level = Some(high),
            Line::Cec => {
                self.handles.cec_is_low = !high;
                audiences = &[Audience::PinMonitors];
            }
        }
        let flags = if missed {
            EventFlags::DROPPED_EVENTS
        } else {
            EventFlags::NONE
        };
        self.post(
            audiences,
            Event {
                at,
                flags,
                kind: EventKind::Level(line, high),
            },
        );
    }
}
