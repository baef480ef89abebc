// SPDX-License-Identifier: GPL-2.0

//! One engine, with logical address 4, in one cell. Each frame gets one attempt.

use crate::{
    cell::{Cell, Traffic},
    peer,
};
use cec_protocol::{pin::Sensing, timing::micros, Frame, Outcome, SignalFree};
use fastrand::Rng;
use host_models::{recordings::Recording, sender::read_frames, stalls::Stalls, wire::Wire};
use std::rc::Rc;

const ADDRESS: u8 = 4;
/// How many frames are counted after each spell, and how many the spell has.
const BETWEEN_SPELLS: u32 = 10;
const SPELL: u32 = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    C,
    Ours,
}

#[derive(Clone, Copy, Default)]
pub struct Score {
    pub frames: u32,
    pub right: u32,
    /// Other bytes were delivered, or a frame for another device was disturbed.
    pub wrong: u32,
}

impl Score {
    fn of(right: bool, wrong: bool) -> Self {
        Self {
            frames: 1,
            right: right.into(),
            wrong: wrong.into(),
        }
    }

    pub fn add(&mut self, other: Self) {
        self.frames += other.frames;
        self.right += other.right;
        self.wrong += other.wrong;
    }

    pub fn percent(&self, count: u32) -> f64 {
        100.0 * f64::from(count) / f64::from(self.frames)
    }
}

pub struct Trial<'a> {
    pub score: Score,
    cell: Cell,
    wire: Wire,
    /// The C engine's.
    outbox: Option<Rc<std::cell::Cell<Option<Frame>>>>,
    /// The same for both engines.
    random: Rng,
    cells: &'a [Cell],
    recordings: &'a [Recording],
    played: usize,
}

impl<'a> Trial<'a> {
    pub fn new(
        engine: Engine,
        cell: Cell,
        seed: u64,
        cells: &'a [Cell],
        recordings: &'a [Recording],
    ) -> Self {
        let mut wire = Wire::new(seed);
        let outbox = (engine == Engine::C).then(Rc::default);
        match &outbox {
            Some(outbox) => wire.attach_poller(peer::new(ADDRESS, Rc::clone(outbox))),
            None => {
                let node = wire.attach(Some(ADDRESS), Sensing::Interrupt);
                wire.engines[node].set_monitor_all(true);
            }
        }
        wire.board.rise = micros(cell.rise);
        cell.afflict(&mut wire);
        let mut this = Self {
            score: Score::default(),
            cell,
            wire,
            outbox,
            random: Rng::with_seed(seed),
            cells,
            recordings,
            played: 0,
        };
        // As an adapter claims its address.
        (0..2).for_each(|_| _ = this.send(&[ADDRESS * 0x11], cell.stalls));
        if cell.traffic == Traffic::Recordings {
            this.wire.board.rise = 0;
        }
        this
    }

    /// Goes on until the score has so many frames.
    pub fn run_to(&mut self, frames: u32) {
        while self.score.frames < frames {
            if self.cell.after_spells {
                let other = self.cells[self.random.usize(..self.cells.len())];
                other.afflict(&mut self.wire);
                for _ in 0..SPELL {
                    self.receive(ADDRESS, other.stalls);
                }
                self.cell.afflict(&mut self.wire);
            }
            let end = self.score.frames + BETWEEN_SPELLS;
            while self.score.frames < end {
                let score = self.play();
                self.score.add(score);
            }
        }
    }

    fn play(&mut self) -> Score {
        for _ in 0..self.cell.calm_frames {
            self.receive(ADDRESS, Stalls::One(0));
        }
        let stalls = self.cell.stalls;
        match self.cell.traffic {
            Traffic::Receiving => self.receive(ADDRESS, stalls),
            Traffic::Broadcasts => self.receive(15, stalls),
            Traffic::Others => self.receive(5, stalls),
            Traffic::Recordings => self.play_recording(),
            Traffic::Sending => {
                let to = [0, 15][self.random.usize(..2)];
                let bytes = self.any_frame((ADDRESS << 4) | to);
                self.send(&bytes, stalls)
            }
        }
    }

    fn any_frame(&mut self, header: u8) -> [u8; 4] {
        [header, 0x89, self.random.u8(..), self.random.u8(..)]
    }

    /// Lets the wire rest, for a time that has nothing to do with either engine's beat.
    fn rest(&mut self) -> Vec<Frame> {
        self.wire.run_micros(self.random.u64(25_000..35_000));
        self.wire.frames(0)
    }

    fn receive(&mut self, to: u8, stalls: Stalls) -> Score {
        let (bytes, is_foreign) = (self.any_frame(to), to != ADDRESS && to != 15);
        let steps = (self.cell.sender()).attempt(&bytes, is_foreign, &mut self.random);
        let wire = &mut self.wire;
        wire.board.trace.clear();
        wire.board.pins[0].has_pulled = false;
        stalls.arrange(wire, 0, steps.last().unwrap().0);
        let succeeded = wire.play_to_end(&steps);
        let mut frames = self.rest();
        // The core would show these only to a monitor.
        frames.retain(|frame| is_foreign || [ADDRESS, 15].contains(&(frame.bytes()[0] & 0xf)));
        let right = frames.iter().any(|frame| frame.bytes() == bytes);
        // A sender that stops after the header has sent a poll.
        let is_poll = |frame: &Frame| !succeeded && frame.bytes() == &bytes[..1];
        let wrong = frames
            .iter()
            .any(|frame| frame.bytes() != bytes && !is_poll(frame));
        let disturbed = is_foreign && self.wire.board.pins[0].has_pulled;
        Score::of(right, wrong || disturbed)
    }

    /// It is right if it succeeds and a receiver that samples at the nominal time reads it. It is
    /// wrong if one that samples at any time that CEC allows reads other bytes.
    fn send(&mut self, bytes: &[u8], stalls: Stalls) -> Score {
        let (frame, wire) = (Frame::new(bytes).unwrap(), &mut self.wire);
        wire.board.trace.clear();
        wire.board.acknowledges = bytes[0] & 0xf == 0;
        stalls.arrange(wire, 0, 5000 + 24_000 * bytes.len() as u64);
        match &self.outbox {
            Some(outbox) => outbox.set(Some(frame)),
            None => wire.start(0, frame, SignalFree::NewInitiator),
        }
        let succeeded = wire.outcome(0) == Outcome::Sent;
        self.rest();
        self.wire.board.acknowledges = false;
        let pulses = self.wire.pulses();
        let times = pulses.iter().map(|pulse| (pulse.low, pulse.period));
        let read = [850, 1050, 1250].map(|sample| read_frames(times.clone(), sample));
        let wrong = read.iter().flatten().any(|read| read != bytes);
        Score::of(succeeded && read[1] == [bytes], wrong)
    }

    fn play_recording(&mut self) -> Score {
        let recording = &self.recordings[self.played % self.recordings.len()];
        self.played += 1;
        let mut score = Score::default();
        for (edges, frame) in recording.cut_into_frames() {
            let length = edges.last().unwrap().0;
            self.wire.board.trace.clear();
            self.cell.stalls.arrange(&mut self.wire, 0, length);
            self.wire.play_edges(&edges);
            self.wire.run_micros(length);
            let frames = self.rest();
            let wrong = frames.iter().any(|read| *read != frame);
            score.add(Score::of(frames.contains(&frame), wrong));
        }
        score
    }
}
