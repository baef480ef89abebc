// SPDX-License-Identifier: GPL-2.0

//! The way from the line state machine to the adapter.
//!
//! On a real-time kernel the adapter's lock sleeps. If the engine's cannot, reports wait in a queue
//! for a worker.

use crate::Transmit;
use cec_protocol::{Frame, Nanos, Outcome};
use kernel::prelude::*;

/// The changes of level that can wait, which is 75 ms of a frame.
const LEVELS: usize = 64;
/// They leave room for eight frames, and those for a result.
const LEVELS_AND_FRAMES: usize = LEVELS + 8;
const PLACES: usize = LEVELS_AND_FRAMES + 1;

pub(super) enum Event {
    Level {
        high: bool,
        missed: bool,
    },
    Received(Frame),
    Transmitted(Transmit, Outcome),
    /// There was no room for a frame.
    Lost,
}

/// The events that wait, with their times.
pub(super) struct Waiting {
    events: KVec<(Event, Nanos)>,
    missed_level: bool,
    lost_frames: u32,
}

impl Waiting {
    pub(super) fn new(is_needed: bool) -> Result<Self> {
        Ok(Self {
            events: KVec::with_capacity(if is_needed { PLACES } else { 0 }, GFP_KERNEL)?,
            missed_level: false,
            lost_frames: 0,
        })
    }

    pub(super) fn push(&mut self, mut event: Event, at: Nanos) {
        match (&mut event, self.events.len()) {
            (Event::Level { .. }, LEVELS..) => return self.missed_level = true,
            (Event::Level { missed, .. }, _) => *missed = core::mem::take(&mut self.missed_level),
            (Event::Received(_), LEVELS_AND_FRAMES..) => {
                return self.lost_frames = self.lost_frames.saturating_add(1)
            }
            _ => {}
        }
        // Only a result can find no room: after another, whose frame has timed out. So will this.
        let _ = self.events.push_within_capacity((event, at));
    }

    pub(super) fn pop(&mut self) -> Option<(Event, Nanos)> {
        self.events.remove(0).ok().or_else(|| {
            self.lost_frames = self.lost_frames.checked_sub(1)?;
            Some((Event::Lost, 0))
        })
    }
}
