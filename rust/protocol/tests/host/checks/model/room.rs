// SPDX-License-Identifier: GPL-2.0

//! A [`Rig`] whose cable leads to a [`Television`].

use super::{
    super::television::{Habits, Television},
    Rig,
};
use cec_protocol::{timing::*, *};

/// How often the TV's hotplug is looked at.
const TICK: Nanos = millis(100);

pub struct Room {
    pub rig: Rig,
    pub tv: Television,
    /// Where the cable is plugged in, if it is.
    pub socket: PhysAddr,
    /// The wire is held low, and no frame starts.
    pub is_stuck: bool,
    /// The frames that have reached the TV or gone to all, and when they ended.
    pub sent: Vec<(Nanos, Frame)>,
    reported: PhysAddr,
}

impl Room {
    pub fn new(rig: Rig, habits: Habits, socket: PhysAddr) -> Self {
        Self {
            rig,
            tv: Television::new(habits),
            socket,
            is_stuck: false,
            sent: Vec::new(),
            reported: PhysAddr::INVALID,
        }
    }

    pub fn now_ms(&self) -> u64 {
        self.rig.now() / millis(1)
    }

    pub fn shows_us(&self) -> bool {
        self.tv.is_on(self.now_ms()) && self.tv.input == Some(self.socket.0)
    }

    /// Another device sends a frame. Returns whether the adapter's hardware got it.
    pub fn peer_sends(&mut self, frame: Frame) -> bool {
        self.rig.run_commands();
        let driver = &self.rig.driver;
        let own = driver.addresses.unwrap_or_default();
        let is_heard =
            driver.enabled && (frame.is_broadcast() || own.contains(frame.destination()));
        if is_heard {
            self.rig.adapter.received(&frame, self.rig.now());
        }
        is_heard
    }

    /// Puts one frame on the wire with the TV's answer, or waits for a moment.
    pub fn step(&mut self) {
        let address = match self.tv.has_hotplug(self.now_ms()) {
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
            if let Some(answer) = self.tv.hear(frame.bytes(), self.now_ms()) {
                self.rig.adapter.host.now += frame_time(3 * BITS_PER_BYTE);
                self.peer_sends(Frame::new(&answer).unwrap());
            }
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
        self.rig.driver.may_be_hurried = true;
        self.rig.adapter.prepare_for_absence();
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
        let (settings, memory) = (old.tv_settings(), old.tv_memory());
        let mut rig = Rig::new(old.config);
        rig.adapter.host.now = old.host.now;
        old.remove();
        rig.adapter.set_tv_settings(settings);
        rig.adapter.recall_tv(memory);
        (self.rig, self.reported) = (rig, PhysAddr::INVALID);
    }
}
