// SPDX-License-Identifier: GPL-2.0

//! A whole engine, on a wire that a test moves edge by edge.

use super::*;
use crate::{
    pin::{Counters, Engine, Sensing},
    LogAddrSet, SignalFree,
};
use std::string::String;

pub(super) type Subject = Engine<Vec<Row>>;

/// An engine at address 4. Times count from the last fall that the far device has made.
pub(super) struct Run {
    pub(super) engine: Subject,
    pub(super) bench: Bench,
    /// The level at the last interrupt.
    signalled: bool,
    pub(super) has_interrupts: bool,
    pub(super) fall: Nanos,
}

impl Run {
    pub(super) fn with(sensing: Sensing) -> Self {
        let mut run = Self {
            engine: Engine::new(faults("")),
            bench: Bench::new(),
            signalled: true,
            has_interrupts: sensing == Sensing::Interrupt,
            fall: T0 + us(100_000),
        };
        run.call(|engine, bench| engine.enable(sensing, bench));
        run.engine.set_addresses(LogAddrSet::from_mask(1 << 4));
        run.until(0)
    }

    /// Its interrupt has outlasted a pull, so it never polls.
    pub(super) fn new() -> Self {
        let mut run = Self::with(Sensing::Interrupt);
        run.engine.hearing = crate::pin::hearing::Hearing::Proven;
        run
    }

    pub(super) fn late(mut self) -> Self {
        self.engine.board.expect_lateness();
        self
    }

    pub(super) fn call(&mut self, call: impl FnOnce(&mut Subject, &mut Bench)) {
        call(&mut self.engine, &mut self.bench);
        while self.has_interrupts && self.signalled != self.bench.level() {
            self.signalled = self.bench.level();
            if self.bench.is_listening {
                self.engine.edge(&mut self.bench);
            }
        }
    }

    /// Runs the timers that are due by `at`.
    pub(super) fn until(mut self, at: Nanos) -> Self {
        while let Some(due) = self.engine.deadline().filter(|due| *due <= self.fall + at) {
            self.bench.now = self.bench.now.max(due);
            self.call(Engine::timer);
        }
        self.stall(at)
    }

    /// Lets the time pass with no interrupt.
    pub(super) fn stall(mut self, until: Nanos) -> Self {
        self.bench.now = self.bench.now.max(self.fall + until);
        self
    }

    pub(super) fn timer(mut self) -> Self {
        self.call(Engine::timer);
        self
    }

    pub(super) fn interrupt(mut self) -> Self {
        self.call(Engine::edge);
        self
    }

    pub(super) fn hold(mut self, is_held: bool) -> Self {
        self.call(|_, bench| bench.is_held = is_held);
        self
    }

    pub(super) fn rise(self, at: Nanos) -> Self {
        self.until(at).hold(false)
    }

    pub(super) fn next(self, period: Nanos) -> Self {
        let mut this = self.until(period);
        this.fall += period;
        this.hold(true)
    }

    /// Plays a start bit and these bits, up to the fall after them. A stall hides the rise of a `?`.
    pub(super) fn play(self, bits: &str) -> Self {
        let start = self.next(0).rise(us(3700)).next(us(4500));
        start.play_on(bits)
    }

    pub(super) fn play_on(self, bits: &str) -> Self {
        (bits.chars().filter(|bit| *bit != ' ')).fold(self, |run, bit| {
            let run = match bit {
                '1' => run.rise(us(600)),
                '?' => run.stall(us(1600)).hold(false).timer(),
                _ => run.rise(us(1500)),
            };
            run.next(us(2400))
        })
    }

    /// Ends the current bit as a 1, and lets the wire come to rest.
    pub(super) fn finish(self) -> Self {
        let mut run = self.rise(us(600)).until(us(30_000));
        run.fall = run.bench.now;
        run
    }

    pub(super) fn send(mut self, frame: &str) -> Self {
        let frame = frame.parse().unwrap();
        self.call(|engine, bench| assert!(engine.transmit(frame, SignalFree::Retry, bench)));
        self
    }

    pub(super) fn inject(mut self, script: &str) -> Self {
        for command in inject::parse(script.as_bytes()).unwrap() {
            self.call(|engine, bench| engine.inject(command, bench));
        }
        self
    }

    pub(super) fn deadline(&self) -> Option<Nanos> {
        Some(self.engine.deadline()? - self.fall)
    }

    pub(super) fn status(&self, label: &str) -> String {
        let status = self.engine.status().to_string();
        let value = |line: &str| Some(line.strip_prefix(label)?.strip_prefix(": ")?.into());
        status.lines().find_map(value).unwrap_or_default()
    }

    pub(super) fn frames(&self) -> usize {
        let is_frame = |report: &&Report| matches!(report, Report::Received(_));
        self.bench.reports.iter().filter(is_frame).count()
    }

    /// What it has counted, but for interrupts and their lateness.
    pub(super) fn events(&self) -> Counters {
        Counters {
            edge_interrupts: 0,
            timer_interrupts: 0,
            late_timers: 0,
            worst_lateness: 0,
            ..*self.engine.counters()
        }
    }
}
