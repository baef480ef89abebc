// SPDX-License-Identifier: GPL-2.0

//! What the engine learns of its board, in place of settings: how late it runs, and how slowly the
//! wire rises.

use super::limits::{ERROR, FIRST_SAMPLE, MAX_ONE_LOW, MAX_RISE, TOLERANCE};
use crate::{timing::millis, Nanos};

/// An interrupt that is later than this was held up by more than the usual overhead.
pub(super) const STALL: Nanos = TOLERANCE;
/// For how long after a stall more are expected.
const STALL_MEMORY: Nanos = millis(60_000);
/// So many stalls, each within the memory of the last, are no accident.
const MANY_STALLS: u8 = 4;

/// What the board is like at one moment.
#[derive(Clone, Copy)]
pub(super) struct Conditions {
    /// Interrupts have been held up of late.
    pub(super) stalls: bool,
    /// That has happened often, or has spoiled a frame.
    pub(super) stalls_often: bool,
    /// The wire takes no longer than this to rise.
    pub(super) rise: Option<Nanos>,
}

impl Conditions {
    /// A pulse that is low for longer is no 1, unless the wire has changed since it was measured.
    pub(super) fn longest_one(self) -> Nanos {
        let rise = self.rise.unwrap_or(MAX_RISE).min(MAX_RISE);
        (MAX_ONE_LOW + rise).max(FIRST_SAMPLE) + ERROR
    }
}

#[derive(Default)]
pub(super) struct Board {
    stalls_until: Nanos,
    stalls: u8,
    /// When the engine let go of the wire, if that has not been seen high since.
    released: Option<Nanos>,
    /// The latest rise times. Lateness and other devices only add to them, so the least counts.
    rises: [Option<Nanos>; 4],
}

impl Board {
    pub(super) fn conditions(&self, now: Nanos) -> Conditions {
        Conditions {
            stalls: now < self.stalls_until,
            stalls_often: now < self.stalls_until && self.stalls >= MANY_STALLS,
            rise: self.rise(),
        }
    }

    pub(super) fn rise(&self) -> Option<Nanos> {
        self.rises.into_iter().flatten().min()
    }

    pub(super) fn stalled(&mut self, now: Nanos) {
        let before = if now < self.stalls_until {
            self.stalls
        } else {
            0
        };
        (self.stalls, self.stalls_until) = (before.saturating_add(1), now + STALL_MEMORY);
    }

    pub(super) fn spoiled_frame(&mut self, now: Nanos) {
        (self.stalls, self.stalls_until) = (MANY_STALLS, now + STALL_MEMORY);
    }

    /// The engine has let go of the wire at this time, or `None` if the rise will not be watched.
    pub(super) fn time_rise_from(&mut self, released: Option<Nanos>) {
        self.released = released;
    }

    pub(super) fn seen_high(&mut self, now: Nanos) {
        if let Some(released) = self.released.take() {
            self.rises.rotate_right(1);
            self.rises[0] = Some(now.saturating_sub(released));
        }
    }

    /// The wire has proved slower than it was measured to be.
    pub(super) fn forget_rise(&mut self) {
        self.rises = Default::default();
    }
}
