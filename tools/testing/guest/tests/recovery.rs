// SPDX-License-Identifier: GPL-2.0

//! A wire that is dead for a while, and hardware that fails or forgets.

use crate::common::*;
use cec_guest::{Event::State, *};

const FALLBACK: u32 = CEC_LOG_ADDRS_FL_ALLOW_UNREG_FALLBACK;

/// An adapter at 1.0.0.0 whose blocking claim has met this fault, and has returned.
fn claim_despite(fault: &str, flags: u32) -> Device {
    ["timed out", "cannot tell"]
        .into_iter()
        .for_each(kmsg::allow);
    let device = sim::unconfigured();
    device.set_phys_addr(0x1000).unwrap();
    sim::command(fault);
    let wanted = identity(&[Role::Player]).with_flags(flags);
    let (claimed, took) = timed(|| device.set_log_addrs(wanted).unwrap());
    assert_in!(took, 0.0..20_000.0);
    assert_eq!(
        claimed.log_addr_mask,
        if flags == FALLBACK { 1 << 15 } else { 0 }
    );
    device.events();
    device
}

fn assert_claim_outlasts(fault: &str, cure: &str, flags: u32, seconds: u64) {
    let (device, wire) = (claim_despite(fault, flags), sim::wire());
    sleep_ms(1000 * seconds);
    assert_eq!(device.events(), []);
    sim::command(cure);
    assert_eq!(device.poll(POLLPRI, 30_000), POLLPRI, "{fault}");
    assert_eq!(device.events(), [(State(0x1000, 1 << 4), 0)]);
    assert_eq!(device.log_addrs().unwrap().flags, flags);
    sleep_ms(500);
    assert_eq!(wire.frames().last().unwrap(), ANNOUNCEMENT);
    assert_eq!(answers(&wire, "04:9f"), ["40:9e:05"]);
    sleep_ms(60_000);
    assert_eq!(wire.frames(), NOTHING);
}

#[test]
fn a_claim_outlasts_a_stuck_wire() {
    assert_claim_outlasts("hold", "release", 0, 5);
}

#[test]
fn a_claim_on_a_dead_bus_goes_on_until_the_bus_is_back() {
    for (fault, cure) in [
        ("hold", "release"),
        ("cec0 low-drive 1000000", "cec0 low-drive 0"),
        ("cec0 arb-lost 1000000", "cec0 arb-lost 0"),
        ("cec0 refuse 1000000", "cec0 refuse 0"),
    ] {
        for (flags, seconds) in [(0, 41), (FALLBACK, 41), (0, 200), (FALLBACK, 5)] {
            assert_claim_outlasts(fault, cure, flags, seconds);
            assert_eq!(modules::unload_all(), NOTHING);
        }
    }
}

#[test]
fn a_bus_that_turns_out_to_be_full_is_left_alone() {
    let (device, wire) = (claim_despite("hold", 0), sim::wire());
    sim::occupy(&[4, 8, 11]);
    sleep_ms(60_000);
    sim::command("release");
    sleep_ms(HOUR_MS.into());
    assert_eq!(wire.frames(), ["44", "88", "bb"]);
    assert_eq!((device.addresses(), device.events()), (0, vec![]));
}

#[test]
fn a_program_can_set_or_clear_the_addresses_meanwhile() {
    let device = claim_despite("hold", 0);
    // The first comes between two tries, and the second during one.
    for (ms, roles, mask) in [(500, &[][..], 0), (2000, &[Role::Audio], 1 << 5)] {
        sleep_ms(ms);
        device
            .reopen()
            .nonblocking()
            .set_log_addrs(identity(roles))
            .unwrap();
        sim::command("release");
        sleep_ms(60_000);
        assert_eq!(device.addresses(), mask);
        device.set_log_addrs(identity(&[])).unwrap();
        sim::command("hold");
        device.set_log_addrs(Role::Player).unwrap();
    }
}

#[test]
fn hardware_that_fails_to_come_on_after_a_hotplug_is_tried_again() {
    kmsg::allow("the driver failed to switch the hardware on");
    sim::load(0);
    let player = sim::add("needs-hpd").configured(0x1000, Role::Player);
    sim::command("cec0 hpd-low\ncec0 fail-enable 6\ncec0 hpd-high");
    assert_eq!(player.addresses(), 0);
    sleep_ms(120_000);
    assert_eq!(player.addresses(), 1 << 4);
}

#[test]
fn hardware_that_has_lost_its_registers_is_programmed_again_after_three_timeouts() {
    ["timed out", "failed to switch"]
        .into_iter()
        .for_each(kmsg::allow);
    let (player, wire) = (sim::player(), sim::wire());
    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    for failures in [0, 3] {
        sim::command(&format!("cec0 forget\ncec0 fail-enable {failures}"));
        for _ in 0..3 {
            assert_eq!(player.transmit("40:04").unwrap().tx(), TIMED_OUT);
        }
        sleep_ms(120_000);
        assert_eq!((wire.frames(), player.events()), (vec![], vec![]));
        assert_eq!(answers(&wire, "04:9f"), ["40:9e:05"]);
        assert_eq!(answers(&wire, "50:04"), NOTHING);
        assert_eq!(monitor.frames().last().unwrap(), "50:04");
    }
}

#[test]
fn those_restarts_back_off() {
    kmsg::allow("timed out");
    let player = sim::player();
    sim::command("hold");
    for _ in 0..120 {
        assert_eq!(player.transmit("40:04").unwrap().tx(), TIMED_OUT);
    }
    // Without a back-off there would be 40.
    let restarts: u32 = player
        .status("hardware restart count")
        .unwrap()
        .parse()
        .unwrap();
    assert_in!(restarts, 10..=15);
    assert_eq!(player.events(), []);
}
