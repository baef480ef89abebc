// SPDX-License-Identifier: GPL-2.0

//! Remote-control keys as input events.

use crate::common::*;
use cec_guest::{
    input::{Input::*, *},
    *,
};

/// The input events for a press with these operands and its release.
fn tap(remote: &mut Remote, operands: &str) -> Vec<Input> {
    sim::send(&format!("04:44:{operands}"));
    sim::send("04:45");
    remote.events()
}

#[test]
fn a_key_is_an_input_event_and_still_reaches_the_follower() {
    let (player, mut remote) = player_with_keys();
    for mode in [FOLLOWER, PASSTHROUGH] {
        player.set_mode(mode).unwrap();
        assert_eq!(
            tap(&mut remote, "41"),
            [Scancode(0x41), Down(KEY_VOLUMEUP), Up(KEY_VOLUMEUP)]
        );
        assert_eq!(player.frames(), ["04:44:41", "04:45"]);
    }
}

#[test]
fn play_function_has_its_mode_in_the_scancode_if_there_is_one() {
    let (_player, mut remote) = player_with_keys();
    assert_eq!(
        tap(&mut remote, "60:25"),
        [Scancode(0x6025), Down(KEY_PAUSECD), Up(KEY_PAUSECD)]
    );
    assert_eq!(
        tap(&mut remote, "60"),
        [Scancode(0x60), Down(KEY_PLAYCD), Up(KEY_PLAYCD)]
    );
}

#[test]
fn keys_that_select_something_are_left_to_followers() {
    let (_player, mut remote) = player_with_keys();
    for key in ["56", "57", "67", "68", "69", "6a"] {
        assert_eq!(tap(&mut remote, &format!("{key}:01")), [], "{key}");
    }
}

#[test]
fn a_key_whose_release_is_lost_comes_up_by_itself() {
    let (_player, mut remote) = player_with_keys();
    sim::send("04:44:41");
    sleep_ms(450);
    assert_eq!(remote.events(), [Scancode(0x41), Down(KEY_VOLUMEUP)]);
    sleep_ms(200);
    assert_eq!(remote.events(), [Up(KEY_VOLUMEUP)]);
}

#[test]
fn only_the_device_that_holds_a_key_ends_it_and_has_three_ways_to() {
    let (player, mut remote) = player_with_keys();
    player.set_mode(FOLLOWER).unwrap();
    for (next, releases) in [
        ("04:8b:02", true),
        ("04:44:69:01", true),
        ("54:45", false),
        ("54:8b:02", false),
        ("54:44:69:01", false),
    ] {
        sim::send("04:44:02");
        assert_eq!(remote.events(), [Scancode(2), Down(KEY_DOWN)]);
        sim::send(next);
        let expected = releases.then_some(Up(KEY_DOWN));
        assert_eq!(remote.events(), expected.as_slice(), "after {next}");
        assert_eq!(player.frames(), ["04:44:02", next]);
        sleep_ms(1000);
        remote.events();
    }
}

#[test]
fn a_held_key_repeats() {
    let (_player, mut remote) = player_with_keys();
    for _ in 0..4 {
        sim::send("04:44:41");
        sleep_ms(300);
    }
    let events = remote.events();
    assert_eq!(
        events
            .iter()
            .filter(|event| matches!(event, Down(_) | Up(_)))
            .count(),
        1
    );
    assert!(events.contains(&Repeat(KEY_VOLUMEUP)));
}

#[test]
fn keys_need_the_flag_and_a_registered_sender() {
    let (player, mut remote) = player_with_keys();
    sim::send("f4:44:41");
    assert_eq!(remote.events(), []);
    player.set_log_addrs(identity(&[])).unwrap();
    let player = player.configured(0x1000, Role::Player).with_mode(FOLLOWER);
    assert_eq!(tap(&mut remote, "41"), []);
    assert_eq!(player.frames(), ["04:44:41", "04:45"]);
}

#[test]
fn the_rc_device_is_that_of_the_c_framework_and_needs_the_capability() {
    let rc = rc_device(&sim::unconfigured()).unwrap();
    let uevent = read(format!("{rc}/uevent"));
    for line in ["DRV_NAME=cec", "NAME=rc-cec"] {
        assert!(uevent.lines().any(|l| l == line), "{uevent}");
    }
    assert_eq!(read(format!("{rc}/protocols")), "[cec]");
    assert_eq!(tools::run(&format!("cat {rc}/input*/id/bustype")), "001e\n");

    let wanted = identity(&[Role::Player]).with_flags(CEC_LOG_ADDRS_FL_ALLOW_RC_PASSTHRU);
    let plain = sim::add("no-rc")
        .configured(0x1000, wanted)
        .with_mode(FOLLOWER);
    assert_eq!(plain.caps().unwrap().capabilities & CEC_CAP_RC, 0);
    assert_eq!(list("/sys/class/rc").len(), 1);
    sim::send("04:44:41");
    assert_eq!(plain.frames(), ["04:44:41"]);
}

#[test]
fn a_tv_that_never_stops_holds_up_no_suspend_and_its_keys_work_afterwards() {
    let (_player, mut remote) = player_with_keys();
    sim::command(&["send 04:9f", "send 04:44:41"].repeat(10).join("\n"));
    sleep_ms(500);
    suspend();
    sleep_ms(5000);
    let mut keys = remote.events();
    keys.retain(|event| matches!(event, Down(_) | Up(_)));
    assert_eq!(keys.last(), Some(&Up(KEY_VOLUMEUP)));
    sim::send("04:44:60");
    assert_eq!(remote.events(), [Scancode(0x60), Down(KEY_PLAYCD)]);
}

#[test]
fn a_power_key_that_comes_during_suspend_does_not_fire_after_it() {
    let (player, mut remote) = player_with_keys();
    player.set_mode(FOLLOWER).unwrap();
    // This adapter goes to sleep first, and takes a second over it, in which the key arrives.
    let slow = sim::add("no-rc")
        .configured(0x2000, Role::Audio)
        .nonblocking();
    sim::command("cec1 late 1000");
    start(&slow, "50:04");
    sim::command("send 04:44:40\nsend 04:45");
    player.frames();
    suspend();
    assert_eq!(player.frames(), ["04:44:40", "04:45"]);
    sleep_ms(2000);
    assert_eq!(remote.events(), []);

    sim::send("04:44:41");
    assert_eq!(remote.events(), [Scancode(0x41), Down(KEY_VOLUMEUP)]);
}

#[test]
fn no_key_stays_held_over_a_suspend() {
    let (_player, mut remote) = player_with_keys();
    sim::send("04:44:41");
    assert_eq!(remote.events(), [Scancode(0x41), Down(KEY_VOLUMEUP)]);
    suspend();
    assert_eq!(remote.events(), [Up(KEY_VOLUMEUP)]);
    sleep_ms(2000);
    assert_eq!(remote.events(), []);
}
