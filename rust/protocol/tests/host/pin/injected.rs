// SPDX-License-Identifier: GPL-2.0

//! What the other side sees of each injected fault.

use super::*;
use cec_protocol::Outcome::{self, *};
use host_models::waveform::*;

const FRAME: &str = "40:9e:05";

/// Sends [`FRAME`] to the TV with `script` in force at `node`, checks the outcome and what
/// arrives, and returns the pulses. The frame after it must be untouched.
#[track_caller]
fn once(node: usize, script: &str, outcome: Outcome, arrives: &str) -> Vec<Pulse> {
    let mut wire = wire();
    wire.inject(node, script);
    assert_eq!(
        (wire.send(PLAYER, FRAME), &*wire.received(TV)),
        (outcome, arrives)
    );
    let pulses = wire.pulses();
    assert_eq!(
        (wire.send(PLAYER, FRAME), &*wire.received(TV)),
        (Sent, FRAME)
    );
    pulses
}

#[test]
fn receive_faults() {
    assert_eq!(once(TV, "any rx-nack", Nack, "").len(), 11);
    assert_eq!(once(TV, "0x9e rx-nack", Nack, "").len(), 21);
    once(TV, "0x9f rx-nack", Sent, FRAME);
    once(TV, "0x9e rx-add-byte", Sent, "40:9e:05:55");
    once(TV, "0x9e rx-remove-byte", Sent, "40:9e");
    for bit in 0..30 {
        let pulses = once(TV, &format!("any rx-low-drive {bit}"), LowDrive, "");
        // The initiator prolongs one that it first sees where a rival's next bit would be.
        assert_eq!(pulses.len(), bit + 2);
        assert!([3600, 6022].contains(&pulses[bit + 1].low), "{pulses:?}");
    }
}

#[test]
fn a_broadcast_is_refused_by_pulling() {
    let mut wire = wire();
    wire.inject(TV, "0x82 rx-nack");
    assert_eq!(wire.send(PLAYER, "4f:82:10:00"), Nack);
    assert_eq!(wire.pulses()[20].low, 1450);
}

#[test]
fn an_injected_poll_arbitrates_like_any_other() {
    let mut wire = wire();
    for (argument, outcome, seen) in [
        ("", ArbitrationLost, "0f"),
        ("0x34", ArbitrationLost, "34"),
        ("0x80", Sent, FRAME),
    ] {
        wire.inject(TV, &format!("any rx-arb-lost {argument}"));
        wire.send(TV, "0f");
        wire.frames(MONITOR);
        assert_eq!(wire.send(PLAYER, FRAME), outcome);
        wire.run_millis(30);
        assert_eq!(wire.received(MONITOR), seen);
    }
    assert_eq!(wire.received(TV), FRAME);
    assert!(wire.board.pins[TV].reports.is_empty());
}

#[test]
fn faults_of_length() {
    assert_eq!(once(PLAYER, "any tx-no-eom", Sent, "")[29], ZERO);
    assert_eq!(once(PLAYER, "any tx-early-eom", Sent, "40:9e").len(), 31);
    once(PLAYER, "0x9e tx-add-bytes 2", Sent, "40:9e:05:03:04");
    let cut = "40:9e:05:03:04:05:06:07:08:09:0a:0b:0c:0d:0e:0f";
    assert_eq!(once(PLAYER, "any tx-add-bytes 255", Sent, cut).len(), 2581);
    once(PLAYER, "any tx-remove-byte", Sent, "40:9e");
    assert_eq!(once(PLAYER, "0x9e tx-last-bit 23", Sent, "").len(), 25);
}

#[test]
fn faults_of_timing() {
    let pulses = once(PLAYER, "any tx-short-bit 13", LowDrive, "");
    assert_eq!(pulses[14], pulse(600, 1800));
    let pulses = once(PLAYER, "any tx-long-bit 12", Sent, FRAME);
    assert_eq!(pulses[13], pulse(1500, 2900));
    assert_eq!(once(PLAYER, "any tx-short-bit 0", Sent, FRAME)[1], ZERO);
    assert_eq!(once(PLAYER, "any tx-long-bit 2", Sent, FRAME)[3], ZERO);
    assert_eq!(
        once(PLAYER, "any tx-short-start", Nack, "")[0],
        pulse(3700, 4100)
    );
    assert_eq!(
        once(PLAYER, "any tx-long-start", Sent, FRAME)[0],
        pulse(3700, 5000)
    );
    assert_eq!(
        once(PLAYER, "any tx-low-drive 21", LowDrive, "")[22].low,
        3600
    );
}

#[test]
fn custom_pulses() {
    let shape = "tx-custom-low-usecs 700\ntx-custom-high-usecs 1600\n";
    let pulses = once(
        PLAYER,
        &format!("{shape}any tx-custom-bit 20"),
        Sent,
        "40:9e:85",
    );
    assert_eq!(pulses[21], pulse(700, 2300));
    assert_eq!(
        once(PLAYER, "any tx-custom-start", Nack, "")[0],
        pulse(1000, 2000)
    );
    let pulses = once(PLAYER, &format!("{shape}tx-custom-pulse"), Sent, FRAME);
    assert_eq!((pulses[0].low, pulses[1]), (700, START));
}

#[test]
fn glitches_are_sent_and_filtered() {
    let shape = "tx-glitch-low-usecs 20\ntx-glitch-high-usecs 30\n";
    let pulses = once(
        PLAYER,
        &format!("{shape}tx-glitch-falling-edge"),
        Sent,
        FRAME,
    );
    assert_eq!(pulses[..2], [pulse(20, 50), pulse(3650, 4450)]);
    let pulses = once(
        PLAYER,
        &format!("{shape}tx-glitch-rising-edge"),
        Sent,
        FRAME,
    );
    assert_eq!(pulses[..2], [pulse(3700, 3730), pulse(20, 770)]);
    let none = "tx-glitch-low-usecs 0\ntx-glitch-rising-edge";
    assert_eq!(once(PLAYER, none, Sent, FRAME).len(), 31);
}

#[test]
fn settings_that_suppress_a_reaction() {
    let mut wire = wire();
    wire.inject(TV, "rx-no-low-drive");
    wire.inject(PLAYER, "any tx-short-bit 13");
    assert_eq!(wire.send(PLAYER, FRAME), Nack);

    wire.inject(TV, "any rx-nack");
    wire.inject(PLAYER, "tx-ignore-nack-until-eom");
    wire.pulses();
    assert_eq!(wire.send(PLAYER, FRAME), Nack);
    let pulses = wire.pulses();
    assert_eq!([10, 20, 30].map(|ack| pulses[ack].low), [600; 3]);
    assert_eq!(wire.received(TV), "");
}

#[test]
fn a_late_board_does_not_trim_an_injected_start_bit() {
    let mut wire = wire();
    wire.board.pins[PLAYER].steady_latency.timer = 300_000;
    assert_eq!(wire.send(PLAYER, FRAME), Sent);
    wire.board.pins[PLAYER].steady_latency.timer = 0;
    wire.pulses();
    wire.inject(PLAYER, "any tx-short-start");
    assert_eq!(wire.send(PLAYER, FRAME), Nack);
    assert_eq!(wire.pulses()[0], pulse(3700, 4100));
}

#[test]
fn modes() {
    let expected = [
        ("off", [Sent; 4]),
        ("once", [Nack, Sent, Sent, Sent]),
        ("always", [Nack; 4]),
        ("toggle", [Nack, Sent, Nack, Sent]),
    ];
    for (node, fault) in [(TV, "rx-nack"), (PLAYER, "tx-short-start")] {
        for (mode, outcomes) in expected {
            let mut wire = wire();
            wire.inject(node, &format!("0x9e,always {fault}\n0x9e,{mode} {fault}"));
            assert_eq!(
                [(); 4].map(|()| wire.send(PLAYER, FRAME)),
                outcomes,
                "{mode} {fault}"
            );
        }
    }
}
