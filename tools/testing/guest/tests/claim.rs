// SPDX-License-Identifier: GPL-2.0

//! Claiming logical addresses.

use crate::common::answers;
use cec_guest::{Role::*, *};

const FAILED: u32 = CEC_LOG_ADDRS_FL_CONFIG_FAILED;
const NONE: u8 = CEC_LOG_ADDR_INVALID as u8;

/// An adapter at 1.0.0.0, with no identity yet.
fn connected() -> Device {
    let device = sim::unconfigured();
    device.set_phys_addr(0x1000).unwrap();
    device.events();
    device
}

/// The addresses that an identity claims, as one after another is taken by other devices.
fn preferences(device: &Device, wanted: cec_log_addrs) -> Vec<u8> {
    let mut taken = Vec::new();
    loop {
        device.set_log_addrs(identity(&[])).unwrap();
        sim::occupy(&taken);
        match device.set_log_addrs(wanted).unwrap().log_addr[0] {
            NONE => return taken,
            address => taken.push(address),
        }
        assert!(taken.len() < 16);
    }
}

#[test]
fn each_role_tries_its_addresses_in_order_and_cec_2_adds_the_backups() {
    let device = connected();
    for (role, own, backups) in [
        (Recorder, &[1, 2, 9][..], &[12, 13][..]),
        (Tuner, &[3, 6, 7, 10], &[12, 13]),
        (Player, &[4, 8, 11], &[12, 13]),
        (Audio, &[5], &[]),
        (Specific, &[14], &[12, 13]),
        // Only the root of the tree can be the TV.
        (Tv, &[14], &[12, 13]),
    ] {
        assert_eq!(preferences(&device, identity(&[role])), own, "{role:?}");
        assert_eq!(
            preferences(&device, identity(&[role]).cec2()),
            [own, backups].concat()
        );
    }
    device.set_phys_addr(0).unwrap();
    assert_eq!(preferences(&device, identity(&[Tv]).cec2()), [0, 14]);
}

#[test]
fn two_adapters_on_one_wire_get_different_addresses() {
    sim::load(2);
    let [first, second] = [0, 1].map(|node| Device::open(node).configured(0x1000, Player));
    assert_eq!((first.addresses(), second.addresses()), (1 << 4, 1 << 8));
}

#[test]
fn four_addresses_are_claimed_announced_acknowledged_and_given_up() {
    let (tv, device) = (sim::unconfigured().configured(0, Specific), sim::add(""));
    let tv = tv.with_mode(FOLLOWER);
    let device = device.configured(0x1000, identity(&[Player, Audio, Tuner, Tv]));
    assert_eq!(device.log_addrs().unwrap().log_addr, [4, 5, 3, NONE]);
    tv.set_log_addrs(identity(&[])).unwrap();
    sim::occupy(&[]);
    tv.set_log_addrs(Tv).unwrap();
    tv.messages();
    device.set_phys_addr(0x2000).unwrap();
    sleep_ms(1000);

    assert_eq!(device.log_addrs().unwrap().log_addr, [4, 5, 3, 14]);
    let reports = [
        "4f:84:20:00:04",
        "5f:84:20:00:05",
        "3f:84:20:00:03",
        "ef:84:20:00:00",
    ];
    assert_eq!(tv.frames(), reports);
    let present = || {
        let answers = |address: &u8| {
            tv.transmit(msg(&format!("{address:02x}"))).unwrap().tx() == CEC_TX_STATUS_OK
        };
        (1..15).filter(answers).collect::<Vec<_>>()
    };
    assert_eq!(present(), [3, 4, 5, 14]);
    device.set_log_addrs(identity(&[])).unwrap();
    assert_eq!(present(), []);
}

#[test]
fn a_claim_polls_and_then_announces_features_address_and_vendor() {
    let device = connected();
    let monitor = device.reopen().with_mode(CEC_MODE_MONITOR);
    sim::occupy(&[4]);
    let mut wanted = identity(&[Player]).cec2().with_vendor(0x123456);
    wanted.features[0][..3].copy_from_slice(&[0xc0, 0x01, 0x10]);
    device.set_log_addrs(wanted).unwrap();
    sleep_ms(1000);
    let expected = [
        "44",
        "88",
        "8f:a6:06:10:c0:01:10",
        "8f:84:10:00:04",
        "8f:87:12:34:56",
    ];
    assert_eq!(monitor.frames(), expected);
    assert_eq!(device.events(), [(Event::State(0x1000, 1 << 8), 0)]);
}

#[test]
fn with_every_address_taken_the_claim_fails_until_one_is_free() {
    let device = connected();
    sim::occupy(&[5]);
    let failed = device.set_log_addrs(Audio).unwrap();
    assert_eq!(
        (failed.log_addr_mask, failed.flags, failed.num_log_addrs),
        (0, FAILED, 1)
    );
    assert_eq!(device.log_addrs().unwrap().flags, FAILED);
    assert_eq!(device.events(), [(Event::State(0x1000, 0), 0)]);
    assert_eq!(device.transmit("50:36"), Err(ENONET));

    sim::occupy(&[]);
    device.set_phys_addr(0x2000).unwrap();
    let claimed = device.log_addrs().unwrap();
    assert_eq!((claimed.log_addr_mask, claimed.flags), (1 << 5, 0));
}

#[test]
fn the_fallback_is_the_unregistered_address() {
    let device = connected();
    sim::occupy(&[0, 5]);
    let wanted = identity(&[Audio]).with_flags(CEC_LOG_ADDRS_FL_ALLOW_UNREG_FALLBACK);
    let claimed = device.set_log_addrs(wanted).unwrap();
    assert_eq!((claimed.log_addr[0], claimed.log_addr_mask), (15, 1 << 15));
    assert_eq!(claimed.flags, wanted.flags);
    assert_eq!(device.transmit("f0:8f").unwrap().tx(), CEC_TX_STATUS_OK);
}

#[test]
fn the_unregistered_role_needs_no_poll_and_reports_no_features() {
    let monitor = connected().with_mode(CEC_MODE_MONITOR);
    let device = monitor
        .reopen()
        .configured(0x1000, identity(&[Unregistered]).cec2());
    assert_eq!(device.addresses(), 1 << 15);
    assert_eq!(monitor.frames(), ["ff:84:10:00:06"]);
}

#[test]
fn a_cdc_only_device_is_a_silent_switch_that_deals_in_cdc_messages_alone() {
    let (device, wire) = (connected().with_mode(FOLLOWER), sim::wire());
    let wanted = identity(&[Player, Audio]).with_name("CDC").with_vendor(1);
    let claimed = device
        .set_log_addrs(wanted.with_flags(CEC_LOG_ADDRS_FL_CDC_ONLY))
        .unwrap();
    assert_eq!((claimed.num_log_addrs, claimed.log_addr_mask), (1, 1 << 15));
    assert_eq!(
        u32::from(claimed.primary_device_type[0]),
        CEC_OP_PRIM_DEVTYPE_SWITCH
    );
    assert_eq!(
        (claimed.osd_name[0], claimed.vendor_id),
        (0, CEC_VENDOR_ID_NONE)
    );

    assert_eq!(device.transmit("f0:04"), Err(EINVAL));
    assert_eq!(device.transmit("f0"), Err(EINVAL));
    device.transmit("ff:f8:00:00:10").unwrap();
    assert_eq!(wire.frames(), ["ff:f8:10:00:10"]);
    sim::send("0f:36");
    sim::send("0f:f8:00:00:11");
    assert_eq!(device.frames(), ["0f:f8:00:00:11"]);
}

#[test]
fn a_nonblocking_claim_goes_on_in_the_background() {
    let device = connected().nonblocking();
    let (started, took) = timed(|| device.set_log_addrs(Player).unwrap());
    assert_eq!((started.log_addr[0], started.log_addr_mask), (NONE, 0));
    assert_in!(took, 0.0..5.0);
    assert_eq!(device.set_log_addrs(Audio), Err(EBUSY));
    assert_eq!(device.poll(POLLPRI, 1000), POLLPRI);
    assert_eq!(device.events(), [(Event::State(0x1000, 1 << 4), 0)]);
    assert_eq!(device.set_log_addrs(Audio), Err(EBUSY));
}

#[test]
fn clearing_the_addresses_ends_a_claim_and_announces_nothing() {
    let (player, wire) = (sim::player(), sim::wire());
    for ms in [0, 20, 60, 110] {
        sim::command("cec0 hpd-low\ncec0 hpd-high");
        sleep_ms(ms);
        assert_eq!(player.status("configuring").unwrap(), "1");
        let cleared = player.set_log_addrs(identity(&[])).unwrap();
        assert_eq!((cleared.num_log_addrs, cleared.log_addr_mask), (0, 0));
        sleep_ms(60_000);
        assert!(wire.frames().iter().all(|frame| frame == "44"));
        assert_eq!(player.addresses(), 0);
        player.reopen().configured(0x1000, Player);
        wire.frames();
    }
}

#[test]
fn an_address_whose_polls_keep_failing_is_passed_over() {
    kmsg::allow("cannot tell if address 4 is free");
    let device = connected();
    // Three polls of four attempts each.
    for (errors, address) in [(11, 4), (12, 8)] {
        device.set_log_addrs(identity(&[])).unwrap();
        sleep_ms(500);
        sim::command(&format!("cec0 error {errors}"));
        assert_eq!(device.set_log_addrs(Player).unwrap().log_addr[0], address);
    }
}

#[test]
fn a_physical_address_that_changes_during_the_claim_restarts_it() {
    let device = sim::unconfigured();
    sim::occupy(&[]);
    device.set_phys_addr(0).unwrap();
    let (claimer, wire) = (device.reopen(), sim::wire());
    let claim = background(move || claimer.set_log_addrs(Tv).unwrap());
    sleep_ms(50);
    device.set_phys_addr(0x2000).unwrap();
    assert_eq!(claim.join_within(1000).log_addr_mask, 1 << 14);
    sleep_ms(1000);
    let mut announcements = wire.frames();
    announcements.retain(|frame| frame.len() > 2);
    assert_eq!(announcements, ["ef:84:20:00:00"]);
}

#[test]
fn an_address_that_is_lost_during_the_claim_is_one_event() {
    let device = connected();
    let claimer = device.reopen();
    let claim = background(move || claimer.set_log_addrs(Player).unwrap());
    sleep_ms(50);
    sim::command("cec0 hpd-low");
    let ended = claim.join_within(100);
    assert_eq!(
        (ended.log_addr_mask, ended.flags, ended.num_log_addrs),
        (0, 0, 1)
    );
    sleep_ms(1000);
    assert_eq!(device.events(), [(Event::State(NO_PHYS_ADDR, 0), 0)]);
}

#[test]
fn a_raw_frame_takes_its_turn_among_the_polls() {
    let (device, wire) = (sim::unconfigured(), sim::wire());
    device.set_phys_addr(0x1000).unwrap();
    let claimer = device.reopen().nonblocking();
    claimer.set_log_addrs(identity(&[Player, Audio])).unwrap();
    let raw = cec_msg {
        flags: CEC_MSG_FL_RAW,
        ..msg("f0:04")
    };
    assert_eq!(device.transmit(raw).unwrap().tx(), CEC_TX_STATUS_OK);
    assert_eq!(wire.frames(), ["44", "44", "44", "44", "f0:04"]);
}

#[test]
fn the_unregistered_role_is_not_contested_and_waits_for_no_wire() {
    let device = sim::unconfigured().nonblocking();
    device.set_phys_addr(0x1000).unwrap();
    sim::command("hold");
    let claimed = device.set_log_addrs(Role::Unregistered).unwrap();
    assert_eq!(claimed.log_addr, [15, 0xff, 0xff, 0xff]);
    sim::command("release");
    sleep_ms(1000);
    assert_eq!(answers(&sim::wire(), "ff:84:20:00:06"), NOTHING);
    assert_eq!(device.status("address conflict count"), None);
}
