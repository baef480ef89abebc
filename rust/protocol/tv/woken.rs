// SPDX-License-Identifier: GPL-2.0

//! Whether a wake has just switched the TV on. Standby is then due, though another input may be shown.
//!
//! A suspend that fails is tried again within seconds, and must not leave the TV on.

use super::event::TvEvent;
use crate::{timing::millis, Nanos, PhysAddr};

/// By then the wake is over, and the active source says whether Standby is due.
const TERM: Nanos = millis(30_000);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Woken {
    #[default]
    No,
    /// An Image View On may still go out.
    Perhaps,
    /// Until this time.
    Yes(Nanos),
}

impl Woken {
    pub(super) fn is_yes(self) -> bool {
        matches!(self, Self::Yes(_))
    }

    /// Image View On has been queued, or something else that switches things on.
    pub(super) fn queued(&mut self) {
        if *self == Self::No {
            *self = Self::Perhaps;
        }
    }

    /// It has been sent, perhaps after somebody else has taken the screen.
    pub(super) fn sent(&mut self, now: Nanos) {
        if *self != Self::No {
            *self = Self::Yes(now + TERM);
        }
    }

    pub(super) fn expire(&mut self, now: Nanos) {
        if matches!(*self, Self::Yes(until) if until <= now) {
            *self = Self::Perhaps;
        }
    }

    /// `home` is where the adapter is, or was last.
    pub(super) fn hear(&mut self, event: TvEvent, home: Option<PhysAddr>) {
        *self = match event {
            TvEvent::Taken(_) => Self::No,
            TvEvent::Routed(route) if home.is_some_and(|it| !route.allows(it)) => Self::No,
            TvEvent::Inactive(source) if Some(source) == home => Self::No,
            TvEvent::Standby { .. } if self.is_yes() => Self::Perhaps,
            _ => *self,
        };
    }
}
