// SPDX-License-Identifier: GPL-2.0

//! The counters, and the text of the debugfs `status` file.

use super::*;
use core::fmt;

macro_rules! counters {
    ($($name:ident: $label:literal,)*) => {
        /// Something that is counted.
        #[derive(Clone, Copy)]
        pub enum Counter { $(#[doc = $label] $name,)* }
        const LABELS: &[&str] = &[$($label,)*];
    };
}

counters! {
    Timeouts: "transmit timeout count",
    LowDrives: "transmit low drive count",
    LostArbitrations: "transmit arbitration lost count",
    Errors: "transmit error count",
    Nacks: "transmit nack count",
    LateResults: "late result count",
    DroppedAnswers: "dropped answer count",
    BadFrames: "receive error count",
    Conflicts: "address conflict count",
    Restarts: "hardware restart count",
    DroppedReports: "dropped report count",
    UnreportedCancellations: "unreported cancellation count",
}

/// Totals since the adapter was made, which are shown unless they are 0.
#[derive(Default)]
pub struct Counters([u32; LABELS.len()]);

impl Counters {
    /// Counts so many more.
    pub fn add(&mut self, counter: Counter, more: u32) {
        self.0[counter as usize] = self.0[counter as usize].saturating_add(more);
    }
}

fn list(f: &mut fmt::Formatter<'_>, label: &str, transmit: &Transmit) -> fmt::Result {
    let (frame, reply, ms) = (
        transmit.frame(),
        transmit.message.reply,
        transmit.message.timeout_ms,
    );
    writeln!(f, "{label}: {frame} (reply: {reply:02x}, timeout: {ms}ms)")
}

/// Lines that the C framework also has keep its wording, because scripts look for them.
impl<H: Host> fmt::Display for Adapter<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (state, handles) = (self.state(), &self.handles);
        writeln!(f, "enabled: {}", u8::from(self.is_enabled()))?;
        writeln!(f, "configured: {}", u8::from(state.configured))?;
        writeln!(f, "configuring: {}", u8::from(state.claiming))?;
        writeln!(f, "phys_addr: {}", state.phys_addr)?;
        writeln!(f, "number of LAs: {}", state.identity.role_count)?;
        writeln!(f, "LA mask: {:#06x}", state.addresses.mask())?;
        let is_rechecking = self.recheck.is_pending() || self.conflicts.deadline() != NEVER;
        let is_passthrough = handles.followers() == Follower::Passthrough;
        for (line, holds) in [
            (
                "phys_addr is held while hotplug is low",
                self.hotplug.is_holding(),
            ),
            ("logical addresses will be polled again", is_rechecking),
            (
                "hardware will be programmed again",
                self.restarts.due.is_some(),
            ),
            ("has CEC follower", handles.count(Follower::Exclusive) > 0),
            ("has CEC follower (in passthrough mode)", is_passthrough),
            ("has CEC initiator", handles.has_exclusive_initiator),
        ] {
            if holds {
                writeln!(f, "{line}")?;
            }
        }
        self.tv.fmt(f)?;
        for (name, mode) in [("All", Follower::MonitorAll), ("Pin", Follower::MonitorPin)] {
            if let count @ 1.. = handles.count(mode) {
                writeln!(f, "file handles in Monitor {name} mode: {count}")?;
            }
        }
        for (label, count) in LABELS.iter().zip(self.counters.0).filter(|it| it.1 > 0) {
            writeln!(f, "{label}: {count}")?;
        }
        if let Some(current) = self.transmitter.current() {
            list(f, "transmitting message", current)?;
        }
        writeln!(f, "pending transmits: {}", self.queue.frames.len())?;
        for queued in self.queue.in_order() {
            list(f, "queued tx message", queued)?;
        }
        let (mut count, mut result) = (0, Ok(()));
        self.each_wait(|wait, _| {
            count += 1;
            if count <= MAX_AWAITED_REPLIES {
                result = result.and(list(f, "message waiting for reply", wait));
            }
        });
        if count > MAX_AWAITED_REPLIES {
            writeln!(f, "more messages are waiting for replies")?;
        }
        result
    }
}
