// SPDX-License-Identifier: GPL-2.0

//! An amplifier at 1.0.0.0, with the machine at its first input.

use super::television::Outbox;

/// The default is one that wakes only when it is asked for system audio. Times are in milliseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct AmplifierHabits {
    pub wakes_for_source: bool,
    /// It ignores every frame for so long when it wakes.
    pub deaf: u64,
    /// Then it goes to its second input, and says so.
    pub restores_input: bool,
    /// In standby it passes the TV's EDID on, so that the machine is at 1.0.0.0 itself.
    pub swaps_edid: bool,
}

pub struct Amplifier {
    habits: AmplifierHabits,
    /// When it has woken or will have, unless it is in standby.
    on_at: Option<u64>,
    /// Whether it passes the machine's picture on, which it also does in standby.
    pub passes_us: bool,
    outbox: Outbox,
}

impl Amplifier {
    /// One that is on.
    pub fn new(habits: AmplifierHabits) -> Self {
        Self {
            habits,
            on_at: Some(0),
            passes_us: true,
            outbox: Outbox::default(),
        }
    }

    pub fn is_on(&self, now: u64) -> bool {
        self.on_at.is_some_and(|at| at <= now)
    }

    /// The physical address that it gives the machine.
    pub fn socket(&self, now: u64) -> u16 {
        match self.habits.swaps_edid && !self.is_on(now) {
            true => 0x1000,
            false => 0x1100,
        }
    }

    fn wake(&mut self, now: u64) {
        let on_at = now + self.habits.deaf;
        if self.on_at.replace(on_at).is_none() && self.habits.restores_input {
            self.outbox.add(on_at, &[0x5f, 0x80, 0x11, 0, 0x12, 0]);
        }
    }

    /// The next frame that it sends now.
    pub fn speak(&mut self, now: u64) -> Option<Vec<u8>> {
        let frame = self.outbox.take(now)?;
        self.passes_us &= frame[1] != 0x80;
        Some(frame)
    }

    /// Takes in a frame.
    pub fn hear(&mut self, frame: &[u8], now: u64) {
        let is_deaf = self.on_at.is_some_and(|at| now < at);
        if is_deaf || frame[0] >> 4 == 5 || !matches!(frame[0] & 15, 5 | 15) {
            return;
        }
        match frame[1..] {
            [0x36] => (self.on_at, self.outbox) = (None, Outbox::default()),
            [opcode @ (0x70 | 0x82), high, low] if high >> 4 == 1 => {
                self.passes_us = u16::from_be_bytes([high, low]) == self.socket(now);
                if self.on_at.is_none() && (opcode == 0x70 || self.habits.wakes_for_source) {
                    self.wake(now);
                }
                if let (0x70, Some(on_at)) = (opcode, self.on_at) {
                    self.outbox.add(on_at, &[0x5f, 0x72, 0x01]);
                }
            }
            _ => {}
        }
    }
}
