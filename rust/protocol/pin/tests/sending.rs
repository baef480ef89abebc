// SPDX-License-Identifier: GPL-2.0

//! The pulses of an attempt, and what a late timer or another device does to them.

use super::*;
use crate::{
    pin::{
        script::{Pulse, Purpose, Script},
        shape::Shape,
        transmitter::Transmitter,
    },
    Outcome,
};
use std::string::String;

fn pulse(purpose: Purpose, low: u32, period: u32) -> Pulse {
    let (low, period) = (us(low), us(period));
    Pulse {
        purpose,
        low,
        period,
    }
}

#[test]
fn pulses_are_aimed_short_on_a_late_board_and_a_slow_wire() {
    let [start, zero, one, acknowledge, custom, long] = [
        pulse(Purpose::Start, 3700, 4500),
        pulse(Purpose::Zero, 1500, 2400),
        pulse(Purpose::One, 600, 2400),
        pulse(Purpose::Acknowledge, 600, 2400),
        pulse(Purpose::Custom, 1000, 2400),
        pulse(Purpose::One, 600, 2900),
    ];
    let [fast, slow, slowest] = [50, 120, 250].map(|rise| rising_in(rise, PROMPT));
    let late = rising_in(20, LATE);
    // The low time and its limit, the period and its limit, and the least high time.
    for (pulse, conditions, expected) in [
        (start, PROMPT, [3700, 4000, 4500, 4800, 300]),
        (zero, PROMPT, [1500, 1750, 2400, 2850, 300]),
        (one, PROMPT, [600, 700, 2400, 2850, 300]),
        (one, fast, [600, 800, 2400, 2850, 350]),
        (start, slow, [3580, 4130, 4500, 4800, 420]),
        (zero, slow, [1380, 1880, 2400, 2850, 420]),
        (one, slow, [480, 730, 2400, 2850, 420]),
        (acknowledge, slowest, [420, 1750, 2400, 2850, 550]),
        (start, late, [3550, 4230, 4350, 4800, 320]),
        (zero, late, [1425, 1980, 2250, 2850, 320]),
        (one, late, [420, 830, 2250, 2850, 320]),
        (acknowledge, late, [600, 1980, 2250, 2850, 320]),
        (one, rising_in(900, PROMPT), [420, 520, 2400, 2850, 800]),
        (custom, late, [1000, 1100, 2400, 2850, 0]),
        (long, late, [420, 830, 2900, 3350, 0]),
    ] {
        let it = Shape::of(pulse, conditions);
        let (low, period) = ([it.low, it.longest_low], [it.period, it.longest_period]);
        let times = [&low[..], &period, &[it.shortest_high]].concat();
        assert_eq!(times, expected.map(us));
    }
    let sampling = |conditions| Shape::of(one, conditions);
    assert_eq!(
        (sampling(slow).sample, sampling(slow).rise),
        (us(1000), us(220))
    );
    assert_eq!(
        (sampling(late).sample, sampling(late).rise),
        (us(850), us(120))
    );
}

/// The bits of an attempt, where each `A` is an acknowledge bit. The follower answers `high` from
/// the byte with the index `from` on.
fn script(frame: &str, injected: &str, from: usize) -> (String, Outcome) {
    let (frame, mut faults) = (frame.parse::<crate::Frame>().unwrap(), faults(injected));
    let (mut script, mut bits) = (Script::attempt(frame, &mut faults).0, String::new());
    loop {
        bits.push(match script.next_pulse(&mut faults).purpose {
            Purpose::Zero => '0',
            Purpose::One => '1',
            _ => 'A',
        });
        if bits.ends_with('A') {
            let refuses = bits.len() / 10 > from;
            script.answered(refuses != frame.is_broadcast(), &faults);
        }
        if let Some(outcome) = script.outcome() {
            return (bits, outcome);
        }
    }
}

#[test]
fn faults_of_length_move_the_end_of_the_message() {
    use Outcome::{Nack, Sent};
    let (early, patient) = ("any tx-early-eom", "tx-ignore-nack-until-eom");
    for (frame, injected, from, bits, outcome) in [
        ("40:36", "", 9, "010000000A 001101101A", Sent),
        ("40:36", "", 1, "010000000A 001101101A", Nack),
        ("4f:36", "", 0, "010011110A", Nack),
        ("40:36", patient, 0, "010000000A 001101101A", Nack),
        ("40:36", "any tx-no-eom", 9, "010000000A 001101100A", Sent),
        ("40:36", early, 1, "010000001A 001101100A", Sent),
        (
            "40:36:01",
            early,
            2,
            "010000000A 001101101A 000000010A",
            Sent,
        ),
        ("40:36", "any tx-remove-byte", 9, "010000001A", Sent),
        ("40", "any tx-add-bytes 1", 9, "010000000A 000000011A", Sent),
        ("40", early, 9, "010000001A", Sent),
        ("40", "any tx-remove-byte", 9, "010000001A", Sent),
        ("40", "any tx-last-bit 2", 9, "010", Sent),
    ] {
        let expected = (bits.replace(' ', ""), outcome);
        assert_eq!(script(frame, injected, from), expected, "{injected}");
    }
}

/// A transmitter on a wire that rises at once. Times count from the beginning of the current pulse.
struct Attempt {
    transmitter: Transmitter,
    faults: Injections<Vec<Row>>,
    bench: Bench,
    began: Nanos,
}

impl Attempt {
    /// It has just pulled the wire for this bit of `frame`, all of whose bytes are accepted.
    fn at_bit(frame: &str, bit: u32) -> Self {
        let (mut faults, mut bench) = (faults(""), Bench::new());
        let frame: crate::Frame = frame.parse().unwrap();
        let (script, start) = Script::attempt(frame, &mut faults);
        let conditions = rising_in(0, PROMPT);
        let transmitter = Transmitter::start(script, start, conditions, &mut bench, &faults);
        assert!(transmitter.is_starting());
        let mut this = Self {
            transmitter,
            faults,
            bench,
            began: T0,
        };
        let began = us(4500 + 2400 * bit);
        while this.bench.now < T0 + began {
            let due = this.deadline();
            this.bench.is_held = !frame.is_broadcast() && due % us(24_000) == us(3100);
            assert_eq!(this.expire(due), None);
        }
        assert!(!this.transmitter.is_starting());
        this.began += began;
        this
    }

    fn deadline(&self) -> Nanos {
        self.transmitter.deadline() - self.began
    }

    fn expire(&mut self, at: Nanos) -> Option<Outcome> {
        self.bench.now = self.began + at;
        self.transmitter.expire(&mut self.bench, &mut self.faults)
    }

    fn after(mut self, timers: &[Nanos]) -> Self {
        (timers.iter()).for_each(|at| assert_eq!(self.expire(*at), None));
        self
    }

    fn edge(&mut self, high: bool, at: Nanos) -> Option<Outcome> {
        (self.bench.now, self.bench.is_held) = (self.began + at, !high);
        (self.transmitter).edge(high, self.began + at, &mut self.bench, &mut self.faults)
    }

    /// Whether it has begun a low drive, after which the attempt fails.
    fn ends_spoiled(mut self) -> bool {
        let end = self.deadline();
        self.began + end == self.bench.now + us(3600) && self.expire(end) == Some(Outcome::Error)
    }
}

/// Its bit 0 is a 0, and bit 1 a 1.
const FRAME: &str = "40:36";

#[test]
fn a_pulse_that_a_receiver_could_misread_becomes_a_low_drive() {
    let spoils = |bit, timers: &[Nanos]| Attempt::at_bit(FRAME, bit).after(timers).ends_spoiled();
    assert_eq!(onset(600..1500, |it| spoils(1, &[it])), over(850));
    assert_eq!(onset(1500..2400, |it| spoils(0, &[it])), over(2000));
    assert_eq!(
        onset(2400..3500, |it| spoils(0, &[us(1500), it])),
        over(2850)
    );
    // This 1 began 50 µs after the tolerance, from whose end a receiver may be counting.
    let after_a_long_bit = |low| spoils(0, &[us(1500), us(2800), us(2800) + low]);
    assert_eq!(onset(600..1500, after_a_long_bit), over(800));

    let mut preempted = Attempt::at_bit(FRAME, 1);
    preempted.bench.access = us(300);
    assert!(preempted.after(&[us(600)]).ends_spoiled());
}

#[test]
fn a_late_sample_spoils_the_frame_only_where_a_low_wire_would_matter() {
    let spoils = |frame, bit, at| {
        Attempt::at_bit(frame, bit)
            .after(&[us(600), at])
            .ends_spoiled()
    };
    assert_eq!(onset(1000..2000, |it| spoils(FRAME, 1, it)), over(1300));
    for (frame, bit, expected) in [(FRAME, 9, false), (FRAME, 19, true), ("4f:36", 19, false)] {
        assert_eq!(spoils(frame, bit, us(1400)), expected, "{frame} {bit}");
    }
}

#[test]
fn a_late_bit_is_made_up_for_by_at_most_100_us() {
    for (began, next) in [(2460, 4800), (2700, 5000)] {
        let timers = [1500, began, began + 600, began + 1000].map(us);
        assert_eq!(
            Attempt::at_bit(FRAME, 0).after(&timers).deadline(),
            us(next)
        );
    }
    // The wire must be seen to rise, and to be high between two bits.
    let late_release = Attempt::at_bit(FRAME, 9).after(&[us(1950)]);
    assert_eq!(late_release.deadline(), us(2050));
    let mut short = Attempt::at_bit(FRAME, 0);
    short.transmitter.conditions = rising_in(0, LATE);
    let next_zero = short.after(&[1425, 2400, 2820, 3250, 4650, 4650 + 2000].map(us));
    assert_eq!(next_zero.deadline(), us(4650 + 2300));
}

#[test]
fn an_initiator_keeps_in_step_with_a_rival_only_in_the_header() {
    let follows = |frame, bit, at| {
        let mut attempt = Attempt::at_bit(frame, bit).after(&[us(1500)]);
        assert_eq!(attempt.edge(true, us(1500)), None);
        assert_eq!(attempt.edge(false, at), None);
        assert_eq!(attempt.transmitter.has_rival(), attempt.bench.is_pulling);
        attempt.bench.is_pulling
    };
    assert_eq!(onset(1600..2400, |it| follows(FRAME, 0, it)), us(2050));
    assert!(!follows(FRAME, 10, us(2300)));
    assert!(follows("ff:36", 10, us(2300)));
    let needs_edges = |bit| Attempt::at_bit(FRAME, bit).transmitter.needs_edges();
    assert_eq!([8, 9].map(needs_edges), [true, false]);
}

#[test]
fn a_1_that_is_overridden_is_lost_arbitration_unless_the_wire_stays_low() {
    let overridden = || {
        let mut attempt = Attempt::at_bit(FRAME, 1).after(&[us(600)]);
        attempt.bench.is_held = true;
        attempt.after(&[us(1000)])
    };
    assert_eq!(overridden().edge(false, us(1100)), None);
    assert_eq!(
        overridden().edge(true, us(1500)),
        Some(Outcome::ArbitrationLost)
    );
    assert_eq!(overridden().expire(us(2400)), Some(Outcome::LowDrive));
}

#[test]
fn a_glitch_is_injected_only_if_both_of_its_times_are_given() {
    for (low, high, spun) in [(7, 30, 37), (0, 30, 0), (7, 0, 0)] {
        let mut attempt = Attempt::at_bit(FRAME, 0);
        attempt.faults = faults(&std::format!(
            "tx-glitch-low-usecs {low}\ntx-glitch-high-usecs {high}\ntx-glitch-rising-edge"
        ));
        let attempt = attempt.after(&[us(1500)]);
        assert_eq!(attempt.bench.now - attempt.began, us(1500 + spun));
        assert!(!attempt.bench.is_pulling);
    }
}

#[test]
fn a_1_after_the_header_that_is_overridden_becomes_a_low_drive_but_not_for_a_glitch() {
    let sampled = |samples: &[bool], at| {
        let mut attempt = Attempt::at_bit(FRAME, 12).after(&[us(600)]);
        assert_eq!(attempt.deadline(), us(850));
        attempt.bench.samples.extend(samples);
        attempt.after(&[us(at)])
    };
    assert!(!sampled(&[false, true], 850).bench.is_pulling);
    for (at, end) in [(850, 3600), (2000, 2022 + 2300)] {
        let mut attempt = sampled(&[false, false], at);
        assert_eq!(
            (attempt.bench.is_pulling, attempt.deadline()),
            (true, us(end))
        );
        assert_eq!(attempt.expire(us(end)), Some(Outcome::LowDrive));
    }
}
