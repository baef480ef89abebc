// SPDX-License-Identifier: GPL-2.0

use host_models::fixture::*;

#[test]
fn each_type_polls_its_addresses_in_order() {
    for (address_type, at, cec_1_4, cec_2_0) in [
        (TV, PhysAddr::ROOT, "00 ee", "00 ee"),
        (TV, HOME, "ee", "ee cc dd"),
        (RECORDER, HOME, "11 22 99", "11 22 99 cc dd"),
        (TUNER, HOME, "33 66 77 aa", "33 66 77 aa cc dd"),
        (PLAYER, HOME, "44 88 bb", "44 88 bb cc dd"),
        (AUDIO_SYSTEM, HOME, "55", "55"),
        (SPECIFIC, HOME, "ee", "ee cc dd"),
    ] {
        for (version, polls) in [(5, cec_1_4), (6, cec_2_0)] {
            let mut rig = adapter(Capabilities::NONE);
            rig.bus = LogAddrSet::from_mask(0x7fff);
            rig.set_phys_addr(at);
            let identity = Identity {
                version,
                ..identity_of(&[address_type])
            };
            rig.adapter.set_identity(None, &identity).unwrap();
            assert_eq!(rig.traffic(), polls);
            assert_eq!(
                rig.adapter.state().identity.flags,
                IdentityFlags::CONFIG_FAILED
            );
        }
    }
}

#[test]
fn the_last_address_is_tried_first() {
    let mut rig = player(Capabilities::NONE);
    rig.bus = LogAddrSet::from_mask(1 << 4);
    rig.report_phys_addr(PhysAddr(0x2000));
    assert_eq!(rig.traffic(), "44 88 88 88 88 8f:84:20:00:04");
    rig.bus = LogAddrSet::EMPTY;
    rig.report_phys_addr(PhysAddr(0x3000));
    rig.run_commands();
    rig.report_phys_addr(HOME);
    assert_eq!(rig.traffic(), "88 88 88 88 8f:84:10:00:04");
}

#[test]
fn the_nack_of_an_overtaken_poll_claims_nothing() {
    let mut rig = adapter(Capabilities::NONE);
    rig.adapter
        .set_identity(None, &identity_of(&[PLAYER]))
        .unwrap();
    rig.report_phys_addr(PhysAddr(0x2000));
    rig.run_commands();
    rig.report_phys_addr(HOME);
    rig.report(Outcome::Nack.into());
    rig.bus = LogAddrSet::from_mask(1 << 4);
    assert_eq!(rig.traffic(), "44 88 88 88 88 8f:84:10:00:04");
}

#[test]
fn an_address_is_passed_over_after_twelve_undecided_attempts() {
    let mut rig = adapter(Capabilities::NONE);
    rig.adapter
        .set_identity(None, &identity_of(&[PLAYER]))
        .unwrap();
    rig.report_phys_addr(HOME);
    for _ in 0..12 {
        rig.run_commands();
        assert_eq!(rig.report(Outcome::LowDrive.into()), Some(frame("44")));
    }
    assert_eq!(rig.traffic(), "88 88 88 88 8f:84:10:00:04");
}

#[test]
fn announcements_and_answers_carry_the_longest_identity() {
    let mut identity = Identity {
        version: 6,
        vendor_id: 0x000c03,
        osd_name: [b'A'; 15],
        ..identity_of(&[PLAYER])
    };
    identity.roles[0].all_device_types = 0x10;
    identity.roles[0].features[1..11].fill(0x81);
    let mut rig = adapter(Capabilities::NONE);
    rig.adapter.set_identity(None, &identity).unwrap();
    rig.report_phys_addr(HOME);
    let features = format!("4f:a6:06:10:00{}:00", ":81".repeat(10));
    assert_eq!(
        rig.traffic(),
        format!("44 44 44 44 {features} 4f:84:10:00:04 4f:87:00:0c:03")
    );
    for (heard, answer) in [
        ("04:46", &format!("40:47{}", ":41".repeat(14))[..]),
        ("04:a5", &features),
        ("f4:8c", "4f:87:00:0c:03"),
        ("04:ff", "40:00:ff:04"),
        ("04:8f", "40:00:8f:00"),
        ("04:00:8f:00", ""),
        ("04:44:01", ""),
        ("f4:46", ""),
        ("f4:36", ""),
        ("0f:36", ""),
    ] {
        rig.hear(heard);
        assert_eq!(rig.traffic(), answer, "to {heard}");
    }
}
