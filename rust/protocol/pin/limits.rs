// SPDX-License-Identifier: GPL-2.0

//! The shapes that are sent, and the wider range that is accepted.

use crate::{timing::micros, Nanos};
use core::ops::RangeInclusive;

/// Within a byte, the place of the end-of-message bit.
pub(super) const EOM_BIT: u32 = 8;
/// Within a byte, the place of the acknowledge bit.
pub(super) const ACK_BIT: u32 = 9;

// What is sent.

pub(super) const START_LOW: Nanos = micros(3_700);
pub(super) const ZERO_LOW: Nanos = micros(1_500);
pub(super) const ONE_LOW: Nanos = micros(600);
/// Counted from when the edge was noticed, so latency only ever adds to it.
pub(super) const ACK_LOW: Nanos = micros(1_450);
/// The signal that voids a frame: one and a half bit periods.
pub(super) const LOW_DRIVE: Nanos = micros(3_600);
/// How far CEC lets a low time, or the period of a start bit, stray.
pub(super) const TOLERANCE: Nanos = micros(200);
/// How far CEC lets the period of a data bit stray.
pub(super) const PERIOD_TOLERANCE: Nanos = micros(350);
/// How much a bit is shortened to make up for having begun late.
pub(super) const CATCH_UP: Nanos = micros(100);
/// When an initiator looks whether another device has made its 1 a 0.
pub(super) const SAMPLE: Nanos = micros(1_000);
/// The shortest 0 ends here, so a high wire after it proves nothing.
pub(super) const LAST_SAMPLE: Nanos = micros(1_300);
/// A timer that is early by no more than this is not worth another interrupt.
pub(super) const EARLY: Nanos = micros(15);

// What is accepted.

/// A level that lasts less than this is noise. The shortest real one lasts 350 µs.
pub(super) const SPIKE: Nanos = micros(150);
pub(super) const HEARD_START_LOW: RangeInclusive<Nanos> = micros(3_200)..=micros(4_400);
pub(super) const HEARD_START_PERIOD: RangeInclusive<Nanos> = micros(4_175)..=micros(5_200);
/// It ends well short of two periods, so a bit that was missed never goes unnoticed.
pub(super) const HEARD_PERIOD: RangeInclusive<Nanos> = micros(1_900)..=micros(3_400);
/// Edges noticed up to 600 µs late stretch a 1 to 1,200 µs and shrink a 0 to 900 µs. What lies
/// between this and [`HEARD_ZERO_LOW`] could be either, and is refused rather than guessed.
pub(super) const HEARD_ONE_LOW: RangeInclusive<Nanos> = 0..=micros(875);
pub(super) const HEARD_ZERO_LOW: RangeInclusive<Nanos> = micros(1_225)..=micros(2_200);
/// This long after a bit began, its initiator has moved on, or the bit was itself a low drive.
pub(super) const LAST_OBJECTION: Nanos = micros(3_200);
/// A frame is over if no bit has begun for this long. The next may not start before 7,200 µs.
pub(super) const SILENCE: Nanos = micros(5_500);

// For a pin without an interrupt.

/// Often enough to catch a start bit.
pub(super) const IDLE_POLL: Nanos = micros(1_000);
/// Often enough to measure a bit.
pub(super) const BUSY_POLL: Nanos = micros(50);
