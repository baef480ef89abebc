// SPDX-License-Identifier: GPL-2.0

//! The machine as a player, from nothing but the module's parameters.

use super::*;
use cec_guest::{
    input::{Input, Remote, KEY_DOWN},
    tools::{run, spawn},
};

/// A player on `/dev/cec0`, where libcec looks, once it has woken the TV on `/dev/cec1`.
fn player_and_tv() -> (Device, tools::Daemon) {
    modules::load(&format!("cec_core {OPTIONS}"));
    sim::load(2);
    Device::open(1).configured(0, Role::Tv);
    let (player, tv) = (Device::open(0), spawn("cec-follower -d1 >/dev/null"));
    player.set_phys_addr(0x1000).unwrap();
    sleep_ms(9_000);
    assert_eq!(read(player.sysfs("active_source")), "1.0.0.0");
    (player, tv)
}

#[test]
fn it_complies_with_no_follower() {
    let _room = player_and_tv();
    let printed = run("cec-compliance -d1 -r4 -t10");
    // CEC 2.0 has dropped Menu Request, but older TVs pass no keys on without its answer.
    for expected in [
        "Succeeded: 82, Failed: 0, Warnings: 1",
        "Menu Control feature is deprecated",
    ] {
        assert!(printed.contains(expected), "{printed}");
    }
}

#[test]
fn it_goes_on_following_after_libcec_has_cleared_the_addresses() {
    let (player, _tv) = player_and_tv();
    let scan = run("echo pow 0 | cec-client -s");
    assert!(scan.contains("power status: on"), "{scan}");
    sleep_ms(1_000);
    assert_eq!(player.addresses(), 1 << 4);

    let wire = player.reopen().with_mode(CEC_MODE_MONITOR);
    for _ in 0..2 {
        wire.frames();
        suspend();
        sleep_ms(10_000);
    }
    let mut frames = wire.frames();
    frames.retain(|frame| CYCLE.contains(&&**frame));
    frames.dedup();
    assert_eq!(frames, CYCLE[..3]);
}

#[test]
fn a_programs_claim_replaces_it_until_that_is_cleared_and_closed() {
    let player = sim::unconfigured().nonblocking();
    write(player.sysfs("claim_playback"), "1").unwrap();
    player.set_phys_addr(0x1000).unwrap();
    let program = Device::open(0);
    program.set_log_addrs(Role::Recorder).unwrap();
    assert_eq!(player.addresses(), 1 << 1);

    program.set_log_addrs(identity(&[])).unwrap();
    drop(player.reopen());
    sleep_ms(1_000);
    assert_eq!(player.addresses(), 0);
    drop(program);
    sleep_ms(1_000);
    assert_eq!(player.addresses(), 1 << 4);
}

#[test]
fn the_power_key_does_not_reach_the_machine_and_the_others_do() {
    let player = sim::unconfigured();
    write(player.sysfs("claim_playback"), "1").unwrap();
    player.set_phys_addr(0x1000).unwrap();
    sleep_ms(1_000);
    let mut remote = Remote::of(&player);
    for frame in ["0f:86:10:00", "04:44:40", "04:45", "04:44:02", "04:45"] {
        sim::send(frame);
        sleep_ms(150);
    }
    let mut events = remote.events();
    events.retain(|it| matches!(it, Input::Down(_)));
    assert_eq!(events, [Input::Down(KEY_DOWN)]);
}

#[test]
fn it_passes_to_the_successor_on_the_same_connector() {
    let rig = displays::Rig::load(displays::Helper::Dongle, Core::Rust);
    let player = rig.player();
    write(player.sysfs("claim_playback"), "1").unwrap();
    displays::unplug(displays::Helper::Dongle);
    sleep_ms(1_500);
    assert_eq!(player.phys_addr(), Err(ENODEV));
    displays::plug(0x1000);
    sleep_ms(1_000);
    assert_eq!(player.reopen().addresses(), 1 << 4);
}
