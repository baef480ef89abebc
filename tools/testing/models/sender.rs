// SPDX-License-Identifier: GPL-2.0

//! A device with a timing of its own, as a list of what it does when.

/// What a device does at some moment. The numbers are those of `cec_wire`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Pull = 0,
    Release = 1,
    /// It gives up unless the wire is low.
    ExpectLow = 2,
    /// It gives up unless the wire is high.
    ExpectHigh = 3,
}

/// Times in µs.
#[derive(Clone, Copy, Debug)]
pub struct Sender {
    pub start: u64,
    pub start_period: u64,
    pub one: u64,
    pub zero: u64,
    pub period: u64,
    /// Each time strays by up to so much, but stays within CEC's tolerance.
    pub jitter: u64,
}

impl Sender {
    pub const NOMINAL: Self = Self {
        start: 3700,
        start_period: 4500,
        one: 600,
        zero: 1500,
        period: 2400,
        jitter: 0,
    };

    /// A sender from anywhere in the tolerance, and often from its ends.
    pub fn any(random: &mut fastrand::Rng) -> Self {
        let mut around = |nominal: u64, by: u64| match random.u8(..4) {
            0 => nominal - by,
            1 => nominal + by,
            _ => random.u64(nominal - by..=nominal + by),
        };
        Self {
            start: around(3700, 200),
            start_period: around(4500, 200),
            one: around(600, 200),
            zero: around(1500, 200),
            period: around(2400, 350),
            jitter: [0, 0, 20, 50, 150, 700][random.usize(..6)],
        }
    }

    /// One attempt at `bytes`. If `answered`, a third device's acknowledges are included.
    pub fn attempt(
        &self,
        bytes: &[u8],
        answered: bool,
        random: &mut fastrand::Rng,
    ) -> Vec<(u64, Step)> {
        let mut stray = |own: u64, nominal: u64, by: u64| {
            (own + random.u64(..=2 * self.jitter))
                .saturating_sub(self.jitter)
                .clamp(nominal - by, nominal + by)
        };
        let mut steps = vec![
            (0, Step::Pull),
            (stray(self.start, 3700, 200), Step::Release),
        ];
        let mut at = stray(self.start_period, 4500, 200);
        let answer = match bytes[0] & 0xf {
            0xf => Step::ExpectHigh,
            _ => Step::ExpectLow,
        };
        for (index, byte) in bytes.iter().enumerate() {
            let data = (0..8).rev().map(|place| (byte >> place) & 1 == 1);
            for (place, one) in (data.chain([index + 1 == bytes.len(), !answered])).enumerate() {
                let low = match one {
                    true => stray(self.one, 600, 200),
                    false => stray(self.zero, 1500, 200),
                };
                steps.extend([(at, Step::Pull), (at + low, Step::Release)]);
                if place == 9 && !answered {
                    steps.push((at + 1060, answer));
                }
                at += stray(self.period, 2400, 350);
                // This is where a low drive shows.
                steps.push((at, Step::ExpectHigh));
            }
        }
        steps
    }
}

/// The frames that a receiver takes from these low times and periods, if it samples each bit
/// `sample` µs after its fall and is strict about nothing but start bits and low drives.
pub fn read_frames(pulses: impl IntoIterator<Item = (u64, u64)>, sample: u64) -> Vec<Vec<u8>> {
    let mut frames = Vec::new();
    let mut bits: Option<Vec<bool>> = None;
    for (low, period) in pulses {
        if low > 2200 {
            bits = (low >= 3400 && period <= 5000).then(Vec::new);
        } else if let Some(read) = &mut bits {
            read.push(low <= sample);
            if read.len() % 10 == 0 && read[read.len() - 2] {
                let byte = |bits: &[bool]| bits[..8].iter().fold(0, |b, one| (b << 1) | *one as u8);
                frames.push(read.chunks(10).map(byte).collect());
                bits = None;
            } else if period > 2900 {
                bits = None;
            }
        }
    }
    frames
}
