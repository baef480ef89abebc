// SPDX-License-Identifier: GPL-2.0

//! Devices whose firmware does not keep to CEC's timing or to its arbitration.

use super::{rig::*, *};
use cec_protocol::{Frame, Outcome, SignalFree};
use fastrand::Rng;
use host_models::{
    board::Habit,
    sender::{Sender, Step},
    stalls::Stalls,
};

#[test]
fn a_frame_that_a_rival_has_overridden_is_not_reported_as_sent() {
    for rival in [&[0x50, 0x7a, 0x23][..], &[0xe0, 0x36]] {
        for (lag, rise) in (0..=100).step_by(10).flat_map(|it| [(it, 0), (it, 120)]) {
            let mut wire = wire();
            wire.board.rise = rise * 1000;
            let mut steps = Sender::NOMINAL.attempt(rival, false, &mut Rng::with_seed(1));
            steps.retain(|step| matches!(step.1, Step::Pull | Step::Release));
            wire.start(PLAYER, "40:8f".parse().unwrap(), SignalFree::NewInitiator);
            wire.play_steps(steps.into_iter().map(|(at, step)| (at + lag, step)));
            assert_eq!(wire.outcome(PLAYER), Outcome::LowDrive, "{lag} {rise}");
            wire.run_millis(100);
            assert_eq!(wire.received(TV), "", "{lag} {rise}");
            assert_eq!(wire.send(PLAYER, "40:8f"), Outcome::Sent);
            assert_eq!(wire.received(TV), "40:8f");
        }
    }
}

#[test]
fn noise_and_a_slow_wire_are_not_taken_for_a_rival() {
    for rise in [0, 120, 250] {
        let mut rig = Rig::new(1, Stalls::One(0), rise, Habit::None);
        let board = &mut rig.wire.board;
        board.noise.bounces = true;
        board.noise.set_glitches(board.now, 100, 1..=20);
        let ones = Frame::new(&[0x4f, 0xff, 0xff, 0xff, 0xff, 0xff]).unwrap();
        assert!((0..200).all(|_| rig.send(ones, 1)), "{rise}");
    }
}

#[test]
fn a_monitor_reads_a_frame_that_is_acknowledged_late() {
    const BYTES: [u8; 3] = [0x05, 0x89, 0x5a];
    for delay in (100..=200).step_by(5) {
        let mut rig = Rig::new(1, Stalls::One(0), 20, Habit::None);
        rig.wire.engines[OURS].set_monitor_all(true);
        let mut steps = Sender::NOMINAL.attempt(&BYTES, false, &mut Rng::with_seed(1));
        for fall in (0..3).map(|byte| 4500 + 24_000 * byte + 9 * 2400) {
            steps.extend([
                (fall + 620 + delay, Step::Pull),
                (fall + 1500, Step::Release),
            ]);
        }
        steps.sort_by_key(|step| step.0);
        for _ in 0..10 {
            assert!(rig.wire.play_to_end(&steps));
            rig.wire.run_millis(20);
            assert_eq!(rig.wire.received(OURS), "05:89:5a", "{delay}");
        }
        assert!(!rig.status().contains("wire too"), "{}", rig.status());
    }
}
