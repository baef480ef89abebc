// SPDX-License-Identifier: GPL-2.0

//! Waking the TV, and taking its screen.

use super::*;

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
