// SPDX-License-Identifier: GPL-2.0

//! Pin engines on a simulated board, with late interrupts and a slewed timer clock.

use super::{
    board::{Board, NodePort, Pin},
    sender::Step,
    waveform::{edges_of, measure, Pulse},
};
use cec_protocol::{
    pin::{
        inject::{self, Injections, Row, ROWS},
        Counters, Engine, Report, Sensing,
    },
    timing::millis,
    Frame, LogAddrSet, Nanos, Outcome, SignalFree,
};
use std::mem::replace;

/// What can happen next. Of those that are due at the same time, the first goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Wire,
    Interrupt(usize),
    Renewal(usize),
}

/// An engine that has only a timer. It returns when that is next due.
pub type Poller = Box<dyn FnMut(&mut NodePort<'_>) -> Nanos>;

pub struct Wire {
    pub engines: Vec<Engine<Vec<Row>>>,
    /// It has the last pin.
    poller: Option<Poller>,
    pub board: Board,
}

pub fn no_injections() -> Injections<Vec<Row>> {
    Injections::new(vec![Row::default(); ROWS])
}

impl Wire {
    pub fn new(seed: u64) -> Self {
        Self {
            engines: Vec::new(),
            poller: None,
            board: Board::new(seed),
        }
    }

    /// Adds an engine with this address, or else one that monitors all. Returns its index.
    pub fn attach(&mut self, address: Option<u8>, sensing: Sensing) -> usize {
        let node = self.engines.len();
        self.engines.push(Engine::new(no_injections()));
        self.board.pins.push(Pin::default());
        self.board.pins[node].renews_after = Some(millis(1));
        self.board.pins[node].polled = sensing == Sensing::Polling;
        self.with(node, |engine, port| {
            engine.enable(sensing, port);
            engine.set_addresses(LogAddrSet::from_mask(address.map_or(0, |a| 1 << a)));
            engine.set_monitor_all(address.is_none());
        });
        node
    }

    /// Adds an engine of another make, after all of ours.
    #[allow(dead_code, reason = "only the grid has one")]
    pub fn attach_poller(&mut self, poller: Poller) {
        self.poller = Some(poller);
        self.board.pins.push(Pin {
            polled: true,
            timer_at: Some(self.board.now),
            ..Pin::default()
        });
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
        let delay = self.timer_delay(node);
        let Board {
            now,
            monotonic,
            slew,
            ..
        } = self.board;
        let (engine, pin) = (&self.engines[node], &mut self.board.pins[node]);
        if replace(&mut pin.deadline, engine.deadline()) != pin.deadline || pin.timer_at.is_none() {
            pin.timer_at = pin.deadline.map(|deadline| {
                let wait = pin.pacer.expiry(deadline, now, monotonic) - monotonic;
                now + wait * 1000 / (1000 + slew) as u64 + delay
            });
        }
        pin.idle(now, engine.wakeup_limit());
        result
    }

    fn timer_delay(&mut self, node: usize) -> Nanos {
        self.board.pins[node].steady_latency.timer + self.board.delay(node)
    }

    pub fn inject(&mut self, node: usize, script: &str) {
        for command in inject::parse(script.as_bytes()).unwrap() {
            self.with(node, |engine, port| engine.inject(command, port));
        }
    }

    /// Has a device that is no engine make these edges, at times in µs from now.
    pub fn play_edges(&mut self, edges: &[(u64, bool)]) {
        let step = |high| if high { Step::Release } else { Step::Pull };
        self.play_steps(edges.iter().map(|(at, high)| (*at, step(*high))));
    }

    /// Has that device take these steps.
    pub fn play_steps(&mut self, steps: impl Iterator<Item = (u64, Step)>) {
        let now = self.board.now;
        self.board.far_steps = steps.map(|(at, step)| (now + at * 1000, step)).collect();
        self.board.far_gave_up = false;
    }

    /// Runs until that device has taken these steps, or given up. Returns whether it took them all.
    pub fn play_to_end(&mut self, steps: &[(u64, Step)]) -> bool {
        self.play_steps(steps.iter().copied());
        while !self.board.far_steps.is_empty() {
            self.step(u64::MAX);
        }
        !self.board.far_gave_up
    }

    pub fn play(&mut self, pulses: &[Pulse]) {
        self.play_edges(&edges_of(pulses));
    }

    /// Runs the next event that is due by `limit`, if there is one.
    fn step(&mut self, limit: u64) -> bool {
        let board = &mut self.board;
        let mut next = board.next_event().map(|at| (at, Event::Wire));
        for (node, pin) in board.pins.iter().enumerate() {
            let interrupt = pin.interrupt_at.into_iter().chain(pin.timer_at).min();
            for (due, event) in [
                (interrupt.map(|at| at + pin.exit), Event::Interrupt(node)),
                (pin.renewal_at, Event::Renewal(node)),
            ] {
                let this = due.map(|at| (pin.runs_at(at.max(board.now)), event));
                next = next.into_iter().chain(this).min();
            }
        }
        let Some((at, event)) = next.filter(|(at, _)| *at <= limit) else {
            board.advance(limit);
            return false;
        };
        board.advance(at);
        match event {
            Event::Wire => board.take_event(),
            Event::Interrupt(node) => self.interrupt(node),
            Event::Renewal(node) => {
                board.pins[node].renewal_at = None;
                if self.engines[node].begin_renewal() {
                    board.pins[node].deaf = false;
                    self.with(node, |engine, port| engine.end_renewal(true, port));
                }
            }
        }
        true
    }

    /// If an edge and the timer are both pending, either may come first.
    fn interrupt(&mut self, node: usize) {
        let (now, board) = (Some(self.board.now), &mut self.board);
        let pin = &mut board.pins[node];
        let [edge, timer] = [pin.interrupt_at, pin.timer_at].map(|at| at.is_some() && at <= now);
        if edge && (!timer || board.random.bool()) {
            pin.interrupt_at = None;
            self.with(node, |engine, port| engine.edge(port));
        } else if let Some(poller) = self.poller.as_mut().filter(|_| node == self.engines.len()) {
            let due = poller(&mut NodePort(board, node)) + self.timer_delay(node);
            self.board.pins[node].timer_at = Some(due);
            self.board.pins[node].idle(self.board.now, None);
        } else {
            pin.timer_at = None;
            self.with(node, |engine, port| engine.timer(port));
        }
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
        measure(&std::mem::take(&mut self.board.trace), 0, 0)
    }

    pub fn counters(&self, node: usize) -> Counters {
        *self.engines[node].counters()
    }
}
