// SPDX-License-Identifier: GPL-2.0

//! The manual's one line in a room with a second source, a viewer, hotplug pulses and libcec.

use crate::{properties::assert_common, seeded::for_each_input};
use host_models::{
    checks::{adapter::Reached, choices::Choices},
    fixture::*,
    rig::Room,
    television::Habits,
};

const PASSTHROUGH: u32 = 0x31;
/// A wake's bound, and a frame that has begun by then.
const WAKE_TIME: Nanos = millis(30_200);

struct SharedRoom<'a> {
    choices: Choices<'a>,
    reached: &'a mut Reached,
    room: Room,
    /// The console's physical address, which may be the machine's too.
    console: u8,
    shows_console: bool,
    program: Option<HandleId>,
    is_asleep: bool,
    has_left_tv: bool,
    /// The TV was switched off while the machine slept, and so its Standby was not heard.
    has_missed_standby: bool,
    may_wake_until: Nanos,
    /// How often the present wake may still take the screen from the console.
    takings: u32,
    /// The TV has been on since before the present wake.
    was_on: bool,
    story: Vec<String>,
}

impl SharedRoom<'_> {
    fn is_on(&self) -> bool {
        self.room.tv.is_on(self.room.now_ms())
    }

    fn is_switched_on(&self) -> bool {
        self.room.tv.is_on(u64::MAX)
    }

    fn tell(&mut self, what: impl std::fmt::Display) {
        self.story.push(format!("{} {what}", self.room.now_ms()));
    }

    #[track_caller]
    fn check(&self, holds: bool, harm: &str) {
        assert!(holds, "{harm}:\n{}", self.story.join("\n"));
    }

    /// Judges each frame of the machine's by what the room was like just before it.
    fn step(&mut self) {
        let was_switched_on = self.is_switched_on();
        self.room.step();
        let Some((at, frame)) = self.room.sent.pop() else {
            return;
        };
        self.tell(frame);
        if !was_switched_on && self.is_switched_on() {
            let may_announce = self.program.is_some() || self.has_missed_standby;
            let is_excused = may_announce && frame.opcode() == Some(0x84);
            self.check(at <= self.may_wake_until || is_excused, "switched on");
            self.reached.count("woken");
        }
        match frame.bytes() {
            [0x40 | 0x10 | 0xf0, 0x36] if self.is_asleep => {
                self.check(!self.shows_console, "switched off");
                self.has_left_tv = true;
                self.reached.count("standby");
            }
            [_, 0x82, ..] if self.shows_console && self.room.shows_us() => {
                self.check(self.takings > 0, "took the screen");
                self.takings -= 1;
                self.shows_console = false;
                self.reached.count("taken");
            }
            _ => {}
        }
    }

    fn pass(&mut self, ms: u32) {
        let end = self.room.rig.now() + millis(ms);
        while self.room.rig.now() < end {
            self.step();
        }
    }

    fn allow_wake(&mut self) {
        self.may_wake_until = self.room.rig.now() + WAKE_TIME;
        self.was_on = self.is_on();
        self.takings = 1;
    }

    fn hear(&mut self, text: &str) {
        self.tell(format_args!("< {text}"));
        if !self.is_asleep {
            self.room.peer_sends(frame(text));
        }
    }

    fn viewer_acts(&mut self) {
        let (now, console) = (self.room.now_ms(), self.console);
        // Nothing tells a choice from a habit of a TV that has just been woken.
        let is_settled = self.is_on() && (self.was_on || self.room.rig.now() > self.may_wake_until);
        match self.choices.within(0..=4) {
            0 | 1 => {
                self.room.tv.switch(true, now);
                self.room.tv.input = Some(u16::from(console) << 8);
                self.shows_console = true;
                self.hear(&format!("8f:82:{console:02x}:00"));
                self.may_wake_until = 0;
            }
            2 if is_settled && console != 0x10 => {
                self.room.tv.input = Some(0x2000);
                self.shows_console = true;
                self.reached
                    .count_if(self.room.rig.adapter.tv().is_waking(), "chosen in a wake");
                self.hear("0f:80:10:00:20:00");
            }
            3 if is_settled && console != 0x10 => {
                self.room.tv.input = Some(HOME.0);
                self.shows_console = false;
                self.hear("0f:86:10:00");
            }
            4 if self.is_on() => {
                self.room.tv.switch(false, now);
                self.shows_console = false;
                self.was_on = false;
                self.has_missed_standby = self.is_asleep;
                self.hear("0f:36");
            }
            _ => {}
        }
    }

    fn sleep(&mut self, is_refused: bool) {
        self.tell(if is_refused { "refused" } else { "sleep" });
        self.has_left_tv = self.room.rig.adapter.tv().is_waking();
        self.is_asleep = true;
        self.room.rig.prepare_for_absence();
        while !self.room.rig.adapter.is_ready_for_sleep() {
            self.step();
        }
        self.may_wake_until = 0;
        self.takings = 0;
        if is_refused {
            self.room.rig.adapter.power(Power::Refused);
            self.reached
                .count_if(self.shows_console, "refused beside the console");
        } else {
            self.pass(20_000);
            self.was_on = true;
            self.viewer_acts();
            self.pass(20_000);
        }
        self.room.rig.wake_up();
        self.is_asleep = false;
        if !is_refused || self.has_left_tv {
            self.allow_wake();
        }
    }

    fn set_roles(&mut self, program: HandleId, roles: &[u8]) {
        for roles in [&[], roles] {
            let adapter = &mut self.room.rig.adapter;
            adapter
                .set_identity(Some(program), &identity_of(roles))
                .unwrap();
        }
    }

    /// As libcec does.
    fn program_acts(&mut self) {
        let Some(program) = self.program else {
            self.tell("program comes");
            let program = self.room.rig.open_as(PASSTHROUGH);
            self.program = Some(program);
            return self.set_roles(program, &[UNREGISTERED]);
        };
        let action = self
            .choices
            .one_of(&["claims", "standby", "goes", "is killed"]);
        self.tell(format_args!("program {action}"));
        self.reached.count(action);
        match action {
            "claims" => return self.set_roles(program, &[RECORDER]),
            "standby" if self.room.rig.ask("10:36", 0).is_ok() => {
                self.pass(1_000);
                self.shows_console &= self.is_switched_on();
                self.was_on = false;
                self.set_roles(program, &[]);
            }
            "is killed" => {}
            _ => self.set_roles(program, &[]),
        }
        self.room.rig.adapter.close(program);
        self.program = None;
    }

    fn play(&mut self) {
        self.allow_wake();
        while !self.choices.are_used_up() {
            let time = self.choices.one_of(&[0, 100, 300, 1_000, 3_000, 35_000]);
            self.pass(time);
            match self.choices.within(0..=7) {
                0 => self.sleep(false),
                1 => self.sleep(true),
                2 => {
                    let ms = self.choices.one_of(&[300, 300, 2_000, 12_000]);
                    self.tell(format_args!("pulse of {ms}"));
                    self.room.pulse_until = self.room.rig.now() + millis(ms);
                }
                3 | 4 => self.program_acts(),
                _ => self.viewer_acts(),
            }
        }
        if let Some(program) = self.program.take() {
            self.room.rig.adapter.close(program);
        }
        self.pass(35_000);
        self.sleep(false);
        self.pass(35_000);
        self.check(self.room.shows_us(), "stopped following");
    }
}

#[test]
fn no_harm_is_done_in_any_order_of_events() {
    let mut reached = Reached::default();
    let is_whole = for_each_input(2_000, 64, |input| {
        let mut choices = Choices::new(input);
        let habits = Habits {
            is_touchy: choices.any(),
            drowsy: choices.one_of(&[500, 3_000]),
            hotplug_drop: choices.one_of(&[0, 300]),
            ..Habits::default()
        };
        let mut rig = adapter(Capabilities::NONE);
        rig.set_tv_settings(TvSettings {
            claim_playback: true,
            wake_on_boot: true,
            ..BOTH
        });
        let mut room = Room::new(rig, habits, HOME);
        let shows_console = choices.any();
        room.tv.switch(shows_console, 0);
        room.step();
        SharedRoom {
            console: choices.one_of(&[0x20, 0x20, 0x10]),
            choices,
            reached: &mut reached,
            room,
            shows_console,
            program: None,
            is_asleep: false,
            has_left_tv: false,
            has_missed_standby: false,
            may_wake_until: 0,
            takings: 0,
            was_on: false,
            story: vec![format!("{habits:?}")],
        }
        .play();
    });
    if is_whole {
        let outcomes =
            "woken, standby, taken, chosen in a wake, refused beside the console, is killed";
        assert_common(&reached, outcomes.split(", "));
    }
}
