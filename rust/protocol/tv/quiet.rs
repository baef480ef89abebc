// SPDX-License-Identifier: GPL-2.0

//! After a Standby, nothing is said that could wake the room, until something else has.
//!
//! A TV on its way down still chooses inputs and asks for the source, and wakes for the answer.

use super::event::{PowerStatus, TvEvent};
use crate::{timing::millis, Nanos};

/// For so long after a Standby, what the TV says is no sign that it is on.
const GOING_DOWN: Nanos = millis(6_000);

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quiet {
    /// When the room will have gone down, unless it has woken since.
    pub(super) down_at: Option<Nanos>,
}

impl Quiet {
    pub(super) fn holds(&self) -> bool {
        self.down_at.is_some()
    }

    /// So much time has passed that the clock does not show.
    pub(super) fn skip(&mut self, time: Nanos) {
        self.down_at = self.down_at.map(|at| at.saturating_sub(time));
    }

    pub(super) fn hear(&mut self, event: TvEvent, now: Nanos) {
        let is_down = self.down_at.is_some_and(|at| at <= now);
        match event {
            TvEvent::Standby { .. } => self.down_at = Some(now + GOING_DOWN),
            TvEvent::ViewOn
            | TvEvent::Shown(_)
            | TvEvent::Taken(_)
            | TvEvent::Power(PowerStatus::GoingOn) => self.down_at = None,
            TvEvent::Routed(_) | TvEvent::Power(PowerStatus::On) if is_down => self.down_at = None,
            _ => {}
        }
    }
}
