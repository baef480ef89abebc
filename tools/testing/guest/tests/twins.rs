// SPDX-License-Identifier: GPL-2.0

//! Another device that uses our logical address.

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
fn neither_an_echo_nor_a_poll_is_a_twin() {
    let player = sim::player();
    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    sim::command("cec0 echo 2");
    for frame in ["4f:82:10:00", "40:04"] {
        player.transmit(frame).unwrap();
    }
    sleep_ms(1000);
    for poll in ["44", "40"] {
        sim::send(poll);
    }
    sleep_ms(60_000);
    assert_eq!(monitor.frames(), ["4f:82:10:00", "40:04", "44", "40"]);
    assert_eq!((player.status(CONFLICTS), player.events()), (None, vec![]));
}

#[test]
fn a_peer_cannot_keep_us_claiming() {
    let (player, wire) = (sim::player(), sim::wire());
    for acknowledges in [false, true] {
        // In the first minute, and in the nine after it.
        let polls = [60, 540].map(|seconds| {
            let mut polls = 0;
            for _ in 0..seconds {
                let own = player.addresses().trailing_zeros() as u8;
                assert!(own < 15, "it has no address");
                sim::occupy(&[0, if acknowledges { own } else { 0 }]);
                sim::send(&format!("{own:x}f:82:20:00"));
                sleep_ms(880);
                polls += wire
                    .frames()
                    .iter()
                    .filter(|frame| frame.len() == 2)
                    .count();
            }
            polls
        });
        // Each check is two attempts at a free address, after two at the twin's.
        assert_in!(polls[0], 2..=16);
        assert_in!(polls[1], 0..=8);
        assert_eq!(player.events().is_empty(), !acknowledges);
        sleep_ms(61_000);
        wire.frames();
        sleep_ms(HOUR_MS.into());
        assert_eq!(wire.frames(), NOTHING);
    }
}

#[test]
fn with_no_other_address_free_the_shared_one_is_kept() {
    let (player, wire) = (sim::player(), sim::wire());
    sim::occupy(&[0, 4, 8, 11]);
    assert_eq!(answers(&wire, ACTIVE_SOURCE), ["44", "44", "88", "bb"]);
    sim::occupy(&[0]);
    assert_eq!(answers(&wire, "04:9f"), ["40:9e:05"]);
    assert_eq!(player.events(), []);
}
