// SPDX-License-Identifier: GPL-2.0

//! The adapter's handles: their modes, and the lists that they are in.

use super::{Adapter, Host, TRANSMIT_QUEUE_LEN};
use crate::{event::LINES, Follower, HandleId, Initiator, Mode, Refusal};

/// The handles that receive the same things. Each is a list, so that a delivery visits only those
/// that get it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Audience {
    // The three that get messages come first.
    Followers,
    Monitors,
    AllMonitors,
    PinMonitors,
    Others,
}

impl Audience {
    pub(super) const ALL: [Self; 5] = [
        Self::Followers,
        Self::Monitors,
        Self::AllMonitors,
        Self::PinMonitors,
        Self::Others,
    ];

    pub(super) fn of(follower: Follower) -> Self {
        match follower {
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
    pub(super) first: [Option<HandleId>; Audience::ALL.len()],
    pub(super) counts: [u32; Audience::ALL.len()],
    pub(super) exclusive_initiator: Option<HandleId>,
    pub(super) exclusive_follower: Option<HandleId>,
    pub(super) passthrough: bool,
    // What a new handle is told.
    pub(super) has_connector: bool,
    pub(super) cec_is_low: bool,
    pub(super) levels: [Option<bool>; LINES.len()],
}

impl Handles {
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
    pub fn open(&mut self, id: HandleId) {
        self.enter_mode(id, Mode::default());
        self.post_initial_state(id);
    }

    /// Does the part of [`Self::close`] that can take long, for as long as the host has time.
    /// Returns whether it is done.
    pub fn prepare_to_close(&mut self, id: HandleId) -> bool {
        self.disown_transfers(id, H::has_time)
    }

    /// Lets go of a handle, after which the host may drop it. Its frames are still sent, but their
    /// replies are not waited for.
    pub fn close(&mut self, id: HandleId) {
        self.leave_mode(id);
        self.disown_transfers(id, |_| true);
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
        // It leaves its place in any round.
        if self.has_backlog() {
            self.serve(id);
        }
        let old = self.leave_mode(id);
        self.enter_mode(id, mode);
        if mode.follower == Follower::MonitorPin && old.follower != Follower::MonitorPin {
            self.post_initial_level(id);
        }
        Ok(old)
    }

    fn enter_mode(&mut self, id: HandleId, mode: Mode) {
        let audience = Audience::of(mode.follower);
        let next = self.handles.first[audience as usize];
        let Some(handle) = self.host.handle(id) else {
            return;
        };
        (handle.mode, handle.previous, handle.next) = (mode, None, next);
        self.journals.join(audience, &mut handle.bookmarks);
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

    fn leave_mode(&mut self, id: HandleId) -> Mode {
        let Some(handle) = self.host.handle(id) else {
            return Mode::default();
        };
        let (mode, previous, next) = (handle.mode, handle.previous, handle.next);
        let audience = Audience::of(mode.follower);
        match previous.and_then(|previous| self.host.handle(previous)) {
            Some(previous) => previous.next = next,
            None => self.handles.first[audience as usize] = next,
        }
        if let Some(next) = next.and_then(|next| self.host.handle(next)) {
            next.previous = previous;
        }
        if self.rounds.next[audience as usize] == Some(id) {
            self.rounds.next[audience as usize] = next;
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

    fn audience_changed(&mut self, audience: Audience, by: i32) {
        let count = &mut self.handles.counts[audience as usize];
        *count = count.wrapping_add_signed(by);
        if matches!(audience, Audience::AllMonitors | Audience::PinMonitors) {
            self.hardware.reconsider();
        }
    }

    /// Refuses unless the handle may transmit and configure.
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
            event: handle.events.peek().is_some() || handle.bookmarks.lacks_line_queue,
            transmit,
        })
    }
}
