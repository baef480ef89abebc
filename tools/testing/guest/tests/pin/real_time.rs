// SPDX-License-Identifier: GPL-2.0

//! A real-time task that keeps every worker from running, while frames come.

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

#[test]
fn with_no_worker_every_frame_is_acknowledged_and_every_loss_is_reported() {
    kmsg::allow("the worker was kept from passing it on");
    let player = Trial::new(Driver::Rust, "").player;
    let [frames, levels] =
        [CEC_MODE_MONITOR, CEC_MODE_MONITOR_PIN].map(|mode| player.reopen().with_mode(mode));
    // After this rest the kernel lets ordinary tasks starve for most of a second.
    sleep_ms(2000);
    levels.events();
    frames.messages();

    take_priority();
    let playing = background(|| gpio::play(&polls(POLLS), 1000));
    let start = Instant::now();
    while start.elapsed().as_micros() < u128::from((POLLS + 2) * POLL_EVERY_US) {
        (0..10_000).for_each(|turn| _ = black_box([turn; 16]));
    }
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
    if read("/proc/version").contains("PREEMPT_RT") {
        // Two frames come among the first 64 events, and eight more have room.
        assert_eq!(
            seen,
            (11, Some("4".into()), 62 + LEVELS_OF_A_POLL, Some(62))
        );
    } else {
        assert_eq!(seen, (15, None, 15 * LEVELS_OF_A_POLL, None));
    }
}
