// SPDX-License-Identifier: GPL-2.0

//! The life of a transmit: where it is kept, and how it ends.

use super::{Adapter, Host, Note, NEVER};
use crate::{Buffer, HandleId, Message, Nanos, Refusal, Ring, RxStatus, TxReport, TxStatus};

/// The frames of programs and drivers that wait for the wire: a second of the shortest ones.
pub const TRANSMIT_QUEUE_LEN: usize = 18;
/// The core's own frames that wait for the wire: the announcements of four addresses, and as
/// many answers.
pub const CORE_QUEUE_LEN: usize = 16;
/// Transmits that wait for a reply, or will once they are sent.
pub const MAX_AWAITED_REPLIES: usize = 64;
/// Transmits in every stage. What the other limits leave over holds the results that blocked
/// callers have yet to collect.
pub const TRANSFER_SLOTS: usize = 100;
/// The core's share of the slots is its queue and the frame that the driver holds.
const CORE_SLOTS: usize = CORE_QUEUE_LEN + 1;
const PROGRAM_SLOTS: usize = TRANSFER_SLOTS - CORE_SLOTS;

const _: () = assert!(PROGRAM_SLOTS > TRANSMIT_QUEUE_LEN + MAX_AWAITED_REPLIES);

/// The place of a [`Transfer`].
pub(super) type Slot = u8;

/// Entitles a blocked caller to the result of its transmit.
#[derive(Debug)]
pub struct Ticket(pub(super) Slot);

/// Who gets the result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    Handle(HandleId),
    Driver,
    /// A handle that has been closed, or a caller that has been killed.
    Nobody,
    Answer,
    Announcement,
    Claim,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Free,
    Queued,
    /// With the driver.
    Flying,
    AwaitingReply,
    /// Ended, and kept for the holder of its [`Ticket`].
    Finished,
    /// Ended, and kept until the driver has been told that it was cancelled.
    Cancelled,
}

/// An accepted transmit.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub(super) message: Message,
    pub(super) reply_deadline: Nanos,
    pub(super) owner: Owner,
    pub(super) stage: Stage,
    pub(super) blocking: bool,
    /// Counts toward [`MAX_AWAITED_REPLIES`].
    pub(super) wants_reply: bool,
    pub(super) failed_attempts: u8,
}

impl Transfer {
    #[inline]
    pub(super) fn is_core(&self) -> bool {
        matches!(
            self.owner,
            Owner::Answer | Owner::Announcement | Owner::Claim
        )
    }
}

pub(super) struct Transfers<B> {
    slots: B,
    /// Slots that have been used and are free again.
    free: Ring<[Slot; TRANSFER_SLOTS]>,
    used_by_core: usize,
    used_by_programs: usize,
    // Each of these two has one more place, for the frame that comes back from the driver.
    pub(super) programs: Ring<[Slot; TRANSMIT_QUEUE_LEN + 1]>,
    pub(super) core: Ring<[Slot; CORE_QUEUE_LEN + 1]>,
    pub(super) awaiting: Ring<[Slot; MAX_AWAITED_REPLIES]>,
    pub(super) cancelled: Ring<[Slot; TRANSFER_SLOTS]>,
    /// The earliest deadline in `awaiting`.
    pub(super) reply_deadline: Nanos,
    replies_wanted: usize,
    sequence: u32,
}

impl<B: Buffer<Item = Transfer>> Transfers<B> {
    pub(super) fn new(slots: B) -> Self {
        Self {
            slots,
            free: Ring::new([0; TRANSFER_SLOTS]),
            used_by_core: 0,
            used_by_programs: 0,
            programs: Ring::new([0; TRANSMIT_QUEUE_LEN + 1]),
            core: Ring::new([0; CORE_QUEUE_LEN + 1]),
            awaiting: Ring::new([0; MAX_AWAITED_REPLIES]),
            cancelled: Ring::new([0; TRANSFER_SLOTS]),
            reply_deadline: NEVER,
            replies_wanted: 0,
            sequence: 0,
        }
    }

    /// The next sequence number. Zero marks a message that belongs to no transmit.
    #[inline]
    pub(super) fn next_sequence(&mut self) -> u32 {
        self.sequence = self.sequence.checked_add(1).unwrap_or(1);
        self.sequence
    }

    /// Numbers `message` and puts it at the back of its owner's queue.
    #[inline]
    pub(super) fn enqueue(
        &mut self,
        message: &mut Message,
        owner: Owner,
        blocking: bool,
    ) -> Result<Slot, Refusal> {
        let mut transfer = Transfer {
            message: *message,
            reply_deadline: NEVER,
            owner,
            stage: Stage::Queued,
            blocking,
            wants_reply: message.timeout_ms != 0,
            failed_attempts: 0,
        };
        let (queued, queue_limit) = match owner {
            Owner::Answer | Owner::Announcement => (self.core.len(), CORE_QUEUE_LEN),
            // A claim has one poll at a time, and must always be able to go on.
            Owner::Claim => (self.core.len(), CORE_QUEUE_LEN + 1),
            _ => (self.programs.len(), TRANSMIT_QUEUE_LEN),
        };
        if queued >= queue_limit {
            return Err(Refusal::QueueFull);
        }
        if transfer.wants_reply && self.replies_wanted >= MAX_AWAITED_REPLIES {
            return Err(Refusal::TooManyWaits);
        }
        let used = self.used_by_core + self.used_by_programs;
        let (share, limit) = match transfer.is_core() {
            true => (&mut self.used_by_core, CORE_SLOTS),
            false => (&mut self.used_by_programs, PROGRAM_SLOTS),
        };
        if *share >= limit {
            return Err(Refusal::TooManyResults);
        }
        *share += 1;

        message.sequence = self.next_sequence();
        transfer.message.sequence = message.sequence;
        // With none to reuse, the slots in use are exactly those below `used`.
        let slot = self.free.pop_front().unwrap_or(used as Slot);
        self.slots.set(slot.into(), transfer);
        self.replies_wanted += usize::from(transfer.wants_reply);
        if transfer.is_core() {
            self.core.push_back(slot);
        } else {
            self.programs.push_back(slot);
        }
        Ok(slot)
    }

    /// Returns a frame that the driver held to the front of its queue, if there is room.
    pub(super) fn requeue(&mut self, slot: Slot) -> bool {
        let requeued = if self[slot].is_core() {
            self.core.push_front(slot)
        } else {
            self.programs.push_front(slot)
        };
        if requeued {
            self[slot].stage = Stage::Queued;
        }
        requeued
    }

    pub(super) fn forgo_reply(&mut self, slot: Slot) {
        self.replies_wanted -= usize::from(core::mem::take(&mut self[slot].wants_reply));
    }

    #[inline]
    pub(super) fn release(&mut self, slot: Slot) -> Message {
        self.forgo_reply(slot);
        self[slot].stage = Stage::Free;
        match self[slot].is_core() {
            true => self.used_by_core -= 1,
            false => self.used_by_programs -= 1,
        }
        self.free.push_back(slot);
        self[slot].message
    }
}

// A `Slot` only ever comes from `enqueue`, which has set that place.
impl<B: Buffer<Item = Transfer>> core::ops::Index<Slot> for Transfers<B> {
    type Output = Transfer;

    #[inline]
    fn index(&self, slot: Slot) -> &Transfer {
        &self.slots.items()[usize::from(slot)]
    }
}

impl<B: Buffer<Item = Transfer>> core::ops::IndexMut<Slot> for Transfers<B> {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut Transfer {
        &mut self.slots.items_mut()[usize::from(slot)]
    }
}

impl<H: Host> Adapter<H> {
    /// The result of a blocking transmit, or the ticket back if it has not ended.
    #[inline]
    pub fn collect(&mut self, ticket: Ticket) -> Result<Message, Ticket> {
        match self.transfers[ticket.0].stage {
            Stage::Finished => Ok(self.transfers.release(ticket.0)),
            _ => Err(ticket),
        }
    }

    /// Takes a transmit back without trace, or returns the ticket if the frame may already have
    /// been on the wire.
    pub fn take_back(&mut self, ticket: Ticket) -> Result<(), Ticket> {
        let transfer = &self.transfers[ticket.0];
        if transfer.stage != Stage::Queued || transfer.failed_attempts > 0 {
            return Err(ticket);
        }
        self.unqueue(ticket.0);
        self.transfers.release(ticket.0);
        Ok(())
    }

    /// Calls a transmit off, as far as that is possible, for a caller that will not collect it.
    pub fn abandon(&mut self, Ticket(slot): Ticket) {
        self.transfers[slot].owner = Owner::Nobody;
        self.transfers[slot].blocking = false;
        match self.transfers[slot].stage {
            Stage::Queued => {
                self.unqueue(slot);
                self.cancel(slot, TxStatus::ABORTED);
            }
            Stage::Flying => self.abort_flight(),
            Stage::AwaitingReply => self.stop_waiting(slot, RxStatus::ABORTED),
            Stage::Finished => _ = self.transfers.release(slot),
            Stage::Free | Stage::Cancelled => {}
        }
    }

    fn unqueue(&mut self, slot: Slot) {
        self.transfers.programs.retain(|queued| *queued != slot);
        self.host.wake_adapter();
    }

    pub(super) fn disown_transfers(&mut self, id: HandleId) {
        for slot in 0..self.transfers.slots.items().len() as Slot {
            let transfer = &mut self.transfers[slot];
            if transfer.owner != Owner::Handle(id) || transfer.blocking {
                continue;
            }
            transfer.owner = Owner::Nobody;
            match transfer.stage {
                Stage::AwaitingReply => self.stop_waiting(slot, RxStatus::ABORTED),
                _ => self.transfers.forgo_reply(slot),
            }
        }
    }

    /// Calls off every transmit.
    pub(super) fn flush(&mut self) {
        while let Some(slot) = self
            .transfers
            .core
            .pop_front()
            .or_else(|| self.transfers.programs.pop_front())
        {
            self.cancel(slot, TxStatus::ABORTED);
        }
        self.abort_flight();
        while let Some(&slot) = self.transfers.awaiting.front() {
            self.stop_waiting(slot, RxStatus::ABORTED);
        }
        self.host.wake_adapter();
    }

    /// Ends a transmit for which the driver will give no result.
    pub(super) fn cancel(&mut self, slot: Slot, why: TxStatus) {
        let now = self.host.now();
        let message = &mut self.transfers[slot].message;
        message.tx_at = now;
        message.tx.add(TxReport {
            status: why | TxStatus::MAX_RETRIES,
            error: 1,
            ..TxReport::default()
        });
        self.sending_ended(slot);
        self.finish(slot, true);
    }

    #[inline]
    pub(super) fn sending_ended(&mut self, slot: Slot) {
        let message = self.transfers[slot].message;
        self.host.note(Note::Sent(&message));
        self.show_monitors(&message);
    }

    /// Hands the result to its owner. Every transmit that is not taken back ends here, once.
    pub(super) fn finish(&mut self, slot: Slot, cancelled: bool) {
        self.transfers.forgo_reply(slot);
        let Transfer {
            message,
            owner,
            blocking,
            ..
        } = self.transfers[slot];
        if blocking {
            self.transfers[slot].stage = Stage::Finished;
        } else if cancelled && self.config.reports_cancellations && !self.transfers[slot].is_core()
        {
            self.transfers[slot].stage = Stage::Cancelled;
            self.transfers.cancelled.push_back(slot);
            self.hardware.attend();
        } else {
            self.transfers.release(slot);
        }
        match owner {
            Owner::Handle(id) if blocking => self.host.wake_handle(id),
            Owner::Handle(id) => _ = self.deliver_to(id, &message),
            Owner::Driver if blocking => self.host.wake_adapter(),
            Owner::Claim => self.poll_ended(&message),
            Owner::Driver | Owner::Nobody | Owner::Answer | Owner::Announcement => {}
        }
    }
}
