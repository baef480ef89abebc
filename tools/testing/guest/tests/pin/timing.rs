// SPDX-License-Identifier: GPL-2.0

//! Late interrupts, and a clock that is slewed.

use super::*;
use crate::common::*;
use gpio::{Pulse, PLAYER, TV};

#[test]
fn a_delay_of_100_us_loses_nothing() {
    let (tv, player) = ours();
    [TV, PLAYER]
        .into_iter()
        .for_each(|tap| gpio::delay(tap, 100));
    let tally = gpio::exchange(&tv, &player, 1000);
    assert_eq!((tally.wrong, tally.lost), (0, 0));
    let lateness = worst_lateness(&player, PLAYER);
    if_prompt(|| {
        assert_eq!(tally.first_attempt, 1000);
        assert_in!(lateness, 99_000..200_000);
    });
}

fn no_byte_is_changed_by_600_us_at(tap: usize) -> Device {
    let (tv, player) = ours();
    // The smaller delays let more frames reach their end, where a wrong bit would be delivered.
    for micros in [220, 300, 400, 600] {
        gpio::delay(tap, micros);
        let tally = gpio::exchange(&tv, &player, 100);
        assert_eq!((tally.wrong, tally.lost), (0, 0), "{micros} us: {tally:?}");
        assert!(
            micros < 600 || tally.first_attempt < 100,
            "the delay had no effect"
        );
    }
    gpio::delay(tap, 0);
    assert_eq!(gpio::exchange(&tv, &player, 3).first_attempt, 3);
    player
}

#[test]
fn a_late_sender_spoils_frames_and_changes_no_byte() {
    let player = no_byte_is_changed_by_600_us_at(PLAYER);
    assert!(counter(&player, "frames spoiled for a late timer") > 100);
}

#[test]
fn a_late_receiver_changes_no_byte() {
    no_byte_is_changed_by_600_us_at(TV);
}

/// Runs the monotonic clock fast or slow as chrony does, until it is dropped.
struct Slew;

impl Slew {
    fn by_permille(permille: libc::c_long) -> Self {
        // SAFETY: Zeroes are a valid `timex`, and it is valid for the call.
        check(unsafe {
            let mut request: libc::timex = std::mem::zeroed();
            (request.modes, request.tick) = (libc::ADJ_TICK, 10_000 + 10 * permille);
            libc::adjtimex(&mut request)
        })
        .unwrap();
        Self
    }
}

impl Drop for Slew {
    fn drop(&mut self) {
        std::mem::forget(Self::by_permille(0));
    }
}

/// The limits of the CEC standard, for the pulses of one frame.
fn assert_in_specification(pulses: &[Pulse]) {
    let (start, bits) = pulses.split_first().unwrap();
    assert_in!(start.low, 3500..=3900);
    assert_in!(start.low + start.high, 4300..=4700);
    for (index, bit) in bits.iter().enumerate() {
        assert!(
            matches!(bit.low, 400..=800 | 1300..=1700),
            "bit {index}: {bit:?}"
        );
        if index + 1 < bits.len() {
            assert_in!(bit.low + bit.high, 2050..=2750);
        }
    }
}

#[test]
fn bits_keep_to_the_raw_clock_when_the_monotonic_one_is_slewed() {
    let (tv, player) = ours();
    for permille in [83, -83] {
        let _slew = Slew::by_permille(permille);
        sleep_ms(2000);
        let ((sent, took), pulses) = gpio::record(|| timed(|| player.transmit(LONGEST).unwrap()));
        assert_eq!(tv.receive(10).unwrap().frame(), LONGEST);
        let rate = 1.0 + permille as f64 / 1000.0;
        if_prompt(|| {
            assert_eq!((sent.tx(), pulses.len()), (SENT, 161));
            assert_in_specification(&pulses);
            assert_in!(took / frame_ms(16), rate - 0.01..rate + 0.01);
        });
    }
}
