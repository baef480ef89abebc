// SPDX-License-Identifier: GPL-2.0

//! Events, and the queues in which they wait for one handle.

use super::flags::flags;
use crate::{Fifo, LogAddrSet, Nanos, PhysAddr, Refusal};

/// A change of address is two events and the claim that follows is a third.
const STATE_QUEUE_LEN: usize = 3;
/// Edges of the CEC wire: two seconds of unbroken traffic.
pub const PIN_QUEUE_LEN: usize = 1600;
/// Edges of the hotplug line, and of the 5 V line.
const LINE_QUEUE_LEN: usize = 16;

flags! {
    /// The circumstances of an event.
    EventFlags: u8 {
        /// The event gives the state at the time of opening, not a change.
        INITIAL_STATE = 1,
        /// Earlier events of this kind were dropped.
        DROPPED_EVENTS = 2,
    }
}

/// A line of the HDMI connector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// The CEC wire.
    Cec,
    /// Hotplug detect.
    Hotplug,
    /// The source's 5 V supply.
    Power,
}

/// What happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// The addresses or the connector changed.
    State {
        /// The physical address.
        phys_addr: PhysAddr,
        /// The logical addresses.
        addresses: LogAddrSet,
        /// Whether the connector is known.
        has_connector: bool,
    },
    /// This many messages were dropped from the handle's queue.
    LostMessages(u32),
    /// A line went high (`true`) or low.
    Level(Line, bool),
}

/// Something that a handle is told about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// When it happened.
    pub at: Nanos,
    /// Its circumstances.
    pub flags: EventFlags,
    /// What happened.
    pub kind: EventKind,
}

/// A queued change of level, in two thirds of the size of an [`Event`].
struct Edge(Nanos, EventFlags, bool);

/// One queue for each kind of event, so that a flood of one kind does not push out another.
pub struct EventQueues {
    states: Fifo<Event>,
    /// With the time of the first loss.
    lost_messages: Option<(Nanos, u32)>,
    /// Of each [`Line`].
    edges: [Fifo<Edge>; 3],
    /// What the oldest state, and the oldest edge of each line, has to tell of those before it.
    state_flags: EventFlags,
    edge_flags: [EventFlags; 3],
}

impl EventQueues {
    pub(crate) fn new() -> Result<Self, Refusal> {
        Ok(Self {
            states: Fifo::new(STATE_QUEUE_LEN)?,
            lost_messages: None,
            edges: [
                Fifo::default(),
                Fifo::new(LINE_QUEUE_LEN)?,
                Fifo::new(LINE_QUEUE_LEN)?,
            ],
            state_flags: EventFlags::NONE,
            edge_flags: [EventFlags::NONE; 3],
        })
    }

    pub(crate) fn reserve_for_pin(&mut self) -> Result<(), Refusal> {
        self.edges[Line::Cec as usize].reserve(PIN_QUEUE_LEN)
    }

    pub(crate) fn push(&mut self, at: Nanos, flags: EventFlags, kind: EventKind) {
        match kind {
            EventKind::State { phys_addr, .. } => {
                // A program must not act on an address that has since been lost.
                while !phys_addr.is_valid() && self.states.pop_front().is_some() {
                    self.state_flags = EventFlags::DROPPED_EVENTS;
                }
                if self.states.push_evicting(Event { at, flags, kind }) {
                    self.state_flags = EventFlags::DROPPED_EVENTS;
                }
            }
            EventKind::LostMessages(more) => {
                let (_, count) = self.lost_messages.get_or_insert((at, 0));
                *count = count.saturating_add(more);
            }
            EventKind::Level(line, high) => {
                if self.edges[line as usize].push_evicting(Edge(at, flags, high)) {
                    self.edge_flags[line as usize] = EventFlags::DROPPED_EVENTS;
                }
            }
        }
    }

    /// The oldest event of all, less the flag for any that were dropped.
    pub fn peek(&self) -> Option<Event> {
        let lost = self.lost_messages.map(|(at, count)| Event {
            at,
            flags: EventFlags::NONE,
            kind: EventKind::LostMessages(count),
        });
        let edges = [Line::Hotplug, Line::Power, Line::Cec]
            .into_iter()
            .filter_map(|line| {
                let &Edge(at, flags, high) = self.edges[line as usize].iter().next()?;
                let kind = EventKind::Level(line, high);
                Some(Event { at, flags, kind })
            });
        let state = self.states.iter().take(1).copied();
        state.chain(lost).chain(edges).min_by_key(|event| event.at)
    }

    /// Takes the oldest event of all.
    pub fn pop(&mut self) -> Option<Event> {
        let mut event = self.peek()?;
        match event.kind {
            EventKind::State { .. } => {
                self.states.pop_front();
                event.flags |= core::mem::take(&mut self.state_flags);
            }
            EventKind::LostMessages(_) => self.lost_messages = None,
            EventKind::Level(line, _) => {
                self.edges[line as usize].pop_front();
                event.flags |= core::mem::take(&mut self.edge_flags[line as usize]);
            }
        }
        Some(event)
    }
}
