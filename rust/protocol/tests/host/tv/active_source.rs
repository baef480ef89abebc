// SPDX-License-Identifier: GPL-2.0

//! Who the active source is, and what the core says as that.

use super::*;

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
fn inactive_source_is_a_followers_to_send() {
    let mut room = watching(prompt());
    room.rig.set_tv_settings(ON_BOOT);
    room.rig.open_as(FOLLOWER);
    room.sleep();
    assert_eq!(room.said(), "");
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
