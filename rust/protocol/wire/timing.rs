// SPDX-License-Identifier: GPL-2.0

//! Time, and the nominal timing of the wire.

/// A point on the monotonic clock, or a duration, in nanoseconds.
pub type Nanos = u64;

/// A deadline that does not come.
pub(crate) const NEVER: Nanos = Nanos::MAX;

/// `count` microseconds.
pub const fn micros(count: u32) -> Nanos {
    count as Nanos * 1_000
}

/// `count` milliseconds.
pub const fn millis(count: u32) -> Nanos {
    count as Nanos * 1_000_000
}

/// The length of a start bit.
pub const START_BIT: Nanos = micros(4_500);
/// The length of a data bit.
pub const DATA_BIT: Nanos = micros(2_400);
/// A byte on the wire is eight data bits, end-of-message and acknowledge.
pub const BITS_PER_BYTE: u32 = 10;

/// How long a frame takes from its start to the end of its first `bits` data bits.
pub const fn frame_time(bits: u32) -> Nanos {
    START_BIT + bits as Nanos * DATA_BIT
}

/// The least time that `frame` takes on the wire: with the shortest bits that CEC allows, and up to
/// the moment at which the last of them is read.
pub(crate) fn least_time(frame: &crate::Frame) -> Nanos {
    let bits = frame.len() as u32 * BITS_PER_BYTE;
    micros(4_300 + (bits - 1) * 2_050)
}

/// How long the wire must have been free before a frame starts.
///
/// The three lengths make the bus fair: a retry goes first and a device that has just sent goes
/// last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignalFree {
    /// The previous attempt at this frame failed.
    Retry = 3,
    /// Another initiator sent the previous frame.
    NewInitiator = 5,
    /// This initiator sent the previous frame.
    SameInitiator = 7,
}

impl SignalFree {
    /// The time in data bit periods.
    pub const fn bit_periods(self) -> u32 {
        self as u32
    }

    /// The time in nanoseconds.
    pub const fn duration(self) -> Nanos {
        self as Nanos * DATA_BIT
    }

    /// What applies once another device's frame has come in between.
    pub const fn after_foreign_frame(self) -> Self {
        match self {
            Self::SameInitiator => Self::NewInitiator,
            other => other,
        }
    }
}
