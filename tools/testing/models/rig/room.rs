// SPDX-License-Identifier: GPL-2.0

//! A [`Rig`] whose cable leads to a [`Television`], perhaps through an [`Amplifier`].

use super::Rig;
use crate::{
    amplifier::{Amplifier, AmplifierHabits},
    television::{Habits, Television},
};
use cec_protocol::{timing::*, *};

/// How often the TV's hotplug is looked at.
const TICK: Nanos = millis(100);

pub struct Room {
    pub rig: Rig,
    pub tv: Television,
    pub amplifier: Option<Amplifier>,
    /// Where the cable is plugged in, if it is.
    pub socket: PhysAddr,
    /// The wire is held low, and no frame starts.
    pub is_stuck: bool,
    /// The frames that have reached the TV or gone to all, and when they ended.
    pub sent: Vec<(Nanos, Frame)>,
    /// Hotplug is low until then, whatever the TV does.
    pub pulse_until: Nanos,
    reported: PhysAddr,
}

impl Room {
    pub fn new(mut rig: Rig, habits: Habits, socket: PhysAddr) -> Self {
        if habits.has_no_cec {
            rig.bus = rig.bus.without(LogAddr::TV);
        }
        Self {
            rig,
            tv: Television::new(habits),
            amplifier: None,
            socket,
            is_stuck: false,
            sent: Vec::new(),
            pulse_until: 0,
            reported: PhysAddr::INVALID,
        }
    }

    /// It chooses the socket from now on.
    pub fn add_amplifier(&mut self, habits: AmplifierHabits) {
        self.rig.bus = self.rig.bus.with(LogAddr::from_nibble(5));
        self.amplifier = Some(Amplifier::new(habits));
    }

    pub fn now_ms(&self) -> u64 {
        self.rig.now() / millis(1)
    }

    pub fn shows_us(&self) -> bool {
        let is_chosen = match &self.amplifier {
            Some(amplifier) => amplifier.passes_us && self.tv.input.is_some_and(|it| it >> 12 == 1),
            None => self.tv.input == Some(self.socket.0),
        };
        self.tv.is_on(self.now_ms()) && is_chosen
    }

    /// Another device sends a frame. Returns whether the adapter's hardware got it.
    pub fn peer_sends(&mut self, frame: Frame) -> bool {
        self.rig.run_commands();
        let driver = &self.rig.driver;
        let own = driver.addresses.unwrap_or_default();
        let is_heard =
            driver.enabled && (frame.is_broadcast() || own.contains(frame.destination()));
        if is_heard {
            self.rig.receive(&frame);
        }
        is_heard
    }

    /// Puts one frame on the wire with the TV's answer, or waits for a moment.
    pub fn step(&mut self) {
        self.let_the_room_speak();
        if let Some(amplifier) = &self.amplifier {
            self.socket = PhysAddr(amplifier.socket(self.now_ms()));
        }
        let address = match self.tv.has_hotplug(self.now_ms()) && self.pulse_until <= self.rig.now()
        {
            true => self.socket,
            false => PhysAddr::INVALID,
        };
        if std::mem::replace(&mut self.reported, address) != address {
            self.rig.report_phys_addr(address);
        }
        self.rig.wait(0);
        self.rig.run_commands();
        let Some(frame) = (!self.is_stuck).then(|| self.rig.attempt()).flatten() else {
            let (now, deadline) = (self.rig.now(), self.rig.adapter.next_deadline());
            self.rig
                .wait(deadline.map_or(TICK, |at| at.saturating_sub(now).min(TICK)));
            return drop(self.rig.run_commands());
        };
        if frame.is_broadcast() || self.rig.bus.contains(frame.destination()) {
            self.sent.push((self.rig.now(), frame));
            let now = self.now_ms();
            self.tv.hear(frame.bytes(), now);
            if let Some(amplifier) = &mut self.amplifier {
                amplifier.hear(frame.bytes(), now);
            }
            self.let_the_room_speak();
        }
    }

    fn let_the_room_speak(&mut self) {
        let now = self.now_ms();
        while let Some(bytes) = (self.tv.speak(now)).or_else(|| self.amplifier.as_mut()?.speak(now))
        {
            self.rig.adapter.host.now += frame_time(bytes.len() as u32 * BITS_PER_BYTE);
            self.peer_sends(Frame::new(&bytes).unwrap());
        }
    }

    pub fn run_for(&mut self, ms: u32) {
        let end = self.rig.now() + millis(ms);
        while self.rig.now() < end {
            self.step();
        }
    }

    /// Does what the kernel does before a suspend or a power-off, and returns how long that took.
    pub fn go_to_sleep(&mut self) -> Nanos {
        let start = self.rig.now();
        self.rig.prepare_for_absence();
        while !self.rig.adapter.is_ready_for_sleep() {
            self.rig.adapter.host.effects.adapter_woken = false;
            self.step();
            let is_woken = self.rig.adapter.host.effects.adapter_woken;
            assert!(is_woken || !self.rig.adapter.is_ready_for_sleep());
            assert!(
                self.rig.now() - start <= millis(2_000),
                "{}",
                self.rig.adapter
            );
        }
        self.rig.now() - start
    }

    /// As DRM's DisplayPort helper does when its dongle has been away.
    pub fn replace_adapter(&mut self) {
        let old = &mut self.rig.adapter;
        let mut successor = old.tv().successor(old.host.now);
        if !old.is_awake() {
            successor.power(Power::Awake, old.host.now);
        }
        let mut rig = Rig::new(old.config);
        rig.adapter.host.now = old.host.now;
        old.remove();
        rig.adapter.change_tv(|tv, _| *tv = successor);
        self.rig = rig;
        self.reported = PhysAddr::INVALID;
    }
}
