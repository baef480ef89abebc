// SPDX-License-Identifier: GPL-2.0

//! What the engine learns of its board, in place of settings: how late it runs, how noisy the wire
//! is, and how slowly it rises.
//!
//! Lateness and noise decide how pulses are aimed and whether a sample is taken twice. They are
//! never evidence of a bit's value, so it does no harm when they come or go.

use super::limits::*;
use crate::Nanos;

/// For so many frames after lateness or noise, more of it is expected.
const WARY_FRAMES: u8 = 8;

/// What the board is like at one moment.
#[derive(Clone, Copy)]
pub(super) struct Conditions {
    pub(super) is_late: bool,
    pub(super) is_noisy: bool,
    /// Every timer is late by this much.
    pub(super) timer_lateness: Nanos,
    /// The wire takes no longer than this to rise.
    pub(super) most_rise: Nanos,
    /// It probably takes this long.
    pub(super) rise: Option<Nanos>,
}

impl Conditions {
    /// A pulse that is low for longer is no 1, unless the wire has changed since it was measured.
    pub(super) fn longest_one(self) -> Nanos {
        // Looks that are far apart can bear out only a generous bound.
        let least = if self.timer_lateness > 0 {
            FIRST_SAMPLE
        } else {
            0
        };
        (MAX_ONE_LOW + self.most_rise).max(least) + ERROR
    }
}

/// The least of the latest measurements. Chance only ever adds to them.
#[derive(Default)]
struct Least([Option<Nanos>; 4]);

impl Least {
    fn add(&mut self, time: Nanos) {
        self.0.rotate_right(1);
        self.0[0] = Some(time);
    }

    fn get(&self) -> Option<Nanos> {
        self.0.into_iter().flatten().min()
    }
}

#[derive(Default)]
pub(super) struct Board {
    late_frames: u8,
    noisy_frames: u8,
    timer_lateness: Least,
    /// From the engine's own pull to its interrupt.
    edge_lateness: Least,
    /// From its own release until the wire was seen high.
    rise: Least,
    /// The part of that which is spent on the pin.
    overhead: Least,
    /// When the engine let go of the wire, if that has not been seen high since.
    released: Option<Nanos>,
}

impl Board {
    pub(super) fn conditions(&self) -> Conditions {
        let notable =
            |lateness: &Least| lateness.get().filter(|late| *late > LATE / 2).unwrap_or(0);
        let delay = notable(&self.edge_lateness).max(self.overhead.get().unwrap_or(0));
        Conditions {
            is_late: self.late_frames > 0,
            is_noisy: self.noisy_frames > 0,
            timer_lateness: notable(&self.timer_lateness),
            most_rise: self.rise.get().unwrap_or(MAX_RISE).min(MAX_RISE),
            rise: (self.rise.get()).map(|rise| rise.saturating_sub(delay)),
        }
    }

    pub(super) fn frame_begins(&mut self) {
        self.late_frames = self.late_frames.saturating_sub(1);
        self.noisy_frames = self.noisy_frames.saturating_sub(1);
    }

    pub(super) fn expect_lateness(&mut self) {
        self.late_frames = WARY_FRAMES;
    }

    pub(super) fn expect_noise(&mut self) {
        self.noisy_frames = WARY_FRAMES;
    }

    /// Only the timers from now on count.
    pub(super) fn measure_timers_anew(&mut self) {
        self.timer_lateness = Least::default();
    }

    pub(super) fn timer_took(&mut self, lateness: Nanos) {
        self.timer_lateness.add(lateness);
    }

    pub(super) fn edge_took(&mut self, lateness: Nanos) {
        self.edge_lateness.add(lateness);
    }

    /// The engine has let go of the wire at this time, or `None` if the rise will not be watched.
    pub(super) fn time_rise_from(&mut self, released: Option<Nanos>) {
        self.released = released;
    }

    /// It takes `access` to read the pin, and so about as long to let go of it.
    pub(super) fn seen_high(&mut self, now: Nanos, access: Nanos) {
        if let Some(released) = self.released.take() {
            self.overhead.add(2 * access);
            self.rise.add(now.saturating_sub(released));
        }
    }

    /// The wire has proved slower than it was measured to be.
    pub(super) fn forget_rise(&mut self) {
        self.rise = Least::default();
    }
}
