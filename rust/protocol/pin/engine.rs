// SPDX-License-Identifier: GPL-2.0

//! The engine's inputs, and its one deadline.

use super::{
    alarm::Alarm,
    hearing::{Hearing, Sensing},
    inject::{Command, Injections, Rows},
    limits::*,
    pacer::SHORT_WAIT,
    pad::Pad,
    state::{Activity, Engine},
    status::{Causes, Status},
    Counters, Losses, Port,
};
use crate::{Frame, LogAddrSet, Nanos, SignalFree};
use core::fmt;

impl<R: Rows> Engine<R> {
    /// Starts following the wire, with no address and no frame.
    pub fn enable(&mut self, sensing: Sensing, port: &mut impl Port) {
        self.disable(port);
        self.enabled = true;
        // What pulling has done to the interrupt outlasts being switched off.
        if sensing == Sensing::Polling || self.hearing == Hearing::Never {
            self.hearing = Hearing::new(sensing);
        }
        self.run(port);
    }

    /// Lets go of the wire, and forgets the addresses and the frame.
    pub fn disable(&mut self, port: &mut impl Port) {
        port.pull(false);
        self.enabled = false;
        if core::mem::take(&mut self.pin.pulling) || self.hearing.is_doubtful() {
            // A renewal that has been asked for is not carried out now.
            self.hearing.direction_changed();
        }
        self.board.time_rise_from(None);
        self.in_doubt = None;
        self.activity = Activity::Nothing;
        self.waiting = None;
        self.addresses = LogAddrSet::EMPTY;
        self.alarm = None;
        self.receiver.reset();
        self.update_listening(&mut Pad::new(port, self.pin, false));
    }

    /// Acknowledges exactly these addresses from now on.
    pub fn set_addresses(&mut self, addresses: LogAddrSet) {
        self.addresses = addresses;
    }

    /// Starts or stops reporting frames that are for other devices.
    pub fn set_monitor_all(&mut self, on: bool) {
        self.monitor_all = on;
    }

    /// Starts or stops reporting levels.
    pub fn set_monitor_pin(&mut self, on: bool, port: &mut impl Port) {
        self.pin.is_monitored = on;
        self.run(port);
    }

    /// Makes one attempt at `frame` once the wire has been free for long enough. Returns `false`,
    /// and does nothing, if the engine is off or still has a frame.
    #[must_use]
    pub fn transmit(&mut self, frame: Frame, free: SignalFree, port: &mut impl Port) -> bool {
        let accepted = self.enabled && self.waiting.is_none() && !self.owes_outcome();
        if accepted {
            self.waiting = Some((frame, free));
            self.run(port);
        }
        accepted
    }

    /// Takes the frame back and returns `true`, unless it has started.
    pub fn withdraw(&mut self) -> bool {
        self.waiting.take().is_some()
    }

    /// Forgets the frame, even in the middle of it. No outcome is reported.
    pub fn give_up(&mut self, port: &mut impl Port) {
        self.waiting = None;
        if self.owes_outcome() {
            if core::mem::take(&mut self.pin.pulling) {
                port.pull(false);
            }
            self.hearing.direction_changed();
            self.activity = Activity::Nothing;
            self.receiver.skip(port.now());
        }
        self.run(port);
    }

    /// Carries out a line of the error-injection language.
    pub fn inject(&mut self, command: Command, port: &mut impl Port) {
        self.faults.apply(command);
        self.run(port);
    }

    /// The faults that are waiting to be injected.
    pub fn injections(&self) -> &Injections<R> {
        &self.faults
    }

    /// The pin's interrupt has fired. Edges may have been merged, or may be stale.
    pub fn edge(&mut self, port: &mut impl Port) {
        self.counters.edge_interrupts += 1;
        self.hearing.interrupted();
        self.check_lateness(port.now());
        self.step(true, port);
    }

    /// The timer has fired, be it early or late.
    pub fn timer(&mut self, port: &mut impl Port) {
        self.counters.timer_interrupts += 1;
        let now = port.now();
        self.check_lateness(now);
        if let Some(alarm) = self.alarm.take().filter(|alarm| alarm.is_exact) {
            self.board.timer_took(now.saturating_sub(alarm.at));
        }
        self.run(port);
    }

    /// Returns whether the pin's interrupt is to be requested anew. If so, the wire is not pulled
    /// until [`Self::end_renewal`].
    pub fn begin_renewal(&mut self) -> bool {
        self.hearing.begin_renewal(self.is_quiet())
    }

    /// The interrupt has been requested anew, or could not be.
    pub fn end_renewal(&mut self, renewed: bool, port: &mut impl Port) {
        self.renewals += u64::from(renewed);
        self.hearing.end_renewal(renewed);
        self.run(port);
    }

    /// No more interrupts will come, so the wire is polled from now on.
    pub fn lose_interrupt(&mut self, port: &mut impl Port) {
        self.hearing = Hearing::Never;
        self.run(port);
    }

    /// When to call [`Self::timer`]. A quiet wire, high or low, needs no timer unless it is polled.
    pub fn deadline(&self) -> Option<Nanos> {
        self.alarm.map(|alarm| alarm.at)
    }

    /// How long the processor may take to wake from now on, if that matters.
    #[doc(hidden)]
    pub fn wakeup_limit(&self) -> Option<Nanos> {
        let is_busy = !self.is_quiet() || self.waiting.is_some();
        (self.enabled).then_some(if is_busy { BUSY_WAKEUP } else { QUIET_WAKEUP })
    }

    /// Looks wait until `rested`.
    fn next_due(&self, rested: Nanos) -> Option<Nanos> {
        let own = match &self.activity {
            Activity::Nothing => self.start_time().into_iter().chain(self.doubt_ends()).min(),
            Activity::Holding { until } => Some(*until),
            // Timers in the start bit show how late the board is, before that can spoil a bit.
            Activity::Sending { transmitter, .. }
                if transmitter.deadline() > self.looked_at + SHORT_WAIT
                    && transmitter.is_starting() =>
            {
                Some(self.looked_at + TRIAL_WAIT)
            }
            Activity::Sending { transmitter, .. } => Some(transmitter.deadline()),
        };
        let look = self
            .reception_deadline()
            .into_iter()
            .chain(self.next_poll())
            .min();
        own.into_iter()
            .chain(look.map(|look| look.max(rested)))
            .min()
    }

    /// What has happened so far.
    pub fn counters(&self) -> &Counters {
        &self.counters
    }

    /// What lateness has cost so far.
    pub fn losses(&self) -> &Losses {
        &self.losses
    }

    /// A copy of what is worth showing to a person.
    pub fn status(&self) -> impl fmt::Display + use<R> {
        let state = match self.activity {
            _ if !self.enabled => "off",
            Activity::Sending { .. } => "sending",
            _ if self.receiver.is_busy() => "receiving",
            _ if !self.filter.is_high() => "wire is low",
            _ if self.waiting.is_some() => "waiting to send",
            _ => "idle",
        };
        Status::of(self, state)
    }

    /// Looks at the wire, so that [`Self::status`] is of the present.
    #[doc(hidden)]
    pub fn refresh(&mut self, port: &mut impl Port) {
        self.run(port);
    }

    /// What is costing frames.
    #[doc(hidden)]
    pub fn causes(&self) -> Causes {
        Causes::of(self)
    }

    fn owes_outcome(&self) -> bool {
        matches!(self.activity, Activity::Sending { awaited: true, .. })
    }

    fn is_quiet(&self) -> bool {
        self.enabled && matches!(self.activity, Activity::Nothing) && !self.receiver.is_busy()
    }

    /// After a stall either interrupt may come first, so both are held against the deadline.
    fn check_lateness(&mut self, now: Nanos) {
        let Some(Alarm { due, at, .. }) = self.alarm else {
            return;
        };
        let lateness = now.saturating_sub(at.max(self.looked_at));
        self.counters.deadline_met(lateness);
        self.note_lateness(lateness);
        // A stall that ended just at the deadline does not show, and may have hidden a start bit.
        let may_have_stalled = lateness > TOLERANCE || now > self.looked_at + MIN_HEARD_START_LOW;
        // Only once, or a timer that is always late would never start a frame.
        if may_have_stalled && due != self.catching_up_until {
            self.catching_up_until = now + TOLERANCE;
        }
    }

    /// Does whatever the wire and the time call for. Calling it more often does no harm.
    fn run(&mut self, port: &mut impl Port) {
        self.step(false, port);
    }

    fn step(&mut self, interrupted: bool, port: &mut impl Port) {
        if !self.enabled {
            return;
        }
        let began = port.now();
        let port = &mut Pad::new(port, self.pin, self.board.conditions().is_noisy);
        self.end_hold_if_due(port);
        self.look(interrupted, port);
        let due = port.now() + EARLY;
        match &mut self.activity {
            Activity::Nothing => {
                if self.doubt_ends().is_some_and(|end| end <= due) {
                    self.in_doubt = None;
                }
                self.start_if_due(due, port);
            }
            Activity::Sending { transmitter, .. } if transmitter.deadline() <= due => {
                transmitter.conditions = self.board.conditions();
                if let Some(outcome) = transmitter.expire(port, &mut self.faults) {
                    self.sending_ended(outcome, port);
                }
            }
            _ => {}
        }
        // The engine's own edges are timed better here than by their interrupts.
        if port.pulled || port.released.is_some() {
            self.look(false, port);
        }
        self.update_listening(port);
        if core::mem::replace(&mut self.pin, port.state).pulling != port.state.pulling
            || port.pulled
        {
            self.hearing.direction_changed();
        }
        if self.is_quiet() && self.hearing.wants_renewal() {
            port.ask_for_renewal();
        }
        // On a slow processor, close looks would leave no time between them, and its timers would jam.
        let now = port.now();
        let rested = now + (REST * now.saturating_sub(began + port.spun)).clamp(LEAST_REST, SPIKE);
        let due = self.next_due(rested);
        if due != self.alarm.map(|alarm| alarm.due) {
            let lateness = self.board.conditions().timer_lateness;
            self.alarm = due.map(|due| Alarm::new(due, now, rested, lateness));
        }
    }
}
