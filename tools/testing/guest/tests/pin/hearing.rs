// SPDX-License-Identifier: GPL-2.0

//! Deep idle, steady lateness and noise, on a wire that takes 20 µs to rise. The host's grid crosses them.

use super::*;
use gpio::Trial;
use std::io::Read;

fn trial(parameters: &str) -> Trial {
    let trial = Trial::new(Driver::Rust, parameters);
    gpio::set("rise_us", 20);
    trial
}

/// The adapter is on tap 0.
pub fn have_a_timer_be_late(device: &Device) {
    let before = counter(device, "timers over 200 us late");
    gpio::delay_steadily(0, 0, 300);
    gpio::play("0 0\n1500 1\n20000 1\n", 1000);
    gpio::delay_steadily(0, 0, 0);
    assert!(counter(device, "timers over 200 us late") > before);
}

/// The least of all CPU latency requests, in µs.
fn wakeup_limit() -> i32 {
    let mut bytes = [0; 4];
    let mut file = std::fs::File::open("/dev/cpu_dma_latency").unwrap();
    file.read_exact(&mut bytes).unwrap();
    i32::from_ne_bytes(bytes)
}

#[test]
fn a_cpu_in_deep_idle_hears_after_two_quiet_minutes() {
    let no_limit = wakeup_limit();
    for exit in [100, 700, 890, 1500, 1700, 7000] {
        let mut trial = trial(&gpio::idle_state(exit));
        assert_eq!(
            read("/sys/devices/system/cpu/cpuidle/current_governor"),
            "menu"
        );
        trial.pause = 300_000;
        sleep_ms(1000);
        let before = gpio::interrupts(&[0]);
        sleep_ms(120_000);
        assert_eq!(gpio::interrupts(&[0]), before);

        let deep_wakeups = || read(gpio::path("deep_wakeups")).parse::<u32>().unwrap();
        let before = deep_wakeups();
        let score = trial.receive(30);
        assert_delivered(score, 30);
        // The CPU keeps every state that leaves time to know a start bit.
        assert_in!(
            deep_wakeups() - before,
            if exit <= 1500 { 25..=u32::MAX } else { 0..=0 }
        );
        assert_eq!(faultless(trial.send(3)), 3);

        trial.player.set_log_addrs(identity(&[])).unwrap();
        drop(trial);
        sleep_ms(100);
        assert_eq!(wakeup_limit(), no_limit);
        assert_eq!(modules::unload_all(), NOTHING);
    }
}

#[test]
fn a_wire_that_bounces_is_read_after_a_late_timer() {
    let mut trial = trial("");
    have_a_timer_be_late(&trial.player);
    gpio::set("bounces", 1);
    assert_delivered(trial.receive(20), 20);
    if_prompt(|| assert_in!(counter(&trial.player, "spikes ignored"), 401..));
}

#[test]
fn steady_lateness_costs_no_frame() {
    let mut trial = trial("");
    for (edges, timers) in [(250, 250), (300, 300), (400, 0), (350, 350), (400, 400)] {
        gpio::delay_steadily(0, edges, timers);
        assert_eq!(faultless(trial.send(2)), 2);
        assert_delivered(trial.receive(20), 20);
        assert_eq!(trial.player.status("wire too slow"), None);
        assert!(counter(&trial.player, "rise time in us") < 100);
    }
    gpio::delay_steadily(0, 400, 400);
    let before = counter(&trial.player, "frames spoiled for a late timer");
    let sent = faultless(trial.send(20));
    let spoiled = counter(&trial.player, "frames spoiled for a late timer") - before;
    if_prompt(|| assert_eq!((sent, spoiled), (20, 0)));
}

/// The C engine gets about 61 % of these right, and 16 % wrong.
#[test]
fn lateness_of_up_to_400_us_lets_most_frames_through() {
    let mut trial = trial("");
    gpio::delay(0, 400);
    assert_delivered(trial.receive(60), 27);
}

#[test]
fn glitches_and_stalls_change_no_byte() {
    let mut trial = trial("");
    gpio::set("glitches", 100);
    gpio::set("busy_us", 600);
    assert_delivered(trial.receive(20), 12);
}

#[test]
fn a_broadcast_that_was_misread_is_refused_but_never_twice() {
    let broadcast = |random: &mut fastrand::Rng| [0x0f, 0x89, random.u8(..), random.u8(..)];
    let mut trial = trial("");
    gpio::set("stall_us", 1000);
    let score = trial.play(100, 2, broadcast);
    assert_eq!((score.succeeded, score.wrong, score.repeated), (100, 0, 0));
    if_prompt(|| assert_in!(score.delivered, 92..));
    assert!(counter(&trial.player, "broadcasts refused") > 3);
}

#[test]
fn a_storm_is_masked_counted_and_logged() {
    let mut trial = trial("");
    let mut log = kmsg::Log::from_now();
    let edges = || {
        read(gpio::path("tap0/edge_interrupts"))
            .parse::<u32>()
            .unwrap()
    };
    let before = edges();
    gpio::set("glitch_us", 1);
    gpio::set("glitches", 100_000);
    trial.player.transmit("4f:36").unwrap();
    assert_eq!(
        trial.player.status("pin edges").unwrap(),
        "by polling, because of noise"
    );
    gpio::set("glitches", 0);
    assert_in!(edges() - before, 32..150);
    assert!(counter(&trial.player, "interrupt storms") > 0);
    assert!(trial.player.status("wire too noisy").is_some());

    sleep_ms(1000);
    let before = gpio::interrupts(&[0]);
    sleep_ms(1000);
    assert_eq!(gpio::interrupts(&[0]), before);
    assert_eq!(faultless(trial.receive(3)), 3);
    kmsg::assert_each_once(&log.take(), &["wire too noisy: "]);
}

#[test]
fn the_log_names_each_other_cause_once() {
    kmsg::allow("timed out");
    let mut trial = trial("");
    let mut log = kmsg::Log::from_now();
    gpio::delay_steadily(0, 700, 700);
    trial.receive(3);
    gpio::delay_steadily(0, 0, 0);
    kmsg::assert_each_once(&log.take(), &["board too slow: interrupts came up to 7"]);

    gpio::set("rise_us", 400);
    trial.send(2);
    gpio::set("rise_us", 20);
    kmsg::assert_each_once(&log.take(), &["wire too slow: it takes 4"]);

    gpio::set("cec", 0);
    sleep_ms(1500);
    assert!(trial
        .player
        .status("wire stuck")
        .unwrap()
        .contains("low for 150"));
    (0..2).for_each(|_| _ = trial.player.transmit("40:36"));
    kmsg::assert_each_once(&log.take(), &["wire stuck: it has been low for 15"]);
}
