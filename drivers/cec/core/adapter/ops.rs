// SPDX-License-Identifier: GPL-2.0

//! What the core asks of a driver that sends and receives whole frames.

use super::{inbox::Report, state::AdapterState};
use cec_kernel::{debugfs::TextFile, timer};
use cec_protocol::{
    Command, Frame, Line, LogAddrSet, Message, Nanos, SignalFree, State, Token, TxReport,
};
use kernel::{prelude::*, seq_file::SeqFile, sync::Arc};

/// An adapter's hardware.
///
/// The methods run in process context, one at a time, and may sleep. They may call any method of
/// [`Adapter`](crate::Adapter) and [`Transmit`] that works in any context, but none that sleeps:
/// those are refused. None runs after the [`Registration`](crate::Registration) has been dropped,
/// unless one of them has dropped it. The adapter then stays until its device is unbound.
pub trait AdapterOps: Send + Sync {
    /// Switches the hardware on or off; it starts off. Either way it must acknowledge no address
    /// afterwards, and a frame that it still holds has been given up.
    fn enable(&self, on: bool) -> Result;

    /// Has the hardware acknowledge exactly these addresses. Address 15 is never among them, but
    /// the hardware must hear broadcasts. It is first called with none, after each `enable(true)`.
    fn set_addresses(&self, addresses: LogAddrSet) -> Result;

    /// Starts sending a frame. No other comes until this one has been completed, withdrawn or
    /// timed out, or the hardware switched off. An error aborts the frame.
    fn transmit(&self, transmit: Transmit) -> Result;

    /// Hands the frame back if the hardware can still keep it off the wire.
    fn withdraw(&self) -> Option<Transmit> {
        None
    }

    /// The frame got no result in time. The hardware must get ready for the next.
    fn timed_out(&self) {
        self.withdraw();
    }

    /// Starts or stops receiving frames that are for other devices. Only with
    /// [`Capabilities::MONITOR_ALL`](crate::Capabilities::MONITOR_ALL), and while switched on.
    fn monitor_all(&self, _on: bool) -> Result {
        Ok(())
    }

    /// Starts or stops reporting the wire's level. Only with
    /// [`Capabilities::MONITOR_PIN`](crate::Capabilities::MONITOR_PIN), and while switched on.
    fn monitor_pin(&self, _on: bool) -> Result {
        Ok(())
    }

    /// The level of the hotplug or 5 V line, for a new handle. Only with
    /// [`InitialLevels::Asked`](crate::InitialLevels::Asked).
    fn level(&self, _line: Line) -> Option<bool> {
        None
    }

    /// The addresses or the identity have changed. Changes in quick succession make one call.
    fn state_changed(&self, _state: &State) {}

    /// Logical addresses have been claimed.
    fn configured(&self) {}

    /// The logical addresses have been given up.
    fn unconfigured(&self) {}

    /// A non-blocking transmit was called off or got no reply. Only with
    /// [`Options::report_cancellations`](crate::Options::report_cancellations).
    fn cancelled(&self, _message: &Message) {}

    /// Adds lines to the debugfs file `status`.
    fn status(&self, _out: &SeqFile) {}

    /// What stands behind the debugfs file `error-inj`, if the adapter has one.
    fn error_injection(&self) -> Option<&dyn TextFile> {
        None
    }
}

/// A frame to send, and the only means of reporting what became of it.
///
/// A result that comes after the core has given up on the frame is discarded, so it cannot be
/// credited to another. If this is dropped instead, the frame times out.
pub struct Transmit {
    state: Arc<AdapterState>,
    token: Token,
    frame: Frame,
    attempts: u8,
    signal_free: SignalFree,
}

impl Transmit {
    /// The frame.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// How many attempts hardware that retries by itself should make. Other hardware makes one.
    pub fn attempts(&self) -> u8 {
        self.attempts
    }

    /// How long the wire must have been free before the frame starts.
    pub fn signal_free(&self) -> SignalFree {
        self.signal_free
    }

    /// Reports the result: an [`Outcome`](crate::Outcome) for one attempt, or a [`TxReport`] for
    /// several. Works in any context.
    pub fn complete(self, result: impl Into<TxReport>) {
        self.complete_at(result.into(), timer::now());
    }

    /// As [`Self::complete`], for a frame that ended at `at` by the monotonic clock.
    pub fn complete_at(self, report: TxReport, at: Nanos) {
        self.state.report(Report::Result(self.token, report, at));
    }
}

/// A registered adapter's [`AdapterOps`]. They are called under the driver mutex, and may sleep.
pub(crate) struct Hardware {
    pub(crate) ops: Arc<dyn AdapterOps>,
    /// For each [`Transmit`]. Unregistering ends the cycle.
    pub(crate) state: Arc<AdapterState>,
    pub(crate) quick_transmit: bool,
}

impl Hardware {
    pub(super) fn carry_out(&self, command: &Command) -> Result {
        let Self { ops, state, .. } = self;
        match *command {
            Command::Transmit {
                token,
                frame,
                attempts,
                signal_free,
            } => {
                return ops.transmit(Transmit {
                    state: state.clone(),
                    token,
                    frame,
                    attempts,
                    signal_free,
                })
            }
            Command::Enable(on) => {
                ops.enable(on)?;
                // Some hardware hears broadcasts only then. If it fails, so will a claim.
                _ = on.then(|| ops.set_addresses(LogAddrSet::EMPTY));
            }
            Command::Addresses(addresses) => ops.set_addresses(addresses)?,
            Command::MonitorAll(on) => ops.monitor_all(on)?,
            Command::MonitorPin(on) => ops.monitor_pin(on)?,
            Command::Withdraw => {
                if let Some(transmit) = ops.withdraw() {
                    state.lock().take_back(transmit.token, None);
                }
            }
            Command::GiveUp(_) => ops.timed_out(),
            Command::StateChanged => {
                let addresses = *state.lock().state();
                ops.state_changed(&addresses);
            }
            Command::Configured => ops.configured(),
            Command::Unconfigured => ops.unconfigured(),
            Command::Cancelled(message) => ops.cancelled(&message),
        }
        Ok(())
    }
}
