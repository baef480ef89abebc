// SPDX-License-Identifier: GPL-2.0

//! Real-time kernels, and real-time tasks that keep every other from running while frames come.

use super::*;
use gpio::{far::Sender, Trial};
use std::{hint::black_box, time::Instant};

const POLLS: u64 = 14;
const POLL_EVERY_US: u64 = 42_000;
/// A start bit and ten others.
const LEVELS_OF_A_POLL: usize = 22;

/// A pause, and then so many polls of the player.
fn polls(count: u64) -> String {
    let poll = Sender::NOMINAL.attempt(&[0x04], false, &mut fastrand::Rng::with_seed(1));
    Vec::from_iter((1..=count).map(|nth| gpio::rows(&poll, nth * POLL_EVERY_US))).concat()
}

fn keep_the_cpu_for(polls: u64) {
    let start = Instant::now();
    while start.elapsed().as_micros() < u128::from(polls * POLL_EVERY_US) {
        (0..10_000).for_each(|turn| _ = black_box([turn; 16]));
    }
}

/// With lockdep on a real-time kernel, two engines are too much for one CPU.
#[test]
fn a_pin_controller_with_a_spinlock_is_safe_by_default() {
    prove_locking(false);
    let (tv, player) = gpio::tv_and_player([Driver::Rust; 2], "has_spinlock=1");
    assert_eq!(read(modules::parameter("cec_core", "pin_hard_irq")), "N");
    let tally = gpio::exchange(&tv, &player, 10);
    assert_eq!(
        (tally.first_attempt + tally.retried, tally.wrong, tally.lost),
        (10, 0, 0)
    );
}

/// On a real-time kernel that lock sleeps, which lockdep would report in a hard interrupt.
#[test]
fn one_adapter_on_such_a_controller_sends_and_receives() {
    let mut trial = Trial::new(Driver::Rust, "has_spinlock=1");
    prove_locking(true);
    assert_in!(faultless(trial.send(10)), 5..);
    assert_in!(faultless(trial.receive(10)), 5..);
}

/// This test has a VM of its own.
#[test]
fn with_threadirqs_an_edge_waits_for_no_task() {
    if cfg!(target_arch = "arm") {
        skip("on ARMv7, Linux 7.3 warns at boot if it is given threadirqs");
    }
    assert!(read("/proc/cmdline").contains("threadirqs"));
    let _trial = Trial::new(Driver::Rust, "");
    sleep_ms(2000);
    take_priority();
    let playing = background(|| gpio::play(&polls(3), 1000));
    take_top_priority();
    keep_the_cpu_for(5);
    // It fails at a poll that is not acknowledged.
    playing.join_within(10);
}

#[test]
fn with_no_worker_every_frame_is_acknowledged_and_every_loss_is_reported() {
    kmsg::allow("the worker could not keep up");
    let player = Trial::new(Driver::Rust, "").player;
    let [frames, levels] =
        [CEC_MODE_MONITOR, CEC_MODE_MONITOR_PIN].map(|mode| player.reopen().with_mode(mode));
    // After this rest the kernel lets ordinary tasks starve for most of a second.
    sleep_ms(2000);
    levels.events();
    frames.messages();

    take_priority();
    let playing = background(|| gpio::play(&polls(POLLS), 1000));
    keep_the_cpu_for(POLLS + 2);
    playing.join_within(10);
    sleep_ms(50);
    gpio::play(&polls(1), 1000);
    sleep_ms(50);

    let events = levels.events();
    let follows_a_gap = |(_, flags): &(Event, u32)| flags & CEC_EVENT_FL_DROPPED_EVENTS != 0;
    let seen = (
        frames.messages().len(),
        player.status("receive error count"),
        events.len(),
        events.iter().position(follows_a_gap),
    );
    if is_real_time() {
        // Two frames come among the first 64 events, and eight more have room.
        assert_eq!(
            seen,
            (11, Some("4".into()), 62 + LEVELS_OF_A_POLL, Some(62))
        );
    } else {
        assert_eq!(seen, (15, None, 15 * LEVELS_OF_A_POLL, None));
    }
}
