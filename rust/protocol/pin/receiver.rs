// SPDX-License-Identifier: GPL-2.0

//! Decoding what was seen of the wire into frames.
//!
//! The [`Clock`] bounds when each bit began, the [`Judge`] says which value fits, and
//! [`Receiver::deadline`] asks for the looks at the wire that both need.

use super::{
    assembly::Assembly,
    board::Conditions,
    clock::{look_interval, Clock, Fall},
    filter::Transition,
    heard::{Flaw, Heard},
    judge::{Judge, Sighting, Value},
    limits::*,
};
use crate::{
    timing::{micros, DATA_BIT},
    Nanos,
};

/// A start bit that is high for this long was not cut short, but noticed late.
const AMPLE_START_HIGH: Nanos = micros(500);
/// The time between looks at a start bit's low time. Twice this, on a board that does not stall.
const START_LOOK: Nanos = micros(600);
/// The wire is high for at least this long between two frames.
const QUIET: Nanos = micros(5_000);
/// If the end of a frame is noticed this late, a low drive may have been missed.
const BLIND_END: Nanos = micros(1_000);

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Idle,
    /// In a pulse that has yet to outlast a data bit.
    Pulse,
    Start,
    Bits,
    /// Only the rest of the last bit's period is to come.
    Complete,
    /// In a frame that is void. A low drive looks like a start bit, so none counts here.
    Skipping,
}

/// A time without a look, in which a whole bit may have come and gone.
#[derive(Clone, Copy)]
struct Gap {
    from: Nanos,
    until: Nanos,
    /// Something did happen in it.
    has_edges: bool,
}

#[derive(Clone, Default)]
pub(super) struct Receiver {
    state: State,
    clock: Clock,
    judge: Judge,
    assembly: Assembly,
    /// How late the beginning of a start bit is noticed even without a stall.
    start_slack: Nanos,
    /// The start bit came too soon after another pulse to be taken on trust.
    follows_closely: bool,
    /// When the current bit was noticed to have risen.
    rose: Option<Nanos>,
    /// When the wire was last seen low, and sure to be in the current bit.
    low_until: Nanos,
    looked_at: Nanos,
    gap: Option<Gap>,
}

impl Receiver {
    /// The pulse that is beginning may have been noticed so late without any stall.
    pub(super) fn allow_start_slack(&mut self, slack: Nanos) {
        self.start_slack = slack;
    }

    /// Forgets the frame.
    pub(super) fn reset(&mut self) {
        self.state = State::Idle;
    }

    /// Ignores the rest of the frame.
    pub(super) fn skip(&mut self, now: Nanos) {
        (self.state, self.clock) = (State::Skipping, Clock::new(now));
    }

    pub(super) fn is_busy(&self) -> bool {
        !matches!(self.state, State::Idle | State::Skipping)
    }

    /// When the current bit began.
    pub(super) fn fall(&self) -> Fall {
        self.clock.fall
    }

    /// What has been read of the latest frame.
    pub(super) fn bits(&self) -> &Assembly {
        &self.assembly
    }

    /// Whether the wire is low for a data bit.
    pub(super) fn is_in_bit(&self) -> bool {
        self.state == State::Bits && self.rose.is_none()
    }

    fn age(&self, time: Nanos) -> Nanos {
        time.saturating_sub(self.clock.fall.latest)
    }

    pub(super) fn transition(&mut self, edge: Transition, conditions: Conditions) -> Option<Heard> {
        match edge {
            Transition::Fell(at) => self.fell(at, conditions),
            Transition::Rose(at) => self.rose(at, conditions),
        }
    }

    /// The wire has been seen at the level of its last transition.
    pub(super) fn look(&mut self, now: Nanos, conditions: Conditions) -> Option<Heard> {
        self.looked_at = now;
        match self.state {
            State::Idle | State::Skipping => None,
            _ if self.ends_at().is_some_and(|end| end <= now + EARLY) => self.conclude(now),
            _ if self.rose.is_some() => self.still_high(now, conditions),
            _ => self.still_low(now, conditions),
        }
    }

    /// The wire has been at the other level since the last look: for a spike, if it was `seen`
    /// there, or else for any time. Call this before [`Self::look`].
    pub(super) fn missed_edges(
        &mut self,
        seen: Option<Nanos>,
        now: Nanos,
        conditions: Conditions,
    ) -> Option<Heard> {
        let age = self.age(now);
        let is_suspect = conditions.stalls || self.follows_closely;
        match self.state {
            State::Start | State::Bits if self.rose.is_some() => {
                self.note_gap(now);
                if let Some(gap) = self.gap.as_mut() {
                    gap.has_edges = true;
                }
                None
            }
            // Two 0s look like a start bit if the time between them is missed.
            State::Pulse if is_suspect => self.abandon(Heard::Stray),
            State::Start if age >= *HEARD_START_PERIOD.start() => match seen {
                Some(high) => {
                    self.note_gap(high);
                    self.next_bit(now, conditions)
                }
                // The last look may have been at the first data bit already.
                None => self.abandon(Heard::Unread),
            },
            State::Start if is_suspect => self.abandon(Heard::Stray),
            State::Bits if self.clock.is_within_bit(now) || self.assembly.at_last_bit() => None,
            // A spike in a low drive.
            State::Bits
                if !conditions.stalls && seen.is_some_and(|high| self.age(high) > MIN_PERIOD) =>
            {
                None
            }
            State::Bits if age <= MAX_DATA_LOW => self.abandon(Heard::Unread),
            State::Bits => {
                seen.inspect(|high| self.note_gap(*high));
                (self.read_bit(now, conditions)).or_else(|| self.next_bit(now, conditions))
            }
            _ => None,
        }
    }

    /// The engine has held an acknowledge for so long that its sender may see a low drive.
    pub(super) fn acknowledge_overran(&mut self, now: Nanos) -> Option<Heard> {
        if !self.is_in_bit() {
            None
        } else if self.assembly.at_last_bit() {
            self.assembly.push(false);
            self.skip(now);
            self.frame(true)
        } else if self.age(now) >= DATA_BIT {
            self.skip(now);
            Some(Heard::Unread)
        } else {
            None
        }
    }

    fn fell(&mut self, at: Nanos, conditions: Conditions) -> Option<Heard> {
        let period = at.saturating_sub(self.clock.fall.noticed);
        let is_short = period < *HEARD_PERIOD.start() && at < self.clock.fall.earliest + MIN_PERIOD;
        let is_overdue = self.age(self.looked_at) > self.longest_period();
        let heard = match self.state {
            State::Skipping if period <= *HEARD_PERIOD.end() => None,
            State::Start if self.is_short_start(at) => Some(Heard::Stray),
            State::Bits | State::Complete if is_short => Some(Heard::Broken(Flaw::ShortBit)),
            State::Start | State::Bits if !is_overdue => return self.next_bit(at, conditions),
            State::Bits if self.gap.is_some() => Some(Heard::Unread),
            State::Bits if period < SILENCE && !self.assembly.is_abandoned_poll() => {
                Some(Heard::Broken(Flaw::LongBit))
            }
            _ => {
                let heard = match self.state {
                    State::Complete => self.frame(true),
                    _ => self.conclude(at),
                };
                self.follows_closely = self.rose.is_some_and(|rose| at < rose + QUIET);
                (self.state, self.clock) = (State::Pulse, Clock::new(at));
                self.begin_low(at);
                return heard;
            }
        };
        self.skip(at);
        heard
    }

    fn longest_period(&self) -> Nanos {
        match self.state {
            State::Start => *HEARD_START_PERIOD.end(),
            _ => *HEARD_PERIOD.end(),
        }
    }

    fn is_short_start(&self, end: Nanos) -> bool {
        self.age(end) + self.start_slack < *HEARD_START_PERIOD.start()
            && self.rose.is_some_and(|rose| end < rose + AMPLE_START_HIGH)
    }

    fn next_bit(&mut self, noticed: Nanos, conditions: Conditions) -> Option<Heard> {
        let earliest = self.clock.next_earliest;
        if noticed >= self.gap.map_or(earliest, |gap| gap.from) + MIN_PERIOD {
            // This could as well be the bit after the next.
            self.skip(noticed);
            return Some(Heard::Unread);
        }
        self.state = State::Bits;
        self.clock.tick(earliest, noticed, conditions);
        self.begin_low(noticed);
        None
    }

    fn begin_low(&mut self, noticed: Nanos) {
        (self.rose, self.gap) = (None, None);
        (self.low_until, self.looked_at) = (noticed, noticed);
    }

    fn still_low(&mut self, now: Nanos, conditions: Conditions) -> Option<Heard> {
        let age = self.age(now);
        match self.state {
            State::Bits if age >= HEARD_LOW_DRIVE => self.abandon(Heard::Broken(Flaw::LowDrive)),
            State::Bits => {
                if self.clock.is_within_bit(now) {
                    self.low_until = now;
                }
                None
            }
            _ if age > MAX_HEARD_START_LOW => self.conclude(now),
            // These may be 0s in the middle of a frame, whose interrupts are still to come.
            State::Pulse if age > MAX_DATA_LOW && conditions.stalls && self.follows_closely => {
                self.abandon(Heard::Stray)
            }
            _ => {
                self.clock.not_before(now + MIN_START_HIGH);
                (self.state == State::Pulse && age > MAX_DATA_LOW).then(|| {
                    (self.state, self.assembly) = (State::Start, Assembly::default());
                    self.judge = Judge::default();
                    Heard::Start
                })
            }
        }
    }

    fn rose(&mut self, at: Nanos, conditions: Conditions) -> Option<Heard> {
        (self.rose, self.looked_at) = (Some(at), at);
        let heard = match self.state {
            State::Pulse => return self.conclude(at),
            // Only a stall can make a start bit seem much too short.
            State::Start
                if !conditions.stalls && self.age(at) + self.start_slack < MIN_HEARD_START_LOW =>
            {
                return self.conclude(at)
            }
            State::Bits => self.read_bit(at, conditions),
            _ => None,
        };
        self.note_gap(at);
        heard
    }

    /// Notes that the wire is high, and whether the next bit may have passed since the last look.
    fn note_gap(&mut self, now: Nanos) {
        let from = self.clock.next_earliest;
        if now >= from + MIN_ONE_LOW && self.age(from) <= self.longest_period() {
            let first = Gap {
                from,
                until: now,
                has_edges: false,
            };
            self.gap.get_or_insert(first).until = now;
        }
        self.clock.not_before(now);
    }

    fn still_high(&mut self, now: Nanos, conditions: Conditions) -> Option<Heard> {
        self.note_gap(now);
        let is_overdue = self.age(now) > self.longest_period() && self.state != State::Complete;
        let gap = self.gap.take_if(|gap| is_overdue && gap.has_edges)?;
        // No other fall has come, so the edges in the gap were the bit's.
        if gap.until >= gap.from + MIN_PERIOD {
            return self.abandon(Heard::Unread);
        }
        self.state = State::Bits;
        self.clock.tick(gap.from, gap.until, conditions);
        (self.low_until, self.rose) = (gap.from, Some(gap.until));
        let heard = self.read_bit(gap.until, conditions);
        self.clock.not_before(now);
        heard
    }

    /// Takes the current bit, whose low time was over by `high_by`, if only one value fits.
    fn read_bit(&mut self, high_by: Nanos, conditions: Conditions) -> Option<Heard> {
        let seen = Sighting {
            fall: self.clock.fall,
            low_until: self.low_until,
            high_by,
        };
        self.clock.check_low(seen.apparent_low(), conditions);
        if self.assembly.at_acknowledge() {
            if self.assembly.at_last_bit() {
                self.state = State::Complete;
            }
            // No byte depends on this bit, so it need not be clear.
            self.assembly.push(!seen.could_be_zero());
            return None;
        }
        let value = match self.judge.value(seen, conditions) {
            Ok(value) => value,
            Err(why) => return self.abandon(why),
        };
        (self.assembly).push(matches!(value, Value::One | Value::SlowOne));
        // The last acknowledge promises delivery, so the frame must be certain by then.
        let may_be_last = self.assembly.at_acknowledge() && value != Value::Zero;
        if may_be_last && !self.judge.is_sure() {
            return self.abandon(Heard::Unread);
        }
        (value == Value::SlowOne).then_some(Heard::SlowOne)
    }

    fn abandon(&mut self, why: Heard) -> Option<Heard> {
        self.state = State::Skipping;
        Some(why)
    }

    fn frame(&self, in_doubt: bool) -> Option<Heard> {
        Some(Heard::Frame {
            frame: self.assembly.frame()?,
            may_be_repeated: in_doubt || self.assembly.may_be_refused(),
        })
    }

    /// When the frame is over if no edge comes first.
    fn ends_at(&self) -> Option<Nanos> {
        let wait = match self.state {
            State::Idle | State::Skipping => return None,
            State::Complete => DATA_BIT,
            State::Bits if self.is_in_bit() && self.assembly.at_last_bit() => DATA_BIT,
            State::Pulse | State::Start | State::Bits => SILENCE,
        };
        Some(self.clock.fall.latest + wait)
    }

    /// When to [`Self::look`] if no edge comes first.
    pub(super) fn deadline(&self, conditions: Conditions) -> Option<Nanos> {
        let end = self.ends_at()?;
        let (began, interval) = (self.clock.fall.latest, look_interval(conditions));
        // An early timer must not make the look prove less.
        let after = |age| Some(began + age + EARLY + 1).filter(|_| self.age(self.looked_at) <= age);
        let look = match self.state {
            State::Pulse => after(MAX_DATA_LOW),
            State::Start if self.rose.is_none() => {
                let step = if conditions.stalls { 1 } else { 2 } * START_LOOK;
                (1..=5).find_map(|look| after(MAX_DATA_LOW + look * step))
            }
            // A stall may hide the look that settles a 0, so an earlier one goes before it.
            State::Bits if self.rose.is_none() => after(conditions.longest_one())
                .filter(|_| conditions.stalls)
                .or(after(SLOWEST_ONE))
                .filter(|_| !self.assembly.at_acknowledge())
                .or(after(HEARD_LOW_DRIVE)),
            State::Start | State::Bits => {
                after(self.longest_period()).map(|_| self.clock.next_earliest + interval)
            }
            _ => None,
        };
        Some(look.map_or(end, |look| look.min(end)))
    }

    /// No more of this frame is coming.
    fn conclude(&mut self, now: Nanos) -> Option<Heard> {
        let was_blind = self.ends_at().is_some_and(|end| now > end + BLIND_END);
        let is_low = self.rose.is_none();
        match core::mem::take(&mut self.state) {
            State::Idle | State::Skipping => None,
            State::Pulse | State::Start => Some(Heard::Stray),
            State::Complete => self.frame(was_blind),
            State::Bits if is_low && was_blind && self.assembly.at_last_bit() => {
                self.assembly.push(false);
                self.frame(true)
            }
            State::Bits if was_blind => self.abandon(Heard::Unread),
            State::Bits if is_low => self.abandon(Heard::Broken(Flaw::LowDrive)),
            State::Bits if self.gap.is_some() || !self.judge.is_sure() => Some(Heard::Unread),
            State::Bits if self.assembly.is_abandoned_poll() => self.frame(false),
            State::Bits => Some(Heard::Broken(Flaw::Unfinished)),
        }
    }
}
