// SPDX-License-Identifier: GPL-2.0

//! The pulses that make up one attempt at a frame, with any injected faults.

use super::{
    inject::{Fault, Injections, Rows, Span, Switch},
    limits::*,
};
use crate::{
    timing::{micros, BITS_PER_BYTE, DATA_BIT, START_BIT},
    Frame, LogAddr, Nanos, Outcome,
};

/// What a pulse is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Start,
    Zero,
    One,
    /// A 1 that a follower may turn into a 0.
    Acknowledge,
    /// A shape that the user chose, to which no tolerance applies.
    Custom,
    /// The attempt ends this way as soon as the wire is released.
    Final(Outcome),
}

#[derive(Clone, Copy)]
pub(super) struct Pulse {
    pub(super) purpose: Purpose,
    pub(super) low: Nanos,
    pub(super) period: Nanos,
}

impl Pulse {
    const fn new(purpose: Purpose, low: Nanos, period: Nanos) -> Self {
        Self {
            purpose,
            low,
            period,
        }
    }

    pub(super) const fn last(low: Nanos, outcome: Outcome) -> Self {
        Self::new(Purpose::Final(outcome), low, low)
    }

    fn custom(faults: &Injections<impl Rows>) -> Self {
        let low = micros(faults.span(Span::CustomLow));
        let high = micros(faults.span(Span::CustomHigh));
        Self::new(Purpose::Custom, low, low + high)
    }

    /// How far the period may stray.
    pub(super) fn period_tolerance(&self) -> Nanos {
        match self.purpose {
            Purpose::Start => TOLERANCE,
            _ => PERIOD_TOLERANCE,
        }
    }
}

pub(super) struct Script {
    frame: Frame,
    /// The data bits that have been begun.
    begun: u32,
    /// The data bits to send in all.
    bits: u32,
    /// The byte whose end-of-message bit is set, if it is below the number of bytes.
    last_byte: u32,
    /// Whether faults may be injected.
    faulty: bool,
    refused: bool,
}

impl Script {
    /// Exactly the bits of `frame`.
    pub(super) fn plain(frame: Frame) -> Self {
        Self {
            frame,
            begun: 0,
            bits: frame.len() as u32 * BITS_PER_BYTE,
            last_byte: frame.len() as u32 - 1,
            faulty: false,
            refused: false,
        }
    }

    /// The custom pulse, with nothing after it.
    pub(super) fn lone_pulse(faults: &Injections<impl Rows>) -> (Self, Pulse) {
        let script = Self {
            bits: 0,
            ..Self::plain(Frame::poll(LogAddr::TV, LogAddr::TV))
        };
        (script, Pulse::custom(faults))
    }

    /// An attempt at `frame`, and its start bit.
    pub(super) fn attempt(frame: Frame, faults: &mut Injections<impl Rows>) -> (Self, Pulse) {
        faults.next_transmit();
        let mut fire = |fault| faults.fire(fault, frame.opcode());

        let mut len = frame.len() as u32;
        if len > 1 && fire(Fault::TxRemoveByte).is_some() {
            len -= 1;
        }
        let kept = Frame::from_prefix(frame.padded(), len as usize).unwrap_or(frame);
        len += fire(Fault::TxAddBytes).map_or(0, u32::from);
        let last_byte = if len > 1 && fire(Fault::TxEarlyEom).is_some() {
            len - 2
        } else if fire(Fault::TxNoEom).is_some() {
            len
        } else {
            len - 1
        };
        let script = Self {
            bits: len * BITS_PER_BYTE,
            last_byte,
            faulty: true,
            ..Self::plain(kept)
        };

        let period = if fire(Fault::TxShortStart).is_some() {
            micros(4_100)
        } else if fire(Fault::TxLongStart).is_some() {
            micros(5_000)
        } else if fire(Fault::TxCustomStart).is_some() {
            return (script, Pulse::custom(faults));
        } else {
            START_BIT
        };
        (script, Pulse::new(Purpose::Start, START_LOW, period))
    }

    /// Whether another initiator may still be sending along. After the header only one with the
    /// same address can be, and only the unregistered address is shared.
    pub(super) fn is_contested(&self) -> bool {
        self.begun < BITS_PER_BYTE || self.frame.initiator() == LogAddr::UNREGISTERED
    }

    /// Takes the level of the wire in the current acknowledge bit.
    pub(super) fn answered(&mut self, high: bool, faults: &Injections<impl Rows>) {
        let is_past_end = self.begun / BITS_PER_BYTE > self.last_byte + 1;
        let is_put_off = faults.is_on(Switch::TxIgnoreNackUntilEom) && self.begun < self.bits;
        self.refused = high != self.frame.is_broadcast() && !is_past_end && !is_put_off;
    }

    /// Whether the outcome hangs on the current acknowledge bit. A follower that has refused a
    /// byte does not acknowledge the last, and a broadcast needs no answer.
    pub(super) fn needs_answer(&self) -> bool {
        !self.frame.is_broadcast() && self.begun / BITS_PER_BYTE > self.last_byte
    }

    /// How the attempt has ended, if the current pulse is its last.
    pub(super) fn outcome(&self) -> Option<Outcome> {
        if self.refused {
            return Some(Outcome::Nack);
        }
        (self.begun >= self.bits).then_some(Outcome::Sent)
    }

    /// The next data bit.
    pub(super) fn next_pulse(&mut self, faults: &mut Injections<impl Rows>) -> Pulse {
        let bit = self.begun;
        self.begun += 1;
        let mut pulse = self.data_bit(bit);
        if !self.faulty {
            return pulse;
        }

        let opcode = self.frame.opcode();
        let mut fires = |fault| faults.fires_at(fault, opcode, bit);
        if fires(Fault::TxLastBit) {
            self.bits = self.begun;
        }
        let may_stretch = bit >= ADDRESS_BITS || pulse.purpose == Purpose::One;
        if fires(Fault::TxLowDrive) {
            pulse = Pulse::last(LOW_DRIVE, Outcome::LowDrive);
        } else if may_stretch && fires(Fault::TxShortBit) {
            pulse.period = micros(1_800);
        } else if may_stretch && fires(Fault::TxLongBit) {
            pulse.period = micros(2_900);
        } else if fires(Fault::TxCustomBit) {
            pulse = Pulse::custom(faults);
        }
        pulse
    }

    fn data_bit(&self, bit: u32) -> Pulse {
        let index = bit / BITS_PER_BYTE;
        let one = match bit % BITS_PER_BYTE {
            ACK_BIT => return Pulse::new(Purpose::Acknowledge, ONE_LOW, DATA_BIT),
            EOM_BIT => index == self.last_byte,
            place => {
                // A byte that was added has its position as its value.
                let byte = self.frame.bytes().get(index as usize).copied();
                byte.unwrap_or(index as u8) & (0x80 >> place) != 0
            }
        };
        match one {
            true => Pulse::new(Purpose::One, ONE_LOW, DATA_BIT),
            false => Pulse::new(Purpose::Zero, ZERO_LOW, DATA_BIT),
        }
    }
}
