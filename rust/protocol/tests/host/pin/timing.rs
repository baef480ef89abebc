// SPDX-License-Identifier: GPL-2.0

//! Late interrupts, a slewed clock, and the budgets of time and interrupts.

use super::*;
use cec_protocol::{Frame, Outcome, SignalFree};
use host_models::{board::Latency, sender::read_frames, waveform::*};

/// Sends random frames, and returns how many were sent and how many arrived.
fn exchange(wire: &mut Wire, count: usize) -> (usize, usize) {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut sent, mut arrived) = (0, 0);
    for _ in 0..count {
        let mut bytes = vec![[0x40, 0x4f][random.usize(..2)]];
        bytes.extend((0..random.usize(..4)).map(|_| random.u8(..)));
        let frame = Frame::new(&bytes).unwrap();
        let outcome = wire.send(PLAYER, &frame.to_string());
        let frames = wire.frames(TV);
        assert!(
            frames.is_empty() || frames == [frame],
            "{frame} came as {frames:?}"
        );
        if outcome == Outcome::Sent && !frame.is_broadcast() {
            assert_eq!(frames, [frame], "acknowledged and lost");
        }
        sent += usize::from(outcome == Outcome::Sent);
        arrived += frames.len();
    }
    (sent, arrived)
}

#[test]
fn a_delay_of_100_us_on_both_sides_loses_nothing() {
    let mut wire = wire();
    for pin in &mut wire.board.pins {
        pin.latency.max_micros = 100;
    }
    assert_eq!(exchange(&mut wire, 1000), (1000, 1000));
    assert_in_specification(&wire.pulses());
}

#[test]
fn a_delay_of_600_us_on_either_side_changes_no_byte() {
    for node in [TV, PLAYER] {
        for one_in in [1, 4, 30] {
            let mut wire = wire();
            wire.board.pins[node].latency = Latency {
                max_micros: 600,
                one_in,
            };
            let (sent, arrived) = exchange(&mut wire, 3000);
            assert!(wire.counters(node).late_timers > 1000, "nothing was late");
            assert!(
                (one_in > 1 || sent < 3000) && (one_in < 30 || arrived > 1500),
                "{sent} {arrived}"
            );
        }
    }
}

#[test]
fn a_bit_that_could_be_misread_becomes_a_low_drive() {
    let mut wire = wire();
    wire.board.pins[PLAYER].latency = Latency {
        max_micros: 3000,
        one_in: 40,
    };
    let mut spoiled = 0;
    for _ in 0..300 {
        let outcome = wire.send(PLAYER, "4f:ff");
        let pulses = wire.pulses();
        if outcome == Outcome::Error {
            spoiled += 1;
            assert!(pulses.last().unwrap().low >= 3600);
        } else {
            for sample in [850, 1250] {
                let read = read_frames(pulses.iter().map(|p| (p.low, p.period)), sample);
                assert_eq!(read, [[0x4f, 0xff]], "{pulses:?}");
            }
        }
    }
    assert!(spoiled > 100 && wire.counters(PLAYER).spoiled_frames == spoiled);
}

#[test]
fn bits_keep_to_the_raw_clock_however_the_timers_are_slewed() {
    let mut wire = wire();
    for slew in [83, -83, 83, 0, -100, 100] {
        wire.board.slew = slew;
        assert_eq!(exchange(&mut wire, 10), (10, 10));
        let pulses = wire.pulses();
        assert_in_specification(&pulses);
        let nominal = [600, 1450, 1500, 3700];
        assert!(pulses
            .iter()
            .all(|p| nominal.iter().any(|low| p.low.abs_diff(*low) <= 20)));
    }
    for micros in (0..50_000).step_by(300) {
        wire.board.slew = 0;
        wire.start(PLAYER, "40:0f".parse().unwrap(), SignalFree::NewInitiator);
        wire.run_micros(micros);
        wire.board.slew = [83, -83][(micros / 300 % 2) as usize];
        assert_eq!(wire.outcome(PLAYER), Outcome::Sent);
        wire.run_millis(20);
    }
    assert_in_specification(&wire.pulses());
}

#[test]
fn a_long_frame_takes_few_interrupts_and_a_quiet_wire_none() {
    // The C engine takes 2,800. The second is for a pin whose interrupt cannot be switched off.
    for (always_listens, limit) in [(false, 2800 * 65 / 100), (true, 2100)] {
        let mut wire = wire();
        wire.board.pins[PLAYER].always_listens = always_listens;
        let total = |wire: &Wire| -> u64 {
            let counters = [TV, PLAYER].map(|node| wire.counters(node));
            counters
                .iter()
                .map(|c| c.edge_interrupts + c.timer_interrupts)
                .sum()
        };
        assert_eq!(total(&wire), 0);
        wire.send(PLAYER, LONGEST);
        let used = total(&wire);
        assert!(used <= limit, "{used}");
        wire.run_millis(60_000);
        assert_eq!(total(&wire), used);
    }
}

#[test]
fn a_question_and_its_answer_take_189_ms() {
    let mut wire = wire();
    let began = wire.board.now;
    wire.start(TV, "04:83".parse().unwrap(), SignalFree::NewInitiator);
    wire.outcome(TV);
    wire.start(
        PLAYER,
        "4f:84:10:00:04".parse().unwrap(),
        SignalFree::NewInitiator,
    );
    wire.run_millis(200);
    let micros = (wire.board.pins[TV].reports[0].0 - began) / 1000;
    assert!((189_000..189_050).contains(&micros), "{micros}");
}
