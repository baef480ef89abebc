// SPDX-License-Identifier: GPL-2.0

//! Initiator and follower modes.

use crate::common::*;
use cec_guest::*;

const EXCLUSIVE_FOLLOWER: u32 = CEC_MODE_INITIATOR | CEC_MODE_EXCL_FOLLOWER;

/// Sets every mode from 0 to 0xff in turn, and returns those that were accepted.
fn accepted_modes(device: &Device) -> Vec<u32> {
    let is_accepted = |mode: &u32| {
        let before = device.mode();
        let result = device.set_mode(*mode);
        match result {
            Ok(()) => assert_eq!(device.mode(), Ok(*mode)),
            Err(errno) => assert_eq!((errno, device.mode()), (EINVAL, before), "{mode:#x}"),
        }
        result.is_ok()
    };
    (0..=0xff).filter(is_accepted).collect()
}

#[track_caller]
fn assert_locked_out(handle: &Device) {
    assert_eq!(handle.transmit("40:04"), Err(EBUSY));
    assert_eq!(handle.set_phys_addr(0x2000), Err(EBUSY));
    assert_eq!(handle.set_log_addrs(identity(&[])), Err(EBUSY));
    assert_eq!(
        (handle.phys_addr(), handle.addresses()),
        (Ok(0x1000), 1 << 4)
    );
}

#[test]
fn only_the_documented_modes_are_accepted() {
    let device = sim::unconfigured();
    assert_eq!(device.mode(), Ok(CEC_MODE_INITIATOR | CEC_MODE_NO_FOLLOWER));
    let documented = [0, 1, 2, 0x11, 0x12, 0x21, 0x22, 0x31, 0x32, 0xe0, 0xf0];
    assert_eq!(accepted_modes(&device), documented);
    for bit in 8..32 {
        assert_eq!(
            device.set_mode((1 << bit) | CEC_MODE_INITIATOR),
            Err(EINVAL)
        );
    }
}

#[test]
fn following_and_monitoring_all_need_their_capabilities() {
    sim::load(1);
    assert_eq!(
        accepted_modes(&sim::add("no-transmit")),
        [0, 1, 2, 0xe0, 0xf0]
    );
    assert_eq!(
        accepted_modes(&sim::add("no-monitor-all")).last(),
        Some(&CEC_MODE_MONITOR)
    );
}

#[test]
fn a_handle_that_is_no_initiator_can_only_look() {
    let player = sim::player();
    for mode in [
        CEC_MODE_NO_INITIATOR,
        CEC_MODE_MONITOR,
        CEC_MODE_MONITOR_ALL,
    ] {
        assert_locked_out(&player.reopen().with_mode(mode));
    }
}

#[test]
fn an_exclusive_initiator_locks_out_all_but_the_exclusive_follower() {
    let owner = sim::player().with_mode(CEC_MODE_EXCL_INITIATOR);
    assert_eq!(owner.transmit("40:04").unwrap().tx(), SENT);
    assert_locked_out(&owner.reopen());
    assert_locked_out(&owner.reopen().with_mode(FOLLOWER));
    for mode in [EXCLUSIVE_FOLLOWER, PASSTHROUGH] {
        let follower = owner.reopen().with_mode(mode);
        assert_eq!(follower.transmit("40:04").unwrap().tx(), SENT);
    }
}

#[test]
fn an_exclusive_follower_does_not_lock_out_initiators() {
    let follower = sim::player().with_mode(EXCLUSIVE_FOLLOWER);
    assert_eq!(follower.reopen().transmit("40:04").unwrap().tx(), SENT);
}

#[test]
fn an_exclusive_role_is_ebusy_until_its_holder_leaves_or_closes() {
    let device = sim::unconfigured();
    for (held, wanted) in [
        (CEC_MODE_EXCL_INITIATOR, CEC_MODE_EXCL_INITIATOR),
        (EXCLUSIVE_FOLLOWER, EXCLUSIVE_FOLLOWER),
        (EXCLUSIVE_FOLLOWER, PASSTHROUGH),
        (PASSTHROUGH, EXCLUSIVE_FOLLOWER),
    ] {
        let (holder, rival) = (device.reopen().with_mode(held), device.reopen());
        assert_eq!(rival.set_mode(wanted), Err(EBUSY));
        assert_eq!(holder.set_mode(wanted), Ok(()));
        holder.set_mode(CEC_MODE_INITIATOR).unwrap();
        assert_eq!(rival.set_mode(wanted), Ok(()));
        drop(rival);
        assert_eq!(holder.set_mode(held), Ok(()));
    }
}

#[test]
fn a_refused_mode_takes_neither_of_its_roles() {
    let initiator = sim::unconfigured().with_mode(CEC_MODE_EXCL_INITIATOR);
    let refused = initiator.reopen().with_mode(FOLLOWER);
    let both = CEC_MODE_EXCL_INITIATOR | CEC_MODE_EXCL_FOLLOWER;
    assert_eq!(refused.set_mode(both), Err(EBUSY));
    assert_eq!(refused.mode(), Ok(FOLLOWER));
    assert_eq!(initiator.set_mode(both), Ok(()));
}

#[test]
fn every_follower_gets_a_message_unless_one_is_exclusive() {
    let bystander = sim::player();
    let [first, leaver, last] = [(); 3].map(|()| bystander.reopen().with_mode(FOLLOWER));
    sim::send("04:89:01");
    leaver.set_mode(CEC_MODE_INITIATOR).unwrap();
    for mode in [EXCLUSIVE_FOLLOWER, PASSTHROUGH] {
        let exclusive = bystander.reopen().with_mode(mode);
        sim::send("04:89:02");
        assert_eq!(exclusive.frames(), ["04:89:02"]);
    }
    sim::send("04:89:03");

    assert_eq!(first.frames(), ["04:89:01", "04:89:03"]);
    assert_eq!(last.frames(), ["04:89:01", "04:89:03"]);
    assert_eq!(leaver.frames(), ["04:89:01"]);
    assert_eq!(bystander.frames(), NOTHING);
}
