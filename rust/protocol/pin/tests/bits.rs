// SPDX-License-Identifier: GPL-2.0

//! When a bit began, what its value is, and where it belongs in the frame.

use super::*;
use crate::{
    pin::{
        assembly::Assembly,
        clock::{Clock, Fall},
        judge::{Judge, Sighting, Value},
    },
    LogAddr,
};

/// In a data bit that began at `T0` or up to 50 µs before, after bits of these periods in µs.
fn clock_after(periods: &[u32]) -> Clock {
    let mut fall = T0 - us(periods.iter().sum());
    let mut clock = Clock::new(fall);
    for period in periods {
        fall += us(*period);
        clock.tick(fall - us(50), fall);
    }
    clock
}

fn bounds(clock: &Clock) -> (Nanos, Nanos) {
    (clock.fall.earliest - T0, clock.fall.latest - T0)
}

#[test]
fn a_fall_that_was_noticed_late_is_bounded_by_the_longest_period() {
    // Last seen high, noticed, and the bounds that follow.
    for (high, noticed, earliest, latest) in [
        (2350, 2400, 2350, 2400),
        (2000, 2700, 2000, 2700),
        (2000, 3200, 2000, 2750),
        // The sender is outside the tolerance.
        (2700, 2900, 2700, 2900),
        (2800, 3300, 2800, 3300),
        (1990, 1950, 1790, 1950),
        (1990, 1990, 1990, 1990),
    ] {
        let mut clock = clock_after(&[4500]);
        clock.tick(T0 + us(high), T0 + us(noticed));
        assert_eq!(bounds(&clock), (us(earliest), us(latest)));
    }
    let is_capped = |high, noticed| {
        let mut clock = clock_after(&[4500]);
        clock.tick(T0 + high, T0 + noticed);
        clock.fall.latest < clock.fall.noticed
    };
    let unwatched = onset(100..500, |it| is_capped(us(2700), us(2700) + it));
    assert_eq!(unwatched, over(220));
    assert_eq!(onset(2000..3000, |it| !is_capped(it, us(3300))), over(2750));

    let mut clock = Clock::new(T0);
    clock.tick(T0 + us(3800), T0 + us(5000));
    assert_eq!(bounds(&clock), (us(3800), us(4700)));
}

#[test]
fn no_bit_begins_within_the_shortest_period() {
    let mut clock = clock_after(&[4500]);
    assert_eq!(onset(0..3000, |it| !clock.is_within_bit(T0 + it)), us(1990));
    for (high, earliest) in [(1500, 1990), (2200, 2200)] {
        clock.not_before(T0 + us(high));
        assert_eq!(clock.next_earliest, T0 + us(earliest));
    }
}

/// A pulse that began at `T0`, or up to `early` before.
fn seen(early: Nanos, low_until: Nanos, high_by: Nanos) -> Sighting {
    let fall = Fall {
        earliest: T0 - early,
        latest: T0,
        noticed: T0,
    };
    Sighting {
        fall,
        low_until: T0 + low_until,
        high_by: T0 + high_by,
    }
}

fn read(judge: &mut Judge, sighting: Sighting, conditions: Conditions) -> &'static str {
    match judge.value(sighting, conditions) {
        Ok(Value::Zero) => "0",
        Ok(Value::LikelyZero) => "likely 0",
        Ok(Value::One) => "1",
        Ok(Value::SlowOne) => "slow 1",
        Err(heard) => name(&heard),
    }
}

fn value(sighting: Sighting, conditions: Conditions) -> &'static str {
    read(&mut Judge::default(), sighting, conditions)
}

const FAST_WIRE: Conditions = rising_in(20, LATE);

#[test]
fn a_bit_has_a_value_only_if_the_other_one_cannot_fit() {
    for ((early, low_until, high_by), conditions, expected) in [
        ((50, 0, 600), PROMPT, "1"),
        ((50, 1100, 1500), PROMPT, "0"),
        ((50, 0, 1500), PROMPT, "unread"),
        ((700, 0, 600), PROMPT, "unread"),
        ((50, 900, 1500), FAST_WIRE, "likely 0"),
        ((50, 900, 1000), FAST_WIRE, "slow 1"),
        ((200, 1100, 1150), PROMPT, "0"),
        // These are outside the tolerance.
        ((0, 1070, 1075), PROMPT, "slow 1"),
        ((0, 1070, 1080), PROMPT, "unclear bit"),
        ((0, 1070, 1225), PROMPT, "unclear bit"),
        ((0, 1070, 1250), PROMPT, "0"),
    ] {
        let sighting = seen(us(early), us(low_until), us(high_by));
        assert_eq!(value(sighting, conditions), expected, "{high_by}");
    }
    let mut noticed_late = seen(0, us(1070), us(1250));
    noticed_late.fall.noticed += us(10);
    assert_eq!(value(noticed_late, PROMPT), "unread");
}

#[test]
fn the_limits_of_a_0_and_a_1_are_those_of_the_standard() {
    let low_for = |low, conditions| value(seen(0, low, us(1500)), conditions);
    assert_eq!(onset(0..1500, |it| low_for(it, PROMPT) == "0"), over(1065));
    let is_read = |low| low_for(low, FAST_WIRE) != "unread";
    assert_eq!(onset(0..1500, is_read), over(835));
    let is_one = |high| value(seen(0, 0, high), PROMPT) == "1";
    assert_eq!(onset(400..1500, |it| !is_one(it)), us(1290));
}

#[test]
fn a_likely_0_is_sure_once_a_1_has_been_shorter() {
    let is_sure_after = |one: Sighting| {
        let mut judge = Judge::default();
        assert!(judge.is_sure());
        for low_until in [1000, 900, 950] {
            read(&mut judge, seen(0, us(low_until), us(1500)), FAST_WIRE);
        }
        assert!(!judge.is_sure());
        assert_eq!(read(&mut judge, one, FAST_WIRE), "1");
        judge.is_sure()
    };
    // Each of the two measurements may be off by 15 µs.
    assert_eq!(
        onset(0..1200, |it| !is_sure_after(seen(0, 0, it))),
        over(870)
    );
    // A fall that was not watched may have come at its earliest.
    let early = onset(0..400, |it| !is_sure_after(seen(it, 0, us(800))));
    assert_eq!(early, over(200));
}

#[test]
fn a_1_as_short_as_the_wire_was_measured_bears_out_any_likely_0() {
    let is_sure_after = |high_by| {
        let mut judge = Judge::default();
        read(&mut judge, seen(0, us(840), us(1500)), FAST_WIRE);
        read(&mut judge, seen(0, 0, high_by), FAST_WIRE);
        judge.is_sure()
    };
    assert_eq!(onset(0..1200, |it| !is_sure_after(it)), over(835));

    let mut judge = Judge::default();
    read(&mut judge, seen(0, us(900), us(1500)), FAST_WIRE);
    assert_eq!(
        read(&mut judge, seen(0, us(900), us(950)), FAST_WIRE),
        "unread"
    );
}

/// Of these bits, where `?` is one that could not be read.
fn assembled(bits: &str) -> Assembly {
    let mut assembly = Assembly::default();
    for bit in bits.chars().filter(|bit| *bit != ' ') {
        if bit == '?' {
            assert_eq!(assembly.is_spoiled(), !assembly.spoil());
        }
        assembly.push(bit == '1');
    }
    assembly
}

#[test]
fn the_destination_and_the_opcode_are_known_with_their_last_bits() {
    let known = |bits| (assembled(bits).destination(), assembled(bits).opcode());
    let player = Some(LogAddr::from_nibble(4));
    assert_eq!(known("0000 010"), (None, None));
    assert_eq!(known("0000 0100"), (player, None));
    assert_eq!(known("000? 0100 ?0"), (player, None));
    assert_eq!(known("0000 ?10? 00"), (None, None));
    assert_eq!(known("0000 0100 00 0011 011"), (player, None));
    assert_eq!(known("0000 0100 00 0011 0110"), (player, Some(0x36)));
    assert_eq!(assembled("000? 0100 10").frame(), None);
}

#[test]
fn an_acknowledge_means_the_reverse_in_a_broadcast() {
    for (bits, is_abandoned, may_be_refused) in [
        ("0000 0100 01", true, false),
        ("0000 0100 00", false, false),
        ("0000 0100 01 0", false, false),
        ("0000 1111 01", false, false),
        ("0000 1111 00", false, true),
    ] {
        let bits = assembled(bits);
        let found = (bits.is_abandoned_poll(), bits.may_be_refused());
        assert_eq!(found, (is_abandoned, may_be_refused));
    }
}

#[test]
fn a_frame_keeps_16_bytes() {
    for (bytes, is_overlong) in [(16, false), (17, true)] {
        let bits = assembled(&"0000 0100 00".repeat(bytes));
        assert_eq!(bits.frame().unwrap().bytes(), [4; 16]);
        assert_eq!(bits.is_overlong(), is_overlong);
    }
}
