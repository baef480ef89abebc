// SPDX-License-Identifier: GPL-2.0

//! Short times in which a pin reads the opposite of the wire's level.

use cec_protocol::{timing::micros, Nanos};
use std::ops::RangeInclusive;

pub struct Noise {
    /// The wire dips for 10 µs, 5 µs after each rise.
    pub bounces: bool,
    /// The mean time between glitches, and their lengths in µs.
    glitches: Option<(Nanos, RangeInclusive<u32>)>,
    next_glitch: Option<Nanos>,
    next_dip: Option<Nanos>,
    ends: Option<Nanos>,
    /// Its own, so that the noise is the same whatever listens to it.
    random: fastrand::Rng,
}

impl Noise {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            bounces: false,
            glitches: None,
            next_glitch: None,
            next_dip: None,
            ends: None,
            random: fastrand::Rng::with_seed(!seed),
        }
    }

    /// Has glitches come at random from `now` on, or none if `per_second` is 0.
    pub fn set_glitches(&mut self, now: Nanos, per_second: u64, lengths: RangeInclusive<u32>) {
        self.glitches = (1_000_000_000u64.checked_div(per_second)).map(|mean| (mean, lengths));
        self.plan_glitch(now);
    }

    fn plan_glitch(&mut self, after: Nanos) {
        let wait = -(1.0 - self.random.f64()).ln();
        self.next_glitch =
            (self.glitches.as_ref()).map(|(mean, _)| after + (wait * *mean as f64) as u64);
    }

    pub(super) fn is_on(&self) -> bool {
        self.ends.is_some()
    }

    pub(super) fn wire_rose(&mut self, now: Nanos) {
        self.next_dip = self.bounces.then_some(now + micros(5));
    }

    pub(super) fn next_change(&self) -> Option<Nanos> {
        let begins = self.next_glitch.into_iter().chain(self.next_dip).min();
        self.ends.or(begins)
    }

    pub(super) fn change(&mut self) {
        let at = self.next_change().unwrap();
        if self.ends.take().is_some() {
            return;
        }
        let length = match self.next_dip.take_if(|dip| *dip == at) {
            Some(_) => 10,
            None => self.random.u32(self.glitches.clone().unwrap().1),
        };
        self.ends = Some(at + micros(length));
        if self
            .next_glitch
            .is_some_and(|next| next <= at + micros(length))
        {
            self.plan_glitch(at + micros(length));
        }
    }
}
