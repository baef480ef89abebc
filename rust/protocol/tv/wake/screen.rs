// SPDX-License-Identifier: GPL-2.0

//! Taking the screen of a TV that wakes, and keeping it for the first seconds.
//!
//! A TV that has just said that it is on may ignore Active Source, or go back to its last input.
//! Nothing tells that from a user's choice but the time.

use crate::{timing::millis, Nanos};

/// For so long after the last sign that the TV is waking, a route is not a user's choice.
const GRACE: Nanos = millis(8_000);
/// The least that is left of that when the TV first says that it is on.
const GRACE_ONCE_ON: Nanos = millis(5_000);
/// Between Active Sources during that time, since a TV does not say whether it has obeyed.
const REPEAT: Nanos = millis(4_000);
/// Routes come in bursts, and only the last needs an answer.
const REACTION: Nanos = millis(500);
/// How many a wake sends at most.
const ANNOUNCEMENTS: u8 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Screen {
    grace_until: Nanos,
    /// The last Active Source that the TV can have obeyed.
    announced_at: Option<Nanos>,
    /// When the next is due, whatever the TV's power.
    urgent_at: Option<Nanos>,
    announcements: u8,
    /// A silent TV has chosen another input late. That is a user's choice, unless the TV then turns
    /// out to have been waking.
    pub(super) is_yielded: bool,
}

impl Screen {
    pub(super) fn new(now: Nanos) -> Self {
        Self {
            grace_until: now + GRACE,
            announced_at: None,
            urgent_at: None,
            announcements: 0,
            is_yielded: false,
        }
    }

    pub(super) fn is_in_grace(&self, now: Nanos) -> bool {
        now < self.grace_until
    }

    pub(super) fn has_announced(&self) -> bool {
        self.announcements > 0
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.announcements >= ANNOUNCEMENTS
    }

    /// When to tell a TV that is on.
    pub(super) fn due_once_on(&self) -> Option<Nanos> {
        self.due(match self.announced_at {
            Some(at) => (at < self.grace_until).then(|| self.grace_until.min(at + REPEAT)),
            None => Some(0),
        })
    }

    /// When to tell one that has not said so: once it is silent, and once it has had time to wake.
    pub(super) fn due_on_trust(
        &self,
        silent_from: Option<Nanos>,
        awake_by: Nanos,
    ) -> Option<Nanos> {
        self.due(match self.announced_at {
            Some(at) => (at < awake_by).then_some(awake_by),
            None => Some(silent_from.map_or(awake_by, |at| at.min(awake_by))),
        })
    }

    fn due(&self, planned: Option<Nanos>) -> Option<Nanos> {
        let first = planned.into_iter().chain(self.urgent_at).min();
        first.filter(|_| !self.is_yielded && !self.is_exhausted())
    }

    pub(super) fn announced(&mut self, now: Nanos) {
        self.announced_at = Some(now);
        self.urgent_at = None;
        self.announcements = self.announcements.saturating_add(1);
    }

    /// What has been announced so far is void.
    pub(super) fn forget(&mut self) {
        self.announced_at = None;
        self.urgent_at = None;
    }

    pub(super) fn tv_is_waking(&mut self, now: Nanos) {
        self.grace_until = now + GRACE;
        self.is_yielded = false;
    }

    pub(super) fn tv_has_woken(&mut self, now: Nanos) {
        self.grace_until = self.grace_until.max(now + GRACE_ONCE_ON);
        self.is_yielded = false;
        self.forget();
    }

    /// The TV asks for the source.
    pub(super) fn wanted(&mut self, now: Nanos) {
        self.urgent_at = Some(now);
    }

    /// The TV or a switch has chosen another input by itself.
    pub(super) fn displaced(&mut self, now: Nanos) {
        self.urgent_at = self.announced_at.map(|_| now + REACTION);
    }
}
