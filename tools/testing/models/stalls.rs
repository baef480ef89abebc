// SPDX-License-Identifier: GPL-2.0

//! Times in which a processor takes no interrupt.

use super::wire::Wire;
use fastrand::Rng;

/// Times in µs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stalls {
    /// One of this length, at any moment.
    One(u64),
    /// Of any length up to this, 1 to 3 ms apart.
    Busy(u64),
    /// Of any length up to this, in bunches.
    Bursts(u64),
    /// Of one length, at a rate that may be the bits' own.
    Periodic { length: u64, period: u64 },
}

impl Stalls {
    pub fn any(random: &mut Rng) -> Self {
        let longest = [300, 700, 1500, 5000][random.usize(..4)];
        let length = random.u64(0..=longest);
        match random.u8(..5) {
            0 | 1 => Self::One(random.u64(0..=5000)),
            2 => Self::Busy(length),
            3 => Self::Bursts(length),
            _ => Self::Periodic {
                length,
                period: random.u64(2000..2800) * (length / 1900 + random.u64(1..3)),
            },
        }
    }

    /// Has them befall `node` over the next `span` µs.
    pub fn arrange(self, wire: &mut Wire, node: usize, span: u64) {
        let board = &mut wire.board;
        let (random, stalls) = (&mut board.random, &mut board.pins[node].stalls);
        stalls.clear();
        let mut at = random.u64(..if let Self::One(_) = self { span } else { 3000 });
        while at < span {
            let (length, pause) = match self {
                Self::One(length) => (length, span),
                Self::Busy(most) => (random.u64(..=most), random.u64(1000..=3000)),
                Self::Bursts(most) if random.bool() => (random.u64(..=most), random.u64(5..1000)),
                Self::Bursts(most) => (random.u64(..=most), random.u64(5..60_000)),
                Self::Periodic { length, period } => (length, period - length),
            };
            stalls.push_back(board.now + at * 1000..board.now + (at + length) * 1000);
            at += length + pause;
        }
    }
}
