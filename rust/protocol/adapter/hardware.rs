// SPDX-License-Identifier: GPL-2.0

//! What the driver is to do next.
//!
//! Commands are not queued. Each is derived from the difference between what the hardware was last
//! told and what the adapter now needs, so no burst of changes can overflow anything.

use super::*;
use core::mem::{replace, take};

/// Names one handing-over of a frame to the driver. A later one is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub struct Token(pub(super) u64);

/// A call to make to the driver. The host makes one at a time, and reports each with
/// [`command_done`](Adapter::command_done).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Switch the hardware on or off. Either way it forgets its addresses and its frame.
    Enable(bool),
    /// Acknowledge exactly these addresses.
    Addresses(LogAddrSet),
    /// Start or stop receiving frames that are for other devices.
    MonitorAll(bool),
    /// Start or stop reporting the wire's level.
    MonitorPin(bool),
    /// Send a frame, and later call [`transmit_done`](Adapter::transmit_done).
    Transmit {
        /// Identifies the result.
        token: Token,
        /// The frame.
        frame: Frame,
        /// How many attempts are left, for hardware that retries by itself.
        attempts: u8,
        /// How long the wire must have been free.
        signal_free: SignalFree,
    },
    /// Take the frame back if it has not started, and then call
    /// [`take_back`](Adapter::take_back).
    Withdraw,
    /// The frame has timed out: forget it.
    GiveUp(Token),
    /// The [`state`](Adapter::state) has changed.
    StateChanged,
    /// A claim has succeeded.
    Configured,
    /// The logical addresses have been given up.
    Unconfigured,
    /// A non-blocking transmit was called off, or got no reply.
    Cancelled(Message),
}

/// Why the hardware must be switched off before it is used again.
#[derive(Clone, Copy, PartialEq)]
enum Restart {
    /// It is wound down in the usual order, once it has no frame.
    MayHaveLostRegisters,
    /// It is told nothing else first.
    LostPower,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Hardware {
    // What the driver was last told.
    enabled: bool,
    addresses: LogAddrSet,
    monitor_all: bool,
    monitor_pin: bool,
    /// Enabling failed, and is not tried again until somebody asks for something or a restart is due.
    failed: bool,
    restart: Option<Restart>,
    // What the driver has yet to be told.
    pub(super) state_changed: bool,
    unconfigured: bool,
    pub(super) configured: bool,
}

impl Hardware {
    /// Somebody has asked for something that is worth another try at enabling.
    pub(super) fn try_again(&mut self) {
        self.failed = false;
    }

    /// Has the hardware switched off and on, and told everything again.
    pub(super) fn restart(&mut self) {
        if self.enabled {
            self.restart.get_or_insert(Restart::MayHaveLostRegisters);
        }
        self.try_again();
    }

    pub(super) fn lost_power(&mut self) {
        self.restart = self.enabled.then_some(Restart::LostPower);
    }

    pub(super) fn unconfigured(&mut self) {
        self.unconfigured = true;
        self.configured = false;
    }
}

impl<H: Host> Adapter<H> {
    /// Whether the hardware is switched on.
    pub fn is_enabled(&self) -> bool {
        self.hardware.enabled
    }

    /// Whether it has roles or monitors, and the power to run.
    pub(super) fn is_running(&self) -> bool {
        let monitors =
            self.handles.count(Follower::MonitorAll) + self.handles.count(Follower::MonitorPin);
        let is_in_use = self.state().identity.role_count > 0 || monitors > 0;
        is_in_use && self.has_power() && !self.claim.is_removed()
    }

    /// The next call that brings `told` closer to what the adapter needs, and records it there.
    fn next_setting(&self, told: &mut Hardware) -> Option<Command> {
        // A suspend and a restart wait for the frame that the driver holds.
        let is_idle = self.transmitter.current().is_none();
        let lost_power = told.restart == Some(Restart::LostPower);
        let restarting = lost_power || told.restart.is_some() && is_idle;
        let asleep = is_idle && self.keeps_hardware_off();
        let may_enable = !told.failed || !self.queue.frames.is_empty();
        let run = self.is_running() && may_enable && !asleep && !restarting;
        let all = run && self.handles.count(Follower::MonitorAll) > 0;
        let pin = run && self.handles.count(Follower::MonitorPin) > 0;
        let mut addresses = self.recheck.acknowledged(self.state().addresses);
        if restarting {
            addresses = LogAddrSet::EMPTY;
        }
        if run && !told.enabled {
            told.enabled = true;
            told.failed = false;
            Some(Command::Enable(true))
        } else if told.enabled && !lost_power && told.addresses != addresses {
            told.addresses = addresses;
            Some(Command::Addresses(addresses))
        } else if take(&mut told.unconfigured) {
            Some(Command::Unconfigured)
        } else if replace(&mut told.monitor_all, all) != all {
            Some(Command::MonitorAll(all))
        } else if replace(&mut told.monitor_pin, pin) != pin {
            Some(Command::MonitorPin(pin))
        } else if restarting && !lost_power && self.config.stays_on_in_restarts {
            told.restart = None;
            self.next_setting(told)
        } else if !run && told.enabled {
            Some(Command::Enable(false))
        } else {
            take(&mut told.configured).then_some(Command::Configured)
        }
    }

    fn next_frame(&self) -> Option<u64> {
        let is_idle = self.is_enabled() && self.transmitter.current().is_none();
        if !is_idle || self.queue.frames.is_empty() || self.keeps_hardware_off() {
            return None;
        }
        let next = self.queue.next(|it| self.may_send(it), self.host.now());
        next.map(|it| it.id)
    }

    /// Whether [`Self::next_command`] has one.
    pub fn has_command(&self) -> bool {
        let has_one = self.hardware.state_changed
            || self.transmitter.has_command()
            || !self.replies.cancellations.is_empty()
            || self.next_setting(&mut { self.hardware }).is_some()
            || self.next_frame().is_some();
        has_one && self.may_call_driver()
    }

    /// The next call to make to the driver.
    pub fn next_command(&mut self) -> Option<Command> {
        if !self.may_call_driver() {
            return None;
        }
        self.next_command_but_transmit().or_else(|| {
            let (transmit, now) = (self.queue.take(self.next_frame()?)?, self.host.now());
            self.queue.count_turn(&transmit, false, now);
            let is_configured = self.state().configured;
            let command = self.transmitter.start(transmit, is_configured, now);
            self.settle();
            Some(command)
        })
    }

    /// As [`Self::next_command`], for a caller that leaves transmits to another. It gives commands
    /// to a suspended driver too.
    pub fn next_command_but_transmit(&mut self) -> Option<Command> {
        // The driver hears of a new state before any call that follows from it.
        if take(&mut self.hardware.state_changed) {
            return Some(Command::StateChanged);
        } else if let Some(recall) = self.transmitter.next_command() {
            return Some(recall);
        } else if let Some(message) = self.replies.cancellations.pop_front() {
            return Some(Command::Cancelled(message));
        }
        let mut told = self.hardware;
        let command = self.next_setting(&mut told);
        self.hardware = told;
        command
    }

    /// The driver has carried out `command`, or has failed to.
    pub fn command_done(&mut self, command: &Command, ok: bool) {
        let (now, watchdog) = (self.host.now(), millis(self.config.watchdog_ms));
        match *command {
            Command::Transmit { .. } if ok => self.transmitter.limit(now + watchdog),
            Command::Transmit { token, .. } => self.take_back(token, Some(TxStatus::ABORTED)),
            Command::GiveUp(token) => self.take_back(token, Some(TxStatus::TIMEOUT)),
            Command::MonitorPin(false) => self.handles.levels[Line::Cec as usize] = None,
            Command::Enable(true) if ok => self.restarts.call_off(),
            Command::Enable(failed) => self.switched_off(failed, now),
            Command::MonitorAll(true) | Command::MonitorPin(true) if !ok => {
                self.restarts.programming_failed(now)
            }
            // The addresses may have changed again during the call.
            Command::Addresses(set) if set != self.state().addresses || set.is_empty() => {}
            Command::Addresses(_) if ok => self.claim.programmed(),
            Command::Addresses(_) => self.programming_failed(now),
            _ => {}
        }
        self.settle();
    }

    /// The driver has switched the hardware off, or has `failed` to switch it on.
    fn switched_off(&mut self, failed: bool, now: Nanos) {
        self.hardware.enabled = false;
        self.hardware.addresses = LogAddrSet::EMPTY;
        self.hardware.restart = None;
        self.hardware.failed = failed;
        if let Some(forgotten) = self.transmitter.switched_off(now) {
            self.frame_returned(forgotten);
        }
        self.host.wake_adapter();
        if failed {
            self.programming_failed(now);
            self.cancel_all();
        }
    }

    /// Addresses that have been claimed stay, for when the hardware works again.
    fn programming_failed(&mut self, now: Nanos) {
        self.restarts.programming_failed(now);
        if self.state().claiming {
            self.fail_claim(true);
        }
    }
}
