// SPDX-License-Identifier: GPL-2.0

//! The state of one open file.

use crate::{
    adapter::{Bookmarks, Pool},
    event::{End, EventQueues},
    Edge, Event, EventFlags, EventKind, Host, Message, Mode, Nanos, Ring, Transfer,
};

/// Three seconds of the shortest messages, of which the wire carries 18 a second.
pub const RECEIVE_QUEUE_LEN: usize = 54;

/// Names a handle among those of one adapter. The [`Host`] chooses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HandleId(pub u32);

/// The mode and queues of one open file.
pub struct Handle<H: Host> {
    pub(crate) mode: Mode,
    pub(crate) messages: Ring<H::Inline<Message, RECEIVE_QUEUE_LEN>>,
    pub(crate) events: EventQueues<H>,
    pub(crate) bookmarks: Bookmarks,
    /// Its transmits that wait for replies.
    pub(crate) waits: Option<Pool<H::Buffer<Transfer>>>,
    /// Its neighbours among the handles with the same follower mode.
    pub(crate) previous: Option<HandleId>,
    pub(crate) next: Option<HandleId>,
    /// Lets closing skip the search for transmits when there have been none.
    pub(crate) has_transmitted: bool,
}

impl<H: Host> Handle<H> {
    /// A handle in the default mode, given room for [`RECEIVE_QUEUE_LEN`] messages.
    pub fn new(messages: H::Inline<Message, RECEIVE_QUEUE_LEN>) -> Self {
        Self {
            mode: Mode::default(),
            messages: Ring::new(messages),
            events: EventQueues::new(),
            bookmarks: Bookmarks::default(),
            waits: None,
            previous: None,
            next: None,
            has_transmitted: false,
        }
    }

    /// Gives the handle the room for [`crate::PIN_QUEUE_LEN`] edges that a pin monitor needs.
    /// Leaves `edges` with the caller if the handle has that already.
    pub fn provide_pin_queue(&mut self, edges: &mut Option<H::Buffer<Edge>>) {
        if self.events.cec.is_none() {
            self.events.cec = edges.take().map(Ring::new);
        }
    }

    /// Gives a handle that was made without room for messages that room. It needs it before it
    /// becomes a follower or a monitor, or transmits without blocking. Takes `room` only if it is
    /// lacking, and returns whether the handle has it now.
    pub fn provide_message_queue(
        &mut self,
        room: &mut Option<H::Inline<Message, RECEIVE_QUEUE_LEN>>,
    ) -> bool {
        self.messages.provide(room)
    }

    /// The same for room of its own for [`crate::MAX_AWAITED_REPLIES`] transmits. Without that, the
    /// handle's waits for replies take the room of the driver's.
    pub fn provide_wait_room(&mut self, room: &mut Option<H::Buffer<Transfer>>) -> bool {
        if self.waits.is_none() {
            self.waits = room.take().map(Pool::new);
        }
        self.waits.is_some()
    }

    /// The current mode.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The number of messages waiting.
    pub fn queued_messages(&self) -> usize {
        self.messages.len()
    }

    /// The oldest message.
    pub fn next_message(&self) -> Option<&Message> {
        self.messages.front()
    }

    /// Takes the oldest message.
    pub fn take_message(&mut self) -> Option<Message> {
        self.messages.pop_front()
    }

    /// Takes the oldest event.
    pub fn take_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    /// Undoes [`Self::take_message`], for a message that could not be handed over.
    pub fn restore_message(&mut self, message: Message, now: Nanos) {
        if !self.messages.push_front(message) {
            self.count_lost_messages(1, now);
        }
    }

    /// Undoes [`Self::take_event`], for an event that could not be handed over.
    pub fn restore_event(&mut self, event: Event) {
        self.events.insert(End::Front, event);
    }

    pub(crate) fn count_lost_messages(&mut self, count: u32, at: Nanos) {
        let event = Event {
            at,
            flags: EventFlags::NONE,
            kind: EventKind::LostMessages(count),
        };
        self.events.insert(End::Back, event);
    }
}
