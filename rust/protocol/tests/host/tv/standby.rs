// SPDX-License-Identifier: GPL-2.0

//! Standby, on the way to sleep.

use super::*;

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
fn on_the_way_to_sleep_nothing_wakes_the_tv_again() {
    let mut room = watching(prompt());
    room.rig.hear("0f:85");
    room.go_to_sleep();
    room.rig.hear("0f:86:10:00");
    room.rig.hear("04:8f");
    assert_eq!(room.said(), "40:36");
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
