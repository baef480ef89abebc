// SPDX-License-Identifier: GPL-2.0

//! A TV with the habits of real ones. Times are in milliseconds. The guest tests use it too.

/// The default is a TV that does everything at once.
#[derive(Clone, Copy, Debug, Default)]
pub struct Habits {
    /// Hotplug is low in standby, and until the TV is on again.
    pub holds_hotplug_low: bool,
    /// Hotplug drops for so long when the TV begins to wake.
    pub hotplug_drop: u64,
    /// It ignores every frame for so long when it wakes.
    pub deaf: u64,
    /// For so much longer it says that it is waking, and ignores the rest.
    pub drowsy: u64,
    /// It cannot be woken for so long after a Standby.
    pub falling_asleep: u64,
    /// It never says whether it is on.
    pub taciturn: bool,
}

pub struct Television {
    habits: Habits,
    is_switched_on: bool,
    /// When it was last switched on or off, if ever.
    switched_at: Option<u64>,
    /// The physical address whose picture it shows.
    pub input: Option<u16>,
}

impl Television {
    /// One that is on.
    pub fn new(habits: Habits) -> Self {
        Self {
            habits,
            is_switched_on: true,
            switched_at: None,
            input: None,
        }
    }

    fn switched_within(&self, time: u64, now: u64) -> bool {
        self.switched_at.is_some_and(|at| now < at + time)
    }

    pub fn is_on(&self, now: u64) -> bool {
        self.is_switched_on && !self.switched_within(self.habits.deaf + self.habits.drowsy, now)
    }

    pub fn has_hotplug(&self, now: u64) -> bool {
        let drops = self.is_switched_on && self.switched_within(self.habits.hotplug_drop, now);
        !drops && (self.is_on(now) || !self.habits.holds_hotplug_low)
    }

    pub fn switch(&mut self, on: bool, now: u64) {
        if on != self.is_switched_on {
            (self.is_switched_on, self.switched_at, self.input) = (on, Some(now), None);
        }
    }

    /// Takes in a frame, and returns its answer.
    pub fn hear(&mut self, frame: &[u8], now: u64) -> Option<[u8; 3]> {
        let is_falling_asleep =
            !self.is_switched_on && self.switched_within(self.habits.falling_asleep, now);
        match *frame {
            _ if self.is_switched_on && self.switched_within(self.habits.deaf, now) => {}
            [_, 0x36] => self.switch(false, now),
            [_, 0x04] if !is_falling_asleep => self.switch(true, now),
            [_, 0x82, high, low] if self.is_on(now) => {
                self.input = Some(u16::from_be_bytes([high, low]));
            }
            [header, 0x8f] if !self.habits.taciturn => {
                let is_changing = is_falling_asleep || self.is_switched_on && !self.is_on(now);
                let status = 2 * u8::from(is_changing) + u8::from(!self.is_switched_on);
                return Some([header >> 4, 0x90, status]);
            }
            _ => {}
        }
        None
    }
}
