// SPDX-License-Identifier: GPL-2.0

//! When hardware that seems to have lost its registers is switched off and on again.

use super::*;

/// A stuck wire also makes frames time out, so one or two say little about the hardware.
const TIMEOUTS_IN_A_ROW: u8 = 3;

#[derive(Default)]
pub(super) struct Restarts {
    timeouts: u8,
    pub(super) due: Option<Nanos>,
    backoff: Backoff,
}

impl Restarts {
    /// The driver has given a result for a frame.
    pub(super) fn frame_ended(&mut self) {
        self.timeouts = 0;
    }

    pub(super) fn frame_timed_out(&mut self, now: Nanos) {
        self.timeouts = self.timeouts.saturating_add(1);
        if self.timeouts >= TIMEOUTS_IN_A_ROW && self.due.is_none() {
            let due = now.max(self.backoff.until);
            self.due = Some(due);
            self.backoff.begin(due);
        }
    }

    /// The driver could not switch something on.
    pub(super) fn programming_failed(&mut self, now: Nanos) {
        if self.due.is_none() {
            self.due = Some(self.backoff.begin(now));
        }
    }

    /// The hardware has just been switched on, or is not needed.
    pub(super) fn call_off(&mut self) {
        self.timeouts = 0;
        self.due = None;
    }
}

impl<H: Host> Adapter<H> {
    pub(super) fn restart_deadline(&self) -> Nanos {
        let due = self.restarts.due.filter(|_| !self.is_probing);
        due.unwrap_or(NEVER)
    }

    pub(super) fn restart_if_due(&mut self, now: Nanos) {
        if self.restart_deadline() <= now {
            self.restarts.call_off();
            self.counters.add(Counter::Restarts, 1);
            self.host
                .debug(format_args!("programming the hardware again"));
            self.hardware.restart();
        }
    }
}
