// SPDX-License-Identifier: GPL-2.0

//! One engine on a board with flaws, and a far device to talk to it.

use cec_protocol::{pin::Sensing, Frame, Outcome, SignalFree};
use fastrand::Rng;
use host_models::{
    board::Habit,
    sender::{read_frames, Sender},
    stalls::Stalls,
    wire::Wire,
};

/// One engine at address 4 that has claimed it, and a device that is no engine.
pub struct Rig {
    pub wire: Wire,
    pub stalls: Stalls,
    pub sender: Sender,
}

/// The node of a [`Rig`]'s engine.
pub const OURS: usize = 0;

impl Rig {
    pub fn new(seed: u64, stalls: Stalls, rise: u64, habit: Habit) -> Self {
        let mut wire = Wire::new(seed);
        wire.board.rise = rise * 1000;
        wire.attach(Some(4), Sensing::Interrupt);
        wire.board.pins[OURS].habit = habit;
        assert_eq!(wire.send(OURS, "44"), Outcome::Nack);
        Self {
            wire,
            stalls,
            sender: Sender::NOMINAL,
        }
    }

    /// Has the far device make up to `attempts` at a frame. Returns whether one succeeded, and
    /// what was delivered.
    pub fn receive(&mut self, bytes: &[u8], attempts: u32) -> (bool, Vec<Frame>) {
        let wire = &mut self.wire;
        wire.board.pins[OURS].has_pulled = false;
        let is_foreign = !matches!(bytes[0] & 0xf, 4 | 15);
        let succeeded = (0..attempts).any(|_| {
            let steps = (self.sender).attempt(bytes, is_foreign, &mut wire.board.random);
            self.stalls.arrange(wire, OURS, steps.last().unwrap().0);
            let succeeded = wire.play_to_end(&steps);
            while !wire.board.is_high() {
                wire.run_micros(100);
            }
            wire.run_micros(3 * self.sender.period + 1400);
            succeeded
        });
        wire.board.pins[OURS].stalls.clear();
        wire.run_millis(20);
        (succeeded, wire.frames(OURS))
    }

    /// Has the far device send any frame, with retries if it is ours, and checks what comes of
    /// that. Returns how many frames were delivered.
    pub fn receive_any(&mut self, random: &mut Rng) -> usize {
        self.wire.engines[OURS].set_monitor_all(true);
        let to = [4, 4, 15, 5, 0, 12][random.usize(..6)];
        let bytes = any_bytes((random.u8(..) << 4) | to, random);
        let (succeeded, frames) = self.receive(&bytes, if to == 4 { 3 } else { 1 });
        let board = &self.wire.board;
        let faults = [
            (frames.iter().any(|f| f.bytes() != bytes), "wrong"),
            (frames.len() > 1, "delivered twice"),
            (to == 4 && succeeded && frames.is_empty(), "lost"),
            (
                to != 4 && to != 15 && board.pins[OURS].has_pulled,
                "disturbed",
            ),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|fault| fault.0) {
            let (stalls, sender, rise) = (self.stalls, self.sender, board.rise);
            panic!("{fault}: {bytes:02x?} as {frames:?}, {stalls:?}, {sender:?}, {rise} ns");
        }
        frames.len()
    }

    /// How many of `count` frames arrive at their first attempt.
    pub fn delivered(&mut self, count: usize) -> usize {
        let arrives = |_: &usize| {
            let random = &mut self.wire.board.random;
            let bytes = [0x04, 0x89, random.u8(..), random.u8(..)];
            let (succeeded, frames) = self.receive(&bytes, 1);
            assert!(frames.iter().all(|frame| frame.bytes() == bytes));
            assert!(!succeeded || frames.len() == 1, "acknowledged and lost");
            !frames.is_empty()
        };
        (0..count).filter(arrives).count()
    }

    /// Sends a broadcast with up to `attempts`, and checks what any receiver would make of them.
    pub fn send(&mut self, frame: Frame, attempts: u32) -> bool {
        let wire = &mut self.wire;
        wire.pulses();
        let sent = (0..attempts).any(|_| {
            self.stalls
                .arrange(wire, OURS, 15_000 + 24_000 * frame.len() as u64);
            wire.start(OURS, frame, SignalFree::Retry);
            wire.outcome(OURS) == Outcome::Sent
        });
        wire.run_millis(40);
        let pulses = wire.pulses();
        for sample in [850, 1250] {
            let read = read_frames(pulses.iter().map(|p| (p.low, p.period)), sample);
            assert!(
                read.iter().all(|bytes| bytes == frame.bytes()),
                "{pulses:?}"
            );
            assert!(!sent || !read.is_empty(), "{pulses:?}");
        }
        assert_eq!(wire.frames(OURS), []);
        sent
    }

    pub fn status(&self) -> String {
        self.wire.engines[OURS].status().to_string()
    }
}

pub fn any_bytes(header: u8, random: &mut Rng) -> Vec<u8> {
    let operands =
        (0..random.usize(..5)).map(|_| [0, 0xff, random.u8(..)][random.usize(..4).min(2)]);
    [header].into_iter().chain(operands).collect()
}
