// SPDX-License-Identifier: GPL-2.0

//! What goes to the kernel log.

use crate::parameters::DEBUG;
use cec_kernel::series::{atomic::*, new_spinlock_irq, prelude::*, text::shown, SpinLockIrq};
use cec_protocol::{text::BadLine, timing::millis, Errno, Nanos, Refusal};
use core::fmt;
use kernel::sync::Arc;

/// The `debug` level for refusals and changes of address.
const DECISIONS: i32 = 1;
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
            Errno::NoMemory => ENOMEM,
            Errno::NoNetwork => Error::from_errno(-(cec_kernel::bindings::ENONET as i32)),
            Errno::NotPermitted => EPERM,
        };
        self.explain(error, refusal.reason())
    }

    /// Logs why a request failed with `error`, and returns that.
    #[cold]
    pub(crate) fn explain(&self, error: Error, reason: &str) -> Error {
        self.debug(format_args!("{error:?}: {reason}"));
        error
    }

    /// Logs what a user should know, though nothing is wrong with the kernel.
    pub(crate) fn notice(&self, text: fmt::Arguments<'_>) {
        pr_notice!("{}: {text}\n", shown(self.as_cstr()));
    }

    /// Logs what the adapter does and why, if `debug` is on.
    pub(crate) fn debug(&self, text: fmt::Arguments<'_>) {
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

    /// Logs a driver's first misuse of the API, and with `debug` on the others too.
    #[cold]
    pub(super) fn driver_bug(&self, text: fmt::Arguments<'_>) {
        if self.has_shown_bug.xchg(true, Relaxed) {
            return self.name.debug(text);
        }
        pr_err!("{}: {text}\n", shown(self.name.as_cstr()));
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
        let (now, mut limit) = (cec_kernel::timer::now(), limit.lock());
        let (next_at, unlogged) = *limit;
        if now < next_at {
            *limit = (next_at, unlogged.saturating_add(1));
            drop(limit);
            return self.name.debug(text);
        }
        *limit = (now + FAULT_INTERVAL, 0);
        drop(limit);
        let name = shown(self.name.as_cstr());
        match unlogged {
            0 => pr_warn!("{name}: {text}\n"),
            more => pr_warn!("{name}: {text} ({more} faults before this were not logged)\n"),
        }
    }
}
