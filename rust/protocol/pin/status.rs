// SPDX-License-Identifier: GPL-2.0

//! What the engine tells a person.

use super::{hearing::Hearing, inject::Rows, limits::*, Counters, Engine, Losses};
use crate::{timing::millis, Decimal, Nanos};
use core::fmt;

/// No device holds the wire for so long on purpose.
const STUCK: Nanos = millis(100);

/// In 32 bits, because a 32-bit kernel has no 64-bit division.
fn in_micros(time: Nanos) -> u32 {
    u32::try_from(time).unwrap_or(u32::MAX) / 1000
}

/// One thing that makes a board lose frames, with what was measured.
#[derive(Clone, Copy)]
enum Cause {
    Lateness { worst: Nanos, lost: u64 },
    SlowRise(Nanos),
    Noise { spikes: u64, storms: u64 },
    Stuck(Nanos),
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Lateness { worst, lost } => write!(
                f,
                "board too slow: interrupts came up to {} us late, which cost {} frames; \
                 look for a driver that keeps interrupts off, or an idle state that understates its latency",
                in_micros(worst),
                Decimal(lost)
            ),
            Self::SlowRise(rise) => write!(
                f,
                "wire too slow: it takes {} us to rise, and CEC allows {}; \
                 look for a missing pull-up, or a long cable",
                in_micros(rise),
                in_micros(MAX_RISE)
            ),
            Self::Noise { spikes, storms } => write!(
                f,
                "wire too noisy: {} spikes, for which the interrupt was masked {} times; \
                 look for a poor cable or ground",
                Decimal(spikes),
                Decimal(storms)
            ),
            Self::Stuck(time) => write!(
                f,
                "wire stuck: it has been low for {} ms; look for a short, or a device without power",
                // Roughly 2 to the 20th over a million, without a 64-bit division.
                Decimal(((time >> 10) * 1074) >> 20)
            ),
        }
    }
}

/// What makes a board lose frames.
#[derive(Clone, Copy, Default)]
pub struct Causes([Option<Cause>; 4]);

impl Causes {
    pub(super) fn of(engine: &Engine<impl Rows>) -> Self {
        let (counters, losses) = (&engine.counters, &engine.losses);
        let lost = losses.unread_frames + losses.missed_acknowledges + counters.spoiled_frames;
        let broken = counters.short_bits + counters.long_bits + counters.unclear_bits;
        let worst = counters.worst_lateness.max(engine.worst_edge_lateness);
        let (spikes, storms) = (counters.spikes, engine.storm.count);
        let is_noisy =
            storms > 0 || lost + broken > 0 && spikes > counters.frames_heard + 10 * lost;
        let rise = engine.board.conditions().rise;
        let low = engine.looked_at.saturating_sub(engine.filter.last_change());
        let is_held = engine.listening && !engine.filter.is_high() && !engine.pin.pulling;
        Self([
            (lost > 0 && worst > TOLERANCE).then_some(Cause::Lateness { worst, lost }),
            (rise.filter(|rise| *rise > MAX_RISE + MAX_RISE / 8)).map(Cause::SlowRise),
            is_noisy.then_some(Cause::Noise { spikes, storms }),
            (is_held && low > STUCK).then_some(Cause::Stuck(low)),
        ])
    }

    /// A line for each cause that is not yet among the `known`, to which it is added.
    pub fn news(self, known: &mut Self) -> impl Iterator<Item = impl fmt::Display> + '_ {
        let pairs = self.0.into_iter().zip(&mut known.0);
        pairs.filter_map(|(cause, known)| cause.filter(|cause| known.replace(*cause).is_none()))
    }
}

pub(super) struct Status {
    state: &'static str,
    /// `None` while switched off.
    edges: Option<&'static str>,
    causes: Causes,
    rise: Option<Nanos>,
    totals: [(&'static str, u64); 4],
    counters: Counters,
    losses: Losses,
}

impl Status {
    pub(super) fn of(engine: &Engine<impl Rows>, state: &'static str) -> Self {
        let edges = match engine.hearing {
            Hearing::Never => "by polling",
            _ if engine.storm.is_raging() => "by polling, because of noise",
            Hearing::Untried | Hearing::Proven => "by interrupt",
            Hearing::Doubtful { .. } | Hearing::Renewing => "by polling, since the last pull",
        };
        Self {
            state,
            edges: engine.enabled.then_some(edges),
            causes: Causes::of(engine),
            rise: engine.board.conditions().rise,
            totals: [
                ("interrupt renewals", engine.renewals),
                ("interrupt storms", engine.storm.count),
                ("broadcasts refused", engine.refusals),
                ("worst edge lateness in ns", engine.worst_edge_lateness),
            ],
            counters: engine.counters,
            losses: engine.losses,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "pin state: {}", self.state)?;
        if let Some(how) = self.edges {
            writeln!(f, "pin edges: {how}")?;
        }
        for cause in self.causes.0.iter().flatten() {
            writeln!(f, "{cause}")?;
        }
        if let Some(rise) = self.rise {
            writeln!(f, "rise time in us: {}", in_micros(rise))?;
        }
        for (label, total) in self.totals {
            writeln!(f, "{label}: {}", Decimal(total))?;
        }
        write!(f, "{}{}", self.counters, self.losses)
    }
}
