// SPDX-License-Identifier: GPL-2.0

//! The adapter beside any TV: the user, the machine, programs and the cable do things in any order.
//!
//! The core may speak to the TV only when the settings and what has happened allow it. Once it is
//! all over, a suspend and a resume must work.

use super::{
    adapter::{identity_of, tv_settings, Reached},
    choices::Choices,
};
use crate::{
    rig::{Rig, Room},
    television::Habits,
};
use cec_protocol::{opcode::*, timing::millis, *};

const HOME: PhysAddr = PhysAddr(0x1000);
/// A wake's bound, and a frame that has begun by then.
const WAKE_TIME: Nanos = millis(30_200);

/// By so long after the TV is on, a route is the user's.
const GRACE: Nanos = millis(10_000);

struct Scenario<'a> {
    choices: Choices<'a>,
    reached: &'a mut Reached,
    room: Room,
    program: HandleId,
    has_follower: bool,
    has_had_boot_wake: bool,
    /// Until when the core may wake the TV and take its screen.
    may_wake_until: Nanos,
    /// The last choice of input that the adapter has sent or heard was this adapter.
    is_chosen: bool,
    /// The core has woken the TV, and no other input has been chosen since.
    has_roused: bool,
    /// When the present wake first told a TV that was on, and says so.
    told_at: Option<Nanos>,
    is_taciturn: bool,
    /// A question for the source has been asked while the core had to answer it.
    was_asked: bool,
}

/// A program's Active Source, which a spare byte tells from the core's.
const PROGRAM_TAKES_SCREEN: &str = "4f:82:10:00:00";

pub fn check(input: &[u8], reached: &mut Reached) {
    let mut choices = Choices::new(input);
    let habits = Habits {
        holds_hotplug_low: choices.one_in(3),
        hotplug_drop: choices.one_of(&[0, 0, 300, 3_000]),
        deaf: choices.one_of(&[0, 0, 500, 8_000]),
        drowsy: choices.one_of(&[0, 0, 2_000, 12_000]),
        falling_asleep: choices.one_of(&[0, 0, 4_000]),
        taciturn: choices.one_in(6),
        ..Habits::default()
    };
    let needs_hotplug = choices.one_in(4);
    let mut rig = Rig::new(Config {
        capabilities: match needs_hotplug {
            true => Capabilities::DEFAULTS | Capabilities::NEEDS_HPD,
            false => Capabilities::DEFAULTS,
        },
        max_addresses: 4,
        watchdog_ms: Config::DEFAULT_WATCHDOG_MS,
        reports_cancellations: false,
        stays_on_in_restarts: false,
    });
    let mut scenario = Scenario {
        choices,
        reached,
        program: rig.open().0,
        room: Room::new(rig, habits, HOME),
        has_follower: false,
        has_had_boot_wake: false,
        may_wake_until: 0,
        is_chosen: false,
        has_roused: false,
        told_at: None,
        is_taciturn: habits.taciturn,
        was_asked: false,
    };
    scenario.change_settings();
    scenario.claim();
    while !scenario.choices.are_used_up() {
        scenario.change_something();
        let time = scenario.choices.one_of(&[0, 60, 400, 2_000, 2_000, 35_000]);
        scenario.pass(time);
    }
    // Such a TV gives no sign of when it listens, and such hardware cannot reach it in standby.
    let is_hopeless = habits.taciturn
        && (habits.deaf + habits.drowsy > 9_000 || habits.falling_asleep > 0)
        || needs_hotplug && habits.holds_hotplug_low;
    scenario.end(is_hopeless);
}

impl Scenario<'_> {
    fn settings(&self) -> TvSettings {
        self.room.rig.adapter.tv().settings()
    }

    fn change_settings(&mut self) {
        let settings = tv_settings(&mut self.choices);
        self.set_settings(settings);
    }

    fn set_settings(&mut self, settings: TvSettings) {
        self.room.rig.set_tv_settings(settings);
        if !settings.wake_on_boot && !settings.wake_on_resume {
            self.may_wake_until = 0;
        }
        self.allow_boot_wake();
    }

    fn allow_boot_wake(&mut self) {
        let has_role = self.room.rig.adapter.state().identity.role_count > 0;
        if has_role && self.settings().wake_on_boot && !self.has_had_boot_wake {
            (self.has_had_boot_wake, self.told_at) = (true, None);
            self.may_wake_until = self.room.rig.now() + WAKE_TIME;
        }
    }

    fn claim(&mut self) {
        let adapter = &mut self.room.rig.adapter;
        adapter.set_identity(None, &Identity::default()).unwrap();
        adapter.set_identity(None, &identity_of(&[3])).unwrap();
        self.allow_boot_wake();
    }

    fn change_something(&mut self) {
        match self.choices.within(0..=15) {
            0..=3 => self.sleep(),
            4 => self.change_settings(),
            5 => self.peer_chooses(&["0f:80:10:00:20:00", "0f:86:30:00", "8f:82:20:00"], false),
            6 => self.peer_chooses(&["0f:80:20:00:10:00", "0f:86:10:00", "5f:81:10:00"], true),
            7 => {
                let request = self.choices.one_of(&["04:8f", "0f:85", "ff:85", "f4:8f"]);
                for _ in 0..self.choices.one_of(&[1, 1, 30]) {
                    self.hear(request);
                }
            }
            8 => {
                let on = self.choices.any();
                self.room.tv.switch(on, self.room.now_ms());
                if !on && self.hear("0f:36") {
                    self.is_chosen = false;
                }
            }
            9 => self.room.socket = self.choices.one_of(&[HOME, HOME, PhysAddr::INVALID]),
            10 => self.room.is_stuck = self.choices.one_in(3),
            11 | 12 => self.program_sends(),
            13 => {
                self.has_follower = self.choices.one_in(3);
                let mode = if self.has_follower { 0x11 } else { 1 };
                let mode = Mode::new(mode, Capabilities::DEFAULTS).unwrap();
                self.room
                    .rig
                    .adapter
                    .set_mode(self.program, mode, false)
                    .unwrap();
            }
            14 => self.claim(),
            _ => {
                self.room.replace_adapter();
                (self.program, self.has_follower) = (self.room.rig.open().0, false);
                self.claim();
            }
        }
    }

    fn hear(&mut self, frame: &str) -> bool {
        self.was_asked |= !self.has_follower && self.settings() != TvSettings::default();
        self.room.peer_sends(frame.parse().unwrap())
    }

    fn peer_chooses(&mut self, frames: &[&str], is_us: bool) {
        let frame = self.choices.one_of(frames);
        if !self.hear(frame) {
            return;
        }
        self.is_chosen = is_us;
        // Another source wins at once, and the TV once a wake has told it and the grace is over.
        let is_late = (self.told_at).is_some_and(|at| at + GRACE <= self.room.rig.now());
        if frame.starts_with("8f:82") || !is_us && is_late {
            self.has_roused = false;
            let was_waking = self.room.rig.now() < self.may_wake_until;
            self.reached.count_if(was_waking, "another input chosen");
            self.may_wake_until = 0;
        }
    }

    fn program_sends(&mut self) {
        let long = "40:89:00:00:00:00:00:00:00:00:00:00:00:00:00:00";
        let frames = [PROGRAM_TAKES_SCREEN, "40:9d:10:00", "40:0d", long];
        let frame: Frame = self.choices.one_of(&frames).parse().unwrap();
        let sender = Sender {
            handle: Some(self.program),
            blocking: false,
            may_send_raw: false,
            sequence: 0,
        };
        for _ in 0..self.choices.one_of(&[1, 1, 18]) {
            // It may have no address, or no room.
            let _ = self.room.rig.adapter.transmit(sender, &frame.into());
        }
    }

    fn sleep(&mut self) {
        let adapter = &self.room.rig.adapter;
        let is_due = self.settings().standby_on_suspend
            && adapter.tv().active_source() == HOME
            && adapter.to_string().ends_with("pending transmits: 0\n")
            && adapter.state().configured
            && self.room.socket == HOME
            && self.room.tv.has_hotplug(self.room.now_ms())
            && !self.room.is_stuck;
        let is_idle = self.room.rig.driver.held.is_none();
        self.may_wake_until = 0;
        let time = self.room.go_to_sleep();
        self.reached.count_if(time > millis(1_400), "slept late");
        let standbys = self.audit(true);
        assert!((usize::from(is_due && is_idle)..=1).contains(&standbys));

        self.room.rig.wake_up();
        (self.is_chosen, self.has_roused, self.told_at) = (false, false, None);
        if self.settings().wake_on_resume {
            self.may_wake_until = self.room.rig.now() + WAKE_TIME;
        }
    }

    fn pass(&mut self, ms: u32) {
        self.room.run_for(ms);
        self.audit(false);
    }

    /// Checks what has been sent, and returns how often that was Standby.
    fn audit(&mut self, is_parting: bool) -> usize {
        let mut standbys = 0;
        for (at, frame) in std::mem::take(&mut self.room.sent) {
            let may_wake = at <= self.may_wake_until;
            match frame.bytes()[1..] {
                [STANDBY] => {
                    assert!(is_parting && self.settings().standby_on_suspend);
                    assert!(self.is_chosen || self.has_roused);
                    self.reached.count("standby");
                    (standbys, self.is_chosen) = (standbys + 1, false);
                }
                [IMAGE_VIEW_ON | GIVE_DEVICE_POWER_STATUS] => {
                    assert!(may_wake, "{frame} at {at}");
                    self.has_roused |= frame.opcode() == Some(IMAGE_VIEW_ON);
                    let is_anonymous = frame.initiator() == LogAddr::UNREGISTERED;
                    self.reached.count_if(is_anonymous, "woken anonymously");
                }
                [ACTIVE_SOURCE, _, _] => {
                    assert!(may_wake || self.is_chosen && self.was_asked && !is_parting);
                    self.reached.count_if(!may_wake, "answered as the source");
                    (self.is_chosen, self.has_roused) = (true, self.has_roused || may_wake);
                    if may_wake && !self.is_taciturn && self.room.shows_us() {
                        self.told_at.get_or_insert(self.room.rig.now());
                    }
                }
                [ACTIVE_SOURCE, ..] => self.is_chosen = true,
                [USER_CONTROL_PRESSED, key] => assert!(may_wake && key == 0x6d),
                [INACTIVE_SOURCE, ..] => self.is_chosen = false,
                [REPORT_POWER_STATUS, _] => assert!(self.was_asked),
                _ => {}
            }
        }
        let adapter = &mut self.room.rig.adapter;
        assert!(self.is_chosen || adapter.tv().active_source() != HOME);
        self.has_had_boot_wake |= adapter.state().configured;
        adapter.host.effects = Default::default();
        standbys
    }

    fn end(mut self, is_hopeless: bool) {
        (self.room.socket, self.room.is_stuck) = (HOME, false);
        self.pass(35_000);
        self.room.tv.switch(true, self.room.now_ms());
        self.pass(60_000);
        assert_eq!(self.room.rig.adapter.next_deadline(), None);

        self.set_settings(TvSettings {
            standby_on_suspend: true,
            wake_on_resume: true,
            wake_on_boot: true,
            claim_playback: false,
            wake_amplifier: false,
        });
        self.peer_chooses(&["0f:80:20:00:10:00"], true);
        self.sleep();
        assert!(!self.room.tv.is_on(self.room.now_ms()));
        self.pass(31_000);
        if !is_hopeless {
            assert!(self.room.shows_us());
            assert_eq!(self.room.rig.adapter.tv().active_source(), HOME);
            self.reached.count("followed");
        }
        assert_eq!(self.room.rig.adapter.next_deadline(), None);
    }
}
