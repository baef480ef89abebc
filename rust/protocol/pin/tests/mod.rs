// SPDX-License-Identifier: GPL-2.0

//! Each part of the engine alone, at the limits of its rules. `tests/host/pin` has them on a wire.

extern crate std;

mod bits;
mod board;
mod causes;
mod engine;
mod pin;
mod receiver;
mod run;
mod sending;

use super::{
    board::Conditions,
    heard::{Flaw, Heard},
    inject::{self, Injections, Row, ROWS},
    Port, Report,
};
use crate::{timing::micros as us, Nanos};
use core::ops::Range;
use std::{collections::VecDeque, string::ToString, vec, vec::Vec};

/// When a test begins, on a wire that has long been quiet.
const T0: Nanos = us(1_000_000);

/// A board whose interrupts are on time, and whose wire has not been measured.
const PROMPT: Conditions = Conditions {
    is_late: false,
    is_noisy: false,
    timer_lateness: 0,
    most_rise: us(250),
    rise: None,
};
const LATE: Conditions = Conditions {
    is_late: true,
    ..PROMPT
};

/// `conditions`, on a wire that was measured to take so many µs to rise.
const fn rising_in(micros: u32, conditions: Conditions) -> Conditions {
    Conditions {
        most_rise: us(micros),
        rise: Some(us(micros)),
        ..conditions
    }
}

/// The least time, in a range of µs, from which on something holds.
#[track_caller]
fn onset(range: Range<u32>, holds: impl Fn(Nanos) -> bool) -> Nanos {
    let (mut without, mut with) = (us(range.start), us(range.end));
    assert_eq!((holds(without), holds(with)), (false, true));
    while with - without > 1 {
        let middle = (without + with) / 2;
        *(if holds(middle) {
            &mut with
        } else {
            &mut without
        }) = middle;
    }
    with
}

/// The first moment after so many µs.
const fn over(micros: u32) -> Nanos {
    us(micros) + 1
}

fn name(heard: &Heard) -> &'static str {
    match heard {
        Heard::Start => "start",
        Heard::Stray => "stray",
        Heard::SlowOne => "slow 1",
        Heard::Frame {
            may_be_repeated: false,
            ..
        } => "frame",
        Heard::Frame { .. } => "frame in doubt",
        Heard::Broken(Flaw::ShortBit) => "short bit",
        Heard::Broken(Flaw::LongBit) => "long bit",
        Heard::Broken(Flaw::UnclearBit) => "unclear bit",
        Heard::Broken(Flaw::LowDrive) => "low drive",
        Heard::Broken(Flaw::Unfinished) => "unfinished",
        Heard::Unread => "unread",
    }
}

fn faults(script: &str) -> Injections<Vec<Row>> {
    let mut faults = Injections::new(vec![Row::default(); ROWS]);
    (inject::parse(script.as_bytes()).unwrap()).for_each(|command| faults.apply(command));
    faults
}

/// A pin whose clock and wire the test sets.
#[derive(Default)]
struct Bench {
    now: Nanos,
    /// Another device pulls the wire.
    is_held: bool,
    is_pulling: bool,
    is_listening: bool,
    /// What the next samples show, whatever the wire's level.
    samples: VecDeque<bool>,
    /// How long it takes to read or to set the pin.
    access: Nanos,
    renewals: u32,
    reports: Vec<Report>,
}

impl Bench {
    fn new() -> Self {
        Self {
            now: T0,
            ..Self::default()
        }
    }

    fn level(&self) -> bool {
        !self.is_held && !self.is_pulling
    }
}

impl Port for Bench {
    fn now(&mut self) -> Nanos {
        self.now
    }

    fn is_high(&mut self) -> bool {
        assert!(!self.is_pulling, "reading would let go of the wire");
        self.now += self.access;
        self.samples.pop_front().unwrap_or(self.level())
    }

    fn pull(&mut self, low: bool) {
        self.now += self.access;
        self.is_pulling = low;
    }

    fn listen(&mut self, on: bool) {
        self.is_listening = on;
    }

    fn ask_for_renewal(&mut self) {
        self.renewals += 1;
    }

    fn spin(&mut self, micros: u32) {
        self.now += us(micros);
    }

    fn report(&mut self, report: Report) {
        self.reports.push(report);
    }
}
