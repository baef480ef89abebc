// SPDX-License-Identifier: GPL-2.0

//! What goes to the kernel log and to the tracepoints.

use crate::parameters::DEBUG;
use cec_kernel::{
    bindings,
    series::{
        atomic::{AtomicFlag, Relaxed},
        new_spinlock_irq,
        prelude::*,
        text::shown,
        SpinLockIrq,
    },
    trace,
};
use cec_protocol::{text::BadLine, timing::millis, Errno, Nanos, Note, Refusal};
use core::fmt;
use kernel::sync::Arc;

/// The `debug` level for refusals and changes of address.
const DECISIONS: i32 = 1;
/// The `debug` level for every frame.
const FRAMES: i32 = 2;
/// A fault that persists is logged this often. `status` in debugfs has every occurrence counted.
const FAULT_INTERVAL: Nanos = millis(60_000);

/// An adapter's or a driver's name as `struct cec_caps` has it: at most 31 bytes, then zeros.
#[derive(Clone, Copy, Default, PartialEq)]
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
            Errno::NoNetwork => Error::from_errno(-(bindings::ENONET as i32)),
            Errno::NotPermitted => EPERM,
        };
        self.explain(error, refusal.reason())
    }

    /// Logs why a request failed with `error`, and returns that.
    #[cold]
    pub(crate) fn explain(&self, error: Error, reason: &str) -> Error {
        self.decided(format_args!("{error:?}: {reason}"));
        error
    }

    /// Logs what a user should know, though nothing is wrong with the kernel.
    pub(crate) fn notice(&self, text: fmt::Arguments<'_>) {
        pr_notice!("{}: {text}\n", shown(self.as_cstr()));
    }

    /// Logs what the adapter does and why, if `debug` is on.
    pub(crate) fn decided(&self, text: fmt::Arguments<'_>) {
        if DEBUG.get() >= DECISIONS {
            pr_info!("{}: {text}\n", shown(self.as_cstr()));
        }
    }
}

/// Logs a line that was written to the debugfs file `file` and not understood. Returns `EINVAL`.
pub fn bad_line(file: &str, line: BadLine<'_>) -> Error {
    pr_info!("{}\n", format_args!("{file}: {line}"));
    EINVAL
}

/// When the next line may be logged, and how many have not been since the last.
type RateLimit = SpinLockIrq<(Nanos, u32)>;

/// An adapter's log, in which faults are rate-limited.
#[pin_data]
pub(crate) struct Log {
    pub(crate) name: Name,
    #[pin]
    faults: RateLimit,
    /// Apart, because what makes the worker late also causes timeouts, which would hide these.
    #[pin]
    drops: RateLimit,
    has_shown_bug: AtomicFlag,
}

impl Log {
    pub(super) fn new(name: Name) -> Result<Arc<Self>> {
        let log = pin_init!(Self {
            name,
            faults <- new_spinlock_irq!((0, 0), "cec_faults"),
            drops <- new_spinlock_irq!((0, 0), "cec_drops"),
            has_shown_bug: AtomicFlag::new(false),
        });
        Arc::pin_init(log, GFP_KERNEL)
    }

    pub(super) fn note(&self, node: Option<u32>, note: Note<'_>) {
        match (node, note) {
            (Some(node), Note::Received(frame)) => trace::received(node, frame.bytes()),
            (Some(node), Note::Sent(it)) => {
                trace::sent(node, it.frame.bytes(), it.sequence, it.tx.status.bits())
            }
            (Some(node), Note::State(at, addresses)) => trace::state(node, at.0, addresses.mask()),
            _ => {}
        }
        match note {
            Note::Received(_) | Note::Sent(_) if DEBUG.get() < FRAMES => {}
            _ if note.is_fault() => self.fault(format_args!("{note}")),
            _ => self.name.decided(format_args!("{note}")),
        }
    }

    /// Logs a driver's first misuse of the API, and with `debug` on the others too.
    #[cold]
    pub(super) fn driver_bug(&self, text: fmt::Arguments<'_>) {
        match self.has_shown_bug.xchg(true, Relaxed) {
            true => self.name.decided(text),
            false => pr_err!("{}: {text}\n", shown(self.name.as_cstr())),
        }
    }

    /// Logs a fault of the hardware or the bus, unless another was logged lately.
    pub(crate) fn fault(&self, text: fmt::Arguments<'_>) {
        self.warn(&self.faults, text);
    }

    /// Logs that there was no room for so many of the driver's reports.
    pub(super) fn dropped(&self, count: u32) {
        self.warn(
            &self.drops,
            format_args!("dropped {count} reports: the worker could not keep up"),
        );
    }

    fn warn(&self, limit: &RateLimit, text: fmt::Arguments<'_>) {
        let (now, mut faults) = (cec_kernel::timer::now(), limit.lock());
        let (next_at, unlogged) = *faults;
        *faults = match now < next_at {
            true => (next_at, unlogged.saturating_add(1)),
            false => (now + FAULT_INTERVAL, 0),
        };
        drop(faults);
        let name = shown(self.name.as_cstr());
        match unlogged {
            _ if now < next_at => self.name.decided(text),
            0 => pr_warn!("{name}: {text}\n"),
            more => pr_warn!("{name}: {text} ({more} faults before this were not logged)\n"),
        }
    }
}
