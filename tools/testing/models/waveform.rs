// SPDX-License-Identifier: GPL-2.0

//! What is on a wire as a list of pulses, built and read without the engine. Times are in µs.

use cec_protocol::Frame;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pulse {
    pub low: u64,
    /// Up to the next pulse. The last has `u64::MAX`.
    pub period: u64,
}

pub const START: Pulse = pulse(3700, 4500);
pub const ZERO: Pulse = pulse(1500, 2400);
pub const ONE: Pulse = pulse(600, 2400);

pub const fn pulse(low: u64, period: u64) -> Pulse {
    Pulse { low, period }
}

/// What the initiator of `bytes` sends.
pub fn pulses_of(bytes: &[u8]) -> Vec<Pulse> {
    let bits = bytes.iter().enumerate().flat_map(|(index, byte)| {
        let data = (0..8).rev().map(move |place| (byte >> place) & 1 == 1);
        data.chain([index + 1 == bytes.len(), true])
    });
    let bits = bits.map(|one| if one { ONE } else { ZERO });
    [START].into_iter().chain(bits).collect()
}

/// The times and levels of `pulses`, the first of which begins at 0.
pub fn edges_of(pulses: &[Pulse]) -> Vec<(u64, bool)> {
    let mut at = 0;
    let mut edges = Vec::new();
    for pulse in pulses {
        edges.extend([(at, false), (at + pulse.low, true)]);
        at += pulse.period;
    }
    edges
}

/// The pulses in `edges`, which are in ns and begin with a fall. Levels that last less than
/// `spike` are left out, unless they end a pulse more than `longest_low` after it began.
pub fn measure(edges: &[u64], spike: u64, longest_low: u64) -> Vec<Pulse> {
    let mut kept: Vec<u64> = Vec::new();
    for at in edges {
        let ends_bit = kept.len() % 2 == 0
            && matches!(kept[..], [.., fell, _] if (at - fell) / 1000 > longest_low);
        match kept.last() {
            Some(last) if at - last < spike * 1000 && !ends_bit => _ = kept.pop(),
            _ => kept.push(*at),
        }
    }
    let since =
        |from: usize, to: usize| kept.get(to).map_or(u64::MAX, |at| (at - kept[from]) / 1000);
    (0..kept.len())
        .step_by(2)
        .map(|fall| pulse(since(fall, fall + 1), since(fall, fall + 2)))
        .collect()
}

/// Whether a device that samples just after the longest 1 on the slowest wire finds `frame` after
/// a pulse that is too long for a data bit. A receiver cannot tell that from a start bit whose
/// interrupt came late.
pub fn carries(pulses: &[Pulse], frame: &Frame) -> bool {
    let wanted = pulses_of(frame.bytes());
    pulses.windows(wanted.len()).any(|window| {
        let mut data = (window.iter().zip(&wanted).skip(1).enumerate()).filter(|(i, _)| i % 10 < 8);
        window[0].low > 1950 && data.all(|(_, (a, b))| (a.low < 1080) == (b.low < 1080))
    })
}

/// Panics unless `pulses` are whole frames within the tolerances of the CEC specification.
pub fn assert_in_specification(pulses: &[Pulse]) {
    assert!(!pulses.is_empty());
    let mut bits = 0;
    for (index, pulse) in pulses.iter().enumerate() {
        let fits = match pulse.low {
            3500..=3900 => {
                bits = 0;
                (4300..=4700).contains(&pulse.period)
            }
            400..=800 | 1300..=1700 => {
                bits += 1;
                (2050..=2750).contains(&pulse.period) || bits % 10 == 0 && pulse.period >= 9600
            }
            _ => false,
        };
        assert!(fits, "pulse {index} is {pulse:?}");
    }
}
