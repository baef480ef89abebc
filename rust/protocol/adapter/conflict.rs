// SPDX-License-Identifier: GPL-2.0

//! Frames that come from one of this adapter's own addresses: echoes, and those of a twin.

use super::{Adapter, Host, NEVER};
use crate::{timing::millis, Frame, LogAddrSet, Nanos, Ring};

/// How late hardware that receives what it sends may report it.
const ECHO_TIME: Nanos = millis(500);
/// An echo can come after the results of so many further frames.
const REMEMBERED_FRAMES: usize = 4;

// A conflict that goes on is looked into ever more rarely, so that a peer cannot keep us claiming.
const FIRST_PAUSE: Nanos = millis(1_000);
const PAUSE_GROWTH: Nanos = 4;
const LONGEST_PAUSE: Nanos = millis(1_024_000);
/// After so long without a twin's frame the conflict has ended, and any pause with it.
const QUIET: Nanos = millis(60_000);

pub(super) struct Conflicts {
    /// The last frames that the driver has let go of, and when.
    sent: Ring<[Option<(Frame, Nanos)>; REMEMBERED_FRAMES]>,
    /// The addresses that a twin has used since they were last looked into.
    pub(super) contested: LogAddrSet,
    quiet_at: Nanos,
    pause: Nanos,
    paused_until: Nanos,
}

impl Conflicts {
    pub(super) fn new() -> Self {
        Self {
            sent: Ring::new([None; REMEMBERED_FRAMES]),
            contested: LogAddrSet::EMPTY,
            quiet_at: 0,
            pause: 0,
            paused_until: 0,
        }
    }

    pub(super) fn remember_sent(&mut self, frame: Frame, at: Nanos) {
        let _forgot_the_oldest = self.sent.push_evicting(Some((frame, at)));
    }

    pub(super) fn deadline(&self) -> Nanos {
        match self.contested.is_empty() {
            true => NEVER,
            false => self.paused_until.min(self.quiet_at),
        }
    }
}

impl<H: Host> Adapter<H> {
    /// Whether `frame` is one that this adapter has just sent, or as much of it as went out.
    pub(super) fn is_echo(&self, frame: &Frame, at: Nanos) -> bool {
        let recent = (self.conflicts.sent.iter().flatten())
            .filter(|(_, sent_at)| at <= sent_at.saturating_add(ECHO_TIME))
            .map(|(sent, _)| sent);
        let flying = (self.wire.slot_in_flight()).map(|slot| self.transfers[slot].message.frame);
        (recent.chain(flying)).any(|sent| sent.bytes().starts_with(frame.bytes()))
    }

    /// Another device has sent `frame` from one of this adapter's addresses.
    pub(super) fn twin_heard(&mut self, frame: &Frame) {
        // That is how a device asks whether the address is free.
        if frame.is_poll() {
            return;
        }
        self.counters.conflicts = self.counters.conflicts.saturating_add(1);
        (self.host).explain(format_args!("another device sent {frame} from our address"));
        let (now, conflicts) = (self.host.now(), &mut self.conflicts);
        if conflicts.quiet_at <= now {
            (conflicts.pause, conflicts.paused_until) = (0, 0);
        }
        conflicts.quiet_at = now + QUIET;
        conflicts.contested = conflicts.contested.with(frame.initiator());
        self.expire_conflicts(now);
        self.review_if_due(now);
    }

    pub(super) fn expire_conflicts(&mut self, now: Nanos) {
        let conflicts = &mut self.conflicts;
        if conflicts.deadline() <= now {
            conflicts.pause = (conflicts.pause * PAUSE_GROWTH).clamp(FIRST_PAUSE, LONGEST_PAUSE);
            conflicts.paused_until = now + conflicts.pause;
            (self.doubts).suspect(core::mem::take(&mut conflicts.contested));
        }
    }
}
