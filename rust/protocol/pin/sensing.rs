// SPDX-License-Identifier: GPL-2.0

//! The engine as an observer: when it looks at the wire, and who learns what it sees.

use super::{
    engine::Activity, filter::Filter, heard::Heard, inject::Rows, limits::*, pad::Pad,
    receiver::Receiver, Engine, Port, Report,
};
use crate::Nanos;

impl<R: Rows> Engine<R> {
    pub(super) fn next_poll(&self) -> Option<Nanos> {
        let busy = self.monitor_pin || self.looked_at < self.filter.last_change() + SILENCE;
        (self.listening && !self.pulling && self.hearing.needs_polling())
            .then_some(self.looked_at + if busy { BUSY_POLL } else { IDLE_POLL })
    }

    /// When the wire will be known to have been free for `time`, if it stays as it is.
    pub(super) fn free_for(&self, time: Nanos) -> Option<Nanos> {
        let since = self.filter.free_since()?.max(self.missed_at);
        // An early timer must not cut the time short.
        Some((since + time + EARLY).max(self.catching_up_until))
    }

    /// When the receiver needs a look at the wire if no edge comes first.
    pub(super) fn reception_deadline(&self) -> Option<Nanos> {
        match &self.activity {
            Activity::Nothing => {}
            Activity::Sending { transmitter, .. } if transmitter.has_rival() && self.listening => {}
            _ => return None,
        }
        let conditions = self.board.conditions(self.looked_at);
        let Some(settles) = self.filter.settles_at() else {
            return self.receiver.deadline(conditions);
        };
        let deadline = match self.receiver_ahead() {
            (ahead, None | Some(Heard::SlowOne)) => ahead.deadline(conditions)?,
            (_, Some(_)) => settles,
        };
        Some(deadline.max(settles + EARLY))
    }

    /// The receiver as it will be if the last change of level lasts, and what it will have heard.
    fn receiver_ahead(&self) -> (Receiver, Option<Heard>) {
        let (mut ahead, conditions) =
            (self.receiver.clone(), self.board.conditions(self.looked_at));
        let heard = (self.filter.pending()).and_then(|edge| ahead.transition(edge, conditions));
        (ahead, heard)
    }

    /// Passes the last change of level on, if it has lasted.
    pub(super) fn settle(&mut self, now: Nanos, port: &mut impl Port) {
        if let Some(edge) = self.filter.settle(now) {
            let heard = self.receiver.transition(edge, self.board.conditions(now));
            self.react(heard, port);
        }
    }

    /// Samples the wire. `interrupted` says that it has had an edge.
    pub(super) fn look(&mut self, interrupted: bool, port: &mut Pad<'_, impl Port>) {
        if port.pulling || port.released.is_some() {
            (self.board).time_rise_from(port.released.take().filter(|_| self.listening));
        }
        if !self.listening {
            return;
        }
        // The processor can be taken away at any instruction. That the wire has not changed is
        // known as of the time before the sample, and that it has as of the time after.
        let before = port.now();
        let high = port.is_high();
        let now = port.now();
        let unwatched = now.saturating_sub(core::mem::replace(&mut self.looked_at, now));
        if high {
            self.board.seen_high(now);
        }
        let changed = high != self.filter.is_high();
        if changed && self.monitor_pin {
            port.report(Report::Level(high));
        }
        self.settle(now, port);
        let last_change = self.filter.last_change();
        if changed && !self.receiver.is_busy() {
            let slack = if self.hearing.needs_polling() {
                IDLE_POLL
            } else {
                0
            };
            self.receiver.allow_start_slack(unwatched.min(slack));
        }
        let is_spike = changed && self.filter.flip(now);
        self.counters.spikes += u64::from(is_spike);

        let mut bit_began = changed && !is_spike && !high;
        if self.filter.pending().is_none() {
            let was_blind = self.hearing.needs_polling()
                && !self.pulling
                && self.receiver.is_busy()
                && unwatched >= MIN_ONE_LOW;
            if is_spike || (interrupted || was_blind) && !port.pulling {
                bit_began = self.missed_edges(is_spike.then_some(last_change), now, port) && !high;
            }
            let heard = self.receiver.look(before, self.board.conditions(now));
            self.react(heard, port);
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

    /// The wire has left its level and come back. Returns whether a bit has begun with that.
    fn missed_edges(&mut self, seen: Option<Nanos>, now: Nanos, port: &mut impl Port) -> bool {
        let conditions = self.board.conditions(now);
        if conditions.stalls {
            self.missed_at = now;
        }
        let heard = self.receiver.missed_edges(seen, now, conditions);
        self.react(heard, port);
        self.receiver.fall().noticed == now
    }

    pub(super) fn update_listening(&mut self, port: &mut impl Port) {
        let wanted = match &self.activity {
            Activity::Sending { transmitter, .. } => transmitter.needs_edges() || self.monitor_pin,
            _ => self.enabled,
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
