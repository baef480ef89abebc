// SPDX-License-Identifier: GPL-2.0

//! Pin engines on a simulated open-drain wire, with late interrupts and a slewed timer clock.

use super::waveform::{edges_of, measure, Pulse};
use cec_protocol::{
    pin::{
        inject::{self, Injections, Row, ROWS},
        Counters, Engine, Pacer, Port, Report, Sensing,
    },
    timing::millis,
    Frame, LogAddrSet, Nanos, Outcome, SignalFree,
};
use std::collections::VecDeque;

/// How late interrupts are.
#[derive(Clone, Copy, Default)]
pub struct Latency {
    pub max_micros: u64,
    /// One interrupt in this many is late, or every one if 0.
    pub one_in: u64,
}

/// One device's side of the wire.
#[derive(Default)]
pub struct Pin {
    pub latency: Latency,
    /// The interrupt cannot be switched off.
    pub always_listens: bool,
    pub pulling: bool,
    pub has_pulled: bool,
    pub reports: Vec<(Nanos, Report)>,
    listening: bool,
    polled: bool,
    interrupt_at: Option<Nanos>,
    timer_at: Option<Nanos>,
    pacer: Pacer,
}

/// Everything but the engines.
pub struct Board {
    pub now: Nanos,
    pub pins: Vec<Pin>,
    /// When the level changed, a fall first.
    pub trace: Vec<Nanos>,
    /// By how many thousandths the timers' clock is fast.
    pub slew: i64,
    monotonic: Nanos,
    recording: VecDeque<(Nanos, bool)>,
    recording_pulls: bool,
    random: fastrand::Rng,
}

impl Board {
    pub fn is_high(&self) -> bool {
        !self.recording_pulls && self.pins.iter().all(|pin| !pin.pulling)
    }

    fn advance(&mut self, to: Nanos) {
        let elapsed = to.saturating_sub(self.now);
        self.now += elapsed;
        self.monotonic += elapsed * (1000 + self.slew) as u64 / 1000;
    }

    fn delay(&mut self, node: usize) -> Nanos {
        let Latency { max_micros, one_in } = self.pins[node].latency;
        match self.random.u64(..one_in.max(1)) {
            0 => self.random.u64(..=max_micros * 1000),
            _ => 0,
        }
    }

    fn drive(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.is_high();
        change(self);
        if self.is_high() == before {
            return;
        }
        self.trace.push(self.now);
        for node in 0..self.pins.len() {
            let at = self.now + self.delay(node);
            let pin = &mut self.pins[node];
            if !pin.polled && (pin.listening || pin.always_listens) {
                pin.interrupt_at.get_or_insert(at);
            }
        }
    }
}

pub struct NodePort<'a>(&'a mut Board, usize);

impl Port for NodePort<'_> {
    fn now(&mut self) -> Nanos {
        self.0.now
    }

    fn is_high(&mut self) -> bool {
        self.0.is_high()
    }

    fn pull(&mut self, low: bool) {
        self.0.pins[self.1].has_pulled |= low;
        self.0.drive(|board| board.pins[self.1].pulling = low);
    }

    fn listen(&mut self, on: bool) {
        self.0.pins[self.1].listening = on;
    }

    fn spin(&mut self, micros: u32) {
        assert!(micros <= 100);
        self.0.advance(self.0.now + u64::from(micros) * 1000);
    }

    fn report(&mut self, report: Report) {
        self.0.pins[self.1].reports.push((self.0.now, report));
    }
}

pub struct Wire {
    pub engines: Vec<Engine<Vec<Row>>>,
    pub board: Board,
}

pub fn no_injections() -> Injections<Vec<Row>> {
    Injections::new(vec![Row::default(); ROWS])
}

impl Wire {
    pub fn new(seed: u64) -> Self {
        let board = Board {
            now: millis(1000),
            pins: Vec::new(),
            trace: Vec::new(),
            slew: 0,
            monotonic: 0,
            recording: VecDeque::new(),
            recording_pulls: false,
            random: fastrand::Rng::with_seed(seed),
        };
        Self {
            engines: Vec::new(),
            board,
        }
    }

    /// Adds an engine with this address, or else one that monitors all. Returns its index.
    pub fn attach(&mut self, address: Option<u8>, sensing: Sensing) -> usize {
        let node = self.engines.len();
        self.engines.push(Engine::new(no_injections()));
        self.board.pins.push(Pin {
            polled: sensing == Sensing::Polling,
            ..Pin::default()
        });
        self.with(node, |engine, port| {
            engine.enable(sensing, port);
            engine.set_addresses(LogAddrSet::from_mask(address.map_or(0, |a| 1 << a)));
            engine.set_monitor_all(address.is_none());
        });
        node
    }

    /// Calls an engine, and sets its timer as a driver would.
    pub fn with<T>(
        &mut self,
        node: usize,
        call: impl FnOnce(&mut Engine<Vec<Row>>, &mut NodePort<'_>) -> T,
    ) -> T {
        let result = call(
            &mut self.engines[node],
            &mut NodePort(&mut self.board, node),
        );
        let delay = self.board.delay(node);
        let Board {
            now,
            monotonic,
            slew,
            ..
        } = self.board;
        let pin = &mut self.board.pins[node];
        pin.timer_at = self.engines[node].deadline().map(|deadline| {
            let wait = pin.pacer.expiry(deadline, now, monotonic) - monotonic;
            now + wait * 1000 / (1000 + slew) as u64 + delay
        });
        result
    }

    pub fn inject(&mut self, node: usize, script: &str) {
        for command in inject::parse(script.as_bytes()).unwrap() {
            self.with(node, |engine, port| engine.inject(command, port));
        }
    }

    /// Has a device that is no engine make these edges, at times in µs from now.
    pub fn play_edges(&mut self, edges: &[(u64, bool)]) {
        let now = self.board.now;
        self.board.recording = (edges.iter().map(|(at, high)| (now + at * 1000, *high))).collect();
    }

    pub fn play(&mut self, pulses: &[Pulse]) {
        self.play_edges(&edges_of(pulses));
    }

    /// Runs the next event that is due by `limit`, if there is one.
    fn step(&mut self, limit: Nanos) -> bool {
        let board = &mut self.board;
        let interrupts = board.pins.iter().enumerate().flat_map(|(node, pin)| {
            [(pin.interrupt_at, false), (pin.timer_at, true)]
                .map(|(at, is_timer)| Some((at?, Some((node, is_timer)))))
        });
        let recorded = board.recording.front().map(|(at, _)| (*at, None));
        let next = interrupts.chain([recorded]).flatten().min();
        let Some((at, source)) = next.filter(|(at, _)| *at <= limit) else {
            board.advance(limit);
            return false;
        };
        board.advance(at);
        match source {
            None => board.drive(|b| b.recording_pulls = !b.recording.pop_front().unwrap().1),
            Some((node, true)) => self.with(node, |engine, port| engine.timer(port)),
            Some((node, false)) => {
                board.pins[node].interrupt_at = None;
                self.with(node, |engine, port| engine.edge(port));
            }
        }
        true
    }

    pub fn run_micros(&mut self, micros: u64) {
        let limit = self.board.now + micros * 1000;
        let mut allowed = 1000 + micros;
        while self.step(limit) {
            allowed = allowed.checked_sub(1).expect("an interrupt storm");
        }
    }

    pub fn run_millis(&mut self, millis: u64) {
        self.run_micros(millis * 1000);
    }

    pub fn start(&mut self, node: usize, frame: Frame, free: SignalFree) {
        assert!(self.with(node, |engine, port| engine.transmit(frame, free, port)));
    }

    /// Runs up to the moment at which an engine reports an outcome.
    pub fn outcome(&mut self, node: usize) -> Outcome {
        let limit = self.board.now + millis(30_000);
        loop {
            let reports = &mut self.board.pins[node].reports;
            let found = reports
                .iter()
                .position(|r| matches!(r.1, Report::Transmitted(_)));
            if let Some((_, Report::Transmitted(outcome))) = found.map(|at| reports.remove(at)) {
                return outcome;
            }
            assert!(self.step(limit), "no outcome");
        }
    }

    /// Makes one attempt at a frame such as `04:83`, and lets the wire come to rest.
    pub fn send(&mut self, node: usize, frame: &str) -> Outcome {
        self.start(node, frame.parse().unwrap(), SignalFree::NewInitiator);
        let outcome = self.outcome(node);
        self.run_millis(20);
        outcome
    }

    /// Takes the frames that an engine has reported.
    pub fn frames(&mut self, node: usize) -> Vec<Frame> {
        let mut frames = Vec::new();
        self.board.pins[node].reports.retain(|(_, report)| {
            if let Report::Received(frame) = report {
                frames.push(*frame);
            }
            !matches!(report, Report::Received(_))
        });
        frames
    }

    /// As [`Self::frames`], written out with spaces between them.
    pub fn received(&mut self, node: usize) -> String {
        let frames: Vec<_> = self.frames(node).iter().map(Frame::to_string).collect();
        frames.join(" ")
    }

    /// Takes the pulses that have been on the wire.
    pub fn pulses(&mut self) -> Vec<Pulse> {
        measure(&std::mem::take(&mut self.board.trace), 0)
    }

    pub fn counters(&self, node: usize) -> Counters {
        *self.engines[node].counters()
    }
}
