// SPDX-License-Identifier: GPL-2.0

//! The engine as an observer: when it looks at the wire, and who learns what it sees.

use super::{
    clock::CLOSE_LOOK,
    filter::Filter,
    heard::Heard,
    inject::Rows,
    limits::*,
    pad::{Pad, Sample},
    receiver::Receiver,
    state::Activity,
    Engine, Port,
};
use crate::{timing::DATA_BIT, Nanos};
use core::mem::replace;

impl<R: Rows> Engine<R> {
    pub(super) fn is_polled(&self) -> bool {
        self.hearing.needs_polling() || self.storm.is_raging()
    }

    pub(super) fn next_poll(&self) -> Option<Nanos> {
        let busy = self.pin.is_monitored || self.looked_at < self.filter.last_change() + SILENCE;
        (self.listening && !self.pin.pulling && self.is_polled())
            .then_some(self.looked_at + if busy { BUSY_POLL } else { IDLE_POLL })
    }

    /// When the receiver needs a look at the wire if no edge comes first.
    pub(super) fn reception_deadline(&self) -> Option<Nanos> {
        match &self.activity {
            Activity::Nothing => {}
            Activity::Sending { transmitter, .. } if transmitter.has_rival() && self.listening => {}
            _ => return None,
        }
        let conditions = self.board.conditions();
        let Some(settles) = self.filter.settles_at() else {
            return self.receiver.deadline(conditions);
        };
        // Two glitches can pass for a level, and a late interrupt would not say that it has ended.
        let must_see = conditions.is_noisy && conditions.is_late && conditions.timer_lateness == 0;
        // If the real fall came before the next look, the bit would seem to have begun with them.
        let soon = self.filter.last_change() + CLOSE_LOOK;
        if must_see && !self.filter.is_high() && self.looked_at < soon {
            return Some(soon);
        }
        let deadline = match self.receiver_ahead() {
            _ if must_see => settles,
            (ahead, None | Some(Heard::SlowOne | Heard::Unread)) => ahead.deadline(conditions)?,
            (_, Some(_)) => settles,
        };
        Some(deadline.max(settles + EARLY))
    }

    /// The receiver as it will be if the last change of level lasts, and what it will have heard.
    fn receiver_ahead(&self) -> (Receiver, Option<Heard>) {
        let (mut ahead, conditions) = (self.receiver.clone(), self.board.conditions());
        let heard = (self.filter.pending()).and_then(|edge| ahead.transition(edge, conditions));
        (ahead, heard)
    }

    /// One sample will do on a clean wire. On a noisy one it may be a glitch's, and a stall may
    /// hide the end of that.
    fn sample(&mut self, has_released: bool, port: &mut Pad<'_, impl Port>) -> Sample {
        let sample = port.sample();
        let conditions = self.board.conditions();
        // A polled pin has no interrupts to show noise by.
        let may_be_noise = conditions.is_noisy || self.is_polled() && conditions.is_late;
        let matters = sample.high != self.filter.is_high() || self.receiver.is_busy();
        // No late interrupt could tell a quick rise from a slow one.
        match may_be_noise && matters || has_released && !sample.high && conditions.is_late {
            true => port.confirm(sample),
            false => sample,
        }
    }

    /// Samples the wire. `interrupted` says that it has had an edge.
    pub(super) fn look(&mut self, interrupted: bool, port: &mut Pad<'_, impl Port>) {
        let released = port.released.take().filter(|_| self.listening);
        if port.state.pulling || released.is_some() || !self.listening {
            self.board.time_rise_from(released);
        }
        if !self.listening {
            return;
        }
        let Sample {
            high,
            from: now,
            until,
        } = self.sample(released.is_some(), port);
        let unwatched = now.saturating_sub(replace(&mut self.looked_at, now));
        if high {
            self.board.seen_high(now, port.access);
        }
        let changed = high != self.filter.is_high();
        self.settle(now, port);
        let last_change = self.filter.last_change();
        if changed && !self.receiver.is_busy() {
            let slack = if self.is_polled() { IDLE_POLL } else { 0 };
            self.receiver.allow_start_slack(unwatched.min(slack));
        }
        let is_spike = changed && self.filter.flip(now);
        let is_unexplained = self.explain(interrupted, changed, port);
        // A stall can hide a pulse, or all but its end.
        if (is_spike || is_unexplained) && now >= self.catching_up_until {
            self.board.expect_noise();
            self.storm.spike(now);
            self.counters.spikes += 1;
        }

        let mut bit_began = changed && !is_spike && !high;
        if self.filter.pending().is_none() {
            let was_blind = self.is_polled()
                && !self.pin.pulling
                && self.receiver.is_busy()
                && unwatched >= MIN_ONE_LOW;
            if is_spike || (interrupted || was_blind) && !port.state.pulling {
                bit_began = self.missed_edges(is_spike.then_some(last_change), now, port) && !high;
            }
            // The spike may be this high level, and the fall before it real.
            if !(is_spike && high) {
                let heard = self.receiver.look(until, self.board.conditions());
                self.react(heard, port);
            }
        }
        match &mut self.activity {
            Activity::Nothing if bit_began => self.bit_begins(&self.receiver_ahead().0, port),
            Activity::Sending { transmitter, .. } if changed => {
                if let Some(outcome) = transmitter.edge(high, now, port, &mut self.faults) {
                    self.sending_ended(outcome, port);
                }
            }
            _ => {}
        }
    }

    /// Matches interrupts with the changes of level that were seen before them, which shows how late
    /// they are. Returns whether this is an interrupt for which no change was seen.
    fn explain(&mut self, interrupted: bool, changed: bool, port: &mut Pad<'_, impl Port>) -> bool {
        let now = self.looked_at;
        if !interrupted {
            if changed && !self.is_polled() {
                self.awaits_interrupt = Some(now);
            }
            return false;
        }
        let since = self
            .awaits_interrupt
            .take()
            .filter(|since| now < since + DATA_BIT);
        if let Some(since) = since.filter(|_| !changed) {
            let lateness = now.saturating_sub(since);
            self.note_lateness(lateness);
            self.worst_edge_lateness = self.worst_edge_lateness.max(lateness);
            if port.state.pulling && matches!(self.activity, Activity::Sending { .. }) {
                self.board.edge_took(lateness);
            }
        }
        !changed && since.is_none() && !self.hearing.is_doubtful()
    }

    /// The wire has left its level and come back. Returns whether a bit has begun with that.
    fn missed_edges(&mut self, seen: Option<Nanos>, now: Nanos, port: &mut impl Port) -> bool {
        self.missed_at = now;
        self.receiver.is_polled = self.is_polled();
        let heard = self
            .receiver
            .missed_edges(seen, now, self.board.conditions());
        self.react(heard, port);
        self.receiver.fall().noticed == now
    }

    pub(super) fn update_listening(&mut self, port: &mut Pad<'_, impl Port>) {
        let wanted = match &self.activity {
            Activity::Sending { transmitter, .. } => {
                transmitter.needs_edges() || self.pin.is_monitored
            }
            _ => self.enabled,
        };
        self.storm.abate(self.looked_at);
        let unmasked = wanted && !self.storm.is_raging();
        if replace(&mut self.unmasked, unmasked) != unmasked {
            port.listen(unmasked);
            // One that was held back comes now.
            self.awaits_interrupt = Some(port.now());
        }
        if wanted && !self.listening {
            // Sampled after the interrupt is back on, so that no edge falls in between.
            let high = port.is_high();
            self.looked_at = port.now();
            self.filter = Filter::new(high, self.looked_at);
        }
        self.listening = wanted;
    }
}
