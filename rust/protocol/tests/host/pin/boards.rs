// SPDX-License-Identifier: GPL-2.0

//! Boards as they are: with stalls, a slow wire, any sender, and a pin controller with habits.

use super::{rig::*, *};
use cec_protocol::{
    timing::{micros, millis},
    Frame, Outcome, SignalFree,
};
use fastrand::Rng;
use host_models::{
    board::{Habit, Latency},
    sender::{Sender, Step},
    stalls::Stalls,
    waveform::assert_in_specification,
};

const HABITS: [Habit; 3] = [Habit::None, Habit::ReadingLetsGo, Habit::PullingDeafens];

/// As [`for_each_input`], for a check that wants only random numbers.
fn for_each_seed(runs: u64, mut check: impl FnMut(&mut Rng)) -> bool {
    for_each_input(runs, 8, |input| {
        let seed = u64::from_le_bytes(input.try_into().unwrap());
        check(&mut Rng::with_seed(seed));
    })
}

fn any_rise(random: &mut Rng) -> u64 {
    [0, 120, 250, random.u64(..=250)][random.usize(..4)]
}

#[test]
fn no_stall_wire_or_sender_makes_a_wrong_frame() {
    let (mut arrived, mut played) = (0, 0);
    let ran_all = for_each_seed(4000, |random| {
        let habit = HABITS[random.usize(..8).saturating_sub(5)];
        let mut rig = Rig::new(random.u64(..), Stalls::any(random), any_rise(random), habit);
        for _ in 0..6 {
            rig.sender = Sender::any(random);
            arrived += rig.receive_any(random);
            played += 1;
        }
        rig.send(Frame::new(&any_bytes(0x4f, random)).unwrap(), 3);
    });
    assert!(!ran_all || (12_000..played - 3000).contains(&arrived));
}

/// As on a real-time kernel, where the edge's handler is a thread and the timer's is not.
#[test]
fn nor_do_interrupts_that_are_late_each_on_its_own() {
    for_each_seed(2000, |random| {
        let stalls = [Stalls::One(0), Stalls::any(random)][random.usize(..2)];
        let mut rig = Rig::new(random.u64(..), stalls, any_rise(random), Habit::None);
        rig.wire.board.pins[OURS].latency = Latency {
            max_micros: [30, 100, 250, 600, 1500][random.usize(..5)],
            one_in: [1, 5, 50][random.usize(..3)],
        };
        rig.sender = Sender::any(random);
        (0..4).for_each(|_| _ = rig.receive_any(random));
    });
}

#[test]
fn nor_does_a_wire_that_has_become_slower_since_it_was_measured() {
    for_each_seed(3000, |random| {
        let mut rig = Rig::new(random.u64(..), Stalls::any(random), 0, Habit::None);
        rig.sender = Sender {
            one: random.u64(650..=800),
            jitter: random.u64(..=20),
            ..Sender::any(random)
        };
        rig.receive_any(random);
        rig.wire.board.rise = random.u64(100_000..=250_000);
        (0..2).for_each(|_| _ = rig.receive_any(random));
    });
}

#[test]
fn no_stall_makes_a_frame_start_inside_another() {
    for_each_seed(1500, |random| {
        let stalls = Stalls::any(random);
        let Rig { mut wire, .. } = Rig::new(random.u64(..), stalls, any_rise(random), Habit::None);
        let steps = Sender::any(random).attempt(&any_bytes(0x05, random), true, random);
        let length = steps.last().unwrap().0;
        stalls.arrange(&mut wire, OURS, length);
        wire.board.pins[OURS].has_pulled = false;
        let end = wire.board.now + length * 1000;
        wire.play_steps(steps.into_iter());
        wire.run_micros(random.u64(1..length));
        while wire.board.pins[OURS].is_stalled(wire.board.now) {
            wire.run_micros(10);
        }
        wire.start(OURS, "4f:36".parse().unwrap(), SignalFree::Retry);
        wire.run_micros(end.saturating_sub(wire.board.now) / 1000);
        assert!(!wire.board.pins[OURS].has_pulled, "{stalls:?}");
    });
}

#[test]
fn two_engines_that_stall_exchange_no_wrong_frame() {
    for_each_seed(600, |random| {
        let mut wire = wire();
        (wire.board.rise, wire.board.random) = (random.u64(..=250_000), random.fork());
        let (stalls, share_processor) = (Stalls::any(random), random.bool());
        for _ in 0..4 {
            let header = [0x40, 0x40, 0x4f][random.usize(..3)];
            let frame = Frame::new(&any_bytes(header, random)).unwrap();
            for node in [TV, PLAYER] {
                stalls.arrange(&mut wire, node, 10_000 + 24_000 * frame.len() as u64);
            }
            if share_processor {
                wire.board.pins[TV].stalls = wire.board.pins[PLAYER].stalls.clone();
            }
            let outcome = wire.send(PLAYER, &frame.to_string());
            let [frames, overheard] = [TV, MONITOR].map(|node| wire.frames(node));
            assert!(frames.iter().all(|f| *f == frame), "{frame}: {frames:?}");
            let is_right = |f: &Frame| *f == frame || f.bytes() == [header];
            assert!(overheard.iter().all(is_right), "{frame}: {overheard:?}");
            if outcome == Outcome::Sent && !frame.is_broadcast() {
                assert_eq!(frames, [frame], "acknowledged and lost");
            }
        }
    });
}

#[test]
fn without_stalls_every_sender_is_read_on_every_wire() {
    for_each_seed(1500, |random| {
        let mut rig = Rig::new(
            random.u64(..),
            Stalls::One(0),
            any_rise(random),
            Habit::None,
        );
        let rise = any_rise(random);
        rig.wire.board.rise = rise * 1000;
        rig.sender = Sender::any(random);
        assert_eq!(
            rig.delivered(4),
            4,
            "{:?} {rise}\n{}",
            rig.sender,
            rig.status()
        );
    });
}

#[test]
fn a_busy_board_receives_nearly_everything() {
    let sender = |one, zero, period, jitter| Sender {
        one,
        zero,
        period,
        jitter,
        ..Sender::NOMINAL
    };
    for (stalls, sender, rise, percent) in [
        (Stalls::Busy(300), Sender::NOMINAL, 0, 100),
        (Stalls::Busy(600), Sender::NOMINAL, 0, 97),
        (Stalls::Busy(600), Sender::NOMINAL, 120, 90),
        (Stalls::Busy(600), sender(600, 1500, 2400, 100), 0, 85),
        (Stalls::Busy(600), sender(400, 1500, 2400, 0), 0, 85),
        (Stalls::Busy(600), sender(600, 1500, 2050, 0), 0, 85),
        (Stalls::Busy(600), sender(600, 1500, 2750, 0), 0, 90),
        (Stalls::Busy(300), sender(800, 1300, 2400, 0), 120, 90),
        (Stalls::Busy(300), sender(400, 1700, 2050, 0), 120, 80),
        (Stalls::Busy(800), Sender::NOMINAL, 0, 45),
        (Stalls::One(1000), Sender::NOMINAL, 0, 70),
        (Stalls::One(1500), Sender::NOMINAL, 0, 40),
    ] {
        for habit in HABITS {
            let mut rig = Rig::new(1, stalls, rise, habit);
            rig.sender = sender;
            let delivered = rig.delivered(200) / 2;
            assert!(
                delivered >= percent,
                "{delivered} %: {stalls:?} {sender:?} {rise} {habit:?}"
            );
        }
    }
}

#[test]
fn a_busy_board_sends_within_its_retries_and_the_tolerance() {
    for (rise, habit) in [0, 120]
        .into_iter()
        .flat_map(|rise| HABITS.map(|h| (rise, h)))
    {
        let mut rig = Rig::new(1, Stalls::Busy(350), rise, habit);
        for _ in 0..100 {
            assert!(
                rig.send("4f:82:10:00".parse().unwrap(), 4),
                "{rise} {habit:?}"
            );
        }
    }
    for rise in [0, 120, 250] {
        let mut rig = Rig::new(1, Stalls::Busy(300), rise, Habit::None);
        (0..5).for_each(|_| assert!(rig.send("4f:82:10:00".parse().unwrap(), 4)));
        rig.wire.board.pins[OURS].stalls.clear();
        assert_eq!(rig.wire.send(OURS, "4f:82:10:00"), Outcome::Sent);
        assert_in_specification(&rig.wire.pulses());
    }
}

#[test]
fn a_frame_whose_last_acknowledge_overran_is_delivered_once() {
    const BYTES: [u8; 3] = [0x04, 0x89, 0x00];
    for_each_seed(500, |random| {
        let mut rig = Rig::new(
            random.u64(..),
            Stalls::One(0),
            any_rise(random),
            Habit::None,
        );
        rig.sender = Sender::any(random);
        let steps = rig.sender.attempt(&BYTES, false, random);
        let wire = &mut rig.wire;
        let end = wire.board.now + steps.last().unwrap().0 * 1000;
        let last_fall = steps.iter().rfind(|step| step.1 == Step::Pull).unwrap().0;
        let overrun = wire.board.now + last_fall * 1000 + millis(1)..end + random.u64(1..millis(3));
        // The second stall hides the beginning of the retry.
        let retry = overrun.end + 3000 * rig.sender.period + millis(1);
        let blind = retry - 1..retry + random.u64(..millis(5));
        wire.board.pins[OURS].stalls.extend([overrun, blind]);
        assert!(!wire.play_to_end(&steps));
        wire.run_micros((retry - wire.board.now) / 1000 + 1);
        if !wire.play_to_end(&steps) {
            wire.run_micros(4 * rig.sender.period);
            assert!(wire.play_to_end(&steps));
        }
        // The same frame is a new one if it comes after seven bit periods.
        wire.run_micros(7 * rig.sender.period);
        assert_eq!(wire.frames(OURS).len(), 1);
        assert_eq!(wire.engines[OURS].losses().repeats, 1);
        assert_eq!(rig.receive(&BYTES, 1).1.len(), 1);
    });
}

#[test]
fn a_foreign_frame_with_our_own_initiator_is_passed_up() {
    let mut rig = Rig::new(1, Stalls::One(0), 0, Habit::None);
    assert!(rig.send("4f:36".parse().unwrap(), 1));
    for bytes in [[0x4f, 0x36], [0x44, 0x36]] {
        assert_eq!(rig.receive(&bytes, 1).1, [Frame::new(&bytes).unwrap()]);
    }
}

#[test]
fn a_pin_with_habits_works_and_is_polled_only_if_it_must_be() {
    for habit in HABITS {
        for renews_after in [Some(0), Some(millis(40)), None] {
            let mut rig = Rig::new(1, Stalls::One(0), 0, habit);
            rig.wire.board.pins[OURS].renews_after = renews_after;
            for _ in 0..3 {
                assert!(rig.send("4f:36".parse().unwrap(), 1));
                assert_eq!(rig.delivered(2), 2);
            }
            rig.wire.run_millis(100);
            let must_poll = habit == Habit::PullingDeafens && renews_after.is_none();
            assert_eq!(rig.wire.engines[OURS].deadline().is_some(), must_poll);
            let is_renewed = !rig.status().contains("renewals: 0");
            assert_eq!(is_renewed, habit != Habit::None);
        }
    }
}

#[test]
fn status_names_what_is_too_slow() {
    for (stalls, rise, expected) in [
        (Stalls::Busy(300), 250, [false, false]),
        (Stalls::Busy(1500), 0, [true, false]),
        (Stalls::One(0), 400, [false, true]),
    ] {
        let mut rig = Rig::new(1, stalls, rise, Habit::None);
        rig.delivered(5);
        let status = rig.status();
        let found = ["board too slow", "wire too slow"].map(|cause| status.contains(cause));
        assert_eq!(found, expected, "{status}");
    }
}

#[test]
fn a_misread_broadcast_is_refused_so_that_it_comes_again() {
    let mut rig = Rig::new(1, Stalls::One(1000), 20, Habit::None);
    let mut arrived = 0;
    for nth in 0..1000 {
        let bytes = [0x0f, 0x89, (nth >> 8) as u8, nth as u8];
        let (succeeded, frames) = rig.receive(&bytes, 2);
        assert!(succeeded && frames.iter().all(|frame| frame.bytes() == bytes));
        arrived += frames.len();
    }
    assert!((940..=1000).contains(&arrived), "{arrived}");
}

#[test]
fn a_deaf_board_refuses_one_broadcast_and_no_frame_for_another_device() {
    let mut rig = Rig::new(1, Stalls::One(0), 20, Habit::None);
    let mut refused = |header| {
        let steps =
            Sender::NOMINAL.attempt(&[header, 0x00], header != 0x0f, &mut Rng::with_seed(1));
        // The stall hides the end of the opcode's first bit.
        let fall = rig.wire.board.now + micros(4500 + 24_000);
        (rig.wire.board.pins[OURS].stalls).push_back(fall + micros(300)..fall + micros(1600));
        rig.wire.board.pins[OURS].has_pulled = false;
        rig.wire.play_to_end(&steps);
        rig.wire.run_millis(20);
        assert_eq!(rig.wire.frames(OURS), []);
        rig.wire.board.pins[OURS].has_pulled
    };
    assert_eq!(
        [0x05, 0x0f, 0x0f, 0x0f].map(&mut refused),
        [false, true, false, false]
    );
}

#[test]
fn one_stall_after_a_calm_spell_costs_next_to_nothing() {
    for (micros, fewest) in [(400, 400), (700, 380)] {
        let mut rig = Rig::new(1, Stalls::One(0), 20, Habit::None);
        let delivered = (0..400).map(|_| {
            rig.stalls = Stalls::One(0);
            assert_eq!(rig.delivered(9), 9);
            rig.stalls = Stalls::One(micros);
            rig.delivered(1)
        });
        let delivered: usize = delivered.sum();
        assert!(delivered >= fewest, "{delivered} after {micros} us");
    }
}

#[test]
fn a_slow_board_reads_the_fastest_sender_and_never_objects_to_it() {
    let mut rig = Rig::new(1, Stalls::One(0), 20, Habit::None);
    let pin = &mut rig.wire.board.pins[OURS];
    (pin.steady_latency.timer, pin.steady_latency.edge) = (micros(10), micros(10));
    pin.latency.max_micros = 150;
    rig.sender = Sender {
        start: 3500,
        start_period: 4300,
        one: 400,
        zero: 1300,
        period: 2050,
        jitter: 0,
    };
    assert!(rig.delivered(1000) >= 990);
    assert_eq!(rig.wire.counters(OURS).low_drives_sent, 0);
}
