// SPDX-License-Identifier: GPL-2.0

//! Getting messages and events to handles, however many there are.
//!
//! A round of the audience serves and wakes each handle, for as long as the host has time. The rest
//! is backlog, and those handles copy what they lack from a journal.

use super::{handles::Audience, Adapter, Host, Note};
use crate::{
    event::{End, LINES},
    Edge, Event, EventFlags, EventKind, Follower, HandleId, Line, Message, Nanos, LINE_QUEUE_LEN,
    PIN_QUEUE_LEN, RECEIVE_QUEUE_LEN,
};

/// The rounds that are under way. The sets have a bit for each audience.
#[derive(Default)]
pub(super) struct Rounds {
    /// Who is served next.
    pub(super) next: [Option<HandleId>; Audience::ALL.len()],
    unfinished: u8,
    /// Those that have news which the handles before `next` have not had.
    from_the_start: u8,
    /// The audience that was served last. They take turns, so that a busy one starves no other.
    last: u8,
}

impl Rounds {
    fn start(&mut self, audience: Audience) {
        self.unfinished |= 1 << audience as u8;
        self.from_the_start |= 1 << audience as u8;
    }

    /// The round that has just been started goes on from `next`, because those before are served.
    fn pass_over(&mut self, audience: Audience, next: Option<HandleId>) {
        self.next[audience as usize] = next;
        self.from_the_start &= !(1 << audience as u8);
    }

    fn next_audience(&mut self) -> usize {
        let later = self.unfinished & (!1 << self.last);
        self.last = if later != 0 { later } else { self.unfinished }.trailing_zeros() as u8;
        self.last.into()
    }
}

impl<H: Host> Adapter<H> {
    /// Whether something was left undone because the host had no [time](Host::has_time).
    pub fn has_backlog(&self) -> bool {
        self.rounds.unfinished != 0 || self.waits.any_overdue
    }

    /// Goes on with that, for as long as the host has time.
    pub fn work_off_backlog(&mut self) {
        self.end_overdue_waits();
        self.make_rounds();
    }

    /// Does the part of the backlog that concerns one handle. Call it until it returns `true`
    /// before looking at that handle's queues.
    pub fn catch_up(&mut self, id: HandleId) -> bool {
        if self.waits.any_overdue && !self.end_overdue_waits_of(id) {
            return false;
        }
        if self.rounds.unfinished != 0 {
            self.copy_news(id);
        }
        true
    }

    fn make_rounds(&mut self) {
        while self.rounds.unfinished != 0 && self.host.has_time() {
            let audience = self.rounds.next_audience();
            let (bit, mut next) = (1 << audience, self.rounds.next[audience]);
            if next.is_none() && self.rounds.from_the_start & bit != 0 {
                self.rounds.from_the_start &= !bit;
                next = self.handles.first[audience];
            }
            while let Some(id) = next.filter(|_| self.host.has_time()) {
                next = self.serve(id);
            }
            self.rounds.next[audience] = next;
            if next.is_none() && self.rounds.from_the_start & bit == 0 {
                self.rounds.unfinished &= !bit;
            }
        }
    }

    /// Brings a handle up to date and wakes it. Returns the next of its audience.
    pub(super) fn serve(&mut self, id: HandleId) -> Option<HandleId> {
        let next = self.copy_news(id);
        self.host.wake_handle(id);
        next
    }

    fn copy_news(&mut self, id: HandleId) -> Option<HandleId> {
        let handle = self.host.handle(id)?;
        let (next, copied) = (handle.next, self.journals.copy_to(handle));
        self.host.spend(1 + copied.items as u32);
        if copied.lost_messages > 0 {
            self.count_lost_messages(id, copied.lost_messages);
        }
        next
    }

    #[cold]
    fn count_lost_messages(&mut self, id: HandleId, count: u32) {
        let now = self.host.now();
        if let Some(handle) = self.host.handle(id) {
            handle.count_lost_messages(count, now);
        }
    }

    /// Queues `message` for one handle, behind what that has yet to copy.
    pub(super) fn deliver_to(&mut self, id: HandleId, message: &Message) {
        if self.rounds.unfinished != 0 {
            self.copy_news(id);
        }
        let handle = self.host.handle(id);
        if handle.is_some_and(|handle| handle.messages.push_evicting(*message)) {
            self.count_lost_messages(id, 1);
        }
        self.host.wake_handle(id);
    }

    pub(super) fn deliver(&mut self, audience: Audience, message: &Message) {
        if self.handles.any(audience) {
            self.start_delivery(audience, message);
        }
    }

    /// Serves as many as there is time for, and leaves `message` in the journal for the rest.
    fn start_delivery(&mut self, audience: Audience, message: &Message) {
        let is_behind = self.rounds.unfinished != 0;
        let Some(journal) = self.journals.messages(audience) else {
            return;
        };
        let (number, mut next) = (journal.next_number(), self.handles.first[audience as usize]);
        while let Some(id) = next.filter(|_| !is_behind && self.host.has_time()) {
            next = self.hand_over(id, message, number);
        }
        match (self.journals.messages(audience), next) {
            (Some(journal), None) => journal.skip(),
            (Some(journal), Some(_)) => {
                journal.push(*message);
                self.rounds.start(audience);
                if !is_behind {
                    self.rounds.pass_over(audience, next);
                }
                self.make_rounds();
            }
            (None, _) => {}
        }
    }

    /// Gives a handle that is up to date the message with this number in its audience's journal.
    /// Returns the next of that audience.
    fn hand_over(&mut self, id: HandleId, message: &Message, number: u64) -> Option<HandleId> {
        let handle = self.host.handle(id)?;
        handle.bookmarks.audience = number;
        let next = handle.next;
        if handle.messages.push_evicting(*message) {
            self.count_lost_messages(id, 1);
        }
        self.host.spend(2);
        self.host.wake_handle(id);
        next
    }

    /// Shows a message to or from this adapter to both kinds of frame monitor.
    pub(super) fn show_monitors(&mut self, message: &Message) {
        self.deliver(Audience::Monitors, message);
        self.deliver(Audience::AllMonitors, message);
    }

    fn announce_to(&mut self, audiences: &[Audience]) {
        for audience in audiences.iter().filter(|each| self.handles.any(**each)) {
            self.rounds.start(*audience);
        }
        self.make_rounds();
    }

    fn state_event(&self, flags: EventFlags) -> Event {
        Event {
            at: self.host.now(),
            flags,
            kind: EventKind::State {
                phys_addr: self.phys_addr,
                addresses: self.addresses,
                has_connector: self.handles.has_connector,
            },
        }
    }

    /// Tells a new handle how things are.
    pub(super) fn post_initial_state(&mut self, id: HandleId) {
        let state = self.state_event(EventFlags::INITIAL_STATE);
        let Some(handle) = self.host.handle(id) else {
            return;
        };
        handle.events.insert(End::Back, state);
        self.journals.start_events(&mut handle.bookmarks);
        if self.handles.levels != [None; LINES.len()] {
            let edge = |high| Edge::new(state.at, high, state.flags);
            handle.bookmarks.initial_levels = self.handles.levels.map(|level| level.map(edge));
            self.journals.copy_events_to(handle);
        }
    }

    /// Tells a new pin monitor the level of the wire.
    pub(super) fn post_initial_level(&mut self, id: HandleId) {
        let edge = Edge::new(
            self.host.now(),
            !self.handles.cec_is_low,
            EventFlags::INITIAL_STATE,
        );
        if let Some(handle) = self.host.handle(id) {
            handle.events.insert(End::Back, edge.event(Line::Cec));
            self.host.wake_handle(id);
        }
    }

    /// Tells every handle, and the driver, what the addresses are now.
    pub(super) fn post_state(&mut self) {
        let event = self.state_event(EventFlags::NONE);
        self.journals.states.push(Some(event));
        self.announce_to(&Audience::ALL);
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
        let flags = match missed {
            true => EventFlags::DROPPED_EVENTS,
            false => EventFlags::NONE,
        };
        let edge = Edge::new(at, high, flags);
        if let Some(index) = LINES.iter().position(|each| *each == line) {
            self.handles.levels[index] = Some(high);
            self.journals.lines[index].push(edge);
            return self.announce_to(&Audience::ALL);
        }
        self.handles.cec_is_low = !high;
        if self.handles.any(Audience::PinMonitors) {
            self.journals.wire.push(edge);
            self.announce_to(&[Audience::PinMonitors]);
        }
    }
}

/// For a host whose [`Host::Inline`] starts without room. Each of these takes `room` if it has a
/// use for it, and returns whether nothing is lacking any more.
impl<H: Host> Adapter<H> {
    /// The room that the adapter needs before a handle gets messages as this kind of follower.
    pub fn provide_journal(
        &mut self,
        follower: Follower,
        room: &mut Option<H::Inline<Message, RECEIVE_QUEUE_LEN>>,
    ) -> bool {
        let journal = self.journals.messages(Audience::of(follower));
        journal.is_none_or(|journal| journal.latest.provide(room))
    }

    /// The room that the adapter needs before a handle becomes a pin monitor.
    pub fn provide_pin_journal(
        &mut self,
        room: &mut Option<H::Inline<Edge, PIN_QUEUE_LEN>>,
    ) -> bool {
        self.journals.wire.latest.provide(room)
    }

    /// The room for one of the hotplug and 5 V lines, which a handle needs once such an event is
    /// there to be taken. Until then the event waits in the adapter.
    pub fn provide_line_queue(
        &mut self,
        id: HandleId,
        room: &mut Option<H::Inline<Edge, LINE_QUEUE_LEN>>,
    ) -> bool {
        let handle = self.host.handle(id);
        let Some(handle) = handle.filter(|handle| handle.bookmarks.lacks_line_queue) else {
            return true;
        };
        for queue in &mut handle.events.lines {
            queue.provide(room);
        }
        self.journals.copy_events_to(handle);
        !handle.bookmarks.lacks_line_queue
    }
}
