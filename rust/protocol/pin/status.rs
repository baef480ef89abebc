// SPDX-License-Identifier: GPL-2.0

//! What the engine tells a person.

use super::{hearing::Hearing, limits::MAX_RISE, Counters, Losses};
use crate::{Decimal, Nanos};
use core::fmt;

pub(super) struct Status {
    pub(super) state: &'static str,
    /// `None` while switched off.
    pub(super) hearing: Option<Hearing>,
    pub(super) renewals: u64,
    pub(super) rise: Option<Nanos>,
    pub(super) counters: Counters,
    pub(super) losses: Losses,
}

/// In 32 bits, because a 32-bit kernel has no 64-bit division.
fn in_micros(time: Nanos) -> u32 {
    u32::try_from(time).unwrap_or(u32::MAX) / 1000
}

impl Status {
    /// Names what makes this board lose frames.
    fn diagnose(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lost = self.losses.unread_frames
            + self.losses.missed_acknowledges
            + self.counters.spoiled_frames;
        if lost > 0 && self.counters.late_timers > 0 {
            writeln!(
                f,
                "board too slow: interrupts came up to {} us late, which cost {} frames; \
                 look for deep idle states, or a driver that keeps interrupts off",
                in_micros(self.counters.worst_lateness),
                Decimal(lost)
            )?;
        }
        if let Some(rise) = self.rise.filter(|rise| *rise > MAX_RISE + MAX_RISE / 8) {
            writeln!(
                f,
                "wire too slow: it takes {} us to rise, and CEC allows {}; \
                 look for a missing pull-up, or a long cable",
                in_micros(rise),
                in_micros(MAX_RISE)
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "pin state: {}", self.state)?;
        if let Some(hearing) = self.hearing {
            let how = match hearing {
                Hearing::Never => "by polling",
                Hearing::Untried | Hearing::Proven => "by interrupt",
                Hearing::Doubtful { .. } | Hearing::Renewing => "by polling, since the last pull",
            };
            writeln!(f, "pin edges: {how}")?;
        }
        self.diagnose(f)?;
        if let Some(rise) = self.rise {
            writeln!(f, "rise time in us: {}", in_micros(rise))?;
        }
        writeln!(f, "interrupt renewals: {}", Decimal(self.renewals))?;
        write!(f, "{}{}", self.counters, self.losses)
    }
}
