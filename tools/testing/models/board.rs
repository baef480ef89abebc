// SPDX-License-Identifier: GPL-2.0

//! A simulated open-drain wire and the pins on it, as awkward as those of `cec_wire`.

use super::{noise::Noise, sender::Step};
use cec_protocol::{
    pin::{Pacer, Port, Report},
    timing::{micros, millis},
    Nanos,
};
use std::{collections::VecDeque, ops::Range};

/// How late interrupts are, each on its own.
#[derive(Clone, Copy, Default)]
pub struct Latency {
    pub max_micros: u64,
    /// One interrupt in this many is late, or every one if 0.
    pub one_in: u64,
}

/// What every interrupt of a kind is late by, besides.
#[derive(Clone, Copy, Default)]
pub struct SteadyLatency {
    pub timer: Nanos,
    pub edge: Nanos,
}

/// A state that the processor enters unless a timer is due within `residency`.
#[derive(Clone, Copy)]
pub struct IdleState {
    /// What the kernel compares with a latency request: the time to enter it and to leave it.
    pub latency: Nanos,
    pub exit: Nanos,
    pub residency: Nanos,
}

/// What a pin controller does unasked.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Habit {
    #[default]
    None,
    /// Reading lets go of the wire, and is also what brings the interrupts back after a pull.
    ReadingLetsGo,
    /// A change of direction ends the interrupts until they are requested again.
    PullingDeafens,
}

/// One device's side of the wire.
#[derive(Default)]
pub struct Pin {
    pub latency: Latency,
    pub steady_latency: SteadyLatency,
    /// The deepest last.
    pub idle_states: Vec<IdleState>,
    /// When its processor takes no interrupt, in order.
    pub stalls: VecDeque<Range<Nanos>>,
    pub habit: Habit,
    /// The interrupt cannot be switched off.
    pub always_listens: bool,
    /// How long its driver takes to renew the interrupt, if it can.
    pub renews_after: Option<Nanos>,
    pub pulling: bool,
    pub has_pulled: bool,
    pub reports: Vec<(Nanos, Report)>,
    pub(super) listening: bool,
    pub(super) polled: bool,
    pub(super) deaf: bool,
    pub(super) interrupt_at: Option<Nanos>,
    pub(super) timer_at: Option<Nanos>,
    pub(super) renewal_at: Option<Nanos>,
    pub(super) pacer: Pacer,
    /// What the timer was last set for.
    pub(super) deadline: Option<Nanos>,
    /// How long the processor will take to wake.
    pub(super) exit: Nanos,
}

impl Pin {
    pub fn is_stalled(&self, now: Nanos) -> bool {
        self.runs_at(now) > now
    }

    /// Enters the deepest idle state that the timer and this latency request allow.
    pub(super) fn idle(&mut self, now: Nanos, limit: Option<Nanos>) {
        let is_needed = self.interrupt_at.is_some_and(|at| at <= now);
        let rest = self
            .timer_at
            .map_or(Nanos::MAX, |at| at.saturating_sub(now));
        let fits = |state: &&IdleState| {
            !is_needed && state.residency <= rest && limit.is_none_or(|most| state.latency <= most)
        };
        self.exit = self.idle_states.iter().rfind(fits).map_or(0, |s| s.exit);
    }

    /// When something that is due at `due` gets the processor.
    pub(super) fn runs_at(&self, due: Nanos) -> Nanos {
        let stall = self.stalls.iter().take_while(|stall| stall.start <= due);
        stall.last().map_or(due, |stall| stall.end.max(due))
    }
}

/// Everything but the engines.
pub struct Board {
    pub now: Nanos,
    pub pins: Vec<Pin>,
    /// When the level changed, a fall first.
    pub trace: Vec<Nanos>,
    /// By how many thousandths the timers' clock is fast.
    pub slew: i64,
    /// How long the wire stays low after the last device has let go.
    pub rise: Nanos,
    /// The device that is no engine has met with something that it did not expect.
    pub far_gave_up: bool,
    pub random: fastrand::Rng,
    /// The pins get it. The trace and the device that is no engine do not.
    pub noise: Noise,
    /// A device that is never late acknowledges each byte of a frame that begins the trace.
    pub acknowledges: bool,
    pub(super) monotonic: Nanos,
    pub(super) far_steps: VecDeque<(Nanos, Step)>,
    rises_at: Option<Nanos>,
    far_pulls: bool,
    high: bool,
}

impl Board {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            now: millis(1000),
            pins: Vec::new(),
            trace: Vec::new(),
            slew: 0,
            rise: 0,
            far_gave_up: false,
            random: fastrand::Rng::with_seed(seed),
            noise: Noise::new(seed),
            acknowledges: false,
            monotonic: 0,
            far_steps: VecDeque::new(),
            rises_at: None,
            far_pulls: false,
            high: true,
        }
    }

    pub fn is_high(&self) -> bool {
        self.high
    }

    pub(super) fn advance(&mut self, to: Nanos) {
        let elapsed = to.saturating_sub(self.now);
        self.now += elapsed;
        self.monotonic += elapsed * (1000 + self.slew) as u64 / 1000;
        for pin in &mut self.pins {
            while pin.stalls.front().is_some_and(|stall| stall.end < to) {
                pin.stalls.pop_front();
            }
        }
    }

    pub(super) fn delay(&mut self, node: usize) -> Nanos {
        let Latency { max_micros, one_in } = self.pins[node].latency;
        match self.random.u64(..one_in.max(1)) {
            0 => self.random.u64(..=max_micros * 1000),
            _ => 0,
        }
    }

    /// When the wire next changes by itself.
    pub(super) fn next_event(&self) -> Option<Nanos> {
        let far = self.far_steps.front().map(|step| step.0);
        let events = [self.rises_at, far, self.noise.next_change()];
        events.into_iter().flatten().min()
    }

    /// Lets that happen, now that it is due.
    pub(super) fn take_event(&mut self) {
        let is_due = |at: Option<Nanos>| at.is_some_and(|at| at <= self.now);
        if is_due(self.rises_at) {
            self.update_level();
        } else if is_due(self.far_steps.front().map(|step| step.0)) {
            self.take_far_step();
        } else {
            self.noise.change();
            self.raise_interrupts();
        }
    }

    fn take_far_step(&mut self) {
        match self.far_steps.pop_front().unwrap().1 {
            step @ (Step::Pull | Step::Release) => self.far_pulls = step == Step::Pull,
            step if self.high == (step == Step::ExpectHigh) => {}
            _ => {
                self.far_steps.clear();
                self.far_gave_up = true;
            }
        }
        self.update_level();
    }

    pub(super) fn update_level(&mut self) {
        let is_pulled = self.far_pulls || self.pins.iter().any(|pin| pin.pulling);
        if is_pulled || self.high {
            self.rises_at = None;
        } else if *self.rises_at.get_or_insert(self.now + self.rise) > self.now {
            return;
        }
        if self.high != is_pulled {
            return;
        }
        (self.high, self.rises_at) = (!is_pulled, None);
        self.trace.push(self.now);
        if self.high {
            self.noise.wire_rose(self.now);
        } else if self.acknowledges && self.trace.len() % 20 == 1 && self.trace.len() > 1 {
            let release = self.now + micros(1500);
            (self.far_steps).extend([(self.now, Step::Pull), (release, Step::Release)]);
        }
        self.raise_interrupts();
    }

    fn raise_interrupts(&mut self) {
        for node in 0..self.pins.len() {
            let at = self.now + self.pins[node].steady_latency.edge + self.delay(node);
            let pin = &mut self.pins[node];
            if !pin.polled && !pin.deaf && (pin.listening || pin.always_listens) {
                pin.interrupt_at.get_or_insert(at);
            }
        }
    }
}

pub struct NodePort<'a>(pub(super) &'a mut Board, pub(super) usize);

impl Port for NodePort<'_> {
    fn now(&mut self) -> Nanos {
        self.0.now
    }

    fn is_high(&mut self) -> bool {
        let pin = &mut self.0.pins[self.1];
        if pin.habit == Habit::ReadingLetsGo {
            pin.pulling = false;
            self.0.update_level();
            self.0.pins[self.1].deaf = false;
        }
        self.0.is_high() != self.0.noise.is_on()
    }

    fn pull(&mut self, low: bool) {
        let pin = &mut self.0.pins[self.1];
        pin.has_pulled |= low;
        pin.deaf |= pin.habit != Habit::None && pin.pulling != low;
        pin.pulling = low;
        self.0.update_level();
    }

    fn listen(&mut self, on: bool) {
        self.0.pins[self.1].listening = on;
    }

    fn ask_for_renewal(&mut self) {
        let pin = &mut self.0.pins[self.1];
        pin.renewal_at = pin.renews_after.map(|wait| self.0.now + wait);
    }

    fn spin(&mut self, length: u32) {
        assert!(length <= 100);
        let end = self.0.now + micros(length);
        while let Some(at) = self.0.next_event().filter(|at| *at <= end) {
            self.0.advance(at);
            self.0.take_event();
        }
        self.0.advance(end);
    }

    fn report(&mut self, report: Report) {
        self.0.pins[self.1].reports.push((self.0.now, report));
    }
}
