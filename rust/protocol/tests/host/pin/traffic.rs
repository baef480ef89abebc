// SPDX-License-Identifier: GPL-2.0

//! Frames between devices that all behave.

use super::*;
use cec_protocol::{pin::Report, Frame, Outcome, SignalFree};
use host_models::waveform::*;

#[test]
fn frames_reach_those_whom_they_are_for() {
    for sensing in [Sensing::Interrupt, Sensing::Polling] {
        let mut wire = wire_with(sensing);
        for frame in ["40", "4f:82:10:00", LONGEST] {
            assert_eq!(wire.send(PLAYER, frame), Outcome::Sent);
            assert_eq!(wire.received(TV), frame);
            assert_eq!(wire.received(MONITOR), frame);
        }
        assert_eq!(wire.send(PLAYER, "45"), Outcome::Nack);
        assert_eq!(wire.received(MONITOR), "45");
        assert_eq!(wire.received(TV) + &wire.received(PLAYER), "");
        assert_in_specification(&wire.pulses());
    }
}

#[test]
fn the_bits_are_nominal_and_stop_at_a_nack() {
    let mut wire = wire();
    assert_eq!(wire.send(PLAYER, "45:8f"), Outcome::Nack);
    let mut expected = pulses_of(&[0x45, 0x8f])[..11].to_vec();
    expected[10].period = u64::MAX;
    assert_eq!(wire.pulses(), expected);
}

#[test]
fn the_signal_free_time_runs_from_the_end_of_the_last_bit() {
    let cases = [
        (PLAYER, SignalFree::Retry, 3),
        (PLAYER, SignalFree::NewInitiator, 5),
        (PLAYER, SignalFree::SameInitiator, 7),
        (TV, SignalFree::SameInitiator, 5),
    ];
    for (previous, free, periods) in cases {
        let mut wire = wire();
        wire.send(PLAYER, "4f");
        wire.start(previous, "ef".parse().unwrap(), SignalFree::NewInitiator);
        wire.outcome(previous);
        wire.start(PLAYER, "40".parse().unwrap(), free);
        assert_eq!(wire.outcome(PLAYER), Outcome::Sent);
        let gap = wire.pulses()[21].period - 2400;
        assert!((0..30).contains(&(gap - periods * 2400)), "{free:?}: {gap}");
    }
}

/// Has the player start `ours`, and `lag` µs later a device with a clock of its own `theirs`.
fn contest(sensing: Sensing, ours: &str, theirs: &[u8], lag: u64, percent: u64) -> Wire {
    let mut wire = wire_with(sensing);
    wire.start(PLAYER, ours.parse().unwrap(), SignalFree::NewInitiator);
    let edges = edges_of(&pulses_of(theirs)).into_iter();
    wire.play_edges(&Vec::from_iter(
        edges.map(|(at, high)| (lag + at * percent / 100, high)),
    ));
    wire
}

#[test]
fn the_loser_of_an_arbitration_receives_the_winner() {
    for sensing in [Sensing::Interrupt, Sensing::Polling] {
        for (lag, percent) in [(0, 100), (150, 100), (0, 97), (20, 101)] {
            for (ours, theirs) in [("80:01", 0x14), ("40:01", 0x34), ("30:01", 0x24)] {
                let mut wire = contest(sensing, ours, &[theirs, 0x8f], lag, percent);
                assert_eq!(wire.outcome(PLAYER), Outcome::ArbitrationLost);
                wire.run_millis(100);
                assert_eq!(wire.received(PLAYER), format!("{theirs:02x}:8f"));
                let pulses = wire.pulses();
                assert!(pulses[10].low > 1300 && pulses[20].low > 1300, "no ACK");
            }
        }
    }
}

#[test]
fn unregistered_initiators_arbitrate_over_the_whole_frame() {
    let mut wire = contest(
        Sensing::Interrupt,
        "ff:84:20:00",
        &[0xff, 0x84, 0x10, 0x00],
        0,
        100,
    );
    assert_eq!(wire.outcome(PLAYER), Outcome::ArbitrationLost);
    wire.run_millis(100);
    assert_eq!(wire.received(PLAYER), "ff:84:10:00");
    assert_eq!(wire.received(TV), "ff:84:10:00");
}

#[test]
fn only_a_frame_that_has_not_started_is_withdrawn() {
    let mut wire = wire();
    wire.start(TV, "0f:36".parse().unwrap(), SignalFree::NewInitiator);
    wire.start(PLAYER, "40:36".parse().unwrap(), SignalFree::NewInitiator);
    wire.run_millis(60);
    assert!(wire.with(PLAYER, |engine, _| engine.withdraw()));
    wire.start(PLAYER, "40:04".parse().unwrap(), SignalFree::NewInitiator);
    wire.run_millis(5);
    assert!(!wire.with(PLAYER, |engine, _| engine.withdraw()));
    assert_eq!(wire.outcome(PLAYER), Outcome::Sent);
    wire.run_millis(200);
    assert_eq!(wire.received(MONITOR), "0f:36 40:04");
}

#[test]
fn switching_off_at_any_moment_frees_the_wire() {
    for node in [TV, PLAYER] {
        for micros in (0..52_000).step_by(250) {
            let mut wire = wire();
            wire.start(PLAYER, "40:00".parse().unwrap(), SignalFree::NewInitiator);
            wire.run_micros(micros);
            wire.with(node, |engine, port| engine.disable(port));
            assert!(!wire.board.pins[node].pulling && wire.engines[node].deadline().is_none());
            wire.run_millis(100);
            assert!(wire.board.pins[node].reports.is_empty());
            let heard = wire.received(MONITOR);
            assert!(["", "40", "40:00"].contains(&&*heard), "{heard}");
        }
    }
}

#[test]
fn a_pin_monitor_sees_every_edge_of_its_own_frames_too() {
    let mut wire = wire();
    wire.with(PLAYER, |engine, port| engine.set_monitor_pin(true, port));
    wire.send(PLAYER, LONGEST);
    wire.send(TV, "0f");
    assert_eq!(wire.frames(PLAYER), ["0f".parse::<Frame>().unwrap()]);
    let edges = wire.board.trace.iter().enumerate();
    let expected: Vec<_> = edges
        .map(|(i, at)| (*at, Report::Level(i % 2 == 1)))
        .collect();
    assert_eq!(wire.board.pins[PLAYER].reports, expected);
}
