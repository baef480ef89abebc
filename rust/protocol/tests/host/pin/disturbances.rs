// SPDX-License-Identifier: GPL-2.0

//! Processors that wake slowly from idle, interrupts that are always late, and noise on the wire.

use super::rig::{Rig, OURS};
use cec_protocol::timing::micros;
use host_models::{
    board::{Habit, IdleState, SteadyLatency},
    sender::Sender,
    stalls::Stalls,
};

#[test]
fn a_processor_in_deep_idle_hears_and_keeps_every_state_that_can_be_borne() {
    for exit in (0..=7000).step_by(100) {
        let mut rig = Rig::new(1, Stalls::One(0), 20, Habit::None);
        rig.wire.board.pins[OURS].idle_states.push(IdleState {
            latency: micros(exit),
            exit: micros(exit),
            residency: micros(2 * exit),
        });
        for sender in [
            Sender::NOMINAL,
            Sender {
                start: 3500,
                start_period: 4300,
                ..Sender::NOMINAL
            },
        ] {
            rig.sender = sender;
            assert_eq!(rig.delivered(5), 5, "{exit}");
        }
        assert!(rig.send("4f:36".parse().unwrap(), 1));
        let engine = &rig.wire.engines[OURS];
        assert_eq!(
            (engine.deadline(), engine.wakeup_limit()),
            (None, Some(micros(1500)))
        );
    }
}

fn steadily_late(timer: u32, edge: u32, rise: u64) -> Rig {
    let mut rig = Rig::new(1, Stalls::One(0), rise, Habit::None);
    rig.wire.board.pins[OURS].steady_latency = SteadyLatency {
        timer: micros(timer),
        edge: micros(edge),
    };
    rig
}

#[test]
fn steady_lateness_costs_no_frame_and_is_not_taken_for_rise_time() {
    // Looks that are far apart can fall badly against the edges at one lateness and not at the next.
    for late in (0..300).step_by(5).chain(300..=410) {
        for (timer, rise) in [(0, 20), (late, 0), (late, 20), (late, 120)] {
            let mut rig = steadily_late(timer, late, rise);
            (0..5).for_each(|_| assert!(rig.send("4f:82:10:00".parse().unwrap(), 1), "{late}"));
            assert_eq!(rig.delivered(20), 20, "{late} {timer} {rise}");
            assert!(!rig.status().contains("wire too slow"), "{}", rig.status());
        }
    }
}

#[test]
fn glitches_and_steady_lateness_together_leave_most_frames() {
    for late in (200..=350).step_by(5) {
        let mut rig = steadily_late(late, late, 20);
        let board = &mut rig.wire.board;
        board.noise.set_glitches(board.now, 100, 1..=20);
        let delivered = rig.delivered(100);
        assert!(delivered >= 60, "{delivered} at {late}");
    }
}

#[test]
fn glitches_and_stalls_together_change_no_byte() {
    let mut rig = Rig::new(1, Stalls::Busy(600), 20, Habit::None);
    let board = &mut rig.wire.board;
    board.noise.set_glitches(board.now, 100, 1..=20);
    assert!(rig.delivered(10_000) > 8000);
}

#[test]
fn a_storm_costs_few_interrupts_and_is_over_when_it_is() {
    for rate in [5000, 20_000, 100_000] {
        let mut rig = Rig::new(1, Stalls::One(0), 20, Habit::None);
        let total = |rig: &Rig| {
            let counters = rig.wire.counters(OURS);
            counters.edge_interrupts + counters.timer_interrupts
        };
        let (before, board) = (total(&rig), &mut rig.wire.board);
        board.noise.set_glitches(board.now, rate, 1..=1);
        rig.wire.run_millis(2000);
        assert!(
            total(&rig) - before < 2 * 1500,
            "{rate}: {}",
            total(&rig) - before
        );
        let before = total(&rig);
        rig.wire.send(OURS, "4f:36");
        assert!(
            total(&rig) - before < 1000,
            "{rate}: {}",
            total(&rig) - before
        );
        assert!(rig.status().contains("wire too noisy"));

        rig.wire.board.noise.set_glitches(0, 0, 1..=1);
        rig.wire.run_millis(600);
        assert_eq!(rig.wire.engines[OURS].deadline(), None);
        assert_eq!(rig.delivered(3), 3);
    }
}
