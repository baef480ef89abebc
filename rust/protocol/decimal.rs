// SPDX-License-Identifier: GPL-2.0

//! Showing a 64-bit number. `core` divides it to do that, which crashes a 32-bit kernel.

use core::fmt;

/// Shows a `u64` in decimal, by 32-bit arithmetic.
#[derive(Clone, Copy, Debug)]
pub struct Decimal(pub u64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut quotient = self.0.to_be_bytes();
        let mut last_digit = 0;
        for byte in &mut quotient {
            let part = (last_digit << 8) | u32::from(*byte);
            *byte = (part / 10) as u8;
            last_digit = part % 10;
        }
        match u64::from_be_bytes(quotient) {
            0 => write!(f, "{last_digit}"),
            tens => match u32::try_from(tens) {
                Ok(tens) => write!(f, "{tens}{last_digit}"),
                Err(_) => write!(f, "{}{last_digit}", Self(tens)),
            },
        }
    }
}
