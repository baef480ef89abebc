// SPDX-License-Identifier: GPL-2.0

//! A wire that is dead for a while, and hardware that fails or forgets. The host tests have the rules.

use crate::common::*;
use cec_guest::{Event::State, *};

#[test]
fn a_claim_outlasts_a_stuck_wire() {
    ["timed out", "cannot tell"]
        .into_iter()
        .for_each(kmsg::allow);
    let (device, wire) = (sim::unconfigured(), sim::wire());
    device.set_phys_addr(0x1000).unwrap();
    sim::command("hold");
    let (claimed, took) = timed(|| device.set_log_addrs(Role::Player).unwrap());
    assert_in!(took, 0.0..20_000.0);
    assert_eq!(claimed.log_addr_mask, 0);
    device.events();
    sleep_ms(5000);
    assert_eq!(device.events(), []);

    sim::command("release");
    assert_eq!(device.poll(POLLPRI, 30_000), POLLPRI);
    assert_eq!(device.events(), [(State(0x1000, 1 << 4), 0)]);
    sleep_ms(500);
    assert_eq!(wire.frames().last().unwrap(), ANNOUNCEMENT);
    assert_eq!(answers(&wire, "04:9f"), ["40:9e:05"]);
    sleep_ms(60_000);
    assert_eq!(wire.frames(), NOTHING);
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
fn a_program_that_was_told_of_a_failed_claim_can_go_by_that() {
    ["timed out", "cannot tell"]
        .into_iter()
        .for_each(kmsg::allow);
    let device = sim::unconfigured();
    device.set_phys_addr(0x1000).unwrap();
    for flags in [0, CEC_LOG_ADDRS_FL_ALLOW_UNREG_FALLBACK] {
        let wanted = identity(&[Role::Player]).with_flags(flags);
        sim::command("hold");
        assert_eq!(
            device.set_log_addrs(wanted).unwrap().log_addr_mask & 0x7fff,
            0
        );
        sim::command("release");
        sleep_ms(30_000);
        assert_eq!(device.addresses(), 1 << 4);
        for frame in ["f0:04", "40:04"] {
            assert_eq!(device.transmit(frame).unwrap().tx(), SENT);
        }
        assert_eq!(device.set_log_addrs(wanted).unwrap().log_addr_mask, 1 << 4);
        // Now it has been told of the address.
        assert_eq!(device.transmit("f0:04").unwrap_err(), Errno(libc::EINVAL));
        assert_eq!(device.set_log_addrs(wanted).err(), Some(Errno(libc::EBUSY)));
        device.set_log_addrs(identity(&[])).unwrap();
    }
}
