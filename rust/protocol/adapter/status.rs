// SPDX-License-Identifier: GPL-2.0

//! The counters, and the text of the debugfs `status` file.

use super::{handles::Audience, Adapter, Host, Transfer, MAX_AWAITED_REPLIES, NEVER};
use crate::TxReport;
use core::fmt;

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
    #[inline]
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

    /// Lists as many waits as one handle can have, because this runs under the host's lock.
    fn write_waits(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pools = core::iter::successors(Some(&self.transfers.pool), |pool| {
            self.host.inspect_handle(pool.next?)?.waits.as_ref()
        });
        let mut waits = pools.flat_map(|pool| pool.waits());
        for (_, wait) in waits.by_ref().take(MAX_AWAITED_REPLIES) {
            write_transfer(f, "message waiting for reply", wait)?;
        }
        match waits.next() {
            Some(_) => writeln!(f, "more messages are waiting for replies"),
            None => Ok(()),
        }
    }
}

fn write_transfer(f: &mut fmt::Formatter<'_>, label: &str, transfer: &Transfer) -> fmt::Result {
    let message = &transfer.message;
    writeln!(
        f,
        "{label}: {} (reply: {:02x}, timeout: {}ms)",
        message.frame, message.reply, message.timeout_ms
    )
}

/// Lines that the C framework also has keep its wording, because scripts look for them.
impl<H: Host> fmt::Display for Adapter<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "enabled: {}", u8::from(self.hardware.enabled))?;
        writeln!(f, "configured: {}", u8::from(self.is_configured()))?;
        writeln!(f, "configuring: {}", u8::from(self.is_claiming()))?;
        writeln!(f, "phys_addr: {}", self.phys_addr)?;
        writeln!(f, "number of LAs: {}", self.identity.role_count)?;
        writeln!(f, "LA mask: {:#06x}", self.addresses.mask())?;

        let (handles, counters) = (&self.handles, &self.counters);
        let conditions = [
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
            (
                "has CEC follower",
                handles.exclusive_follower.is_some() && !handles.passthrough,
            ),
            (
                "has CEC follower (in passthrough mode)",
                handles.passthrough,
            ),
            ("has CEC initiator", handles.exclusive_initiator.is_some()),
        ];
        for (line, _) in conditions.iter().filter(|(_, holds)| *holds) {
            writeln!(f, "{line}")?;
        }
        let counts = [
            (
                "file handles in Monitor All mode",
                handles.counts[Audience::AllMonitors as usize],
            ),
            (
                "file handles in Monitor Pin mode",
                handles.counts[Audience::PinMonitors as usize],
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
        ];
        for (label, count) in counts.iter().filter(|(_, count)| *count > 0) {
            writeln!(f, "{label}: {count}")?;
        }

        let transfers = &self.transfers;
        if let Some(slot) = self.wire.slot_in_flight() {
            write_transfer(f, "transmitting message", &transfers[slot])?;
        }
        writeln!(
            f,
            "pending transmits: {}",
            transfers.core.len() + transfers.programs.len()
        )?;
        for slot in transfers.core.iter().chain(transfers.programs.iter()) {
            write_transfer(f, "queued tx message", &transfers[slot])?;
        }
        self.write_waits(f)
    }
}
