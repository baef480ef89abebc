// SPDX-License-Identifier: GPL-2.0

//! Memory leaks. This topic has a VM of its own, in which kmemleak is on.

use crate::common::*;
use cec_guest::*;

const KMEMLEAK: &str = "/sys/kernel/debug/kmemleak";

#[track_caller]
fn assert_no_leak(action: impl FnOnce()) {
    if !exists(KMEMLEAK) {
        skip("this kernel has no kmemleak");
    }
    let scan = || {
        // An object is reported once it is five seconds old and the same in two scans.
        sleep_ms(6000);
        (0..2).for_each(|_| write(KMEMLEAK, "scan").unwrap());
    };
    write(KMEMLEAK, "scan=off").unwrap();
    action();
    assert_eq!(modules::unload_all(), NOTHING);
    scan();
    assert_eq!(read(KMEMLEAK), "");
}

/// Leaves something in every queue.
fn use_and_abandon(cycle: u32) {
    let [tv, player] = [0, 1].map(|node| Device::open(node).nonblocking());
    let _monitor = tv.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    for (device, address, role) in [(&tv, 0, Role::Tv), (&player, 0x1000, Role::Player)] {
        device.set_phys_addr(address).unwrap();
        device.reopen().set_log_addrs(role).unwrap();
    }
    for _ in 0..4 {
        player
            .transmit(
                power_request()
                    .with_reply(CEC_MSG_PLAY)
                    .with_timeout(HOUR_MS),
            )
            .unwrap();
        tv.transmit("04:46").unwrap();
    }
    sleep_ms(u64::from(cycle) * 7);
    if cycle % 2 == 1 {
        sim::command("cec1 remove");
    }
}

#[test]
fn a_hundred_load_and_unload_cycles_leak_nothing() {
    assert_no_leak(|| {
        for cycle in 0..100 {
            modules::load("cec_sim");
            use_and_abandon(cycle);
            assert_eq!(modules::unload_all(), NOTHING);
        }
    });
}
