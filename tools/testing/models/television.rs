// SPDX-License-Identifier: GPL-2.0

//! A TV with the habits of real ones. Times are in milliseconds.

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
    /// It says what it was, and not that it is waking or falling asleep.
    pub hides_changes: bool,
    /// So long after it begins to wake, it goes to port 3 and says so, as a Sony does.
    pub restores_input: Option<u64>,
    /// So long after it begins to wake, it names port 1 and then its tuner, as an LG does.
    pub names_itself: Option<u64>,
    /// It takes no input for so long once it is on, as a Panasonic does.
    pub inert: u64,
    /// It obeys an Active Source that comes while it is drowsy.
    pub remembers_source: bool,
    /// It rejects Image View On, and knows no key for its power but the one that toggles it.
    pub needs_power_key: bool,
    /// It broadcasts Standby once it has fallen asleep.
    pub announces_standby: bool,
    /// So long after a Standby it names its input and asks for the source, as a Philips does. An
    /// Active Source wakes it.
    pub asks_in_standby: Option<u64>,
    /// A device that announces its address wakes it.
    pub is_touchy: bool,
    /// It is a projector, which is always on and knows nothing of the bus.
    pub has_no_cec: bool,
}

/// Frames that a device will send, each from a time on.
#[derive(Default)]
pub struct Outbox(Vec<(u64, Vec<u8>)>);

impl Outbox {
    pub fn add(&mut self, at: u64, frame: &[u8]) {
        let place = self.0.partition_point(|(other, _)| *other <= at);
        self.0.insert(place, (at, frame.into()));
    }

    pub fn take(&mut self, now: u64) -> Option<Vec<u8>> {
        (self.0.first()?.0 <= now).then(|| self.0.remove(0).1)
    }
}

pub struct Television {
    habits: Habits,
    is_switched_on: bool,
    /// When it was last switched on or off, if ever.
    switched_at: Option<u64>,
    /// The physical address whose picture it shows.
    pub input: Option<u16>,
    outbox: Outbox,
}

impl Television {
    /// One that is on.
    pub fn new(habits: Habits) -> Self {
        Self {
            habits,
            is_switched_on: true,
            switched_at: None,
            input: habits.has_no_cec.then_some(0x1000),
            outbox: Outbox::default(),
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
        if on == self.is_switched_on {
            return;
        }
        let (habits, mut outbox) = (self.habits, Outbox::default());
        if let Some(after) = habits.restores_input.filter(|_| on) {
            outbox.add(now + after, &[0x0f, 0x80, 0x00, 0x00, 0x30, 0x00]);
        }
        if let Some(after) = habits.names_itself.filter(|_| on) {
            outbox.add(now + after, &[0x0f, 0x86, 0x10, 0x00]);
            outbox.add(now + after + 300, &[0x0f, 0x82, 0x00, 0x00]);
        }
        if let Some((after, input)) = habits.asks_in_standby.zip(self.input).filter(|_| !on) {
            let [high, low] = input.to_be_bytes();
            outbox.add(now + after, &[0x0f, 0x86, high, low]);
            outbox.add(now + after + 200, &[0x0f, 0x85]);
        }
        if habits.announces_standby && !on {
            outbox.add(now + habits.falling_asleep, &[0x0f, 0x36]);
        }
        (self.is_switched_on, self.switched_at, self.input) = (on, Some(now), None);
        self.outbox = outbox;
    }

    /// The next frame that it sends now.
    pub fn speak(&mut self, now: u64) -> Option<Vec<u8>> {
        let frame = self.outbox.take(now)?;
        if let ([_, 0x80 | 0x82 | 0x86, .., high, low], true) = (&*frame, self.is_switched_on) {
            self.input = Some(u16::from_be_bytes([*high, *low]));
        }
        Some(frame)
    }

    /// Takes in a frame.
    pub fn hear(&mut self, frame: &[u8], now: u64) {
        let (habits, is_on, sender) = (self.habits, self.is_on(now), frame[0] >> 4);
        let is_deaf = self.is_switched_on && self.switched_within(habits.deaf, now);
        if is_deaf || habits.has_no_cec || sender == 0 || !matches!(frame[0] & 15, 0 | 15) {
            return;
        }
        let is_falling_asleep =
            !self.is_switched_on && self.switched_within(habits.falling_asleep, now);
        let is_inert = self.switched_within(habits.deaf + habits.drowsy + habits.inert, now);
        match frame[1..] {
            [0x8f] if !habits.taciturn => {
                let is_changing = is_falling_asleep || self.is_switched_on && !is_on;
                let status = match is_changing && habits.hides_changes {
                    true => u8::from(self.is_switched_on),
                    false => 2 * u8::from(is_changing) + u8::from(!self.is_switched_on),
                };
                self.outbox.add(now, &[sender, 0x90, status]);
            }
            [0x04] if habits.needs_power_key && sender == 15 => {}
            [0x04] if habits.needs_power_key => self.outbox.add(now, &[sender, 0x00, 0x04, 0x00]),
            _ if is_falling_asleep => {}
            [0x36] => self.switch(false, now),
            [0x04] => self.switch(true, now),
            [0x84, ..] if habits.is_touchy => self.switch(true, now),
            [0x44, 0x40] => self.switch(!self.is_switched_on, now),
            [0x44, 0x6d] if !habits.needs_power_key => self.switch(true, now),
            [0x82, high, low] => {
                if is_on && !is_inert || habits.remembers_source && self.is_switched_on && !is_on {
                    self.input = Some(u16::from_be_bytes([high, low]));
                } else if habits.asks_in_standby.is_some() {
                    self.switch(true, now);
                }
            }
            _ => {}
        }
    }
}
