// SPDX-License-Identifier: GPL-2.0

//! The bytes of one frame.

use crate::{text::digits_up_to, LogAddr};
use core::{fmt, num::NonZeroU8, str::FromStr};

/// A header byte and up to 15 more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    /// Zero beyond `len`.
    bytes: [u8; Self::MAX_LEN],
    len: NonZeroU8,
}

impl Frame {
    /// The longest frame, in bytes.
    pub const MAX_LEN: usize = 16;

    /// The frame made of `bytes`, if there are 1 to 16 of them.
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let mut padded = [0; Self::MAX_LEN];
        padded.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Self {
            bytes: padded,
            len: NonZeroU8::new(bytes.len() as u8)?,
        })
    }

    /// The frame made of the first `len` of `bytes`, if `len` is 1 to 16.
    pub fn from_prefix(bytes: &[u8; Self::MAX_LEN], len: usize) -> Option<Self> {
        Self::new(bytes.get(..len)?)
    }

    /// A frame that is only a header: it asks whether a device has the address `to`.
    pub const fn poll(from: LogAddr, to: LogAddr) -> Self {
        let mut bytes = [0; Self::MAX_LEN];
        bytes[0] = (from.get() << 4) | to.get();
        Self {
            bytes,
            len: NonZeroU8::MIN,
        }
    }

    /// This frame with as much of `more` appended as fits.
    pub fn followed_by(mut self, more: &[u8]) -> Self {
        for (place, byte) in self.bytes.iter_mut().skip(self.len.get().into()).zip(more) {
            *place = *byte;
            self.len = self.len.saturating_add(1);
        }
        self
    }

    /// The bytes, header first.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len().min(Self::MAX_LEN)]
    }

    /// The bytes, followed by zeros.
    pub const fn padded(&self) -> &[u8; Self::MAX_LEN] {
        &self.bytes
    }

    /// The number of bytes, 1 to 16.
    #[expect(clippy::len_without_is_empty, reason = "a frame is never empty")]
    pub const fn len(&self) -> usize {
        self.len.get() as usize
    }

    /// Who sends the frame.
    pub const fn initiator(&self) -> LogAddr {
        LogAddr::from_nibble(self.bytes[0] >> 4)
    }

    /// Whom the frame is for.
    pub const fn destination(&self) -> LogAddr {
        LogAddr::from_nibble(self.bytes[0])
    }

    /// Whether the frame is for every device.
    pub fn is_broadcast(&self) -> bool {
        self.destination() == LogAddr::BROADCAST
    }

    /// Whether the frame is only a header.
    pub const fn is_poll(&self) -> bool {
        self.len() == 1
    }

    /// The second byte. A poll has none.
    pub fn opcode(&self) -> Option<u8> {
        (!self.is_poll()).then_some(self.bytes[1])
    }

    /// The bytes after the opcode.
    pub fn operands(&self) -> &[u8] {
        self.bytes().get(2..).unwrap_or_default()
    }

    pub(crate) fn operands_mut(&mut self) -> &mut [u8] {
        let len = self.len();
        self.bytes.get_mut(2..len).unwrap_or_default()
    }
}

/// Hexadecimal bytes with colons between them, such as `04:8f`.
impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02x}", self.bytes[0])?;
        for byte in &self.bytes()[1..] {
            write!(f, ":{byte:02x}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Frame {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected 1 to 16 bytes such as 04:8f";
        let mut bytes = [0; Self::MAX_LEN];
        let mut len = 0;
        for digits in text.split(':') {
            let byte = digits_up_to(digits, 16, u8::MAX.into()).map_err(|_| EXPECTED)?;
            *bytes.get_mut(len).ok_or(EXPECTED)? = byte as u8;
            len += 1;
        }
        Self::from_prefix(&bytes, len).ok_or(EXPECTED)
    }
}
