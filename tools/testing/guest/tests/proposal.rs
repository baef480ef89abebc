// SPDX-License-Identifier: GPL-2.0

//! `cec_proposal_2010.h`, through a C program that includes it.

use cec_guest::*;

/// Runs the steps in one process, each of which must print what follows it.
#[track_caller]
fn assert_steps(mode: &str, steps: &[(&str, &str)]) {
    let (steps, expected): (Vec<_>, Vec<_>) = steps.iter().copied().unzip();
    let printed = tools::run(&format!("use-proposal {mode} {}", steps.join(" ")));
    assert_eq!(Vec::from_iter(printed.lines()), expected, "{steps:?}");
}

fn connected() -> Device {
    let device = sim::unconfigured();
    device.set_phys_addr(0x1000).unwrap();
    device
}

#[test]
fn logical_devices_are_switched_on_and_off_by_index() {
    let device = connected();
    let steps = [
        ("cap", "4 devices"),
        ("on=3,4", "ok"),
        ("on=1,3", "ok"),
        ("on=0,5", "ok"),
        ("off=1", "ok"),
    ];
    assert_steps("blocking", &steps);
    assert_eq!(device.addresses(), (1 << 4) | (1 << 5));
    assert_steps("nonblocking", &[("off=0", "ok"), ("off=1", "ok")]);
    assert_eq!(device.addresses(), 0);
}

#[test]
fn a_refused_configuration_leaves_the_old_one() {
    let device = sim::unconfigured();
    assert_steps("blocking", &[("on=0,4", "ENONET")]);
    device.set_phys_addr(0x1000).unwrap();
    sim::occupy(&[0, 5]);
    let steps = [
        ("on=0,4", "ok"),
        ("on=4,3", "EINVAL"),
        ("on=1,15", "EINVAL"),
        // A second player, a backup address, one that is taken, and not the first free one.
        ("on=1,8", "EINVAL"),
        ("on=1,12", "EADDRNOTAVAIL"),
        ("on=1,5", "EADDRNOTAVAIL"),
        ("on=0,8", "EADDRNOTAVAIL"),
    ];
    assert_steps("blocking", &steps);
    assert_eq!(device.addresses(), 1 << 4);
}

#[test]
fn a_blocking_transmit_has_its_result() {
    let _player = sim::player();
    sim::command("cec0 arb-lost 4");
    let steps = [
        ("tx=40:04", "status 1"),
        ("tx=40:04", "status 0"),
        ("tx=45:04", "status 2"),
        ("tx=", "EINVAL"),
    ];
    assert_steps("blocking", &steps);
}

#[test]
fn events_end_transmits_and_announce_messages_in_either_order() {
    let _adapters = {
        sim::load(2);
        let player = Device::open(0).configured(0x1000, Role::Player);
        (player, Device::open(1).configured(0, Role::Tv))
    };
    let steps = [
        ("rx", "EAGAIN"),
        ("tx=40:9f", "status 0"),
        ("tx-event", "EAGAIN"),
        ("wait-rx", "ready"),
        ("rx", "04:9e:05"),
        ("tx-event", "status 0"),
        ("tx=45:04", "status 0"),
        ("wait-tx", "ready"),
        ("tx-event", "status 2"),
    ];
    assert_steps("nonblocking", &steps);
}

#[test]
fn the_program_gets_what_the_core_would_answer() {
    let _player = sim::player();
    let program = background(|| assert_steps("blocking", &[("rx", "04:83")]));
    sleep_ms(500);
    sim::send("04:83");
    program.join_within(1000);
}
