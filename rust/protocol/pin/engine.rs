// SPDX-License-Identifier: GPL-2.0

//! The engine's state, its inputs, and its one deadline.

use super::{
    filter::Filter,
    inject::{Command, Injections, Rows},
    limits::{BUSY_POLL, EARLY, IDLE_POLL, SILENCE},
    receiver::Receiver,
    transmitter::Transmitter,
    Counters, Port, Report,
};
use crate::{Frame, LogAddrSet, Nanos, SignalFree};
use core::fmt;

/// How the engine learns of edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensing {
    /// [`Engine::edge`] is called after each.
    Interrupt,
    /// It has to look for them.
    Polling,
}

/// What the engine is doing to the wire.
pub(super) enum Activity {
    Nothing,
    /// Acknowledging, or signalling an error, as a follower.
    Holding {
        until: Nanos,
    },
    Sending {
        transmitter: Transmitter,
        /// Somebody waits for the outcome. Nobody does for injected traffic.
        awaited: bool,
    },
}

/// A whole CEC adapter but for the pin.
///
/// After every call that takes a [`Port`], set the timer to [`Self::deadline`].
pub struct Engine<R> {
    /// `None` while switched off.
    sensing: Option<Sensing>,
    /// The wire is being followed. It is not in the uncontested part of the engine's own frames.
    listening: bool,
    looked_at: Nanos,
    monitor_pin: bool,
    pub(super) monitor_all: bool,
    pub(super) addresses: LogAddrSet,
    pub(super) filter: Filter,
    pub(super) receiver: Receiver,
    pub(super) activity: Activity,
    pub(super) waiting: Option<(Frame, SignalFree)>,
    /// No other device has started a frame since the engine's last.
    pub(super) spoke_last: bool,
    /// The frame being received is to be refused.
    pub(super) refusing: bool,
    pub(super) faults: Injections<R>,
    pub(super) counters: Counters,
}

impl<R: Rows> Engine<R> {
    /// An engine that is switched off.
    pub fn new(faults: Injections<R>) -> Self {
        Self {
            sensing: None,
            listening: false,
            looked_at: 0,
            monitor_pin: false,
            monitor_all: false,
            addresses: LogAddrSet::EMPTY,
            filter: Filter::default(),
            receiver: Receiver::default(),
            activity: Activity::Nothing,
            waiting: None,
            spoke_last: false,
            refusing: false,
            faults,
            counters: Counters::default(),
        }
    }

    /// Starts following the wire, with no address and no frame.
    pub fn enable(&mut self, sensing: Sensing, port: &mut impl Port) {
        self.disable(port);
        self.sensing = Some(sensing);
        self.receiver = Receiver::new(match sensing {
            Sensing::Interrupt => 0,
            Sensing::Polling => IDLE_POLL,
        });
        self.run(port);
    }

    /// Lets go of the wire, and forgets the addresses and the frame.
    pub fn disable(&mut self, port: &mut impl Port) {
        port.pull(false);
        self.sensing = None;
        self.activity = Activity::Nothing;
        self.waiting = None;
        self.addresses = LogAddrSet::EMPTY;
        self.receiver.reset();
        self.update_listening(port);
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
        self.monitor_pin = on;
        self.run(port);
    }

    /// Makes one attempt at `frame` once the wire has been free for long enough. Returns `false`,
    /// and does nothing, if the engine is off or still has a frame.
    #[must_use]
    pub fn transmit(&mut self, frame: Frame, free: SignalFree, port: &mut impl Port) -> bool {
        let accepted = self.sensing.is_some() && self.waiting.is_none() && !self.owes_outcome();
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
            port.pull(false);
            self.activity = Activity::Nothing;
            self.receiver.skip(port.now());
            self.run(port);
        }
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
        self.run(port);
    }

    /// The timer has fired, be it early or late.
    pub fn timer(&mut self, port: &mut impl Port) {
        let now = port.now();
        let lateness = self.deadline().map_or(0, |due| now.saturating_sub(due));
        self.counters.timer_fired(lateness);
        self.run(port);
    }

    /// When to call [`Self::timer`]. A quiet wire, high or low, needs no timer unless it is polled.
    pub fn deadline(&self) -> Option<Nanos> {
        self.sensing?;
        let own = match &self.activity {
            Activity::Nothing => self.start_time(),
            Activity::Holding { until } => Some(*until),
            Activity::Sending { transmitter, .. } => Some(transmitter.deadline()),
        };
        [own, self.reception_deadline(), self.next_poll()]
            .into_iter()
            .flatten()
            .min()
    }

    /// What has happened so far.
    pub fn counters(&self) -> &Counters {
        &self.counters
    }

    /// A copy of what is worth showing to a person.
    pub fn status(&self) -> impl fmt::Display + use<R> {
        let state = match self.activity {
            _ if self.sensing.is_none() => "off",
            Activity::Sending { .. } => "sending",
            _ if self.receiver.is_busy() => "receiving",
            _ if !self.filter.is_high() => "wire is low",
            _ if self.waiting.is_some() => "waiting to send",
            _ => "idle",
        };
        Status(state, self.sensing, self.counters)
    }

    fn owes_outcome(&self) -> bool {
        matches!(self.activity, Activity::Sending { awaited: true, .. })
    }

    fn next_poll(&self) -> Option<Nanos> {
        let busy = self.monitor_pin || self.looked_at < self.filter.last_change() + SILENCE;
        (self.listening && self.sensing == Some(Sensing::Polling))
            .then_some(self.looked_at + if busy { BUSY_POLL } else { IDLE_POLL })
    }

    /// Does whatever the wire and the time call for. Calling it more often does no harm.
    fn run(&mut self, port: &mut impl Port) {
        if self.sensing.is_none() {
            return;
        }
        self.look(port);
        let due = port.now() + EARLY;
        self.conclude_reception(due, port);
        match &mut self.activity {
            Activity::Nothing => self.start_if_due(due, port),
            Activity::Holding { until } if *until <= due => {
                port.pull(false);
                self.activity = Activity::Nothing;
            }
            Activity::Sending { transmitter, .. } if transmitter.deadline() <= due => {
                if let Some(outcome) = transmitter.expire(port, &mut self.faults) {
                    self.sending_ended(outcome, port);
                }
            }
            _ => {}
        }
        // The engine's own edges are timed better here than by their interrupts.
        self.look(port);
        self.update_listening(port);
    }

    fn look(&mut self, port: &mut impl Port) {
        if !self.listening {
            return;
        }
        let high = port.is_high();
        let now = port.now();
        self.looked_at = now;
        let changed = high != self.filter.is_high();
        if changed && self.monitor_pin {
            port.report(Report::Level(high));
        }
        if let Some(transition) = self.filter.settle(now) {
            let heard = self.receiver.transition(transition);
            self.react(heard, port);
        }
        if !changed {
            return;
        }
        self.counters.spikes += u64::from(self.filter.flip(now));
        match &mut self.activity {
            Activity::Nothing if !high => self.bit_begins(now, port),
            Activity::Sending { transmitter, .. } => {
                if let Some(outcome) = transmitter.edge(high, now, port, &mut self.faults) {
                    self.sending_ended(outcome, port);
                }
            }
            _ => {}
        }
    }

    fn update_listening(&mut self, port: &mut impl Port) {
        let wanted = match &self.activity {
            Activity::Sending { transmitter, .. } => transmitter.needs_edges() || self.monitor_pin,
            _ => self.sensing.is_some(),
        };
        if wanted == self.listening {
            return;
        }
        self.listening = wanted;
        port.listen(wanted);
        if wanted {
            // Sampled after the interrupt is back on, so that no edge falls in between.
            let high = port.is_high();
            self.looked_at = port.now();
            self.filter = Filter::new(high, self.looked_at);
        }
    }
}

struct Status(&'static str, Option<Sensing>, Counters);

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(state, sensing, counters) = self;
        writeln!(f, "pin state: {state}")?;
        match sensing {
            Some(Sensing::Interrupt) => writeln!(f, "pin edges: by interrupt")?,
            Some(Sensing::Polling) => writeln!(f, "pin edges: by polling")?,
            None => {}
        }
        counters.fmt(f)
    }
}
