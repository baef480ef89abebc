// SPDX-License-Identifier: GPL-2.0

//! Frames that come from one of this adapter's own addresses: echoes, and another device's.

use super::*;

/// How late hardware that receives what it sends may report it.
const ECHO_TIME: Nanos = millis(500);
/// An echo can come after the results of so many further frames.
const REMEMBERED_FRAMES: usize = 4;

// A conflict that goes on is looked into ever more rarely, so that a peer cannot keep us claiming.
const FIRST_PAUSE: Nanos = millis(1_000);
const PAUSE_GROWTH: Nanos = 4;
const LONGEST_PAUSE: Nanos = millis(1_024_000);
/// After so long without such a frame the conflict has ended, and any pause with it.
const QUIET: Nanos = millis(60_000);

#[derive(Default)]
pub(super) struct Conflicts {
    /// The last frames that the driver has let go of, and when.
    sent: [Option<(Frame, Nanos)>; REMEMBERED_FRAMES],
    /// The addresses that another device has used since they were last looked into.
    contested: LogAddrSet,
    quiet_at: Nanos,
    pause: Nanos,
    paused_until: Nanos,
}

impl Conflicts {
    pub(super) fn remember_sent(&mut self, frame: Frame, at: Nanos) {
        self.sent.copy_within(1.., 0);
        self.sent[REMEMBERED_FRAMES - 1] = Some((frame, at));
    }

    /// Whether `frame` is one that this adapter is `sending` or has just sent, or as much of it as
    /// went out.
    pub(super) fn is_echo(&self, frame: &Frame, at: Nanos, sending: Option<&Frame>) -> bool {
        let is_recent = |(_, sent_at): &&(Frame, Nanos)| at <= sent_at.saturating_add(ECHO_TIME);
        let recent = self.sent.iter().flatten().filter(is_recent).map(|it| &it.0);
        let mut sent = recent.chain(sending);
        sent.any(|it| it.bytes().starts_with(frame.bytes()))
    }

    fn heard(&mut self, address: LogAddr, now: Nanos) {
        if self.quiet_at <= now {
            self.pause = 0;
            self.paused_until = 0;
        }
        self.quiet_at = now + QUIET;
        self.contested = self.contested.with(address);
    }

    /// The addresses have been given up.
    pub(super) fn forget(&mut self) {
        self.contested = LogAddrSet::EMPTY;
    }

    pub(super) fn deadline(&self) -> Nanos {
        if self.contested.is_empty() {
            return NEVER;
        }
        self.paused_until.min(self.quiet_at)
    }

    /// The addresses that it is time to look into.
    pub(super) fn take_due(&mut self, now: Nanos) -> Option<LogAddrSet> {
        (self.deadline() <= now).then(|| {
            self.pause = (self.pause * PAUSE_GROWTH).clamp(FIRST_PAUSE, LONGEST_PAUSE);
            self.paused_until = now + self.pause;
            core::mem::take(&mut self.contested)
        })
    }
}

impl<H: Host> Adapter<H> {
    /// Another device has sent `frame` from an address of ours.
    pub(super) fn conflict_heard(&mut self, frame: &Frame) {
        // A poll is how a device asks whether the address is free.
        if frame.is_poll() {
            return;
        }
        self.counters.add(Counter::Conflicts, 1);
        if self.handles.followers().is_exclusive() {
            self.host.warn(format_args!(
                "another device sent {frame} from our address, which a program holds"
            ));
        } else {
            self.host
                .debug(format_args!("another device sent {frame} from our address"));
        }
        self.conflicts.heard(frame.initiator(), self.host.now());
        self.recheck_if_due(self.host.now());
    }
}
