// SPDX-License-Identifier: GPL-2.0

//! The adapter's handles: their modes, and who gets which message and event.

use super::{
    host::{deliver_to, Handle, HandleList, Host},
    rules::Rules,
    transfer::HandleId,
};
use crate::{
    event::End, Event, EventFlags, EventKind, Follower, Frame, Initiator, Line, Message, Mode,
    Nanos, Refusal, State,
};

/// The handles that receive the same things.
#[derive(Clone, Copy)]
pub(super) enum Group {
    Followers,
    Monitors,
    AllMonitors,
    PinMonitors,
    Others,
}

impl Group {
    fn of(follower: Follower) -> Self {
        match follower {
            Follower::No | Follower::Exclusive | Follower::Passthrough => Self::Others,
            Follower::Shared => Self::Followers,
            Follower::MonitorPin => Self::PinMonitors,
            Follower::Monitor => Self::Monitors,
            Follower::MonitorAll => Self::AllMonitors,
        }
    }
}

type Members = HandleList<0>;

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

/// Received frames that were dropped on their way to the adapter, by who would have got them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DroppedFrames {
    all: u32,
    for_monitors: u32,
    for_followers: u32,
}

impl DroppedFrames {
    /// Counts one more. If it is not known, it may have been for anybody.
    pub fn add(&mut self, frame: Option<&Frame>, rules: &Rules) {
        let is_for_us = frame.is_none_or(|it| rules.is_for_us(it));
        let is_admitted = frame.is_none_or(|it| rules.admits(it));
        self.all = self.all.saturating_add(1);
        self.for_monitors = self.for_monitors.saturating_add(is_for_us.into());
        self.for_followers = self.for_followers.saturating_add(is_admitted.into());
    }

    /// How many there are.
    pub fn count(&self) -> u32 {
        self.all
    }
}

#[derive(Default)]
pub(super) struct Handles {
    groups: [Members; 5],
    exclusive_initiator: Option<HandleId>,
    /// With its mode.
    exclusive_follower: Option<(HandleId, Follower)>,
    // What a new handle is told.
    has_connector: bool,
    /// Of each [`Line`] that the driver reports.
    levels: [Option<bool>; 3],
}

impl Handles {
    pub(super) fn count(&self, group: Group) -> u32 {
        self.groups[group as usize].len()
    }

    pub(super) fn has_exclusive_initiator(&self) -> bool {
        self.exclusive_initiator.is_some()
    }

    pub(super) fn exclusive_follower(&self) -> Option<Follower> {
        self.exclusive_follower.map(|(_, mode)| mode)
    }

    pub(super) fn has_follower(&self) -> bool {
        self.exclusive_follower.is_some() || self.count(Group::Followers) > 0
    }

    /// Takes on a new handle, and tells it how things are.
    pub(super) fn open(&mut self, host: &mut impl Host, id: HandleId, state: &State) {
        self.enter_mode(host, id, Mode::default());
        let levels = [Line::Hotplug, Line::Power]
            .map(|line| Some(EventKind::Level(line, self.levels[line as usize]?)));
        let kinds = [Some(self.state_event(state))].into_iter().chain(levels);
        post_initial_events(host, id, kinds.flatten());
    }

    /// Changes a handle's mode, and returns the one that it had.
    pub(super) fn set_mode(
        &mut self,
        host: &mut impl Host,
        id: HandleId,
        mode: Mode,
    ) -> Result<Mode, Refusal> {
        let follower = self.exclusive_follower.map(|(holder, _)| holder);
        let is_another = |holder: Option<HandleId>| holder.is_some_and(|holder| holder != id);
        if mode.follower.is_exclusive() && is_another(follower) {
            return Err(Refusal::FollowerTaken);
        }
        if mode.initiator == Initiator::Exclusive && is_another(self.exclusive_initiator) {
            return Err(Refusal::InitiatorTaken);
        }
        let old = self.remove(host, id);
        self.enter_mode(host, id, mode);
        if mode.follower == Follower::MonitorPin && old.follower != Follower::MonitorPin {
            // The wire is high nearly all the time.
            let high = self.levels[Line::Cec as usize].unwrap_or(true);
            post_initial_events(host, id, [EventKind::Level(Line::Cec, high)].into_iter());
            host.wake_handle(id);
        }
        Ok(old)
    }

    fn enter_mode(&mut self, host: &mut impl Host, id: HandleId, mode: Mode) {
        if let Some(handle) = host.handle(id) {
            handle.mode = mode;
        }
        self.groups[Group::of(mode.follower) as usize].insert(host, id);
        if mode.initiator == Initiator::Exclusive {
            self.exclusive_initiator = Some(id);
        }
        if mode.follower.is_exclusive() {
            self.exclusive_follower = Some((id, mode.follower));
        }
    }

    /// Lets go of a handle, and returns the mode that it had.
    pub(super) fn remove(&mut self, host: &mut impl Host, id: HandleId) -> Mode {
        let mode = host.handle(id).map_or(Mode::default(), |it| it.mode);
        self.groups[Group::of(mode.follower) as usize].remove(host, id);
        self.exclusive_initiator.take_if(|holder| *holder == id);
        self.exclusive_follower.take_if(|(holder, _)| *holder == id);
        mode
    }

    /// Refuses unless a handle in this mode may transmit and configure.
    pub(super) fn check_initiator(&self, mode: Mode) -> Result<(), Refusal> {
        let is_excluded = self.exclusive_initiator.is_some() && !mode.follower.is_exclusive();
        match mode.initiator {
            Initiator::No => Err(Refusal::NotInitiator),
            Initiator::Shared if is_excluded => Err(Refusal::InitiatorTaken),
            _ => Ok(()),
        }
    }

    pub(super) fn deliver(&self, host: &mut impl Host, group: Group, message: &Message) {
        let (now, members) = (host.now(), &self.groups[group as usize]);
        update_each(host, members, |handle| handle.push_message(message, now));
    }

    /// Shows a message to or from this adapter to both kinds of frame monitor.
    pub(super) fn show_monitors(&self, host: &mut impl Host, message: &Message) {
        self.deliver(host, Group::Monitors, message);
        self.deliver(host, Group::AllMonitors, message);
    }

    pub(super) fn deliver_to_followers(&self, host: &mut impl Host, message: &Message) {
        match self.exclusive_follower {
            Some((id, _)) => deliver_to(host, id, message),
            None => self.deliver(host, Group::Followers, message),
        }
    }

    /// Gives each follower and monitor the count of the frames that it has missed.
    pub(super) fn post_dropped(&self, host: &mut impl Host, dropped: DroppedFrames) {
        let (at, flags) = (host.now(), EventFlags::NONE);
        let lost = |count| {
            let kind = EventKind::LostMessages(count);
            (count > 0).then_some(Event { at, flags, kind })
        };
        for (group, count) in [
            (Group::AllMonitors, dropped.all),
            (Group::Monitors, dropped.for_monitors),
            (Group::Followers, dropped.for_followers),
        ] {
            let Some(event) = lost(count) else { continue };
            match (group, self.exclusive_follower) {
                (Group::Followers, Some((id, _))) => {
                    if let Some(handle) = host.handle(id) {
                        handle.events.insert(End::Back, event);
                    }
                    host.wake_handle(id);
                }
                _ => post(
                    host,
                    core::slice::from_ref(&self.groups[group as usize]),
                    event,
                ),
            }
        }
    }

    pub(super) fn set_has_connector(&mut self, known: bool) {
        self.has_connector = known;
    }

    fn state_event(&self, state: &State) -> EventKind {
        EventKind::State {
            phys_addr: state.phys_addr,
            addresses: state.addresses,
            has_connector: self.has_connector,
        }
    }

    /// Tells every handle what the addresses are now.
    pub(super) fn post_state(&self, host: &mut impl Host, state: &State) {
        let (at, flags, kind) = (host.now(), EventFlags::NONE, self.state_event(state));
        post(host, &self.groups, Event { at, flags, kind });
    }

    pub(super) fn post_level(
        &mut self,
        host: &mut impl Host,
        (line, high): (Line, bool),
        at: Nanos,
        flags: EventFlags,
    ) {
        self.set_level(line, Some(high));
        let groups = match line {
            Line::Cec => core::slice::from_ref(&self.groups[Group::PinMonitors as usize]),
            Line::Hotplug | Line::Power => &self.groups,
        };
        let kind = EventKind::Level(line, high);
        post(host, groups, Event { at, flags, kind });
    }

    pub(super) fn set_level(&mut self, line: Line, high: Option<bool>) {
        self.levels[line as usize] = high;
    }
}

fn post_initial_events(host: &mut impl Host, id: HandleId, kinds: impl Iterator<Item = EventKind>) {
    let (at, flags) = (host.now(), EventFlags::INITIAL_STATE);
    if let Some(handle) = host.handle(id) {
        kinds.for_each(|kind| handle.events.insert(End::Back, Event { at, flags, kind }));
    }
}

fn post(host: &mut impl Host, groups: &[Members], event: Event) {
    for members in groups {
        update_each(host, members, |it| it.events.insert(End::Back, event));
    }
}

/// Changes each member, and wakes it.
fn update_each<H: Host>(host: &mut H, members: &Members, update: impl Fn(&mut Handle<H>)) {
    let mut next = members.first();
    while let Some((id, handle)) = next.and_then(|id| Some((id, host.handle(id)?))) {
        update(handle);
        next = Members::after(handle);
        host.wake_handle(id);
    }
}
