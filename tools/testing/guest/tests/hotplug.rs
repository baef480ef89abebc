// SPDX-License-Identifier: GPL-2.0

//! Physical addresses that come from the driver, and adapters that need hotplug.

use crate::common::*;
use cec_guest::{Event::State, *};

#[test]
fn an_identity_waits_for_a_physical_address_from_the_driver() {
    sim::load(1);
    let device = sim::add("no-phys-addr");
    assert_eq!(device.set_log_addrs(Role::Player).unwrap().log_addr_mask, 0);
    device.events();
    sim::command("cec1 plug 2.1.0.0");
    sleep_ms(500);
    assert_eq!(
        device.events(),
        [(State(0x2100, 0), 0), (State(0x2100, 1 << 4), 0)]
    );
}

#[test]
fn setting_the_physical_address_waits_for_the_claim_unless_nonblocking() {
    let player = sim::player();
    player.set_phys_addr(0x2000).unwrap();
    assert_eq!(player.addresses(), 1 << 4);
    let player = player.nonblocking();
    player.set_phys_addr(0x3000).unwrap();
    assert_eq!(player.addresses(), 0);
    sleep_ms(500);
    assert_eq!(player.addresses(), 1 << 4);
}

#[test]
fn replugging_claims_the_previous_address_first() {
    let device = sim::unconfigured();
    sim::occupy(&[4]);
    let player = device.configured(0x1000, Role::Player);
    sim::command("cec0 unplug");
    let unplugged = player.log_addrs().unwrap();
    assert_eq!(
        (unplugged.log_addr, unplugged.num_log_addrs),
        ([0xff; 4], 1)
    );
    sim::occupy(&[]);
    sim::command("cec0 plug");
    sleep_ms(500);
    assert_eq!(
        (player.phys_addr(), player.addresses()),
        (Ok(0x1000), 1 << 8)
    );
}

#[test]
fn the_tv_can_be_woken_while_hotplug_is_low_but_not_while_unplugged() {
    let player = sim::player();
    sim::command("cec0 hpd-low");
    assert_eq!(player.transmit("f0:04").unwrap().tx(), SENT);
    sim::command("cec0 unplug");
    assert_eq!(player.transmit("f0:04").unwrap().tx(), NACKED);
}

#[test]
fn an_adapter_that_needs_hotplug_is_off_without_it() {
    sim::unconfigured();
    let device = sim::add("needs-hpd");
    assert_ne!(device.caps().unwrap().capabilities & CEC_CAP_NEEDS_HPD, 0);
    device.set_log_addrs(Role::Player).unwrap();
    for _ in 0..2 {
        assert_eq!(device.status("enabled").unwrap(), "0");
        assert_eq!(device.transmit("f0:04"), Err(ENONET));
        assert_eq!(
            device.transmit(msg("f0:04").with_flags(CEC_MSG_FL_RAW)),
            Err(ENONET)
        );
        sim::command("cec1 hpd-high 1.0.0.0");
        sleep_ms(500);
        assert_eq!(device.transmit("40:04").unwrap().tx(), SENT);
        sim::command("cec1 hpd-low");
        sleep_ms(2);
    }
}
