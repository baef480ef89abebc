// SPDX-License-Identifier: GPL-2.0

//! What to aim for with a pulse on this board, and how far it may miss before it could be misread.
//!
//! A late timer and a slow wire only ever lengthen a pulse. Where either is known, the aim moves
//! towards the short end of CEC's tolerance.

use super::{
    board::Conditions,
    limits::*,
    script::{Pulse, Purpose},
};
use crate::{
    timing::{micros, DATA_BIT, START_BIT},
    Nanos,
};

/// When an initiator looks whether another device has made its 1 a 0.
const SAMPLE: Nanos = micros(1_000);
/// The shortest 0 ends here, so a high wire after it proves nothing.
pub(super) const LAST_SAMPLE: Nanos = micros(1_300);
/// A 0 that lasts longer could be taken for the beginning of the next bit.
const LONGEST_ZERO: Nanos = micros(2_000);
/// The same for a start bit.
const LONGEST_START: Nanos = micros(4_250);
/// How far a period may pass its tolerance before receivers take the frame to have ended.
const PERIOD_GRACE: Nanos = micros(100);
/// The high time that a receiver needs to tell two bits apart.
const SHORTEST_HIGH: Nanos = micros(300);
/// The most that is taken off a low time. It leaves room for a timer that is early.
const MAX_TRIM: Nanos = micros(180);
/// What is taken off a period, and off the wait for a sample, on a board that stalls.
const HEAD_START: Nanos = micros(150);
/// A shorter rise time may be no more than the time that it takes to look.
const NOTABLE_RISE: Nanos = micros(50);
/// Every timer is a little late, even on a wire that leaves no room for it.
const USUAL_LATENESS: Nanos = micros(100);

/// The times of a pulse, as the pin is driven.
pub(super) struct Shape {
    pub(super) low: Nanos,
    pub(super) longest_low: Nanos,
    pub(super) period: Nanos,
    pub(super) longest_period: Nanos,
    pub(super) sample: Nanos,
    /// This long after the release, a low wire is another device's doing.
    pub(super) rise: Nanos,
    pub(super) shortest_high: Nanos,
}

impl Shape {
    pub(super) fn of(pulse: Pulse, conditions: Conditions) -> Self {
        let rise = conditions.rise.unwrap_or(0).min(2 * MAX_RISE);
        let head_start = if conditions.is_late { HEAD_START } else { 0 };
        let for_wire = if rise > NOTABLE_RISE { rise } else { 0 };
        let (trim, longest_low) = match pulse.purpose {
            Purpose::One if conditions.is_late => (MAX_TRIM, FIRST_SAMPLE),
            Purpose::One => (for_wire, FIRST_SAMPLE),
            // A late follower needs its low time, and no byte depends on it.
            Purpose::Acknowledge => (for_wire, LONGEST_ZERO),
            Purpose::Zero => (for_wire.max(head_start / 2), LONGEST_ZERO),
            // Trimmed, an injected short start bit would pass for one that was noticed late.
            Purpose::Start if pulse.period != START_BIT => (0, LONGEST_START),
            Purpose::Start => (for_wire.max(head_start), LONGEST_START),
            Purpose::Custom | Purpose::Final(_) => (0, 0),
        };
        let low = pulse.low - trim.min(MAX_TRIM);
        // What was injected is sent as it was asked for.
        let is_custom = matches!(pulse.purpose, Purpose::Custom | Purpose::Final(_));
        let is_nominal = !is_custom && [DATA_BIT, START_BIT].contains(&pulse.period);
        Self {
            low,
            longest_low: longest_low
                .saturating_sub(rise.max(conditions.most_rise))
                .max(low + USUAL_LATENESS),
            period: pulse.period - if is_nominal { head_start } else { 0 },
            longest_period: pulse.period + pulse.period_tolerance() + PERIOD_GRACE,
            sample: SAMPLE - head_start,
            rise: rise + USUAL_LATENESS,
            shortest_high: if is_nominal { rise + SHORTEST_HIGH } else { 0 },
        }
    }
}
