// SPDX-License-Identifier: GPL-2.0

//! The shapes that are sent, and the wider range that is accepted.

use crate::{timing::micros, Nanos};
use core::ops::RangeInclusive;

/// The header begins with so many bits of the initiator's address.
pub(super) const ADDRESS_BITS: u32 = 4;
/// Within a byte, the place of the end-of-message bit.
pub(super) const EOM_BIT: u32 = 8;
/// Within a byte, the place of the acknowledge bit.
pub(super) const ACK_BIT: u32 = 9;

// What is sent.

pub(super) const START_LOW: Nanos = micros(3_700);
pub(super) const ZERO_LOW: Nanos = micros(1_500);
pub(super) const ONE_LOW: Nanos = micros(600);
/// Counted from the latest moment at which the bit can have begun.
pub(super) const ACK_LOW: Nanos = micros(1_450);
/// The same, on a late board, where the bit may have begun well before that.
pub(super) const SHORT_ACK_LOW: Nanos = micros(1_320);
/// The signal that voids a frame: one and a half bit periods.
pub(super) const LOW_DRIVE: Nanos = micros(3_600);
/// How far CEC lets a low time, or the period of a start bit, stray.
pub(super) const TOLERANCE: Nanos = micros(200);
/// How far CEC lets the period of a data bit stray.
pub(super) const PERIOD_TOLERANCE: Nanos = micros(350);
/// How much a bit is shortened to make up for having begun late.
pub(super) const CATCH_UP: Nanos = micros(100);
/// A timer that is early by no more than this is not worth another interrupt.
pub(super) const EARLY: Nanos = micros(15);
/// The waits in the first part of a start bit, which show how late timers are.
pub(super) const TRIAL_WAIT: Nanos = micros(900);
/// Between two looks, the processor gets so many times as long as the engine took for the first.
pub(super) const REST: Nanos = 3;
/// If timers keep being due again as soon as they have fired, the kernel holds up all of them.
pub(super) const LEAST_REST: Nanos = micros(10);
/// An interrupt that is later than this was held up by more than the usual overhead.
pub(super) const LATE: Nanos = micros(160);

// What CEC promises of every sender and wire. The receiver reasons from these. Lower bounds are
// 10 µs short, for the difference between two clocks.

pub(super) const MIN_ONE_LOW: Nanos = micros(390);
pub(super) const MAX_ONE_LOW: Nanos = ONE_LOW + TOLERANCE;
/// A receiver may sample a bit from here on, so a 1 must be over.
pub(super) const FIRST_SAMPLE: Nanos = micros(850);
pub(super) const MIN_ZERO_LOW: Nanos = micros(1_290);
pub(super) const MIN_PERIOD: Nanos = micros(2_040);
/// The longest that the wire takes to rise. That adds to every low time.
pub(super) const MAX_RISE: Nanos = micros(250);
/// What a measurement of the wire may be off by, and for how long an edge may ring.
pub(super) const ERROR: Nanos = micros(15);
/// A wire that is low for longer is not in a 1.
pub(super) const SLOWEST_ONE: Nanos = MAX_ONE_LOW + MAX_RISE + ERROR;
/// A wire that is low for longer is not in one data bit.
pub(super) const MAX_DATA_LOW: Nanos = ZERO_LOW + TOLERANCE + MAX_RISE;
/// The shortest high time of a start bit, on the slowest wire.
pub(super) const MIN_START_HIGH: Nanos = micros(140);

// What is accepted beyond that, if it was seen clearly.

/// A level that lasts less than this is noise, unless the bit clock says otherwise.
pub(super) const SPIKE: Nanos = micros(150);
/// Two samples this many µs apart are not both in one glitch.
pub(super) const GLITCH_MICROS: u32 = 22;
pub(super) const MIN_HEARD_START_LOW: Nanos = micros(3_200);
pub(super) const MAX_HEARD_START_LOW: Nanos = micros(4_400);
pub(super) const HEARD_START_PERIOD: RangeInclusive<Nanos> = micros(4_175)..=micros(5_200);
/// It ends well short of two periods, so a bit that was missed never goes unnoticed.
pub(super) const HEARD_PERIOD: RangeInclusive<Nanos> = micros(1_900)..=micros(3_400);
/// A low time that is neither a 1 nor a 0.
pub(super) const UNCLEAR_LOW: RangeInclusive<Nanos> = micros(1_080)..=micros(1_225);
/// A data bit that is still low after this long has become a low drive.
pub(super) const HEARD_LOW_DRIVE: Nanos = micros(3_000);
/// This long after a bit began, its initiator has moved on.
pub(super) const LAST_OBJECTION: Nanos = micros(3_200);
/// A frame is over if no bit has begun for this long. The next may not start before 7,200 µs.
pub(super) const SILENCE: Nanos = micros(5_500);
/// A retry comes after three or five free bit periods, and the sender's next frame after seven.
pub(super) const RETRY_WITHIN: Nanos = micros(13_000);

// How long a processor may take to wake.

/// A start bit is known by a look after [`MAX_DATA_LOW`], and can end 1,550 µs after that. The kernel
/// compares this with a state's whole wake-up latency, of which the exit alone is about half.
pub(super) const QUIET_WAKEUP: Nanos = micros(1_500);
/// During a frame.
pub(super) const BUSY_WAKEUP: Nanos = micros(50);

// For a pin without an interrupt.

/// Often enough to catch a start bit.
pub(super) const IDLE_POLL: Nanos = micros(1_000);
/// Often enough to measure a bit.
pub(super) const BUSY_POLL: Nanos = micros(50);
