// SPDX-License-Identifier: GPL-2.0

//! Decoding edges into frames.

use super::{filter::Transition, limits::*};
use crate::{
    timing::{BITS_PER_BYTE, DATA_BIT},
    Frame, LogAddr, Nanos,
};

/// Why a frame could not be read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flaw {
    ShortBit,
    LongBit,
    /// Neither a 0 nor a 1.
    UnclearBit,
    LowDrive,
    /// The initiator stopped before the end of the message.
    Unfinished,
}

/// What the edges have added up to.
pub(super) enum Heard {
    /// What may be a start bit.
    Start,
    /// A pulse outside any frame.
    Stray,
    Frame(Frame),
    Broken(Flaw),
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Idle,
    Start,
    Bits,
    /// Only the rest of the last bit's period is to come.
    Complete,
    /// In a frame that is void. A low drive looks like a start bit, so none counts here.
    Skipping,
}

#[derive(Default)]
pub(super) struct Receiver {
    state: State,
    /// When the latest bit began.
    fell: Nanos,
    /// How late the beginning of a start bit may have been noticed.
    start_slack: Nanos,
    /// The data bits that have been read.
    bits: u32,
    bytes: [u8; Frame::MAX_LEN],
    is_last_byte: bool,
    /// Nobody pulled the latest acknowledge bit low.
    unanswered: bool,
}

impl Receiver {
    pub(super) fn new(start_slack: Nanos) -> Self {
        Self {
            start_slack,
            ..Self::default()
        }
    }

    /// Forgets the frame.
    pub(super) fn reset(&mut self) {
        self.state = State::Idle;
    }

    /// Ignores the rest of the frame.
    pub(super) fn skip(&mut self, now: Nanos) {
        (self.state, self.fell) = (State::Skipping, now);
    }

    pub(super) fn bit_began(&self) -> Nanos {
        self.fell
    }

    /// Whom the latest frame is for, once that has been read.
    pub(super) fn destination(&self) -> Option<LogAddr> {
        (self.bits >= EOM_BIT).then_some(LogAddr::from_nibble(self.bytes[0]))
    }

    /// The latest frame's opcode, once that has been read.
    pub(super) fn opcode(&self) -> Option<u8> {
        (self.bits >= BITS_PER_BYTE + EOM_BIT).then_some(self.bytes[1])
    }

    /// Whether the latest frame had more bytes than were kept.
    pub(super) fn is_overlong(&self) -> bool {
        self.bits / BITS_PER_BYTE > Frame::MAX_LEN as u32
    }

    /// The number of the data bit that a falling edge at `at` would begin.
    pub(super) fn bit_at(&self, at: Nanos) -> Option<u32> {
        let period = at.saturating_sub(self.fell);
        let fits = match self.state {
            State::Start => self.fits_start(period, HEARD_START_PERIOD),
            State::Bits => HEARD_PERIOD.contains(&period),
            _ => false,
        };
        fits.then_some(self.bits)
    }

    fn fits_start(&self, measured: Nanos, range: core::ops::RangeInclusive<Nanos>) -> bool {
        measured + self.start_slack >= *range.start() && measured <= *range.end()
    }

    pub(super) fn transition(&mut self, transition: Transition) -> Option<Heard> {
        match transition {
            Transition::Fell(at) => {
                let heard = self.bit_begins(at);
                self.fell = at;
                heard
            }
            Transition::Rose(at) => self.low_ends(at.saturating_sub(self.fell)),
        }
    }

    fn bit_begins(&mut self, at: Nanos) -> Option<Heard> {
        if self.bit_at(at).is_some() {
            self.state = State::Bits;
            return None;
        }
        let period = at.saturating_sub(self.fell);
        match self.state {
            State::Skipping if period <= *HEARD_PERIOD.end() => None,
            State::Start if period < *HEARD_START_PERIOD.start() => {
                self.state = State::Skipping;
                Some(Heard::Stray)
            }
            State::Bits | State::Complete if period < *HEARD_PERIOD.start() => {
                self.broken(Flaw::ShortBit)
            }
            State::Bits if period < SILENCE && !self.is_abandoned_poll() => {
                self.broken(Flaw::LongBit)
            }
            _ => {
                let heard = self.conclude();
                self.state = State::Start;
                heard
            }
        }
    }

    fn low_ends(&mut self, low: Nanos) -> Option<Heard> {
        match self.state {
            State::Start if self.fits_start(low, HEARD_START_LOW) => {
                (self.bits, self.is_last_byte) = (0, false);
                Some(Heard::Start)
            }
            State::Start => self.conclude(),
            State::Bits if low > *HEARD_ZERO_LOW.end() => self.broken(Flaw::LowDrive),
            State::Bits => self.read_bit(low),
            State::Idle | State::Complete | State::Skipping => None,
        }
    }

    fn read_bit(&mut self, low: Nanos) -> Option<Heard> {
        let one = HEARD_ONE_LOW.contains(&low);
        match self.bits % BITS_PER_BYTE {
            // No byte depends on this bit, so it need not be clear.
            ACK_BIT if self.is_last_byte => self.state = State::Complete,
            ACK_BIT => self.unanswered = one,
            _ if !one && !HEARD_ZERO_LOW.contains(&low) => return self.broken(Flaw::UnclearBit),
            EOM_BIT => self.is_last_byte = one,
            _ => {
                if let Some(byte) = self.bytes.get_mut((self.bits / BITS_PER_BYTE) as usize) {
                    *byte = (*byte << 1) | u8::from(one);
                }
            }
        }
        self.bits = self.bits.saturating_add(1);
        None
    }

    fn broken(&mut self, flaw: Flaw) -> Option<Heard> {
        self.state = State::Skipping;
        Some(Heard::Broken(flaw))
    }

    /// Some devices poll with a header that announces more, and stop when nobody answers.
    fn is_abandoned_poll(&self) -> bool {
        self.bits == BITS_PER_BYTE
            && self.unanswered
            && self.destination() != Some(LogAddr::BROADCAST)
    }

    pub(super) fn is_busy(&self) -> bool {
        !matches!(self.state, State::Idle | State::Skipping)
    }

    /// When to [`Self::conclude`] if no edge comes first. `rising` says that a rise is about to
    /// be passed on.
    pub(super) fn deadline(&self, rising: bool) -> Option<Nanos> {
        let in_last_bit = self.is_last_byte && self.bits % BITS_PER_BYTE == ACK_BIT;
        match self.state {
            State::Idle | State::Skipping => None,
            State::Bits if rising && in_last_bit => Some(self.fell + DATA_BIT),
            State::Start | State::Bits => Some(self.fell + SILENCE),
            State::Complete => Some(self.fell + DATA_BIT),
        }
    }

    /// No more of this frame is coming.
    pub(super) fn conclude(&mut self) -> Option<Heard> {
        match core::mem::take(&mut self.state) {
            State::Idle | State::Skipping => None,
            State::Start => Some(Heard::Stray),
            State::Bits if !self.is_abandoned_poll() => Some(Heard::Broken(Flaw::Unfinished)),
            State::Bits | State::Complete => {
                let len = (self.bits / BITS_PER_BYTE) as usize;
                Frame::from_prefix(&self.bytes, len.min(Frame::MAX_LEN)).map(Heard::Frame)
            }
        }
    }
}
