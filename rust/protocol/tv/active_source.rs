// SPDX-License-Identifier: GPL-2.0

//! Who is the active source.

use super::event::TvEvent;
use crate::{timing::millis, Nanos, PhysAddr};

/// TVs pulse hotplug for a second or two. One that holds it low for longer does not show us.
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
    /// The adapter's own address, if another device was the last to be the source there.
    twin: Option<PhysAddr>,
    /// Whom the amplifier plays while the TV is off.
    sound: Option<PhysAddr>,
}

impl ActiveSource {
    /// No address stands for a device that shares the adapter's.
    pub(super) fn get(&self) -> Option<PhysAddr> {
        self.known.filter(|_| self.known != self.twin)
    }

    /// Whether the adapter was shown when it lost its place, a moment ago.
    pub(super) fn has_just_left(&self, now: Nanos) -> bool {
        let was_shown = |it: Absence| it.source == it.own && self.twin != Some(it.own);
        self.absence
            .is_some_and(|it| was_shown(it) && now <= it.since + SHORT_ABSENCE)
    }

    pub(super) fn sound(&self) -> Option<PhysAddr> {
        self.sound.filter(|_| self.sound != self.twin)
    }

    /// `home` is where the adapter is, or was last.
    pub(super) fn hear(&mut self, event: TvEvent, home: Option<PhysAddr>) {
        let last = self.known.or(self.absence.map(|absence| absence.source));
        self.known = match event {
            TvEvent::Shown(source) | TvEvent::Taken(source) => Some(source),
            TvEvent::Routed(route) => last.filter(|it| route.allows(*it)).or(Some(route.to)),
            TvEvent::Inactive(source) if last.or(self.sound) == Some(source) => None,
            TvEvent::Standby { .. } => None,
            TvEvent::Audio(source) => return self.sound = source,
            _ => return,
        };
        self.absence = None;
        let sound = self.sound.take();
        match event {
            TvEvent::Standby {
                is_for_tv_only: true,
                ..
            } => self.sound = last.or(sound),
            TvEvent::Shown(_) | TvEvent::Standby { .. } => self.twin = None,
            TvEvent::Taken(_) if home.is_none() || home == self.known => self.twin = self.known,
            _ => {}
        }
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
        let was_shown = self.has_just_left(now);
        let Some(absence) = self.absence.take() else {
            return false;
        };
        let is_swap = is_waking || absence.own.tv_port() == own.tv_port();
        if absence.own == own {
            self.known = Some(absence.source);
        } else {
            self.known = (is_swap && was_shown).then_some(own);
        }
        absence.own != own && self.known.is_some()
    }
}
