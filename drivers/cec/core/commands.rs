// SPDX-License-Identifier: GPL-2.0

//! Making the driver calls that the protocol asks for, one at a time and in order.
//!
//! They normally run from the adapter's work item. A caller that can sleep and needs the outcome,
//! such as an ioctl that switches the hardware on, runs them itself under the same mutex.

use crate::{
    shared::{Protocol, Shared},
    AdapterOps, Transmit,
};
use cec_kernel::spinlock::DirectGuard;
use cec_protocol::Command;
use kernel::{
    prelude::*,
    sync::{Arc, MutexGuard},
};

pub(crate) struct Driver {
    pub(crate) ops: Arc<dyn AdapterOps>,
    /// For the transmit tokens. Unregistering ends the cycle.
    pub(crate) shared: Arc<Shared>,
    pub(crate) quick_transmit: bool,
}

impl Driver {
    #[inline]
    fn carry_out(&self, command: &Command) -> Result {
        match *command {
            Command::Transmit {
                token,
                frame,
                attempts,
                signal_free,
            } => self.ops.transmit(Transmit {
                shared: self.shared.clone(),
                token,
                frame,
                attempts,
                signal_free,
            }),
            _ => self.carry_out_rare(command),
        }
    }

    fn carry_out_rare(&self, command: &Command) -> Result {
        let ops = &*self.ops;
        match *command {
            Command::Enable(on) => return ops.enable(on),
            Command::Addresses(addresses) => return ops.set_addresses(addresses),
            Command::MonitorAll(on) => return ops.monitor_all(on),
            Command::MonitorPin(on) => return ops.monitor_pin(on),
            Command::Withdraw => {
                if let Some(transmit) = ops.withdraw() {
                    self.shared.update(|state| state.withdrawn(transmit.token));
                }
            }
            Command::GiveUp(_) => ops.timed_out(),
            Command::StateChanged => {
                let state = self.shared.state.lock().state();
                ops.state_changed(&state);
            }
            Command::Configured => ops.configured(),
            Command::Unconfigured => ops.unconfigured(),
            Command::Cancelled(message) => ops.cancelled(&message),
            Command::Transmit { .. } => {}
        }
        Ok(())
    }
}

/// The right to call the driver.
pub(crate) struct DriverGuard<'a> {
    shared: &'a Shared,
    pub(crate) driver: MutexGuard<'a, Option<Driver>>,
}

impl Shared {
    pub(crate) fn lock_driver(&self) -> DriverGuard<'_> {
        DriverGuard {
            shared: self,
            driver: self.driver.lock(),
        }
    }

    /// Hands a waiting frame to a quick driver at once, which saves a switch to the worker.
    #[inline]
    pub(crate) fn hurry(&self) {
        let quick = |driver: &Option<Driver>| driver.as_ref().is_some_and(|d| d.quick_transmit);
        match self.driver.try_lock().filter(|driver| quick(driver)) {
            Some(driver) => {
                let guard = DriverGuard {
                    shared: self,
                    driver,
                };
                guard.run_from_work();
            }
            None => self.work.queue(),
        }
    }
}

impl DriverGuard<'_> {
    /// Changes the state, and has the driver follow. The second result is the driver's error if it
    /// could not switch something on.
    pub(crate) fn apply<R>(&self, change: impl FnOnce(&mut Protocol) -> R) -> (R, Result) {
        let mut state = self.shared.state.lock();
        let result = change(&mut state);
        let transmit = self.driver.as_ref().is_some_and(|d| d.quick_transmit);
        (result, self.run(state, transmit))
    }

    pub(crate) fn run_from_work(&self) {
        // The protocol has been told of any failure, and nobody else is waiting to hear of it.
        let _ = self.run(self.shared.state.lock(), true);
    }

    /// Runs commands up to the first transmit, so that a busy bus cannot keep the caller for ever.
    fn run<'a>(&'a self, mut state: DirectGuard<'a, Protocol>, transmit: bool) -> Result {
        let mut outcome = Ok(());
        state.host.running_commands = true;
        while let Some(driver) = &*self.driver {
            let next = match transmit {
                true => state.next_command(),
                false => state.next_command_but_transmit(),
            };
            let Some(command) = next else { break };
            self.shared.settle_but_for_commands(&mut state);
            drop(state);
            let result = driver.carry_out(&command);
            state = self.shared.state.lock();
            if let Err(error) = result {
                outcome = outcome.and(report_failure(&mut state, &command, error));
            }
            state.command_done(&command, result.is_ok());
            if matches!(command, Command::Transmit { .. }) {
                break;
            }
        }
        state.host.running_commands = false;
        // With no driver the work item is detached, or about to be, and must not queue itself.
        if self.shared.settle_but_for_commands(&mut state) && self.driver.is_some() {
            self.shared.work.queue();
        }
        outcome
    }
}

/// Logs a driver's error, and passes it on if whoever asked for the change should undo it.
#[cold]
fn report_failure(state: &mut Protocol, command: &Command, error: Error) -> Result {
    let (what, undo) = match *command {
        Command::Enable(on) => ("switch the hardware on or off", on),
        Command::MonitorAll(on) | Command::MonitorPin(on) => ("start or stop monitoring", on),
        Command::Addresses(_) => ("set the logical addresses", false),
        // The transmit's result tells of it, and some drivers refuse frames as a matter of course.
        _ => {
            state
                .host
                .log
                .name
                .explain(error, "the driver did not take a frame");
            return Ok(());
        }
    };
    (state.host.log).fault(format_args!("the driver failed to {what}: {error:?}"));
    if undo {
        return Err(error);
    }
    Ok(())
}
