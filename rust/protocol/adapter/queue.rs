// SPDX-License-Identifier: GPL-2.0

//! The frames that wait for the wire, and whose goes next: the core's or a program's.
//!
//! The core's go first. But a peer that asks again as soon as it has its answer always gets the wire
//! before this adapter does, so the only turn that is left for a program is between a request and
//! its answer.

use super::transfer::{HandleId, Origin, Outgoing};
use crate::{
    timing::{frame_time, millis, BITS_PER_BYTE},
    Frame, LogAddr, Message, MessageFlags, Nanos, Ring, SignalFree,
};

/// The frames of programs and drivers that wait for the wire: a second of the shortest ones.
pub const TRANSMIT_QUEUE_LEN: usize = 18;
/// The core's own frames that wait for the wire: the announcements of four addresses, and as
/// many answers.
pub const CORE_QUEUE_LEN: usize = 16;
/// A poll and a frame for the TV, which no flood of requests may keep out.
const RESERVED: usize = 2;
/// With a place for a frame of either kind that comes back from the driver.
const PLACES: usize = TRANSMIT_QUEUE_LEN + CORE_QUEUE_LEN + RESERVED + 2;

/// How long an answer may take. A program's frame that fits in as well takes every other turn.
const ANSWER_TIME: Nanos = millis(400);
/// How long answers may pass over a frame that does not fit.
const PATIENCE: Nanos = millis(300);

pub(super) struct TransmitQueue {
    frames: Ring<[Outgoing; PLACES]>,
    last_id: u64,
    last_sequence: u32,
    /// When an answer first went ahead of the program's frame that is next.
    passed_over_at: Option<Nanos>,
}

fn turn_time(outgoing: &Outgoing) -> Nanos {
    SignalFree::SameInitiator.duration() + frame_time(outgoing.frame().len() as u32 * BITS_PER_BYTE)
}

impl TransmitQueue {
    /// A constant, so that it is copied into place and never built on the kernel's stack.
    pub(super) const EMPTY: Self = {
        let unused = Outgoing {
            id: 0,
            message: Message::new(Frame::poll(LogAddr::TV, LogAddr::TV)),
            origin: Origin::Program,
            failed_attempts: 0,
            kept_by: None,
        };
        Self {
            frames: Ring::new([unused; PLACES]),
            last_id: 0,
            last_sequence: 0,
            passed_over_at: None,
        }
    };

    pub(super) fn core_frames(&self) -> impl Iterator<Item = &Outgoing> {
        self.frames.refs().filter(|it| it.is_core())
    }

    /// Those of the driver too.
    pub(super) fn program_frames(&self) -> impl Iterator<Item = &Outgoing> {
        self.frames.refs().filter(|it| !it.is_core())
    }

    pub(super) fn len(&self) -> usize {
        self.frames.len()
    }

    /// How many more frames of programs and the driver can be queued.
    pub(super) fn free_places(&self) -> usize {
        TRANSMIT_QUEUE_LEN.saturating_sub(self.program_frames().count())
    }

    /// Zero marks a message that belongs to no transmit.
    pub(super) fn next_sequence(&mut self) -> u32 {
        self.last_sequence = self.last_sequence.checked_add(1).unwrap_or(1);
        self.last_sequence
    }

    /// Queues `message` if there is room, and numbers it unless it has a number.
    pub(super) fn push(
        &mut self,
        mut message: Message,
        origin: Origin,
        kept_by: Option<HandleId>,
    ) -> Option<Outgoing> {
        // Nothing is to be sent from an address that is being checked, and a sleep will not wait.
        let is_urgent = matches!(origin, Origin::Poll | Origin::Tv);
        let has_room = match origin {
            Origin::Program | Origin::Driver => self.free_places() > 0,
            _ => self.core_frames().count() < CORE_QUEUE_LEN + RESERVED * usize::from(is_urgent),
        };
        if !has_room {
            return None;
        }
        if message.sequence == 0 {
            message.sequence = self.next_sequence();
        }
        self.last_id += 1;
        let outgoing = Outgoing {
            id: self.last_id,
            message,
            origin,
            failed_attempts: 0,
            kept_by,
        };
        match is_urgent {
            true => self.frames.push_front(outgoing),
            false => self.frames.push_back(outgoing),
        }
        .then_some(outgoing)
    }

    /// Queues a poll of `address`, and returns its ID.
    pub(super) fn push_poll(&mut self, address: LogAddr) -> Option<u64> {
        let poll = Message::new(Frame::poll(address, address));
        Some(self.push(poll, Origin::Poll, None)?.id)
    }

    /// Returns a frame that the driver held to the front, where a place is kept for it.
    pub(super) fn put_back(&mut self, outgoing: Outgoing) {
        self.frames.push_front(outgoing);
    }

    /// Takes out the first frame that is picked, the core's before any other.
    pub(super) fn remove(&mut self, picks: &dyn Fn(&Outgoing) -> bool) -> Option<Outgoing> {
        (self.frames.take_first(|it| it.is_core() && picks(it)))
            .or_else(|| self.frames.take_first(picks))
    }

    /// The frame whose turn it is, of those that `may_go`. Programs' frames keep their order.
    pub(super) fn next(&self, may_go: impl Fn(Origin) -> bool, now: Nanos) -> Option<&Outgoing> {
        let program = self.program_frames().next().filter(|it| may_go(it.origin));
        let core = self.core_frames().find(|it| may_go(it.origin));
        (program.filter(|it| self.has_its_turn(it, now)).or(core)).or(program)
    }

    /// Whether this frame of a program goes ahead of what the core has queued.
    pub(super) fn has_its_turn(&self, program: &Outgoing, now: Nanos) -> bool {
        // One that is not from an address of ours need not wait for the end of a claim.
        let needs_no_address = program.message.flags.has(MessageFlags::RAW)
            || program.frame().initiator() == LogAddr::UNREGISTERED;
        let is_later_in_a_claim = |it: &Outgoing| {
            matches!(it.origin, Origin::Poll | Origin::Announcement) && it.id > program.id
        };
        if needs_no_address && self.core_frames().all(is_later_in_a_claim) {
            return true;
        }
        let time = turn_time(program) + self.core_frames().map(turn_time).sum::<Nanos>();
        self.core_frames().all(|it| it.origin == Origin::Answer)
            && (self.passed_over_at).is_some_and(|at| time <= ANSWER_TIME || at + PATIENCE <= now)
    }

    /// Takes note that this frame is about to have its turn, or that it `has_had` it.
    pub(super) fn count_turn(&mut self, outgoing: &Outgoing, has_had: bool, now: Nanos) {
        if !outgoing.is_core() && !has_had {
            // Its turn counts only once it has been on the wire.
        } else if !outgoing.is_core() || self.program_frames().next().is_none() {
            self.passed_over_at = None;
        } else if outgoing.origin == Origin::Answer {
            let since_start = if has_had { turn_time(outgoing) } else { 0 };
            (self.passed_over_at).get_or_insert(now.saturating_sub(since_start));
        }
    }
}
