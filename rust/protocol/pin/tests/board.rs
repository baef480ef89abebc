// SPDX-License-Identifier: GPL-2.0

//! What is measured of the board, and how the timer is set by it.

use super::*;
use crate::pin::{alarm::Alarm, board::Board, Pacer};

fn see_rise(board: &mut Board, rise: u32, access: u32) {
    board.time_rise_from(Some(T0));
    board.seen_high(T0 + us(rise), us(access));
}

#[test]
fn lateness_and_noise_are_each_expected_for_eight_frames() {
    let mut board = Board::default();
    board.expect_lateness();
    board.frame_begins();
    board.expect_noise();
    for frame in 1..12 {
        let conditions = board.conditions();
        let expected = (frame < 8, frame < 9);
        assert_eq!((conditions.is_late, conditions.is_noisy), expected);
        board.frame_begins();
    }
}

#[test]
fn steady_lateness_is_the_least_of_the_last_four_timers() {
    let mut board = Board::default();
    let steady = [300, 200, 900, 400, 500, 600].map(|late| {
        board.timer_took(us(late));
        board.conditions().timer_lateness / 1000
    });
    assert_eq!(steady, [300, 200, 200, 200, 200, 400]);
    board.measure_timers_anew();
    assert_eq!(board.conditions().timer_lateness, 0);
}

#[test]
fn the_usual_overhead_of_a_timer_is_no_lateness() {
    let counts = |late| {
        let mut board = Board::default();
        board.timer_took(late);
        board.conditions().timer_lateness > 0
    };
    assert_eq!(onset(0..500, counts), over(80));
}

#[test]
fn the_rise_time_leaves_out_what_it_took_to_notice_it() {
    let mut board = Board::default();
    let rise = |board: &Board| (board.conditions().rise, board.conditions().most_rise);
    board.seen_high(T0, 0);
    assert_eq!(rise(&board), (None, us(250)));
    see_rise(&mut board, 400, 5);
    assert_eq!(rise(&board), (Some(us(390)), us(250)));
    board.edge_took(us(150));
    assert_eq!(rise(&board), (Some(us(250)), us(250)));
    // Only the whole time bounds how long a 1 can look.
    see_rise(&mut board, 170, 5);
    assert_eq!(rise(&board), (Some(us(20)), us(170)));
    board.forget_rise();
    assert_eq!(rise(&board), (None, us(250)));
}

#[test]
fn the_longest_1_follows_the_wire_and_steady_lateness() {
    let steadily_late = |rise| Conditions {
        timer_lateness: us(100),
        ..rising_in(rise, LATE)
    };
    let boards = [
        PROMPT,
        rising_in(20, PROMPT),
        steadily_late(20),
        steadily_late(120),
    ];
    assert_eq!(
        boards.map(Conditions::longest_one),
        [1065, 835, 865, 935].map(us)
    );
}

#[test]
fn the_timer_is_early_by_its_lateness_but_not_before_a_rest() {
    // How far off the deadline and the end of the rest are, the lateness, and the timer's wait.
    for (due, rested, lateness, wait) in [
        (1000, 0, 0, 1000),
        (1000, 0, 300, 700),
        (200, 10, 300, 10),
        (200, 60, 300, 60),
        (40, 60, 300, 40),
    ] {
        let alarm = Alarm::new(T0 + us(due), T0, T0 + us(rested), us(lateness));
        assert_eq!((alarm.due, alarm.at), (T0 + us(due), T0 + us(wait)));
    }
    assert_eq!(Alarm::new(T0 - us(5), T0, T0, 0).at, T0);
    let is_rough = |wait| !Alarm::new(T0 + wait, T0, T0, 0).is_exact;
    assert_eq!(onset(0..5000, is_rough), over(2000));
}

/// The wait on the monotonic clock for `wait`, after that has run `monotonic` in `raw`.
fn paced(raw: Nanos, monotonic: Nanos, wait: Nanos) -> Nanos {
    let mut pacer = Pacer::default();
    pacer.expiry(T0, T0, 3 * T0);
    let (raw, monotonic) = (T0 + raw, 3 * T0 + monotonic);
    pacer.expiry(raw + wait, raw, monotonic) - monotonic
}

#[test]
fn a_wait_is_scaled_by_the_clocks_rates_up_to_an_eighth() {
    for (monotonic, wait) in [
        (2000, 1600),
        (2100, 1680),
        (1840, 1472),
        (4000, 1800),
        (0, 1400),
    ] {
        let paced = paced(us(2000), us(monotonic), us(1600));
        assert!(paced.abs_diff(us(wait)) < us(1), "{monotonic}: {paced}");
    }
}

#[test]
fn a_wait_is_an_eighth_short_if_it_is_long_or_the_rate_is_unknown() {
    assert_eq!(paced(us(1000), us(1000), us(8000)), us(7000));
    let is_short = |since, wait| paced(since, since, wait) < wait;
    assert_eq!(onset(8..5000, |it| is_short(us(1000), it)), over(2000));
    assert_eq!(onset(0..1000, |it| !is_short(it, us(800))), us(400));
    assert_eq!(onset(1000..30_000, |it| is_short(it, us(800))), us(16_000));
}
