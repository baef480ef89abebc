// SPDX-License-Identifier: GPL-2.0

//! What the engine has met with, for finding out why a wire is unreliable.

use super::{heard::Flaw, limits::TOLERANCE};
use crate::{Decimal, Nanos};
use core::fmt;

macro_rules! counters {
    ($(#[$doc:meta])* $set:ident { $($name:ident: $label:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $set {
            $(#[doc = concat!("The ", $label, ".")] pub $name: u64,)*
        }

        /// One `label: value` a line.
        impl fmt::Display for $set {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                [$(($label, self.$name)),*]
                    .iter()
                    .try_for_each(|(label, value)| writeln!(f, "{label}: {}", Decimal(*value)))
            }
        }
    };
}

counters! {
    /// Totals since the engine was made. Reading them resets nothing.
    Counters {
        edge_interrupts: "edge interrupts",
        timer_interrupts: "timer interrupts",
        late_timers: "timers over 200 us late",
        worst_lateness: "worst timer lateness in ns",
        frames_heard: "frames heard",
        overlong_frames: "frames cut to 16 bytes",
        unfinished_frames: "frames left unfinished",
        spikes: "spikes ignored",
        stray_pulses: "pulses outside a frame",
        short_bits: "bits too short",
        long_bits: "bits too long",
        unclear_bits: "bits neither 0 nor 1",
        low_drives_heard: "low drives while receiving",
        low_drives_met: "low drives while sending",
        low_drives_sent: "low drives sent",
        arbitrations_lost: "arbitrations lost",
        spoiled_frames: "frames spoiled for a late timer",
    }
}

counters! {
    /// What the engine's own lateness has cost it as a receiver, since it was made.
    Losses {
        unread_frames: "frames dropped for a late interrupt",
        missed_acknowledges: "frames not acknowledged in time",
        repeats: "repeats not delivered again",
    }
}

impl Counters {
    pub(super) fn deadline_met(&mut self, lateness: Nanos) {
        self.late_timers += u64::from(lateness > TOLERANCE);
        self.worst_lateness = self.worst_lateness.max(lateness);
    }

    pub(super) fn broken(&mut self, flaw: Flaw) {
        *match flaw {
            Flaw::ShortBit => &mut self.short_bits,
            Flaw::LongBit => &mut self.long_bits,
            Flaw::UnclearBit => &mut self.unclear_bits,
            Flaw::LowDrive => &mut self.low_drives_heard,
            Flaw::Unfinished => &mut self.unfinished_frames,
        } += 1;
    }
}
