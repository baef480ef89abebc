// SPDX-License-Identifier: GPL-2.0

//! Putting a script's pulses on the wire, on time or not at all.
//!
//! CEC has no checksum, so a bit that a late timer has changed enough could be read as another.
//! It is stretched into a low drive instead, which no follower accepts.

use super::{
    board::Conditions,
    inject::{Injections, Rows, Span, Switch},
    limits::*,
    script::{Pulse, Purpose, Script},
    shape::{Shape, LAST_SAMPLE},
    Port,
};
use crate::{Nanos, Outcome};

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Pulling,
    /// Released, with a look at the wire to come.
    Sampling,
    /// Released until the end of the period.
    Resting,
    /// Another device holds the wire where a 1 of the header was sent. How long it does tells why.
    Overridden,
}

pub(super) struct Transmitter {
    script: Script,
    pulse: Pulse,
    pub(super) conditions: Conditions,
    phase: Phase,
    has_rival: bool,
    /// The pulse began no earlier than this. The processor can be taken away at any instruction,
    /// so the clock is read on both sides of the pin.
    not_before: Nanos,
    /// The pulse began no later than this.
    began: Nanos,
    /// By how much it began later than the tolerance allows.
    overdue: Nanos,
    /// When the wire has risen after the pulse, unless another device holds it.
    risen: Nanos,
    /// When the next pulse is due.
    ends: Nanos,
}

impl Transmitter {
    /// Begins `pulse`, after which `script` follows.
    pub(super) fn start(
        script: Script,
        pulse: Pulse,
        conditions: Conditions,
        port: &mut impl Port,
        faults: &Injections<impl Rows>,
    ) -> Self {
        let mut this = Self {
            script,
            pulse,
            conditions,
            phase: Phase::Pulling,
            has_rival: false,
            not_before: 0,
            began: 0,
            overdue: 0,
            risen: 0,
            ends: 0,
        };
        this.begin(pulse, port.now(), port, faults);
        this
    }

    /// Whether [`Self::edge`] has to be called.
    pub(super) fn needs_edges(&self) -> bool {
        self.script.is_contested()
    }

    /// Whether another initiator has shown itself, whose frame may have to be received.
    pub(super) fn has_rival(&self) -> bool {
        self.has_rival
    }

    /// Whether it is in a start bit.
    pub(super) fn is_starting(&self) -> bool {
        self.pulse.purpose == Purpose::Start
    }

    fn shape(&self) -> Shape {
        Shape::of(self.pulse, self.conditions)
    }

    /// When to call [`Self::expire`].
    pub(super) fn deadline(&self) -> Nanos {
        match self.phase {
            Phase::Pulling => self.began + self.shape().low,
            // No rival's 1 has to be waited for, which leaves more room for a stall.
            Phase::Sampling
                if self.pulse.purpose == Purpose::One && !self.script.is_contested() =>
            {
                self.risen.max(self.began + FIRST_SAMPLE)
            }
            Phase::Sampling => self.risen.max(self.began + self.shape().sample),
            Phase::Resting | Phase::Overridden => self.ends,
        }
    }

    /// Pulls the wire for a pulse that was due at `due`.
    fn begin(
        &mut self,
        pulse: Pulse,
        due: Nanos,
        port: &mut impl Port,
        faults: &Injections<impl Rows>,
    ) {
        self.not_before = port.now();
        port.pull(true);
        self.began = port.now();
        (self.pulse, self.phase) = (pulse, Phase::Pulling);
        // Counting from when it was due keeps latency from adding up over the frame.
        self.ends = due.max(self.began.saturating_sub(CATCH_UP)) + self.shape().period;
        glitch(true, port, faults);
    }

    /// The deadline has come. Returns the outcome if that ends the attempt.
    pub(super) fn expire(
        &mut self,
        port: &mut impl Port,
        faults: &mut Injections<impl Rows>,
    ) -> Option<Outcome> {
        match self.phase {
            Phase::Pulling => return self.release(port, faults),
            Phase::Sampling => self.sample(port, faults),
            Phase::Overridden => return Some(Outcome::LowDrive),
            Phase::Resting => {
                // A low drive outlasts a period, so this one look at each bit finds it.
                match (is_free(port), self.script.outcome()) {
                    (true, None) => self.next_bit(self.ends, port, faults),
                    (true, outcome) => return outcome,
                    // It may be a rival, whose bytes would arrive under this header.
                    (false, None) if !self.script.is_contested() => {
                        self.spoil(Outcome::LowDrive, port)
                    }
                    (false, _) => return Some(Outcome::LowDrive),
                }
            }
        }
        None
    }

    /// The wire has changed to `high`. Returns the outcome if that ends the attempt.
    pub(super) fn edge(
        &mut self,
        high: bool,
        now: Nanos,
        port: &mut impl Port,
        faults: &mut Injections<impl Rows>,
    ) -> Option<Outcome> {
        if self.phase == Phase::Overridden && high {
            return Some(Outcome::ArbitrationLost);
        }
        // Keep in step with a rival whose clock is ahead, so that the addresses decide.
        let earliest =
            (self.began + self.pulse.period).saturating_sub(self.pulse.period_tolerance());
        let is_rival = self.phase == Phase::Resting && !high && now >= earliest;
        if is_rival && self.script.is_contested() && self.script.outcome().is_none() {
            self.has_rival = true;
            self.next_bit(now, port, faults);
        }
        None
    }

    fn next_bit(&mut self, due: Nanos, port: &mut impl Port, faults: &mut Injections<impl Rows>) {
        let latest = self.latest(self.shape().longest_period);
        let tolerated = self.latest(self.pulse.period + self.pulse.period_tolerance());
        let pulse = self.script.next_pulse(faults);
        self.begin(pulse, due, port, faults);
        self.overdue = self.began.saturating_sub(tolerated);
        if self.began > latest {
            self.spoil(Outcome::Error, port);
        }
    }

    fn release(&mut self, port: &mut impl Port, faults: &Injections<impl Rows>) -> Option<Outcome> {
        // A receiver that missed the fall counts from the last moment that is tolerated.
        let latest = self.latest(self.shape().longest_low.saturating_sub(self.overdue));
        if port.now() <= latest {
            port.pull(false);
        }
        if port.now() > latest {
            self.spoil(Outcome::Error, port);
            return None;
        }
        glitch(false, port, faults);
        self.risen = port.now() + self.shape().rise;
        self.ends = self.ends.max(port.now() + self.shape().shortest_high);
        self.phase = match self.pulse.purpose {
            Purpose::Final(outcome) => return Some(outcome),
            Purpose::Acknowledge | Purpose::One => Phase::Sampling,
            _ => Phase::Resting,
        };
        None
    }

    fn sample(&mut self, port: &mut impl Port, faults: &Injections<impl Rows>) {
        let is_answer = self.pulse.purpose == Purpose::Acknowledge;
        let high = if is_answer {
            port.is_high()
        } else {
            is_free(port)
        };
        self.phase = Phase::Resting;
        if high && port.now() > self.latest(LAST_SAMPLE) {
            if !is_answer || self.script.needs_answer() {
                self.spoil(Outcome::Error, port);
            }
        } else if is_answer {
            self.script.answered(high, faults);
        } else if !high && self.script.is_contested() {
            (self.phase, self.has_rival) = (Phase::Overridden, true);
        } else if !high {
            // A rival that should have yielded has changed the bit, or a follower objects.
            let fell = self.began.max(port.now().saturating_sub(LAST_SAMPLE));
            self.spoil(Outcome::LowDrive, port);
            self.began = fell;
        }
    }

    /// The last moment at which the pulse is sure to be no older than `limit`.
    fn latest(&self, limit: Nanos) -> Nanos {
        match self.pulse.purpose {
            Purpose::Custom | Purpose::Final(_) => Nanos::MAX,
            _ => self.not_before + limit,
        }
    }

    fn spoil(&mut self, outcome: Outcome, port: &mut impl Port) {
        port.pull(true);
        self.began = port.now();
        self.pulse = Pulse::last(LOW_DRIVE, outcome);
        self.phase = Phase::Pulling;
    }
}

/// Whether no other device holds the wire. A glitch cannot feign that twice.
fn is_free(port: &mut impl Port) -> bool {
    port.is_high() || {
        port.spin(GLITCH_MICROS);
        port.is_high()
    }
}

/// Makes the wire bounce after an edge, if that has been asked for.
fn glitch(fell: bool, port: &mut impl Port, faults: &Injections<impl Rows>) {
    let (low, high) = (faults.span(Span::GlitchLow), faults.span(Span::GlitchHigh));
    let (switch, before, during) = match fell {
        true => (Switch::TxGlitchFallingEdge, low, high),
        false => (Switch::TxGlitchRisingEdge, high, low),
    };
    if faults.is_on(switch) && low != 0 && high != 0 {
        port.spin(before);
        port.pull(!fell);
        port.spin(during);
        port.pull(fell);
    }
}
