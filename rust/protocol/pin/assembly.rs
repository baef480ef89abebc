// SPDX-License-Identifier: GPL-2.0

//! Collecting bits into a frame.

use super::limits::{ACK_BIT, ADDRESS_BITS, EOM_BIT};
use crate::{timing::BITS_PER_BYTE, Frame, LogAddr};

/// The bits of the latest frame.
#[derive(Clone, Default)]
pub(super) struct Assembly {
    bits: u32,
    bytes: [u8; Frame::MAX_LEN],
    is_last_byte: bool,
    /// It is certain that nobody pulled the latest acknowledge bit low.
    unanswered: bool,
    /// A bit could not be read. The rest are still counted, so that a broadcast can be refused.
    is_spoiled: bool,
    lacks_destination: bool,
}

impl Assembly {
    /// The number of the data bit that is being read, or comes next.
    pub(super) fn bit(&self) -> u32 {
        self.bits
    }

    /// How many bytes have been read with their acknowledge bits.
    pub(super) fn whole_bytes(&self) -> u32 {
        self.bits / BITS_PER_BYTE
    }

    pub(super) fn at_acknowledge(&self) -> bool {
        self.bits % BITS_PER_BYTE == ACK_BIT
    }

    pub(super) fn at_last_bit(&self) -> bool {
        self.is_last_byte && self.at_acknowledge()
    }

    pub(super) fn push(&mut self, one: bool) {
        match self.bits % BITS_PER_BYTE {
            ACK_BIT => self.unanswered = one,
            EOM_BIT => self.is_last_byte = one,
            _ => {
                if let Some(byte) = self.bytes.get_mut((self.bits / BITS_PER_BYTE) as usize) {
                    *byte = (*byte << 1) | u8::from(one);
                }
            }
        }
        self.bits = self.bits.saturating_add(1);
    }

    /// Takes the last bit back if that is an acknowledge bit, and returns whether it is.
    pub(super) fn reopen_acknowledge(&mut self) -> bool {
        let is_last = self.bits > 0 && self.bits % BITS_PER_BYTE == 0;
        self.bits -= u32::from(is_last);
        is_last
    }

    /// The current bit, or one before it, is not known after all. Returns whether it is the first.
    pub(super) fn spoil(&mut self) -> bool {
        self.lacks_destination |= (ADDRESS_BITS..EOM_BIT).contains(&self.bits);
        !core::mem::replace(&mut self.is_spoiled, true)
    }

    pub(super) fn is_spoiled(&self) -> bool {
        self.is_spoiled
    }

    /// Whom the frame is for, once that has been read.
    pub(super) fn destination(&self) -> Option<LogAddr> {
        (self.bits >= EOM_BIT && !self.lacks_destination)
            .then_some(LogAddr::from_nibble(self.bytes[0]))
    }

    /// The opcode, once that has been read.
    pub(super) fn opcode(&self) -> Option<u8> {
        (self.bits >= BITS_PER_BYTE + EOM_BIT).then_some(self.bytes[1])
    }

    /// Whether the frame had more bytes than were kept.
    pub(super) fn is_overlong(&self) -> bool {
        self.whole_bytes() > Frame::MAX_LEN as u32
    }

    /// Some devices poll with a header that announces more, and stop when nobody answers.
    pub(super) fn is_abandoned_poll(&self) -> bool {
        self.bits == BITS_PER_BYTE
            && self.unanswered
            && self.destination() != Some(LogAddr::BROADCAST)
    }

    /// Whether this is a broadcast that some follower may have refused.
    pub(super) fn may_be_refused(&self) -> bool {
        !self.unanswered && self.destination() == Some(LogAddr::BROADCAST)
    }

    pub(super) fn frame(&self) -> Option<Frame> {
        let len = self.whole_bytes() as usize;
        Frame::from_prefix(&self.bytes, len.min(Frame::MAX_LEN)).filter(|_| !self.is_spoiled)
    }
}
