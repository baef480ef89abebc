// SPDX-License-Identifier: GPL-2.0

//! Whose frame goes next: the core's or a program's.
//!
//! The core's go first. But a peer that asks again as soon as it has its answer always gets the wire
//! before this adapter does, so the only turn that is left for a program is between a request and
//! its answer.

use super::{
    pool::{Owner, Slot, Transfer},
    Adapter, Host, TRANSMIT_QUEUE_LEN,
};
use crate::{
    timing::{frame_time, millis, BITS_PER_BYTE},
    Nanos, SignalFree,
};

/// How long an answer may take. A program's frame that fits in as well takes every other turn.
const ANSWER_TIME: Nanos = millis(400);
/// How long answers may pass over a frame that does not fit.
const PATIENCE: Nanos = millis(300);

#[derive(Default)]
pub(super) struct Turns {
    /// When an answer first went ahead of the program's frame that is next.
    passed_over_at: Option<Nanos>,
}

fn turn_time(transfer: &Transfer) -> Nanos {
    let bits = transfer.message.frame.len() as u32 * BITS_PER_BYTE;
    SignalFree::SameInitiator.duration() + frame_time(bits)
}

impl<H: Host> Adapter<H> {
    /// Takes the next frame out of its queue.
    pub(super) fn next_turn(&mut self) -> Option<Slot> {
        let program = self.next_program_frame();
        if self.transfers.core.is_empty() || program.is_some_and(|slot| self.has_its_turn(slot)) {
            let slot = program?;
            self.transfers.programs.pop_front();
            if self.transfers.programs.len() == TRANSMIT_QUEUE_LEN - 1 {
                self.host.wake_adapter();
            }
            return Some(slot);
        }
        let slot = self.transfers.core.pop_front()?;
        self.count_turn(slot, false);
        Some(slot)
    }

    pub(super) fn next_program_frame(&self) -> Option<Slot> {
        let slot = *self.transfers.programs.front()?;
        // A driver may wait for a frame of its own while the system sleeps or wakes.
        (!self.is_asleep() || self.transfers[slot].owner == Owner::Driver).then_some(slot)
    }

    /// Whether this frame of a program goes ahead of what the core has queued.
    pub(super) fn has_its_turn(&self, slot: Slot) -> bool {
        let Some(passed_over_at) = self.turns.passed_over_at else {
            return false;
        };
        let transfers = &self.transfers;
        if (transfers.core.iter()).any(|slot| transfers[slot].owner != Owner::Answer) {
            return false;
        }
        let time = |slot: Slot| turn_time(&transfers[slot]);
        time(slot) + transfers.core.iter().map(time).sum::<Nanos>() <= ANSWER_TIME
            || passed_over_at + PATIENCE <= self.host.now()
    }

    /// Takes note that this frame is about to have its turn, or that it `has_had` it.
    pub(super) fn count_turn(&mut self, slot: Slot, has_had: bool) {
        let transfer = &self.transfers[slot];
        if !transfer.is_core() || self.transfers.programs.is_empty() {
            self.turns.passed_over_at = None;
        } else if transfer.owner == Owner::Answer && self.turns.passed_over_at.is_none() {
            let since_start = if has_had { turn_time(transfer) } else { 0 };
            self.turns.passed_over_at = Some(self.host.now().saturating_sub(since_start));
        }
    }
}
