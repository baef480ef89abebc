// SPDX-License-Identifier: GPL-2.0

//! The pin, with a memory of whether it is being pulled and of what it last showed.

use super::{limits::GLITCH_MICROS, Port, Report};
use crate::{timing, Nanos};
use core::mem::replace;

/// What outlasts an input.
#[derive(Clone, Copy, Default)]
pub(super) struct PinState {
    pub(super) pulling: bool,
    /// Changes of level are reported.
    pub(super) is_monitored: bool,
    /// At the latest sample, noise included.
    pub(super) was_high: bool,
}

/// A level, and when the wire had it. The processor can be taken away at any instruction, so the
/// clock is read on both sides of a sample, and `from` is the later.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) high: bool,
    /// The wire had reached the level by then.
    pub(super) from: Nanos,
    /// It had not left it before then.
    pub(super) until: Nanos,
}

/// Stands before a [`Port`] for the length of one input.
///
/// Some pin controllers make the pin an input in order to read it, which lets go of the wire. So
/// a pin that is being pulled is not read. It is low anyway.
pub(super) struct Pad<'a, P> {
    port: &'a mut P,
    pub(super) state: PinState,
    /// One sample may have caught a glitch.
    is_noisy: bool,
    /// The wire has been pulled during this input.
    pub(super) pulled: bool,
    /// When it was let go, if that was the last thing done.
    pub(super) released: Option<Nanos>,
    /// For how long it has waited on the spot.
    pub(super) spun: Nanos,
    /// How long the latest sample took.
    pub(super) access: Nanos,
}

impl<'a, P: Port> Pad<'a, P> {
    pub(super) fn new(port: &'a mut P, state: PinState, is_noisy: bool) -> Self {
        Self {
            port,
            state,
            is_noisy,
            pulled: false,
            released: None,
            spun: 0,
            access: 0,
        }
    }

    pub(super) fn sample(&mut self) -> Sample {
        let until = self.port.now();
        let high = !self.state.pulling && self.port.is_high();
        let from = self.port.now();
        self.access = from.saturating_sub(until);
        if replace(&mut self.state.was_high, high) != high && self.state.is_monitored {
            self.port.report(Report::Level(high));
        }
        Sample { high, from, until }
    }

    /// Samples until two in a row agree, which a glitch cannot make them do. It gives up after four.
    pub(super) fn confirm(&mut self, mut sample: Sample) -> Sample {
        for _ in 0..if self.state.pulling { 0 } else { 3 } {
            self.spin(GLITCH_MICROS);
            let next = self.sample();
            if next.high == sample.high {
                // Either of them may be a glitch's.
                return Sample {
                    from: next.from,
                    ..sample
                };
            }
            sample = next;
        }
        sample
    }
}

impl<P: Port> Port for Pad<'_, P> {
    fn now(&mut self) -> Nanos {
        self.port.now()
    }

    fn is_high(&mut self) -> bool {
        let sample = self.sample();
        // A low wire ends an attempt. A second look at a high one might find a rival's next bit.
        sample.high || self.is_noisy && self.confirm(sample).high
    }

    fn pull(&mut self, low: bool) {
        if replace(&mut self.state.pulling, low) != low {
            self.released = (!low).then(|| self.port.now());
            self.pulled |= low;
            self.port.pull(low);
        }
    }

    fn listen(&mut self, on: bool) {
        self.port.listen(on);
    }

    fn ask_for_renewal(&mut self) {
        self.port.ask_for_renewal();
    }

    fn spin(&mut self, micros: u32) {
        self.spun += timing::micros(micros);
        self.port.spin(micros);
    }

    fn report(&mut self, report: Report) {
        self.port.report(report);
    }
}
