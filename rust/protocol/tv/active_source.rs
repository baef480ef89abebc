// SPDX-License-Identifier: GPL-2.0

//! Who is the active source.

use super::event::TvEvent;
use crate::{timing::millis, Nanos, PhysAddr};

/// TVs pulse hotplug for a second or two. In a longer absence, too much can have been missed.
const SHORT_ABSENCE: Nanos = millis(10_000);

/// What was known when the adapter left the bus.
#[derive(Clone, Copy, Debug)]
struct Absence {
    source: PhysAddr,
    own: PhysAddr,
    since: Nanos,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ActiveSource {
    known: Option<PhysAddr>,
    absence: Option<Absence>,
}

impl ActiveSource {
    pub(super) fn get(&self) -> Option<PhysAddr> {
        self.known
    }

    pub(super) fn hear(&mut self, event: TvEvent) {
        let last = self.known.or(self.absence.map(|absence| absence.source));
        self.known = match event {
            TvEvent::Active(route) | TvEvent::Routed(route) => {
                last.filter(|it| route.allows(*it)).or(Some(route.to))
            }
            TvEvent::Inactive(source) if last == Some(source) => None,
            TvEvent::Standby { .. } => None,
            _ => return,
        };
        self.absence = None;
    }

    /// The adapter has lost its place at `own`.
    pub(super) fn leave(&mut self, own: PhysAddr, since: Nanos) {
        self.absence = self
            .known
            .take()
            .map(|source| Absence { source, own, since });
    }

    /// The adapter has got a place at `own`. Returns whether it is still the source, at another one.
    ///
    /// An amplifier that comes on puts its own EDID in place of the TV's. Unless the room is waking,
    /// a place behind another port of the TV means that somebody has moved the cable.
    pub(super) fn join(&mut self, own: PhysAddr, is_waking: bool, now: Nanos) -> bool {
        let Some(absence) = self
            .absence
            .take()
            .filter(|it| now <= it.since + SHORT_ABSENCE)
        else {
            return false;
        };
        let is_swap = is_waking || absence.own.tv_port() == own.tv_port();
        if absence.own == own {
            self.known = Some(absence.source);
        } else {
            self.known = (is_swap && absence.source == absence.own).then_some(own);
        }
        absence.own != own && self.known.is_some()
    }
}
