// SPDX-License-Identifier: GPL-2.0

//! Telling edges from spikes.
//!
//! A change of level is an edge once it has lasted. That is established by whichever interrupt
//! comes next, so the filter costs none of its own, and the edge keeps its original time.

use super::limits::SPIKE;
use crate::{timing::DATA_BIT, Nanos};

/// A change of level that lasted.
#[derive(Clone, Copy)]
pub(super) enum Transition {
    Fell(Nanos),
    Rose(Nanos),
}

#[derive(Default)]
pub(super) struct Filter {
    /// The level after the last transition.
    settled_high: bool,
    /// When the wire left that level, if it has.
    changed: Option<Nanos>,
    fell: Nanos,
    rose: Nanos,
}

impl Filter {
    /// Starts with nothing known about the time before `now`.
    pub(super) fn new(high: bool, now: Nanos) -> Self {
        Self {
            settled_high: high,
            changed: None,
            fell: if high { 0 } else { now },
            rose: now,
        }
    }

    /// The level that was last seen.
    pub(super) fn is_high(&self) -> bool {
        self.settled_high != self.changed.is_some()
    }

    /// The last change of level, as soon as it has lasted, and only once.
    pub(super) fn settle(&mut self, now: Nanos) -> Option<Transition> {
        let at = self.changed.take_if(|at| now >= *at + SPIKE)?;
        self.settled_high = !self.settled_high;
        Some(if self.settled_high {
            self.rose = at;
            Transition::Rose(at)
        } else {
            self.fell = at;
            Transition::Fell(at)
        })
    }

    /// The level has changed. Returns whether that ends a spike. Call [`Self::settle`] first.
    pub(super) fn flip(&mut self, now: Nanos) -> bool {
        let spike = self.changed.is_some();
        self.changed = (!spike).then_some(now);
        spike
    }

    /// The change of level that has yet to last.
    pub(super) fn pending(&self) -> Option<Transition> {
        self.changed.map(match self.settled_high {
            true => Transition::Fell,
            false => Transition::Rose,
        })
    }

    /// When [`Self::settle`] can tell, if there is anything to tell.
    pub(super) fn settles_at(&self) -> Option<Nanos> {
        self.changed.map(|at| at + SPIKE)
    }

    /// When the level last changed, spikes aside.
    pub(super) fn last_change(&self) -> Nanos {
        self.changed.unwrap_or(self.fell.max(self.rose))
    }

    /// When the signal-free time began: at the end of the last bit. A low wire has none.
    pub(super) fn free_since(&self) -> Option<Nanos> {
        self.is_high()
            .then(|| self.last_change().max(self.fell + DATA_BIT))
    }
}
