// SPDX-License-Identifier: GPL-2.0

//! Boards as they are: with stalls, a slow wire, any sender, and a pin controller with habits.

use super::*;
use gpio::{far::Sender, Trial};

/// Each habit alone, and both, as an Allwinner H3 has them.
const HABITS: [&str; 3] = [
    "reading_lets_go=1",
    "direction_ends_irq=1",
    "reading_lets_go=1 direction_ends_irq=1",
];

fn ours_alone() -> Trial {
    Trial::new(Driver::Rust, "")
}

#[test]
fn one_stall_changes_no_byte() {
    let mut trial = ours_alone();
    for (micros, fewest) in [(1000, 140), (1500, 80)] {
        gpio::set("stall_us", micros);
        assert_in!(faultless(trial.receive(200)), fewest..200);
    }
}

#[test]
fn one_stall_after_a_calm_spell_costs_next_to_nothing() {
    let mut trial = ours_alone();
    assert_delivered(trial.receive_after_calm(400, 20), 20);
    assert_delivered(trial.receive_after_calm(700, 20), 17);
}

#[test]
fn a_busy_board_receives_nearly_everything() {
    let mut trial = ours_alone();
    for (micros, fewest) in [(300, 99), (600, 95)] {
        gpio::set("busy_us", micros);
        assert_delivered(trial.receive(100), fewest);
    }
    assert_in!(worst_lateness(&trial.player, 0), 500_000..);
}

#[test]
fn a_busy_board_disturbs_no_frame_for_another_device() {
    let mut trial = ours_alone();
    for (micros, frames) in [(600, 100), (1500, 20)] {
        gpio::set("busy_us", micros);
        assert_eq!(trial.overhear(frames), Score::default());
    }
    assert!(counter(&trial.player, "frames heard") >= 90);
}

#[test]
fn a_busy_board_sends_within_its_retries() {
    let mut trial = ours_alone();
    gpio::set("busy_us", 350);
    let score = trial.send(30);
    assert_eq!((faultless(score), score.succeeded), (30, 30));
    gpio::set("busy_us", 800);
    assert!(faultless(trial.send(10)) < 10, "the stalls had no effect");
}

#[test]
fn a_frame_that_is_retried_is_delivered_once() {
    let mut trial = ours_alone();
    gpio::set("stall_us", 2500);
    let score = trial.play(40, 5, |random| [0x04, 0x89, 0, random.u8(..)]);
    assert_in!(faultless(score), 10..=40);
}

#[test]
fn every_sender_is_read_on_a_slow_wire() {
    let mut trial = ours_alone();
    gpio::set("rise_us", 120);
    for (one, zero) in [(800, 1500), (600, 1300)] {
        trial.sender = Sender {
            one,
            zero,
            ..Sender::NOMINAL
        };
        assert_delivered(trial.receive(20), 20);
    }
    let rise = counter(&trial.player, "rise time in us");
    if_prompt(|| assert_in!(rise, 120..150));
    let random = &mut fastrand::Rng::with_seed(1);
    for rise in [0, 120, 200] {
        gpio::set("rise_us", rise);
        assert_eq!(faultless(trial.send(1)), 1);
        let mut unread = Vec::new();
        for _ in 0..15 {
            trial.sender = Sender::any(random);
            if faultless(trial.receive(1)) != 1 {
                unread.push(trial.sender);
            }
        }
        if_prompt(|| assert!(unread.is_empty(), "{unread:?} {rise}"));
    }
}

/// Sends, acknowledges and receives, by turns.
fn works_on(driver: Driver, habit: &str) -> Trial {
    let mut trial = Trial::new(driver, habit);
    for _ in 0..2 {
        assert_eq!(faultless(trial.send(1)), 1, "{habit}");
        let score = trial.receive(2);
        assert_eq!((faultless(score), score.succeeded), (2, 2), "{habit}");
    }
    trial
}

#[test]
fn either_pin_controller_works_and_costs_nothing_when_quiet() {
    for habit in HABITS {
        let trial = works_on(Driver::Rust, habit);
        let before = gpio::interrupts(&[0]);
        sleep_ms(10_000);
        assert_eq!(gpio::interrupts(&[0]), before, "{habit}");
        let is_renewed = counter(&trial.player, "interrupt renewals") > 0;
        assert_eq!(is_renewed, habit.contains("ends_irq"));
        drop(trial);
        assert_eq!(modules::unload_all(), NOTHING);
    }
    let trial = works_on(Driver::Rust, "");
    assert_eq!(counter(&trial.player, "interrupt renewals"), 0);
}

#[test]
fn either_pin_controller_works_with_the_c_driver_on_either_framework() {
    for driver in [Driver::C, Driver::COnRust] {
        for habit in HABITS {
            works_on(driver, habit);
            assert_eq!(modules::unload_all(), NOTHING);
        }
    }
}

/// The C driver's handler reads the pin. If it comes after the timer has begun an acknowledge, that
/// lets go of the wire, which the sender still holds low.
#[test]
fn a_late_c_handler_cuts_no_acknowledge() {
    let mut trial = Trial::new(Driver::COnRust, HABITS[2]);
    gpio::set("tap0/delay_us", 60);
    assert_eq!(trial.receive(10).succeeded, 10);
}

#[test]
fn the_interrupt_is_renewed_with_the_locks_in_order() {
    let (tv, player) = gpio::tv_and_player([Driver::Rust; 2], "direction_ends_irq=3");
    assert_ne!(player.transmit("40:04").unwrap().tx() & CEC_TX_STATUS_OK, 0);
    assert_eq!(tv.receive(10).unwrap().frame(), "40:04");
    Driver::Rust.binding("unbind", gpio::TV).unwrap();
    assert!(counter(&player, "interrupt renewals") > 0);
}

#[test]
fn status_names_what_is_too_slow() {
    let mut trial = ours_alone();
    let causes =
        |trial: &Trial| ["board too slow", "wire too slow"].map(|c| trial.player.status(c));
    assert_eq!(trial.receive(1).delivered, 1);
    assert_eq!(causes(&trial), [None, None]);
    gpio::set("busy_us", 1500);
    trial.receive(5);
    gpio::set("busy_us", 0);
    gpio::set("rise_us", 400);
    trial.send(1);
    let [board, wire] = causes(&trial).map(Option::unwrap);
    assert!(board.contains("us late"), "{board}");
    assert!(wire.contains("us to rise"), "{wire}");
}
