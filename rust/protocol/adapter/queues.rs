// SPDX-License-Identifier: GPL-2.0

//! The adapter's queues of frames, and their shares of its pool.

use super::pool::{Owner, Pool, Slot, Stage, Transfer, WaitRoom, MAX_AWAITED_REPLIES};
use crate::{Buffer, Message, Refusal, Ring};

/// The frames of programs and drivers that wait for the wire: a second of the shortest ones.
pub const TRANSMIT_QUEUE_LEN: usize = 18;
/// The core's own frames that wait for the wire: the announcements of four addresses, and as
/// many answers.
pub const CORE_QUEUE_LEN: usize = 16;
/// The size of the adapter's pool. What the queues leave over holds the driver's waits for replies,
/// and results that have yet to be collected.
pub const TRANSFER_SLOTS: usize = CORE_SLOTS + PROGRAM_SLOTS;
/// The core's queue, a poll, a frame for the TV, and the frame that the driver holds.
const CORE_SLOTS: usize = CORE_QUEUE_LEN + 3;
const PROGRAM_SLOTS: usize = TRANSMIT_QUEUE_LEN + 1 + MAX_AWAITED_REPLIES;

pub(super) struct Queues<B> {
    pub(super) pool: Pool<B>,
    used_by_core: usize,
    // Each of these two has one more place, for the frame that comes back from the driver.
    pub(super) programs: Ring<[Slot; TRANSMIT_QUEUE_LEN + 1]>,
    pub(super) core: Ring<[Slot; CORE_SLOTS]>,
    pub(super) cancelled: Ring<[Slot; PROGRAM_SLOTS]>,
    /// Those with [`WaitRoom::Adapter`].
    replies_wanted: usize,
    sequence: u32,
}

impl<B: Buffer<Item = Transfer>> Queues<B> {
    pub(super) fn new(slots: B) -> Self {
        Self {
            pool: Pool::new(slots),
            used_by_core: 0,
            programs: Ring::new([0; TRANSMIT_QUEUE_LEN + 1]),
            core: Ring::new([0; CORE_SLOTS]),
            cancelled: Ring::new([0; PROGRAM_SLOTS]),
            replies_wanted: 0,
            sequence: 0,
        }
    }

    /// The next sequence number. Zero marks a message that belongs to no transmit.
    pub(super) fn next_sequence(&mut self) -> u32 {
        self.sequence = self.sequence.checked_add(1).unwrap_or(1);
        self.sequence
    }

    fn has_slot_for_program(&self) -> bool {
        self.pool.len() - self.used_by_core < PROGRAM_SLOTS
    }

    /// Numbers a transmit and puts it in its owner's queue.
    pub(super) fn enqueue(&mut self, mut transfer: Transfer) -> Result<Slot, Refusal> {
        let has_room = match transfer.owner {
            Owner::Answer | Owner::Announcement => self.core.len() < CORE_QUEUE_LEN,
            // Each has one frame at a time, and no flood of requests may keep it out.
            Owner::Claim | Owner::Tv => self.core.len() < CORE_QUEUE_LEN + 2,
            _ => self.programs.len() < TRANSMIT_QUEUE_LEN,
        };
        if !has_room || transfer.is_core() && self.used_by_core >= CORE_SLOTS {
            return Err(Refusal::QueueFull);
        }
        let waits_here = transfer.wait_room == WaitRoom::Adapter;
        if waits_here && self.replies_wanted >= MAX_AWAITED_REPLIES {
            return Err(Refusal::TooManyWaits);
        }
        if !transfer.is_core() && !self.has_slot_for_program() {
            return Err(Refusal::TooManyResults);
        }

        transfer.message.sequence = self.next_sequence();
        self.replies_wanted += usize::from(waits_here);
        self.used_by_core += usize::from(transfer.is_core());
        let slot = self.pool.store(transfer);
        match transfer.owner {
            // Nothing is to be sent from an address that is in doubt, and a sleep will not wait.
            Owner::Claim | Owner::Tv => self.core.push_front(slot),
            Owner::Answer | Owner::Announcement => self.core.push_back(slot),
            _ => self.programs.push_back(slot),
        };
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

    /// Keeps a cancelled transmit until the driver has been told, if there is room.
    pub(super) fn keep_cancelled(&mut self, message: Message) -> bool {
        self.has_slot_for_program() && {
            let slot = self.pool.store(Transfer {
                stage: Stage::Cancelled,
                ..Transfer::new(message, Owner::Nobody, false)
            });
            self.cancelled.push_back(slot)
        }
    }

    /// Gives up a transmit's room to wait in, and says which it had.
    pub(super) fn forgo_reply(&mut self, slot: Slot) -> WaitRoom {
        let room = core::mem::replace(&mut self[slot].wait_room, WaitRoom::None);
        self.replies_wanted -= usize::from(room == WaitRoom::Adapter);
        room
    }

    pub(super) fn release(&mut self, slot: Slot) -> Message {
        self.forgo_reply(slot);
        self.used_by_core -= usize::from(self[slot].is_core());
        self.pool.release(slot);
        self[slot].message
    }
}

impl<B: Buffer<Item = Transfer>> core::ops::Index<Slot> for Queues<B> {
    type Output = Transfer;

    fn index(&self, slot: Slot) -> &Transfer {
        &self.pool[slot]
    }
}

impl<B: Buffer<Item = Transfer>> core::ops::IndexMut<Slot> for Queues<B> {
    fn index_mut(&mut self, slot: Slot) -> &mut Transfer {
        &mut self.pool[slot]
    }
}
