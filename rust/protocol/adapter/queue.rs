// SPDX-License-Identifier: GPL-2.0

//! The frames that wait for the wire, and whose goes next: the core's or a program's.
//!
//! The core's go first. But a peer that asks again as soon as it has its answer always gets the wire
//! before this adapter does, so the only turn that is left for a program is between a request and
//! its answer.

use super::*;

/// The frames of programs and drivers that wait for the wire: a second of the shortest ones.
pub const TRANSMIT_QUEUE_LEN: usize = 18;
/// The core's own frames that wait for the wire: the announcements of four addresses, and as
/// many answers.
pub const CORE_QUEUE_LEN: usize = 16;
/// A poll and a frame of the client, which no flood of requests may keep out.
const RESERVED: usize = 2;
/// With a place for a frame of either kind that comes back from the driver.
const PLACES: usize = TRANSMIT_QUEUE_LEN + CORE_QUEUE_LEN + RESERVED + 2;

/// How long an answer may take. A program's frame that fits in as well takes every other turn.
const ANSWER_TIME: Nanos = millis(400);
/// How long answers may pass over a frame that does not fit.
const PATIENCE: Nanos = millis(300);

pub(super) struct TransmitQueue {
    pub(super) frames: Fifo<Transmit>,
    last_id: u64,
    last_sequence: u32,
    /// When an answer first went ahead of the program's frame that is next.
    passed_over_at: Option<Nanos>,
}

fn turn_time(transmit: &Transmit) -> Nanos {
    SignalFree::SameInitiator.duration() + frame_time(transmit.frame().len() as u32 * BITS_PER_BYTE)
}

impl TransmitQueue {
    pub(super) fn new() -> Result<Self, Refusal> {
        Ok(Self {
            frames: Fifo::new(PLACES)?,
            last_id: 0,
            last_sequence: 0,
            passed_over_at: None,
        })
    }

    fn core_frames(&self) -> impl Iterator<Item = &Transmit> {
        self.frames.iter().filter(|it| it.is_core())
    }

    /// Those of the driver too.
    pub(super) fn program_frames(&self) -> impl Iterator<Item = &Transmit> {
        self.frames.iter().filter(|it| !it.is_core())
    }

    pub(super) fn in_order(&self) -> impl Iterator<Item = &Transmit> {
        self.core_frames().chain(self.program_frames())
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

    /// Queues `message` if it has a place, and numbers it unless it has a number.
    pub(super) fn push(
        &mut self,
        mut message: Message,
        origin: Origin,
        sender: Option<Sender>,
    ) -> Option<Transmit> {
        // Nothing is to be sent from an address that is being checked, and a sleep will not wait.
        let is_urgent = matches!(origin, Origin::Poll | Origin::Client);
        let is_full = match origin {
            Origin::Program | Origin::Driver => self.free_places() == 0,
            _ => self.core_frames().count() >= CORE_QUEUE_LEN + RESERVED * usize::from(is_urgent),
        };
        if is_full {
            return None;
        }
        if message.sequence == 0 {
            message.sequence = self.next_sequence();
        }
        self.last_id += 1;
        let transmit = Transmit {
            id: self.last_id,
            message,
            origin,
            sender,
            failed_attempts: 0,
            reply_deadline: None,
        };
        if is_urgent {
            self.frames.push_front(transmit);
        } else {
            self.frames.push_back(transmit);
        }
        Some(transmit)
    }

    /// Queues a poll of `address`, and returns its ID.
    pub(super) fn push_poll(&mut self, address: LogAddr) -> Option<u64> {
        let poll = Message::new(Frame::poll(address, address));
        Some(self.push(poll, Origin::Poll, None)?.id)
    }

    pub(super) fn take(&mut self, id: u64) -> Option<Transmit> {
        self.frames.take_first(|it| it.id == id)
    }

    /// The frame whose turn it is, of those that `may_go`. Programs' frames keep their order.
    pub(super) fn next(&self, may_go: impl Fn(Origin) -> bool, now: Nanos) -> Option<&Transmit> {
        let program = self.program_frames().next().filter(|it| may_go(it.origin));
        let core = self.core_frames().find(|it| may_go(it.origin));
        let entitled = program.filter(|it| self.has_its_turn(it, now));
        entitled.or(core).or(program)
    }

    /// Whether this frame of a program goes ahead of what the core has queued.
    pub(super) fn has_its_turn(&self, program: &Transmit, now: Nanos) -> bool {
        // One that is not from an address of ours need not wait for the end of a claim.
        let needs_no_address = program.message.flags.has(MessageFlags::RAW)
            || program.frame().initiator() == LogAddr::UNREGISTERED;
        let is_later_in_a_claim = |it: &Transmit| {
            matches!(it.origin, Origin::Poll | Origin::Announcement) && it.id > program.id
        };
        if needs_no_address && self.core_frames().all(is_later_in_a_claim) {
            return true;
        }
        let time = turn_time(program) + self.core_frames().map(turn_time).sum::<Nanos>();
        let is_due = |at| time <= ANSWER_TIME || at + PATIENCE <= now;
        let only_answers = self.core_frames().all(|it| it.origin == Origin::Answer);
        only_answers && self.passed_over_at.is_some_and(is_due)
    }

    /// Records that this frame is about to have its turn, or that it `has_had` it.
    pub(super) fn count_turn(&mut self, transmit: &Transmit, has_had: bool, now: Nanos) {
        if !transmit.is_core() && !has_had {
            // Its turn counts only once it has been on the wire.
        } else if !transmit.is_core() || self.program_frames().next().is_none() {
            self.passed_over_at = None;
        } else if transmit.origin == Origin::Answer {
            let since_start = if has_had { turn_time(transmit) } else { 0 };
            self.passed_over_at
                .get_or_insert(now.saturating_sub(since_start));
        }
    }
}
