// SPDX-License-Identifier: GPL-2.0

//! Each frame gets one result, and that is true, whatever goes wrong meanwhile.

use crate::common::*;
use cec_guest::*;
use std::collections::BTreeMap;

/// Has `sender` keep the queue full of numbered frames while `disturb` runs, and checks that each
/// gets one result, and is on the wire when that says so.
fn assert_results_are_true(
    sender: Device,
    mut disturb: impl FnMut(&mut fastrand::Rng),
) -> Vec<u32> {
    let (sender, wire) = (sender.nonblocking(), sim::wire());
    let mut random = fastrand::Rng::with_seed(11);
    let (mut accepted, mut results, mut seen) = (0u16, BTreeMap::new(), Vec::new());
    for round in 0..300 {
        if round < 200 {
            // Nobody has address 5.
            let frame = |n: u16| format!("4{}:89:{:02x}:{:02x}", n % 2 * 5, n >> 8, n & 0xff);
            while sender.transmit(msg(&frame(accepted))).is_ok() {
                accepted += 1;
            }
            disturb(&mut random);
        } else {
            sim::command("release");
        }
        sleep_ms(random.u64(..800));
        for result in sender.messages() {
            assert_eq!(results.insert(result.frame(), result), None);
        }
        seen.extend(wire.messages());
    }
    assert_eq!(results.len(), usize::from(accepted));
    for (frame, result) in &results {
        let mut copies = seen.iter().filter(|copy| copy.frame() == *frame);
        let copy = copies.next();
        assert!(copies.next().is_none(), "twice: {result:?}");
        assert!(copy.is_some() || result.tx() & SENT == 0, "{result:?}");
        let started_later = |copy: &cec_msg| ms_between(result.tx_ts, copy.rx_ts) > frame_ms(4);
        assert!(!copy.is_some_and(started_later), "{result:?}");
    }
    results.values().map(cec_msg::tx).collect()
}

#[test]
fn results_are_true_on_a_wire_that_keeps_sticking() {
    ["timed out", "no room to answer"]
        .into_iter()
        .for_each(kmsg::allow);
    let (pest, _tv, player) = pestered_player();
    let results = assert_results_are_true(player, |random| match random.u8(..8) {
        0 => sim::command("hold"),
        1 => sim::command("release"),
        _ => {}
    });
    assert!(results.contains(&TIMED_OUT) && results.contains(&SENT));
    pest.stop();
}

#[test]
fn results_are_true_beside_a_driver_that_is_often_late() {
    kmsg::allow("timed out");
    let player = sim::player();
    let results = assert_results_are_true(player.reopen(), |random| {
        if random.u8(..8) == 0 {
            sim::command(&format!("cec0 late {}", random.u32(..3000)));
        }
    });
    assert!(results.contains(&TIMED_OUT) && results.contains(&SENT));
    assert!(player.status("late result count").is_some());
}

#[test]
fn results_are_true_beside_a_program_that_keeps_unconfiguring() {
    let player = sim::player();
    let results = assert_results_are_true(player.reopen(), |random| {
        sleep_ms(random.u64(..100));
        match random.u8(..4) {
            0 => player.set_phys_addr(random.u16(1..=2) << 12).unwrap(),
            1 => {
                player.set_log_addrs(identity(&[])).unwrap();
                player.set_log_addrs(Role::Player).unwrap();
            }
            _ => {}
        }
    });
    assert!(results.contains(&ABORTED) && results.contains(&SENT));
}
