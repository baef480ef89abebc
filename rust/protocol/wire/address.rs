// SPDX-License-Identifier: GPL-2.0

//! Logical and physical addresses.

use core::{fmt, str::FromStr};

/// A logical address, 0 to 15.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LogAddr(u8);

impl LogAddr {
    /// The TV at the root of the HDMI tree.
    pub const TV: Self = Self(0);
    /// As an initiator, a device that has no address.
    pub const UNREGISTERED: Self = Self(15);
    /// As a destination, every device.
    pub const BROADCAST: Self = Self(15);

    /// The address in the low four bits of `bits`.
    pub const fn from_nibble(bits: u8) -> Self {
        Self(bits & 0xf)
    }

    /// The address as a number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

/// A set of logical addresses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LogAddrSet(u16);

impl LogAddrSet {
    /// No address.
    pub const EMPTY: Self = Self(0);

    /// The set in which bit `n` of `mask` stands for address `n`.
    pub const fn from_mask(mask: u16) -> Self {
        Self(mask)
    }

    /// The set as a mask, bit `n` for address `n`.
    pub const fn mask(self) -> u16 {
        self.0
    }

    /// Whether `address` is in the set.
    pub const fn contains(self, address: LogAddr) -> bool {
        (self.0 >> address.0) & 1 != 0
    }

    /// Whether the set has no address.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The set with `address` added.
    pub const fn with(self, address: LogAddr) -> Self {
        Self(self.0 | (1 << address.0))
    }

    /// The addresses that are in either set.
    pub(crate) const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The set of those that `addresses` has.
    pub(crate) fn of(addresses: &[Option<LogAddr>]) -> Self {
        let addresses = addresses.iter().flatten().copied();
        addresses.fold(Self::EMPTY, Self::with)
    }

    /// The set with `address` taken out.
    pub const fn without(self, address: LogAddr) -> Self {
        Self(self.0 & !(1 << address.0))
    }

    /// The addresses, lowest first.
    pub fn iter(self) -> impl Iterator<Item = LogAddr> {
        (0..16).map(LogAddr).filter(move |a| self.contains(*a))
    }
}

/// A place in the HDMI tree, written `a.b.c.d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PhysAddr(pub u16);

impl PhysAddr {
    /// The root of the tree, `0.0.0.0`.
    pub const ROOT: Self = Self(0);
    /// No address, `f.f.f.f`: nothing is connected, or its EDID cannot be read.
    pub const INVALID: Self = Self(0xffff);

    /// Whether this is anything but [`Self::INVALID`].
    pub const fn is_valid(self) -> bool {
        self.0 != Self::INVALID.0
    }

    /// Whether this is a path from the root: only zeros follow the first zero.
    pub fn is_well_formed(self) -> bool {
        self.ports().is_sorted_by_key(|port| *port == 0)
    }

    /// The port of the TV behind which this lies.
    pub fn tv_port(self) -> Self {
        Self(self.0 & 0xf000)
    }

    fn ports(self) -> [u16; 4] {
        [12, 8, 4, 0].map(|shift| (self.0 >> shift) & 0xf)
    }
}

impl fmt::Display for PhysAddr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d] = self.ports();
        write!(f, "{a:x}.{b:x}.{c:x}.{d:x}")
    }
}

impl FromStr for PhysAddr {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a physical address such as 1.0.0.0";
        let &[a, b'.', b, b'.', c, b'.', d] = text.as_bytes() else {
            return Err(EXPECTED);
        };
        let digits = [a, b, c, d];
        let digits = core::str::from_utf8(&digits).or(Err(EXPECTED))?;
        let number = crate::text::digits_up_to(digits, 16, u16::MAX.into());
        Ok(Self(number.or(Err(EXPECTED))? as u16))
    }
}
