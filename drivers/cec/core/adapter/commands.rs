// SPDX-License-Identifier: GPL-2.0

//! Making the driver calls that the protocol asks for, one at a time and in order.
//!
//! They normally run from the adapter's work item. A caller that can sleep and needs the outcome,
//! such as an ioctl that switches the hardware on, runs them itself under the same mutex.

use super::{log::Log, ops::Hardware, state::*};
use cec_kernel::{bindings::EDEADLK, mutex::is_held_by_caller, timer, work::*};
use cec_protocol::Command;
use kernel::{prelude::*, sync::MutexGuard};

/// The right to call the driver.
pub(crate) struct DriverGuard<'a> {
    state: &'a AdapterState,
    pub(crate) driver: MutexGuard<'a, Option<Hardware>>,
}

impl AdapterState {
    pub(crate) fn lock_driver(&self) -> DriverGuard<'_> {
        DriverGuard {
            state: self,
            driver: self.driver.lock(),
        }
    }

    /// Refuses a driver's `call` that would wait for the callback from which it comes.
    pub(crate) fn check_may_wait(&self, call: &str) -> Result {
        if !is_held_by_caller(&self.driver) {
            return Ok(());
        }
        self.log.driver_bug(format_args!(
            "refused {call} in one of the adapter's own callbacks, where it would never return"
        ));
        Err(Error::from_errno(-(EDEADLK as i32)))
    }

    /// Hands a waiting frame to a quick driver that is free, and otherwise leaves it to the worker.
    pub(super) fn start_transmit(&self) {
        let (state, driver) = (self, self.driver.try_lock());
        let guard = driver.map(|driver| DriverGuard { state, driver });
        match guard.filter(DriverGuard::is_quick) {
            Some(guard) => guard.flush(),
            None => self.commands.queue(),
        }
    }
}

impl HasWork<COMMANDS> for AdapterState {
    fn work(&self) -> &Work<Self, COMMANDS> {
        &self.commands
    }

    fn run(&self) {
        // The protocol has been told of any failure, and nobody else is waiting to hear of it.
        let _ = self.lock_driver().run(self.lock(), Protocol::next_command);
    }
}

impl DriverGuard<'_> {
    fn is_quick(&self) -> bool {
        self.driver.as_ref().is_some_and(|it| it.quick_transmit)
    }

    /// Changes the state, and has the driver follow. The second result is the driver's error if it
    /// could not switch something on.
    pub(crate) fn apply<R>(&self, change: impl FnOnce(&mut Protocol) -> R) -> (R, Result) {
        let mut protocol = self.state.lock();
        (change(&mut protocol), self.catch_up(protocol))
    }

    /// Makes the calls that earlier changes have led to. A failure has been logged.
    pub(crate) fn flush(&self) {
        let _ = self.catch_up(self.state.lock());
    }

    fn catch_up(&self, protocol: Locked<'_>) -> Result {
        // Unlike the worker, a driver that asks gets its calls while it is suspended.
        if self.is_quick() {
            return self.run(protocol, |it| {
                it.next_command_but_transmit().or_else(|| it.next_command())
            });
        }
        self.run(protocol, Protocol::next_command_but_transmit)
    }

    /// Runs commands up to the first transmit, so that a busy bus cannot keep the caller for ever.
    fn run<'a>(
        &'a self,
        mut protocol: Locked<'a>,
        next: fn(&mut Protocol) -> Option<Command>,
    ) -> Result {
        let mut outcome = Ok(());
        let Some(driver) = &*self.driver else {
            // The work item is detached, or about to be, and must not queue itself.
            protocol.unlock_for_commands();
            return outcome;
        };
        while let Some(command) = next(&mut protocol) {
            protocol.host.calling_since = Some(timer::now());
            protocol.unlock_for_commands();
            let done = driver.carry_out(&command);
            if let Err(error) = done {
                outcome = outcome.and(report_failure(&self.state.log, &command, error));
            }
            protocol = self.state.lock();
            protocol.host.calling_since = None;
            protocol.command_done(&command, done.is_ok());
            if matches!(command, Command::Transmit { .. }) {
                break;
            }
        }
        outcome
    }
}

/// Logs a driver's error, and passes it on if whoever asked for the change should undo it.
#[cold]
fn report_failure(log: &Log, command: &Command, error: Error) -> Result {
    let (what, undo) = match *command {
        Command::Enable(on) => ("switch the hardware on or off", on),
        Command::MonitorAll(on) | Command::MonitorPin(on) => ("start or stop monitoring", on),
        Command::Addresses(_) => ("set the logical addresses", false),
        // The transmit's result tells of it, and some drivers refuse frames as a matter of course.
        _ => {
            log.name.explain(error, "the driver did not take a frame");
            return Ok(());
        }
    };
    log.fault(format_args!("the driver failed to {what}: {error:?}"));
    (!undo).then_some(()).ok_or(error)
}
