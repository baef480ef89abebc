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

#[test]
fn a_sloppy_display_gives_its_address() {
    let device = sim::unconfigured();
    // Where the HDMI data block starts, and where the data blocks are said to end.
    for (start, end, expected) in [
        (4, 10, 0x2100),
        (4, 8, 0x2100),
        (100, 101, 0x2100),
        (4, 128, 0x2100),
        (122, 255, 0x2100),
        (123, 255, NO_PHYS_ADDR),
        (10, 10, NO_PHYS_ADDR),
    ] {
        let mut edid = [0; 3 * 128];
        edid[126] = 2;
        edid[128..][..3].copy_from_slice(&[2, 3, end]);
        edid[128 + start..][..6].copy_from_slice(&[0x65, 0x03, 0x0c, 0x00, 0x21, 0x00]);
        let hex = edid.map(|byte| format!("{byte:02x}")).concat();
        sim::command(&format!("cec0 plug 1.0.0.0\ncec0 edid {hex}"));
        assert_eq!(device.phys_addr(), Ok(expected), "{start}, {end}");
    }
    for hex in ["00".into(), "0g".repeat(128), "00".repeat(5 * 128)] {
        assert_eq!(write(sim::CONTROL, format!("cec0 edid {hex}")), Err(EINVAL));
    }
}
