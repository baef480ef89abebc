// SPDX-License-Identifier: GPL-2.0

//! The exact times that tell an echo from another device with our address, and that space out the
//! checks of the address.

use host_models::fixture::*;

const FOREIGN: &str = "4f:82:20:00";
const CHECK: &str = "44 44";

#[test]
fn a_frame_or_its_beginning_is_an_echo_for_500_ms() {
    for (heard, after, traffic) in [
        ("40:89:01", millis(500), ""),
        ("40:89", millis(500), ""),
        ("40:89:01", millis(500) + 1, CHECK),
        ("40:89:01:02", 0, CHECK),
    ] {
        let mut rig = player(Capabilities::NONE);
        rig.ask("40:89:01", 0).unwrap();
        rig.traffic();
        rig.wait(after);
        rig.hear(heard);
        assert_eq!(rig.traffic(), traffic, "{heard} after {after} ns");
    }
}

#[test]
fn the_pause_between_checks_grows_fourfold_up_to_17_minutes() {
    let mut rig = player(Capabilities::NONE);
    let mut checked_at = rig.now();
    rig.hear(FOREIGN);
    assert_eq!(rig.traffic(), CHECK);
    for seconds in [1, 4, 16, 64, 256, 1024, 1024] {
        checked_at += millis(1000 * seconds);
        while rig.now() < checked_at - 1 {
            rig.hear(FOREIGN);
            rig.wait(millis(30_000).min(checked_at - 1 - rig.now()));
            assert_eq!(rig.traffic(), "", "within {seconds} s");
        }
        rig.wait(1);
        assert_eq!(rig.traffic(), CHECK, "after {seconds} s");
    }
}

#[test]
fn a_quiet_minute_ends_a_conflict_after_one_last_check() {
    let mut rig = player(Capabilities::NONE);
    // Until the pause is longer than that minute.
    for _ in 0..4 {
        rig.hear(FOREIGN);
        rig.settle();
    }
    rig.traffic();
    rig.hear(FOREIGN);
    rig.wait(millis(60_000) - 1);
    assert_eq!(rig.traffic(), "");
    rig.wait(1);
    assert_eq!(rig.traffic(), CHECK);
    assert_eq!(rig.adapter.next_deadline(), None);

    let next_check = rig.now() + millis(1000);
    for traffic in [CHECK, ""] {
        rig.hear(FOREIGN);
        assert_eq!(rig.traffic(), traffic);
    }
    rig.wait(next_check - rig.now());
    assert_eq!(rig.traffic(), CHECK);
}

#[test]
fn only_the_contested_address_is_checked() {
    let mut rig = configured(identity_of(&[PLAYER, AUDIO_SYSTEM]));
    rig.hear("5f:72:01");
    assert_eq!(rig.traffic(), "55 55");
}
