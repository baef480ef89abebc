// SPDX-License-Identifier: GPL-2.0

//! The engine's one timer, which is set early by as much as it is always late.

use super::pacer::SHORT_WAIT;
use crate::Nanos;

#[derive(Clone, Copy)]
pub(super) struct Alarm {
    /// When the engine wants to run.
    pub(super) due: Nanos,
    /// What the timer is set for.
    pub(super) at: Nanos,
    /// The timer is not early on purpose, so it shows how late it is.
    pub(super) is_exact: bool,
}

impl Alarm {
    /// It is not set early for a time before `rested`.
    pub(super) fn new(due: Nanos, now: Nanos, rested: Nanos, lateness: Nanos) -> Self {
        let at = (due.saturating_sub(lateness)).max(due.clamp(now, rested.max(now)));
        Self {
            due,
            at,
            is_exact: at <= now + SHORT_WAIT,
        }
    }
}
