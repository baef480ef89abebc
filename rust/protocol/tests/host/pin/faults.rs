// SPDX-License-Identifier: GPL-2.0

//! Devices and wires that misbehave.

use super::*;
use cec_protocol::{Outcome, SignalFree};
use host_models::waveform::*;

fn played(pulses: &[Pulse]) -> Wire {
    let mut wire = wire();
    wire.play(pulses);
    wire.run_millis(50 + 3 * pulses.len() as u64);
    wire
}

#[test]
fn the_corners_of_the_specification_are_accepted() {
    for corner in 0..32 {
        let pick = |bit: u32, options: [u64; 2]| options[(corner >> bit) & 1];
        let period = pick(0, [2050, 2750]);
        let shaped = pulses_of(&[0x50, 0x9c, 0x63]).into_iter().map(|p| match p {
            START => pulse(pick(1, [3500, 3900]), pick(2, [4300, 4700])),
            ZERO => pulse(pick(3, [1300, 1700]), period),
            _ => pulse(pick(4, [400, 800]), period),
        });
        assert_eq!(played(&Vec::from_iter(shaped)).received(TV), "50:9c:63");
    }
}

#[test]
fn a_spike_anywhere_is_ignored() {
    let clean = edges_of(&pulses_of(&[0x5f, 0x72]));
    for width in [1, 40, 100] {
        for at in (0..53_000).step_by(37) {
            let next = clean.partition_point(|edge| edge.0 <= at);
            if clean.get(next).is_some_and(|edge| edge.0 <= at + width) {
                continue;
            }
            let (mut edges, level) = (clean.clone(), clean[next - 1].1);
            edges.splice(next..next, [(at, !level), (at + width, level)]);
            let mut wire = wire();
            wire.play_edges(&edges);
            wire.run_millis(70);
            assert_eq!(wire.received(TV), "5f:72", "{width} us at {at}");
        }
    }
}

#[test]
fn an_unreadable_frame_is_objected_to_by_its_followers_only() {
    for bad in [pulse(1150, 2400), pulse(600, 1700), pulse(600, 3600)] {
        for (header, objections) in [(0x50, [1, 0]), (0x5f, [1, 1]), (0x51, [0, 0])] {
            let mut pulses = pulses_of(&[header, 0xff]);
            pulses[13] = bad;
            let mut wire = played(&pulses);
            assert_eq!(
                [TV, PLAYER].map(|n| wire.counters(n).low_drives_sent),
                objections
            );
            assert_eq!(wire.received(TV) + &wire.received(MONITOR), "");
            assert!(!wire.board.pins[MONITOR].has_pulled);
        }
    }
}

#[test]
fn a_low_drive_is_not_taken_for_a_start_bit() {
    let mut pulses = pulses_of(&[0x5f, 0x00])[..14].to_vec();
    pulses.extend(pulses_of(&[0x0f, 0x36]));
    let mut wire = played(&pulses);
    assert_eq!(wire.received(MONITOR), "");
    assert_eq!(wire.counters(TV).low_drives_heard, 1);
    assert_eq!(wire.counters(TV).low_drives_sent, 0);
}

#[test]
fn a_sender_that_stops_delivers_nothing_and_blocks_nobody() {
    for sent in 1..21 {
        let mut wire = played(&pulses_of(&[0x50, 0x36])[..sent]);
        assert_eq!(wire.received(TV) + &wire.received(MONITOR), "");
        assert_eq!(wire.engines[TV].deadline(), None);
        assert_eq!(wire.counters(TV).low_drives_sent, 0);
        assert_eq!(wire.send(PLAYER, "40:04"), Outcome::Sent);
    }
}

#[test]
fn a_poll_without_eom_is_shown_only_if_it_is_abandoned() {
    let pulses = pulses_of(&[0x5b, 0x36]);
    assert_eq!(played(&pulses[..11]).received(MONITOR), "5b");
    assert_eq!(played(&pulses).received(MONITOR), "5b:36");
    assert_eq!(
        played(&pulses_of(&[0x5f, 0x36])[..11]).received(MONITOR),
        ""
    );
}

#[test]
fn bytes_after_the_sixteenth_are_dropped() {
    let bytes: Vec<u8> = (0x50..=0xff).collect();
    let mut wire = played(&pulses_of(&bytes));
    assert_eq!(wire.frames(TV)[0].bytes(), &bytes[..16]);
    assert_eq!(wire.counters(TV).overlong_frames, 1);
}

#[test]
fn a_stuck_wire_costs_no_interrupts_and_holds_frames_back() {
    for gives_up in [false, true] {
        let mut wire = wire();
        wire.play(&[pulse(7_000_000, 7_000_001)]);
        wire.run_millis(1);
        wire.start(PLAYER, "40:36".parse().unwrap(), SignalFree::NewInitiator);
        wire.run_millis(2100);
        assert!(wire
            .engines
            .iter()
            .all(|engine| engine.deadline().is_none()));
        assert!(wire.engines[PLAYER]
            .status()
            .to_string()
            .contains("wire is low"));
        if gives_up {
            wire.with(PLAYER, |engine, port| engine.give_up(port));
        }
        wire.run_millis(6000);
        assert_eq!(wire.received(TV), if gives_up { "" } else { "40:36" });
    }
}

#[test]
fn a_low_drive_at_any_moment_fails_the_attempt() {
    for at in (1000..52_400).step_by(100) {
        let mut wire = wire();
        wire.start(PLAYER, "4f:36".parse().unwrap(), SignalFree::NewInitiator);
        wire.play_edges(&[(at, false), (at + 3600, true)]);
        assert_eq!(wire.outcome(PLAYER), Outcome::LowDrive, "at {at}");
        wire.run_millis(50);
        // From here on, the frame has been sent in full.
        if at < 52_000 {
            assert_eq!(wire.received(TV), "", "at {at}");
        }
    }
}
