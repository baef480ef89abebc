// SPDX-License-Identifier: GPL-2.0

//! Meeting deadlines on the raw clock with a timer on the monotonic one.
//!
//! A time daemon may run the monotonic clock a tenth fast or slow, which is more than a bit's
//! tolerance. The two clocks are compared at every interrupt, and each wait is scaled to match.

use crate::{timing::micros, Nanos};
use core::ops::Range;

/// A shorter stretch measures the rate poorly, and a longer one may have seen it change.
const MEASURABLE: Range<Nanos> = micros(400)..micros(16_000);
/// Over a wait up to this, a rate that is out of date does not push a bit out of tolerance.
pub(super) const SHORT_WAIT: Nanos = micros(2_000);
/// The skew is in units of 2 to the minus this.
const SKEW_SHIFT: u32 = 16;

/// Converts deadlines from the raw clock to the monotonic clock.
#[derive(Default)]
pub struct Pacer {
    raw: Nanos,
    monotonic: Nanos,
    /// By what part the monotonic clock is fast.
    skew: i32,
    /// That was measured a moment ago.
    is_current: bool,
}

impl Pacer {
    /// The monotonic time at which to fire for `deadline`, given both clocks' readings now.
    ///
    /// For a long wait, and the first after a pause, that is early on purpose, and the next call
    /// covers the rest.
    pub fn expiry(&mut self, deadline: Nanos, raw: Nanos, monotonic: Nanos) -> Nanos {
        self.measure(raw, monotonic);
        let wait = deadline.saturating_sub(raw);
        if wait > SHORT_WAIT || !self.is_current {
            return monotonic + wait - (wait >> 3);
        }
        let correction = (wait as i64 * i64::from(self.skew)) >> SKEW_SHIFT;
        monotonic + wait.saturating_add_signed(correction)
    }

    fn measure(&mut self, raw: Nanos, monotonic: Nanos) {
        let elapsed = raw.saturating_sub(self.raw);
        if elapsed < MEASURABLE.start {
            return;
        }
        self.is_current = MEASURABLE.contains(&elapsed);
        if self.is_current {
            let limit = (elapsed >> 3) as i64;
            let gain = (monotonic.wrapping_sub(self.monotonic).wrapping_sub(elapsed)) as i64;
            // In 32 bits, because a 32-bit kernel has no 64-bit division.
            let gain = gain.clamp(-limit, limit) as i32;
            self.skew = (gain << (SKEW_SHIFT - 10)) / (elapsed >> 10) as i32;
        }
        (self.raw, self.monotonic) = (raw, monotonic);
    }
}
