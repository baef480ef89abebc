// SPDX-License-Identifier: GPL-2.0

//! What an ordinary user may do, and which capability lifts which restriction.

use crate::common::*;
use cec_guest::{privilege::*, *};

#[test]
fn an_ordinary_user_who_may_open_the_node_can_use_it() {
    drop(sim::unconfigured());
    assert_eq!(as_user(|| Device::try_open(0).err()), Some(EACCES));
    tools::run("chmod 666 /dev/cec0");

    let player = as_user(|| Device::open(0).configured(0x1000, Role::Player));
    as_user(|| {
        assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
        player.set_mode(CEC_MODE_EXCL_INITIATOR).unwrap();
        player.set_mode(PASSTHROUGH).unwrap();
    });
    sim::send("04:46");
    assert_eq!(as_user(|| player.frames()), ["04:46"]);
}

#[test]
fn monitoring_needs_cap_net_admin() {
    let device = sim::unconfigured();
    for mode in [CEC_MODE_MONITOR, CEC_MODE_MONITOR_ALL] {
        let before = device.mode();
        assert_eq!(as_user(|| device.set_mode(mode)), Err(EPERM));
        assert_eq!(
            with_only(CAP_SYS_RAWIO, || device.set_mode(mode)),
            Err(EPERM)
        );
        assert_eq!(device.mode(), before);
        assert_eq!(with_only(CAP_NET_ADMIN, || device.set_mode(mode)), Ok(()));
    }
    assert_eq!(as_user(|| device.set_mode(CEC_MODE_INITIATOR)), Ok(()));
}

#[test]
fn an_invalid_monitor_mode_is_einval_rather_than_eperm() {
    let device = sim::unconfigured();
    for mode in [CEC_MODE_MONITOR | CEC_MODE_INITIATOR, CEC_MODE_MONITOR_PIN] {
        assert_eq!(as_user(|| device.set_mode(mode)), Err(EINVAL));
    }
}

#[test]
fn a_raw_message_needs_cap_sys_rawio() {
    let (player, wire) = (sim::player(), sim::wire());
    let send = || player.transmit(msg("50:04").with_flags(CEC_MSG_FL_RAW));
    assert_eq!(as_user(send), Err(EPERM));
    assert_eq!(with_only(CAP_NET_ADMIN, send), Err(EPERM));
    assert_eq!(with_only(CAP_SYS_RAWIO, send).unwrap().tx(), SENT);
    sleep_ms(500);
    assert_eq!(wire.frames(), ["50:04"]);
}
