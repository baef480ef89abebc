// SPDX-License-Identifier: GPL-2.0

//! What goes to the kernel log and to the tracepoints.

use crate::parameters::DEBUG;
use cec_kernel::trace;
use cec_protocol::{text::BadLine, timing::millis, Errno, Nanos, Note, Refusal};
use core::fmt;
use kernel::{prelude::*, str::BStr};

/// The `debug` level for refusals and changes of address.
const DECISIONS: i32 = 1;
/// The `debug` level for every frame.
const FRAMES: i32 = 2;
/// A fault that persists is logged this often. `status` in debugfs has every occurrence counted.
const FAULT_INTERVAL: Nanos = millis(60_000);

/// An adapter's or a driver's name as `struct cec_caps` has it: at most 31 bytes, then zeros.
#[derive(Clone, Copy)]
pub(crate) struct Name(pub(crate) [u8; 32]);

impl Name {
    pub(crate) fn new(name: &CStr) -> Self {
        let mut padded = [0; 32];
        for (place, byte) in padded[..31].iter_mut().zip(name.to_bytes()) {
            *place = *byte;
        }
        Self(padded)
    }

    pub(crate) fn as_cstr(&self) -> &CStr {
        CStr::from_bytes_until_nul(&self.0).unwrap_or_default()
    }

    /// Logs why a request was refused, and returns its error.
    #[cold]
    pub(crate) fn refuse(&self, refusal: Refusal) -> Error {
        let error = match refusal.errno() {
            Errno::Busy => EBUSY,
            Errno::Invalid => EINVAL,
            Errno::NoDevice => ENODEV,
            Errno::NoNetwork => ENONET,
            Errno::NotPermitted => EPERM,
        };
        self.explain(error, refusal.reason())
    }

    /// Logs why a request failed with `error`, and returns that.
    #[cold]
    pub(crate) fn explain(&self, error: Error, reason: &str) -> Error {
        self.debug(DECISIONS, format_args!("{error:?}: {reason}"));
        error
    }

    /// Logs why the adapter does something of its own accord.
    pub(crate) fn decided(&self, reason: fmt::Arguments<'_>) {
        self.debug(DECISIONS, reason);
    }

    fn debug(&self, level: i32, text: fmt::Arguments<'_>) {
        if DEBUG.get() >= level {
            pr_info!("{}: {text}\n", BStr::from_bytes(self.as_cstr().to_bytes()));
        }
    }
}

/// Logs a line that was written to the debugfs file `file` and not understood. Returns `EINVAL`.
pub fn bad_line(file: &str, line: BadLine<'_>) -> Error {
    pr_info!("{}\n", format_args!("{file}: {line}"));
    EINVAL
}

/// An adapter's log, in which faults are rate-limited.
pub(crate) struct Log {
    pub(crate) name: Name,
    /// The N of `/dev/cecN`, once there is one.
    pub(crate) node: Option<u32>,
    next_fault_at: Nanos,
    unlogged_faults: u32,
}

impl Log {
    pub(crate) fn new(name: Name) -> Self {
        Self {
            name,
            node: None,
            next_fault_at: 0,
            unlogged_faults: 0,
        }
    }

    pub(crate) fn note(&mut self, note: Note<'_>) {
        match (self.node, note) {
            (Some(node), Note::Received(frame)) => trace::received(node, frame.bytes()),
            (Some(node), Note::Sent(sent)) => {
                trace::sent(
                    node,
                    sent.frame.bytes(),
                    sent.sequence,
                    sent.tx.status.bits(),
                );
            }
            (Some(node), Note::State(at, addresses)) => trace::state(node, at.0, addresses.mask()),
            _ => {}
        }
        if !matches!(note, Note::Received(_) | Note::Sent(_)) || DEBUG.get() >= FRAMES {
            self.write(note);
        }
    }

    #[cold]
    fn write(&mut self, note: Note<'_>) {
        let name = self.name;
        match note {
            Note::Received(frame) => name.debug(FRAMES, format_args!("received {frame}")),
            Note::Sent(message) => {
                let (frame, status) = (message.frame, message.tx.status.bits());
                name.debug(FRAMES, format_args!("sent {frame}: status {status:#04x}"));
            }
            Note::Ignored(frame) => name.debug(
                DECISIONS,
                format_args!("ignored {frame}: too short or misaddressed"),
            ),
            Note::State(phys_addr, addresses) => {
                let mask = addresses.mask();
                name.debug(
                    DECISIONS,
                    format_args!("at {phys_addr}, address mask {mask:#06x}"),
                );
            }
            Note::LateResult => name.debug(DECISIONS, format_args!("discarded a late result")),
            Note::TimedOut(frame) => self.fault(format_args!("transmit of {frame} timed out")),
            Note::AnswerDropped(frame) => self.fault(format_args!("no room to answer {frame}")),
            Note::PollUndecided(address) => self.fault(format_args!(
                "cannot tell if address {} is free",
                address.get()
            )),
        }
    }

    /// Logs a fault of the hardware or the bus, unless another was logged lately.
    pub(crate) fn fault(&mut self, text: fmt::Arguments<'_>) {
        let now = cec_kernel::timer::now();
        if now < self.next_fault_at {
            self.unlogged_faults = self.unlogged_faults.saturating_add(1);
            return self.name.debug(DECISIONS, text);
        }
        self.next_fault_at = now + FAULT_INTERVAL;
        let name = self.name.as_cstr();
        match core::mem::take(&mut self.unlogged_faults) {
            0 => pr_warn!("{name}: {text}\n"),
            more => pr_warn!("{name}: {text} ({more} faults before this were not logged)\n"),
        }
    }
}
