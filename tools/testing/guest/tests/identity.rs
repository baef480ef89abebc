// SPDX-License-Identifier: GPL-2.0

//! What `CEC_ADAP_S_LOG_ADDRS` accepts, and what it keeps.

use cec_guest::{Role::*, *};

fn player_with(change: impl FnOnce(&mut cec_log_addrs)) -> cec_log_addrs {
    let mut player = identity(&[Player]);
    change(&mut player);
    player
}

#[test]
fn an_invalid_identity_is_einval_and_changes_nothing() {
    let device = sim::unconfigured();
    let before = device
        .set_log_addrs(identity(&[Audio]).with_name("Before"))
        .unwrap();
    for (why, wanted) in [
        ("five addresses", player_with(|i| i.num_log_addrs = 5)),
        ("255 addresses", player_with(|i| i.num_log_addrs = 255)),
        ("vendor", player_with(|i| i.vendor_id = 1 << 24)),
        ("old version", player_with(|i| i.cec_version = 4)),
        ("new version", player_with(|i| i.cec_version = 7)),
        ("address type", player_with(|i| i.log_addr_type[0] = 7)),
        (
            "reserved device type",
            player_with(|i| i.primary_device_type[0] = 2),
        ),
        ("device type", player_with(|i| i.primary_device_type[0] = 8)),
        (
            "endless profile",
            player_with(|i| i.features[0] = [0x80; 12]),
        ),
        (
            "endless features",
            player_with(|i| i.features[0][1..].fill(0x80)),
        ),
        ("same type twice", identity(&[Tuner, Tuner])),
        (
            "unregistered and another",
            identity(&[Player, Unregistered]),
        ),
        ("recorder and player", identity(&[Recorder, Player])),
        ("three in CEC 2.0", identity(&[Tv, Audio, Player]).cec2()),
        (
            "no TV or audio in CEC 2.0",
            identity(&[Player, Tuner]).cec2(),
        ),
        (
            "no player or recorder in CEC 2.0",
            identity(&[Tv, Audio]).cec2(),
        ),
    ] {
        assert_eq!(device.set_log_addrs(wanted), Err(EINVAL), "{why}");
        assert_eq!(device.log_addrs(), Ok(before), "{why}");
    }
}

#[test]
fn cec_2_allows_a_tv_or_audio_system_with_a_player_or_recorder() {
    let device = sim::unconfigured();
    for roles in [
        [Tv, Player],
        [Recorder, Tv],
        [Audio, Player],
        [Audio, Recorder],
    ] {
        assert_eq!(
            device
                .set_log_addrs(identity(&roles).cec2())
                .unwrap()
                .num_log_addrs,
            2
        );
    }
}

#[test]
fn the_hardware_limits_the_number_of_addresses() {
    sim::load(1);
    let device = sim::add("addresses 1");
    assert_eq!(device.caps().unwrap().available_log_addrs, 1);
    assert_eq!(
        device.set_log_addrs(identity(&[Player, Audio])),
        Err(EINVAL)
    );
    assert_eq!(device.configured(0x1000, Player).addresses(), 1 << 4);
}

#[test]
fn unused_fields_are_cleaned() {
    let mut clean = identity(&[Player]).with_name("Name").with_vendor(0x123456);
    clean.features[0][..2].copy_from_slice(&[0x40, 0x10]);
    clean.log_addr = [0xff; 4];

    let mut dirty = clean.with_flags(!7);
    (dirty.log_addr, dirty.log_addr_mask) = ([1; 4], 0xffff);
    dirty.osd_name[14] = 1;
    dirty.features[0][2..].fill(0xff);
    dirty.features[1..].fill([0xff; 12]);
    dirty.primary_device_type[1..].fill(0xff);
    dirty.log_addr_type[1..].fill(0xff);
    dirty.all_device_types[1..].fill(0xff);

    let device = sim::unconfigured();
    assert_eq!(device.set_log_addrs(dirty), Ok(clean));
    assert_eq!(device.log_addrs(), Ok(clean));
}

#[test]
fn clearing_resets_the_name_the_vendor_and_the_version() {
    let device = sim::unconfigured();
    let essence = |of: cec_log_addrs| {
        let roles = (of.num_log_addrs, of.log_addr, of.log_addr_mask);
        (roles, text_of(&of.osd_name), of.vendor_id, of.cec_version)
    };
    let blank = device.log_addrs().map(essence);
    let wanted = identity(&[Player, Audio]).with_name("Name").with_vendor(1);
    let device = device.configured(
        0x1000,
        wanted.with_flags(CEC_LOG_ADDRS_FL_ALLOW_RC_PASSTHRU),
    );
    // With no addresses asked for, the other fields do not matter.
    let cleared = device.set_log_addrs(cec_log_addrs::default());
    assert_eq!(cleared.map(essence), blank);
    assert_eq!(device.log_addrs(), cleared);
    assert_eq!(device.phys_addr(), Ok(0x1000));
}

#[test]
fn the_identity_outlives_the_handle_that_set_it() {
    drop(sim::player());
    assert_eq!(Device::open(0).addresses(), 1 << 4);
}
