// SPDX-License-Identifier: GPL-2.0

//! How long to wait before something that has failed is tried again.

use super::*;

const FIRST: Nanos = millis(1_000);
/// With a try that runs into the watchdog, this keeps tries less than 30 s apart.
const LONGEST: Nanos = millis(25_000);
/// A failure that comes so long after the last try was due is a new fault.
const MEMORY: Nanos = millis(60_000);

/// A wait that doubles for as long as a fault lasts.
#[derive(Default)]
pub(super) struct Backoff {
    wait: Nanos,
    /// The end of the last wait.
    pub(super) until: Nanos,
}

impl Backoff {
    /// Begins the next wait at `now`, and returns its end.
    pub(super) fn begin(&mut self, now: Nanos) -> Nanos {
        if now >= self.until + MEMORY {
            self.wait = 0;
        }
        self.wait = (2 * self.wait).clamp(FIRST, LONGEST);
        self.until = now + self.wait;
        self.until
    }
}
