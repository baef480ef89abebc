// SPDX-License-Identifier: GPL-2.0

use crate::{
    checks::{model::Room, television::Habits},
    fixture::*,
};

pub const BOTH: TvSettings = TvSettings {
    standby_on_suspend: true,
    wake_on_resume: true,
    wake_on_boot: false,
    claim_playback: false,
    wake_amplifier: false,
};
const ON_BOOT: TvSettings = TvSettings {
    standby_on_suspend: false,
    wake_on_resume: false,
    wake_on_boot: true,
    claim_playback: false,
    wake_amplifier: false,
};
// A TV that says that it is on is told then and twice more, and a silent one twice.
const WAKE: &str = "40:04 4f:82:10:00*3";
// One that was on already is told once.
const ONCE: &str = "40:04 4f:82:10:00";
const CYCLE: &str = "40:36 40:04 4f:82:10:00*3";
const TWICE: &str = "40:36 40:04 4f:82:10:00*2";
const ONCE_MORE: &str = "40:36 40:04 4f:82:10:00*4";
const FOLLOWER: u32 = 0x11;

impl Room {
    /// A player with both suspend settings on, which the TV shows.
    fn watching(habits: Habits, extra: Capabilities) -> Self {
        let mut room = Self::new(adapter(extra), habits, HOME);
        room.claim(&[PLAYER]);
        room.rig.set_tv_settings(BOTH);
        room.rig.hear("0f:80:20:00:10:00");
        room
    }

    pub fn claim(&mut self, roles: &[u8]) {
        self.rig
            .adapter
            .set_identity(None, &identity_of(roles))
            .unwrap();
        self.run_for(1_000);
    }

    fn claim_under_cec_2(&mut self) {
        self.claim(&[]);
        let identity = Identity {
            version: 6,
            ..identity_of(&[PLAYER])
        };
        self.rig.adapter.set_identity(None, &identity).unwrap();
        self.said();
    }

    pub fn sleep(&mut self) {
        self.go_to_sleep();
        self.rig.wake_up();
    }

    #[track_caller]
    fn assert_status(&self, lines: &str) {
        let status = self.rig.adapter.to_string();
        assert!(status.contains(&format!("\n{lines}\n")), "{status}");
    }

    fn step_until_the_driver_holds(&mut self, opcode: u8) {
        let end = self.rig.now() + millis(30_000);
        while (self.rig.driver.held).is_none_or(|held| held.frame.opcode() != Some(opcode)) {
            assert!(self.rig.now() < end);
            self.step();
            self.rig.wait(0);
            self.rig.run_commands();
        }
    }

    /// What has been sent by so much later, less questions about power and announcements. One
    /// that is sent N times in a row ends in `*N`.
    pub fn said_within(&mut self, ms: u32) -> String {
        self.run_for(ms);
        let frames = self.sent.drain(..).map(|(_, frame)| frame);
        let frames = frames.filter(|frame| !matches!(frame.opcode(), None | Some(0x84 | 0x8f)));
        let frames = Vec::from_iter(frames);
        let runs = frames.chunk_by(|a, b| a == b).map(|run| match run {
            [frame] => frame.to_string(),
            _ => format!("{}*{}", run[0], run.len()),
        });
        Vec::from_iter(runs).join(" ")
    }

    pub fn said(&mut self) -> String {
        let said = self.said_within(60_000);
        assert_eq!(self.rig.adapter.next_deadline(), None);
        said
    }
}

fn watching(habits: Habits) -> Room {
    Room::watching(habits, Capabilities::NONE)
}

fn watching_without_debounce(habits: Habits) -> Room {
    let mut room = watching(habits);
    room.rig.adapter.set_debounce(Debounce {
        ms: Some(0),
        hold: false,
    });
    room
}

fn prompt() -> Habits {
    Habits::default()
}

fn with(change: impl FnOnce(&mut Habits)) -> Habits {
    let mut habits = prompt();
    change(&mut habits);
    habits
}

#[test]
fn each_habit_costs_only_the_frames_that_it_needs() {
    for (habits, frames) in [
        (prompt(), CYCLE),
        (with(|tv| tv.drowsy = 8_000), CYCLE),
        (with(|tv| tv.hotplug_drop = 2_000), CYCLE),
        (with(|tv| tv.taciturn = true), TWICE),
        (
            with(|tv| tv.holds_hotplug_low = true),
            "40:36 f0:04 4f:82:10:00*3",
        ),
        (with(|tv| tv.deaf = 8_000), ONCE_MORE),
        (with(|tv| tv.drowsy = 20_000), ONCE_MORE),
        (
            with(|tv| tv.falling_asleep = 4_000),
            "40:36 40:04*2 4f:82:10:00*3",
        ),
        (with(|tv| tv.inert = 3_000), CYCLE),
        (
            with(|tv| (tv.drowsy, tv.restores_input) = (2_400, Some(1_000))),
            CYCLE,
        ),
        // One of them is the answer to Set Stream Path.
        (with(|tv| tv.names_itself = Some(3_000)), ONCE_MORE),
        (
            with(|tv| (tv.needs_power_key, tv.drowsy) = (true, 3_000)),
            "40:36 40:04 40:44:40 40:45 4f:82:10:00*3",
        ),
        (
            with(|tv| (tv.falling_asleep, tv.announces_standby) = (2_500, true)),
            "40:36 40:04*2 4f:82:10:00*3",
        ),
    ] {
        let mut room = watching_without_debounce(habits);
        for _ in 0..2 {
            room.sleep();
            assert_eq!(room.said(), frames, "{habits:?}");
            assert!(room.shows_us(), "{habits:?}");
        }
    }
}

#[test]
fn each_setting_does_its_own_part() {
    for (standby_on_suspend, wake_on_resume, frames) in [
        (false, false, "40:9d:10:00"),
        (true, false, "40:36"),
        (false, true, "40:9d:10:00 40:04 4f:82:10:00"),
    ] {
        let mut room = watching(prompt());
        room.rig.set_tv_settings(TvSettings {
            standby_on_suspend,
            wake_on_resume,
            wake_on_boot: true,
            claim_playback: false,
            wake_amplifier: false,
        });
        room.sleep();
        assert_eq!(room.said(), frames);
    }
}

#[test]
fn a_sleep_that_the_user_did_not_ask_for_is_not_followed() {
    let mut room = watching(prompt());
    room.rig.prepare_for_sleep();
    room.rig.wake_up();
    assert_eq!(room.said(), "");
}

#[test]
fn the_active_source_follows_every_kind_of_frame() {
    let mut rig = player(Capabilities::NONE);
    for (heard, source) in [
        ("8f:82:21:00", "2.1.0.0"),
        ("0f:80:00:00:20:00", "2.1.0.0"),
        ("5f:80:21:00:20:00", "2.0.0.0"),
        ("5f:81:22:00", "2.2.0.0"),
        ("0f:80:20:00:00:00", "0.0.0.0"),
        ("0f:86:10:00", "1.0.0.0"),
        // Too short, misaddressed, or not about the TV.
        ("8f:82:20", "1.0.0.0"),
        ("84:82:20:00", "1.0.0.0"),
        ("0f:80:10:00:20", "1.0.0.0"),
        ("84:36", "1.0.0.0"),
        ("08:36", "1.0.0.0"),
        ("80:9d:20:00", "1.0.0.0"),
        ("04:36", "f.f.f.f"),
        ("8f:82:20:00", "2.0.0.0"),
        ("80:9d:20:00", "f.f.f.f"),
        ("0f:82:00:00", "0.0.0.0"),
        ("0f:36", "f.f.f.f"),
    ] {
        rig.hear(heard);
        assert_eq!(
            rig.adapter.tv().active_source().to_string(),
            source,
            "{heard}"
        );
    }
    for (sent, source) in [
        ("4f:82:10:00", HOME),
        ("45:36", HOME),
        ("40:9d:10:00", PhysAddr::INVALID),
        ("4f:82:10:00", HOME),
        ("40:36", PhysAddr::INVALID),
    ] {
        rig.ask(sent, 0).unwrap();
        rig.drain();
        assert_eq!(rig.adapter.tv().active_source(), source, "{sent}");
    }
}

#[test]
fn the_active_source_outlasts_hotplug_at_the_same_place_or_briefly_behind_the_same_port() {
    for (ms, socket, source) in [
        (3_000, HOME, HOME),
        (600_000, HOME, HOME),
        (11_000, PhysAddr(0x1100), PhysAddr::INVALID),
        (3_000, PhysAddr(0x2000), PhysAddr::INVALID),
        (3_000, PhysAddr(0x1100), PhysAddr(0x1100)),
    ] {
        let mut room = watching_without_debounce(prompt());
        room.socket = PhysAddr::INVALID;
        room.run_for(ms);
        assert_eq!(room.rig.adapter.tv().active_source(), PhysAddr::INVALID);
        room.socket = socket;
        assert_eq!(room.said(), "");
        assert_eq!(room.rig.adapter.tv().active_source(), source);
    }
}

#[test]
fn standby_is_decided_after_the_frames_that_a_program_has_queued() {
    for (before, queued, frames) in [
        ("0f:86:20:00", "40:8c", "40:8c"),
        ("0f:86:20:00", "4f:82:10:00", "4f:82:10:00 40:36"),
        ("0f:81:10:00", "40:9d:10:00", "40:9d:10:00"),
        ("0f:81:10:00", "40:36", "40:36"),
    ] {
        let mut room = watching(prompt());
        room.rig.hear(before);
        room.rig.ask(queued, 0).unwrap();
        room.go_to_sleep();
        assert_eq!(room.said_within(0), frames);
    }
}

#[test]
fn standby_gets_past_full_queues() {
    let mut room = watching(prompt());
    for _ in 0..TRANSMIT_QUEUE_LEN {
        let longest = "40:89:00:00:00:00:00:00:00:00:00:00:00:00:00:00";
        room.rig.ask(longest, 0).unwrap();
        room.rig.hear("04:83");
    }
    room.go_to_sleep();
    assert!(!room.tv.is_on(room.now_ms()));
}

#[test]
fn on_a_dead_bus_standby_is_given_up_in_time_and_for_good() {
    for can_be_withdrawn in [true, false] {
        let mut room = watching(prompt());
        room.is_stuck = true;
        room.rig.prepare_for_absence();
        room.rig.run_commands();
        room.rig.driver.held.as_mut().unwrap().started = !can_be_withdrawn;
        assert!((millis(1_500)..=millis(1_950)).contains(&room.go_to_sleep()));
        room.is_stuck = false;
        room.rig.wake_up();
        assert_eq!(room.said(), ONCE);
    }
}

#[test]
fn a_suspend_that_is_tried_again_leaves_the_tv_off() {
    for habits in [
        prompt(),
        with(|tv| tv.drowsy = 8_000),
        with(|tv| tv.taciturn = true),
        with(|tv| (tv.hotplug_drop, tv.drowsy) = (300, 1_000)),
        with(|tv| tv.hotplug_drop = 3_000),
        with(|tv| (tv.holds_hotplug_low, tv.drowsy) = (true, 500)),
    ] {
        // Each step is a frame or a tenth of a second. The next frame waits, or has started.
        for (steps, has_started) in (0..40).flat_map(|steps| [(steps, false), (steps, true)]) {
            let mut room = watching(habits);
            room.sleep();
            (0..steps).for_each(|_| room.step());
            room.rig.wait(0);
            room.rig.run_commands();
            if let Some(held) = &mut room.rig.driver.held {
                held.started = has_started;
            }
            room.go_to_sleep();
            let said = room.said_within(20_000);
            let is_on = room.tv.is_on(room.now_ms());
            assert!(!is_on, "{steps} {has_started} {habits:?}: {said}");
        }
    }
}

#[test]
fn a_wake_owes_no_standby_once_another_source_has_the_screen() {
    for holds_hotplug_low in [false, true] {
        for is_still_on_the_wire in [false, true] {
            let mut room = watching(Habits {
                holds_hotplug_low,
                drowsy: 8_000,
                ..prompt()
            });
            room.sleep();
            room.step_until_the_driver_holds(0x04);
            room.rig.driver.held.as_mut().unwrap().started = true;
            if !is_still_on_the_wire {
                room.run_for(500);
            }
            room.rig.hear("8f:82:20:00");
            room.go_to_sleep();
            assert!(room.said().ends_with("0:04"));
            assert!(room.tv.is_on(room.now_ms()));
        }
    }
}

#[test]
fn removal_ends_the_wait_for_standby() {
    let mut room = watching(prompt());
    room.rig.ask("40:8c", 0).unwrap();
    room.rig.prepare_for_absence();
    room.rig.adapter.remove();
    room.rig.run_commands();
    assert!(room.rig.adapter.is_ready_for_sleep());
}

#[test]
fn a_wake_yields_at_once_to_another_source_and_to_the_user_who_switches_off() {
    for (choice, holds_hotplug_low, ms, reason) in [
        (
            "8f:82:20:00",
            false,
            3_000,
            "another source took the screen",
        ),
        ("8f:82:20:00", true, 3_000, "another source took the screen"),
        ("0f:36", false, 3_000, "the TV was sent to standby"),
        ("0f:36", true, 7_000, "the TV was sent to standby"),
        ("8f:36", true, 3_000, "the TV was sent to standby"),
    ] {
        let mut room = watching(Habits {
            holds_hotplug_low,
            drowsy: 8_000,
            ..prompt()
        });
        room.sleep();
        room.said_within(ms);
        room.rig.hear(choice);
        assert_eq!(room.said(), "", "{choice}");
        room.assert_status(&format!("last wake (resume): {reason}"));
    }
}

#[test]
fn a_route_is_the_rooms_habit_at_first_and_later_the_users_choice() {
    let routes = [
        "0f:80:11:00:20:00",
        "0f:86:20:00",
        "0f:82:00:00",
        "5f:81:12:00",
        "5f:82:10:00",
    ];
    for (route, taciturn) in routes.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        for (ms, answer) in [(2_000, "4f:82:11:00"), (9_500, "")] {
            let mut room = watching(with(|tv| tv.taciturn = taciturn));
            room.socket = PhysAddr(0x1100);
            room.run_for(1_000);
            room.sleep();
            room.said_within(ms);
            room.rig.hear(route);
            assert_eq!(room.said_within(1_000), answer, "{route} {taciturn}");
            assert_eq!(
                room.said().is_empty(),
                answer.is_empty(),
                "{route} {taciturn}"
            );
        }
    }
}

#[test]
fn a_tv_that_keeps_choosing_another_input_is_told_eight_times() {
    let mut room = watching(prompt());
    room.sleep();
    for _ in 0..100 {
        room.run_for(700);
        room.rig.hear("0f:82:00:00");
    }
    assert_eq!(room.said(), "40:36 40:04 4f:82:10:00*8");
    room.assert_status("last wake (resume): gave up: the TV kept choosing another input");
}

#[test]
fn the_power_key_is_pressed_only_for_a_tv_that_says_that_it_is_off_and_only_once() {
    for (is_on, taciturn, keys) in [
        (true, false, ""),
        (true, true, "40:44:6d"),
        (false, true, "40:44:6d"),
        (false, false, "40:44:40"),
    ] {
        let mut room = watching(Habits {
            needs_power_key: true,
            taciturn,
            ..prompt()
        });
        room.tv.switch(is_on, 0);
        assert!(room.rig.adapter.change_tv(|tv, now| tv.wake_now(now)));
        let said = room.said();
        let pressed = Vec::from_iter(said.split(' ').filter(|it| it.starts_with("40:44")));
        assert_eq!(pressed.join(" "), keys);
        assert_eq!(room.shows_us(), is_on || !taciturn);
    }
}

#[test]
fn after_a_standby_the_core_is_quiet_until_the_room_wakes() {
    for is_ours in [false, true] {
        let mut room = watching(with(|tv| tv.asks_in_standby = Some(900)));
        room.rig.set_tv_settings(TvSettings {
            wake_on_resume: false,
            ..BOTH
        });
        room.tv.input = Some(HOME.0);
        if is_ours {
            room.sleep();
        } else {
            room.tv.switch(false, room.now_ms());
            room.rig.hear("0f:36");
        }
        assert_eq!(room.said(), if is_ours { "40:36" } else { "" });
        room.rig.hear("0f:85");
        assert_eq!(room.said(), "");
        assert!(!room.tv.is_on(room.now_ms()));

        room.rig.hear("0f:86:10:00");
        assert_eq!(room.said(), "4f:82:10:00");
    }
}

#[test]
fn a_source_whose_address_changes_just_after_its_wake_says_so_and_stays_the_source() {
    for (ms, socket, frames) in [
        (15_000, 0x2100, "4f:82:21:00 40:36"),
        (60_000, 0x1100, "40:36"),
    ] {
        let mut room = watching(prompt());
        room.sleep();
        room.said_within(ms);
        room.socket = PhysAddr(socket);
        room.run_for(60_000);
        room.go_to_sleep();
        assert_eq!(room.said(), frames);
    }
}

#[test]
fn under_cec_2_the_power_status_is_broadcast_unless_a_program_follows() {
    for (mode, frames) in [
        (1, "4f:90:01 40:36 4f:90:00 40:04 4f:82:10:00*3"),
        (FOLLOWER, CYCLE),
    ] {
        let mut room = watching(prompt());
        room.claim_under_cec_2();
        room.rig.open_as(mode);
        room.sleep();
        assert_eq!(room.said(), frames);
    }
}

#[test]
fn a_source_that_is_told_to_stand_by_says_that_it_has_until_it_is_chosen() {
    let mut room = watching(prompt());
    room.claim_under_cec_2();
    for (heard, said) in [
        ("0f:36", ""),
        ("04:8f", "40:90:00"),
        ("04:36", "4f:90:01"),
        ("04:36", ""),
        ("0f:82:00:00", ""),
        ("04:8f", "40:90:01"),
        ("0f:86:10:00", "4f:90:00 4f:82:10:00"),
        ("84:36", "4f:90:01"),
        ("84:44:6d", "4f:90:00"),
        ("04:8f", "40:90:00"),
    ] {
        room.rig.hear(heard);
        assert_eq!(room.said(), said, "{heard}");
    }
}

#[test]
fn nothing_of_the_cores_comes_between_the_tvs_standby_and_the_amplifiers() {
    let mut room = watching(prompt());
    room.rig.bus = room.rig.bus.with(LogAddr::from_nibble(5));
    room.rig.set_tv_settings(TvSettings {
        wake_amplifier: true,
        ..room.rig.adapter.tv().settings()
    });
    room.rig.hear("04:8c");
    room.rig.prepare_for_absence();
    room.rig.wire.clear();
    assert_eq!(room.rig.traffic(), "40:36");
    assert_eq!(room.said(), "45:36");
    room.assert_status("last Standby: sent, and to the amplifier");
}

#[test]
fn inactive_source_is_a_followers_to_send() {
    let mut room = watching(prompt());
    room.rig.set_tv_settings(ON_BOOT);
    room.rig.open_as(FOLLOWER);
    room.sleep();
    assert_eq!(room.said(), "");
}

#[test]
fn status_says_how_the_last_wake_and_standby_ended() {
    let mut room = watching(prompt());
    assert!(!room.rig.adapter.to_string().contains("last "));
    room.sleep();
    room.assert_status("last wake (resume): under way\nlast Standby: sent");
    room.said();
    room.assert_status("last wake (resume): done: the TV is on and was sent Active Source");
    room.rig.hear("0f:86:20:00");
    room.sleep();
    room.assert_status("last Standby: not sent: this was not the active source");
    room.claim(&[]);
    room.said();
    room.assert_status("last wake (resume): gave up: the adapter had no address");
    room.assert_status("the TV cannot follow: no logical address is asked for (claim_playback)");
    assert!(!room.rig.adapter.change_tv(|tv, now| tv.wake_now(now)));
}

#[test]
fn an_active_source_that_still_waits_for_the_wire_is_taken_back() {
    let mut room = watching(prompt());
    room.rig.hear("0f:85");
    room.peer_sends(frame("8f:82:20:00"));
    assert_eq!(room.said(), "");

    room.sleep();
    room.step_until_the_driver_holds(0x82);
    room.rig.hear("8f:82:20:00");
    assert_eq!(room.said(), "40:04");
}

#[test]
fn a_tv_that_restores_the_port_of_our_amplifier_has_not_chosen_another_input() {
    let mut room = watching(with(|tv| tv.drowsy = 5_000));
    room.socket = PhysAddr(0x1200);
    room.run_for(1_000);
    room.sleep();
    room.run_for(2_000);
    room.rig.hear("0f:80:00:00:10:00");
    assert_eq!(room.said(), "40:36 40:04 4f:82:12:00*3");
}

#[test]
fn a_tv_that_asks_for_the_source_or_rejects_the_question_is_told_at_once() {
    for sign in ["0f:85", "04:00:8f:00"] {
        let mut room = watching(with(|tv| tv.drowsy = 8_000));
        room.sleep();
        room.said_within(2_000);
        room.rig.hear(sign);
        assert_eq!(room.said_within(300), "4f:82:10:00");
        room.said();
        assert!(room.shows_us());
    }
}

#[test]
fn a_programs_active_source_that_a_waking_tv_forgets_does_not_end_the_wake() {
    let mut room = watching(with(|tv| tv.drowsy = 5_000));
    room.sleep();
    room.said_within(2_000);
    room.rig.ask("4f:82:10:00", 0).unwrap();
    assert_eq!(room.said(), "4f:82:10:00*4");
    assert!(room.shows_us());
}

#[test]
fn a_wake_is_tried_for_30_s_and_a_later_hotplug_is_no_resume() {
    for (ms, frames) in [(20_000, WAKE), (28_000, "40:04 4f:82:10:00"), (31_000, "")] {
        let mut room = watching_without_debounce(prompt());
        room.sleep();
        (room.socket, room.rig.bus) = (PhysAddr::INVALID, LogAddrSet::EMPTY);
        assert_eq!(room.said_within(ms), "40:36");
        (room.socket, room.rig.bus) = (HOME, LogAddrSet::from_mask(1));
        assert_eq!(room.said(), frames);
    }
}

#[test]
fn a_tv_that_goes_off_again_late_in_a_wake_stays_off() {
    let mut room = watching(with(|tv| tv.taciturn = true));
    room.sleep();
    assert_eq!(room.said_within(12_000), TWICE);
    room.socket = PhysAddr::INVALID;
    assert_eq!(room.said(), "");
}

#[test]
fn switching_the_setting_off_ends_the_wake() {
    let mut room = watching(with(|tv| tv.drowsy = 5_000));
    room.sleep();
    room.said_within(2_000);
    room.rig.set_tv_settings(ON_BOOT);
    assert_eq!(room.said(), "");
}

#[test]
fn the_wake_comes_from_the_address_that_the_adapter_has_afterwards() {
    let mut room = watching(prompt());
    room.sleep();
    room.rig.bus = room.rig.bus.with(LogAddr::from_nibble(4));
    assert_eq!(room.said(), "40:36 80:04 8f:82:10:00*3");
}

#[test]
fn a_boot_wakes_the_tv_once() {
    let low = with(|tv| tv.holds_hotplug_low = true);
    for (habits, roles, frames) in [
        (prompt(), &[PLAYER][..], WAKE),
        (low, &[PLAYER], "f0:04 4f:82:10:00*3"),
        (prompt(), &[AUDIO_SYSTEM, PLAYER], WAKE),
        (prompt(), &[TV], ""),
        (prompt(), &[UNREGISTERED], ""),
    ] {
        let mut room = Room::new(adapter(Capabilities::NONE), habits, HOME);
        room.tv.switch(false, 0);
        room.rig.set_tv_settings(ON_BOOT);
        assert_eq!(room.said(), "");
        room.claim(roles);
        assert_eq!(room.said(), frames);
        room.claim(&[]);
        room.claim(&[PLAYER]);
        room.replace_adapter();
        room.claim(&[PLAYER]);
        assert_eq!(room.said(), "");
    }
}

#[test]
fn a_new_adapter_on_the_same_connector_finishes_the_wake() {
    for is_replaced_asleep in [false, true] {
        let mut room = Room::watching(with(|tv| tv.drowsy = 3_000), Capabilities::NEEDS_HPD);
        room.go_to_sleep();
        if !is_replaced_asleep {
            room.rig.wake_up();
            room.run_for(1_000);
        }
        room.replace_adapter();
        room.claim(&[PLAYER]);
        assert_eq!(room.said(), CYCLE);
    }
}

#[test]
fn the_core_answers_as_a_source_only_with_a_setting_and_without_a_follower() {
    let requests = [
        "04:8f",
        "f4:8f",
        "0f:85",
        "0f:86:20:00",
        "0f:85",
        "0f:86:10:00",
        "04:90:00",
        "04:8d:02",
        "04:36",
    ];
    for (settings, mode, answers) in [
        (BOTH, 1, "40:90:00 4f:82:10:00*2 40:8e:00"),
        (ON_BOOT, 1, "40:90:00 4f:82:10:00*2 40:8e:00"),
        (
            TvSettings::default(),
            1,
            "40:00:8f:00 40:00:90:00 40:00:8d:00 40:00:36:00",
        ),
        (BOTH, FOLLOWER, ""),
        (BOTH, 0x21, ""),
        (BOTH, 0x31, ""),
    ] {
        let mut room = watching(prompt());
        room.rig.set_tv_settings(settings);
        room.rig.open_as(mode);
        for request in requests {
            room.rig.hear(request);
            room.run_for(500);
        }
        assert_eq!(room.said(), answers);
    }
}

#[test]
fn on_the_way_to_sleep_nothing_wakes_the_tv_again() {
    let mut room = watching(prompt());
    room.rig.hear("0f:85");
    room.go_to_sleep();
    room.rig.hear("0f:86:10:00");
    room.rig.hear("04:8f");
    assert_eq!(room.said(), "40:36");
}

#[test]
fn hardware_that_has_long_been_deaf_no_longer_knows_the_active_source() {
    for (ms, frames) in [(300, "40:36"), (20_000, "40:36"), (31_000, "")] {
        let mut room = Room::watching(prompt(), Capabilities::NEEDS_HPD);
        room.pulse_until = room.rig.now() + millis(ms);
        // The short one is still under way.
        room.run_for(if ms == 300 { 100 } else { ms + 2_000 });
        room.go_to_sleep();
        assert_eq!(room.said_within(0), frames, "{ms}");
    }
}

#[test]
fn standby_goes_out_without_an_address_only_just_after_that_was_lost() {
    for (ms, frames) in [(300, "f0:36"), (11_000, "")] {
        let mut room = watching_without_debounce(prompt());
        room.socket = PhysAddr::INVALID;
        room.run_for(ms);
        room.go_to_sleep();
        assert_eq!(room.said_within(0), frames);
    }
}

#[test]
fn only_the_tvs_keys_that_need_a_picture_say_that_we_are_shown() {
    for (key, source) in [
        ("04:44:01", HOME),
        ("04:44:44", HOME),
        ("04:44:45", PhysAddr(0x2000)),
        ("04:44:41", PhysAddr(0x2000)),
        ("04:44:6c", PhysAddr(0x2000)),
        ("84:44:01", PhysAddr(0x2000)),
        ("08:44:01", PhysAddr(0x2000)),
    ] {
        let mut room = watching(prompt());
        room.rig.hear("8f:82:20:00");
        room.rig.hear(key);
        assert_eq!(room.rig.adapter.tv().active_source(), source, "{key}");
    }
}

#[test]
fn a_tv_that_is_on_after_a_long_sleep_is_not_still_going_down() {
    for (slept, frames) in [(0, WAKE), (60_000, ONCE)] {
        let mut room = watching(prompt());
        room.go_to_sleep();
        room.said_within(0);
        room.tv.switch(true, room.now_ms());
        room.rig.adapter.power(Power::Slept(millis(slept)));
        room.rig.wake_up();
        assert_eq!(room.said(), frames);
    }
}

#[test]
fn a_silent_tv_that_may_have_been_on_is_not_told_again_after_a_choice() {
    let mut room = watching(with(|tv| tv.taciturn = true));
    assert!(room.rig.adapter.change_tv(|tv, now| tv.wake_now(now)));
    assert_eq!(room.said_within(3_000), ONCE);
    room.rig.hear("0f:80:10:00:20:00");
    room.go_to_sleep();
    assert_eq!(room.said(), "");
}

#[test]
fn the_amplifier_gets_standby_without_the_tv_only_while_it_plays_us() {
    for (heard, frames) in [
        ("04:45", "45:36"),
        ("5f:80:10:00:12:00", ""),
        ("8f:82:20:00", ""),
        ("0f:36", ""),
        ("80:04", ""),
    ] {
        let mut room = watching(prompt());
        room.rig.bus = room.rig.bus.with(LogAddr::from_nibble(5));
        room.rig.set_tv_settings(TvSettings {
            wake_amplifier: true,
            ..BOTH
        });
        room.rig.ask("40:36", 0).unwrap();
        room.said();
        room.rig.hear(heard);
        room.go_to_sleep();
        assert_eq!(room.said_within(0), frames, "{heard}");
    }
}
