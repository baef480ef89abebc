// SPDX-License-Identifier: GPL-2.0

//! Another device that uses our logical address. The host tests have the rules.

use crate::common::*;
use cec_guest::{Event::State, *};

const CONFLICTS: &str = "address conflict count";
/// What the twin of our player says.
const ACTIVE_SOURCE: &str = "4f:82:20:00";

#[test]
fn a_twin_from_another_tree_is_shown_counted_and_left_the_address() {
    let player = sim::player().with_mode(FOLLOWER);
    let twin = sim::add("");
    sim::command("cec1 unplug");
    let twin = twin.configured(0x2000, Role::Player);
    sim::command("cec1 plug");
    assert_eq!([player.addresses(), twin.addresses()], [1 << 4; 2]);

    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR);
    twin.transmit(ACTIVE_SOURCE).unwrap();
    sleep_ms(60_000);
    assert_eq!(
        monitor.frames(),
        [ACTIVE_SOURCE, "44", "44", "88", "8f:84:10:00:04"]
    );
    assert_eq!(player.status(CONFLICTS).unwrap(), "1");
    assert_eq!(
        player.events(),
        [(State(0x1000, 0), 0), (State(0x1000, 1 << 8), 0)]
    );
    assert_eq!((player.frames(), twin.addresses()), (vec![], 1 << 4));
}

#[test]
fn an_exclusive_follower_keeps_its_address_until_it_closes() {
    kmsg::allow("from our address");
    let player = sim::player();
    for is_asleep in [false, true] {
        let follower = player.reopen().with_mode(PASSTHROUGH);
        let own = player.addresses().trailing_zeros() as u8;
        sim::occupy(&[0, own]);
        match is_asleep {
            true => suspend(),
            false => sim::send(&format!("{own:x}f:82:20:00")),
        }
        sleep_ms(120_000);
        assert_eq!(player.events(), []);
        assert_eq!(player.status(CONFLICTS).unwrap(), "1");
        assert_eq!(
            follower.transmit(&*format!("{own:x}0:04")).unwrap().tx(),
            SENT
        );

        drop(follower);
        sleep_ms(1000);
        let moved = State(0x1000, if is_asleep { 1 << 4 } else { 1 << 8 });
        assert_eq!(player.events(), [(State(0x1000, 0), 0), (moved, 0)]);
    }
}
