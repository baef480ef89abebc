// SPDX-License-Identifier: GPL-2.0

//! Doing without the pin's interrupt while noise keeps raising it.

use crate::{timing::millis, Nanos};

/// So many spikes within [`WINDOW`] cost more interrupts than polling does.
const SPIKES: u8 = 32;
const WINDOW: Nanos = millis(20);
/// For how long the interrupt is then masked.
const SHELTER: Nanos = millis(500);

#[derive(Default)]
pub(super) struct Storm {
    window_ends: Nanos,
    spikes: u8,
    masked_until: Option<Nanos>,
    /// How many there have been.
    pub(super) count: u64,
}

impl Storm {
    pub(super) fn is_raging(&self) -> bool {
        self.masked_until.is_some()
    }

    pub(super) fn spike(&mut self, now: Nanos) {
        if now >= self.window_ends {
            (self.window_ends, self.spikes) = (now + WINDOW, 0);
        }
        self.spikes = self.spikes.saturating_add(1);
        if self.spikes >= SPIKES && !self.is_raging() {
            self.masked_until = Some(now + SHELTER);
            self.count += 1;
        }
    }

    /// Tries the interrupt again, if it is time to.
    pub(super) fn abate(&mut self, now: Nanos) {
        self.masked_until.take_if(|until| now >= *until);
    }
}
