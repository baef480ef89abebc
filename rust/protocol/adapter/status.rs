// SPDX-License-Identifier: GPL-2.0

//! The counters, and the text of the debugfs `status` file.

use super::{
    handles::Audience, Adapter, Host, Transfer, CORE_QUEUE_LEN, MAX_AWAITED_REPLIES, NEVER,
    TRANSMIT_QUEUE_LEN,
};
use crate::{Buffer, Frame, LogAddrSet, PhysAddr, Ring, TxReport};
use core::{fmt, ops::Range};

/// The frame in flight, both queues with a frame that has come back, a poll, a frame for the TV,
/// and as many waits as one handle can have.
pub const MAX_LISTED: usize = 5 + CORE_QUEUE_LEN + TRANSMIT_QUEUE_LEN + MAX_AWAITED_REPLIES;

/// Totals since the adapter was made.
#[derive(Default)]
pub(super) struct Counters {
    pub(super) timeouts: u32,
    pub(super) late_results: u32,
    pub(super) dropped_answers: u32,
    pub(super) bad_frames: u32,
    pub(super) conflicts: u32,
    pub(super) restarts: u32,
    pub(super) unreported_cancellations: u32,
    arb_lost: u32,
    nack: u32,
    low_drive: u32,
    error: u32,
}

impl Counters {
    pub(super) fn add(&mut self, report: &TxReport) {
        self.arb_lost = self.arb_lost.saturating_add(report.arb_lost.into());
        self.nack = self.nack.saturating_add(report.nack.into());
        self.low_drive = self.low_drive.saturating_add(report.low_drive.into());
        self.error = self.error.saturating_add(report.error.into());
    }
}

impl<H: Host> Adapter<H> {
    /// Counts a frame that the hardware received and the driver could not make sense of.
    pub fn receive_failed(&mut self) {
        self.counters.bad_frames = self.counters.bad_frames.saturating_add(1);
    }

    /// Copies what `status` shows, so that it can be formatted without the host's lock. `room` has
    /// [`MAX_LISTED`] places.
    pub fn status<B: Buffer<Item = Option<Listed>>>(&self, room: B) -> Status<B> {
        let (mut listed, transfers) = (Ring::new(room), &self.transfers);
        let mut list = |transfer: &Transfer| {
            listed.push_back(Some(Listed {
                frame: transfer.message.frame,
                reply: transfer.message.reply,
                timeout_ms: transfer.message.timeout_ms,
            }))
        };
        let flying = self.wire.slot_in_flight();
        let queued = transfers.core.iter().chain(transfers.programs.iter());
        for slot in flying.into_iter().chain(queued) {
            list(&transfers[slot]);
        }
        let mut waits = 0;
        self.visit_waits(&mut |wait| {
            waits += 1;
            waits <= MAX_AWAITED_REPLIES && list(wait)
        });
        Status {
            phases: [
                self.hardware.enabled,
                self.is_configured(),
                self.is_claiming(),
            ],
            phys_addr: self.phys_addr,
            role_count: self.identity.role_count,
            addresses: self.addresses,
            conditions: self.conditions(),
            counts: self.counts(),
            is_transmitting: flying.is_some(),
            pending: transfers.core.len() + transfers.programs.len(),
            has_more_waits: waits > MAX_AWAITED_REPLIES,
            listed,
        }
    }

    fn conditions(&self) -> Conditions {
        let handles = &self.handles;
        [
            (
                "phys_addr is held while hotplug is low",
                self.hotplug.lost_at.is_some(),
            ),
            (
                "logical addresses will be polled again",
                self.doubts.exist() || !self.conflicts.contested.is_empty(),
            ),
            (
                "hardware will be programmed again",
                self.restarts.deadline() != NEVER,
            ),
            ("waking the TV", self.tv.is_waking()),
            (
                "has CEC follower",
                handles.exclusive_follower.is_some() && !handles.passthrough,
            ),
            (
                "has CEC follower (in passthrough mode)",
                handles.passthrough,
            ),
            ("has CEC initiator", handles.exclusive_initiator.is_some()),
        ]
    }

    fn counts(&self) -> Counts {
        let (handles, counters) = (&self.handles.counts, &self.counters);
        [
            (
                "file handles in Monitor All mode",
                handles[Audience::AllMonitors as usize],
            ),
            (
                "file handles in Monitor Pin mode",
                handles[Audience::PinMonitors as usize],
            ),
            ("transmit timeout count", counters.timeouts),
            ("transmit low drive count", counters.low_drive),
            ("transmit arbitration lost count", counters.arb_lost),
            ("transmit error count", counters.error),
            ("transmit nack count", counters.nack),
            ("late result count", counters.late_results),
            ("dropped answer count", counters.dropped_answers),
            ("receive error count", counters.bad_frames),
            ("address conflict count", counters.conflicts),
            ("hardware restart count", counters.restarts),
            (
                "unreported cancellation count",
                counters.unreported_cancellations,
            ),
        ]
    }
}

/// Lines that are shown if they hold.
type Conditions = [(&'static str, bool); 7];
/// Numbers that are shown unless they are 0.
type Counts = [(&'static str, u32); 13];

/// A transmit as `status` lists it.
#[derive(Clone, Copy)]
pub struct Listed {
    frame: Frame,
    reply: u8,
    timeout_ms: u32,
}

/// The text of `status` at one moment.
pub struct Status<B> {
    phases: [bool; 3],
    phys_addr: PhysAddr,
    role_count: u8,
    addresses: LogAddrSet,
    conditions: Conditions,
    counts: Counts,
    is_transmitting: bool,
    pending: usize,
    has_more_waits: bool,
    /// The frame in flight, those that are pending, and the waits.
    listed: Ring<B>,
}

impl<B: Buffer<Item = Option<Listed>>> Status<B> {
    fn list(
        &self,
        f: &mut fmt::Formatter<'_>,
        label: &str,
        positions: Range<usize>,
    ) -> fmt::Result {
        for position in positions.start..positions.end.min(self.listed.len()) {
            if let Some(Some(it)) = self.listed.get(position) {
                let (frame, reply, ms) = (it.frame, it.reply, it.timeout_ms);
                writeln!(f, "{label}: {frame} (reply: {reply:02x}, timeout: {ms}ms)")?;
            }
        }
        Ok(())
    }
}

/// Lines that the C framework also has keep its wording, because scripts look for them.
impl<B: Buffer<Item = Option<Listed>>> fmt::Display for Status<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, holds) in ["enabled", "configured", "configuring"]
            .iter()
            .zip(self.phases)
        {
            writeln!(f, "{label}: {}", u8::from(holds))?;
        }
        writeln!(f, "phys_addr: {}", self.phys_addr)?;
        writeln!(f, "number of LAs: {}", self.role_count)?;
        writeln!(f, "LA mask: {:#06x}", self.addresses.mask())?;
        for (line, _) in self.conditions.iter().filter(|(_, holds)| *holds) {
            writeln!(f, "{line}")?;
        }
        for (label, count) in self.counts.iter().filter(|(_, count)| *count > 0) {
            writeln!(f, "{label}: {count}")?;
        }

        let queued = usize::from(self.is_transmitting);
        let waiting = queued + self.pending;
        self.list(f, "transmitting message", 0..queued)?;
        writeln!(f, "pending transmits: {}", self.pending)?;
        self.list(f, "queued tx message", queued..waiting)?;
        self.list(f, "message waiting for reply", waiting..MAX_LISTED)?;
        match self.has_more_waits {
            true => writeln!(f, "more messages are waiting for replies"),
            false => Ok(()),
        }
    }
}

impl<H: Host> fmt::Display for Adapter<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.status([None; MAX_LISTED]).fmt(f)
    }
}
