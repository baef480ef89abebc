// SPDX-License-Identifier: GPL-2.0

//! What the driver is to do next.
//!
//! Commands are not queued. Each is derived from the difference between what the hardware was last
//! told and what the adapter now needs, so no burst of changes can overflow anything.

use super::{handles::Audience, Adapter, Host, Token};
use crate::{Frame, LogAddr, LogAddrSet, Message, SignalFree};
use core::mem::take;

/// A call to make to the driver. The host makes one at a time, and reports each with
/// [`Adapter::command_done`].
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
    /// Send a frame, and later call [`Adapter::transmit_done`].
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
    /// Take the frame back if it has not started, and then call [`Adapter::withdrawn`].
    Withdraw,
    /// The frame has timed out: forget it.
    GiveUp(Token),
    /// [`Adapter::state`] has changed.
    StateChanged,
    /// A claim has succeeded.
    Configured,
    /// The logical addresses have been given up.
    Unconfigured,
    /// A non-blocking transmit was called off, or got no reply.
    Cancelled(Message),
}

#[derive(Default)]
pub(super) struct Hardware {
    // What the driver was last told.
    pub(super) enabled: bool,
    addresses: LogAddrSet,
    monitor_all: bool,
    monitor_pin: bool,
    /// Enabling failed, and is not tried again until somebody asks for something or a restart is due.
    failed: bool,
    /// The hardware has been without power, and must be switched off before it is used again.
    must_restart: bool,
    /// It may have lost its registers, and is wound down in the usual order once it has no frame.
    forgetful: bool,
    suspended: bool,
    // What the driver has yet to be told.
    state_changed: bool,
    unconfigured: bool,
    configured: bool,
    /// As `state_changed`, but for the host.
    state_unread: bool,
    /// There may be a command other than a transmit. Keeps their checks off the hot path.
    attention: bool,
}

impl Hardware {
    pub(super) fn attend(&mut self) {
        self.attention = true;
    }

    /// What the adapter needs of the hardware may have changed.
    pub(super) fn reconsider(&mut self) {
        self.failed = false;
        self.attend();
    }

    /// A frame has been queued.
    pub(super) fn needed(&mut self) {
        if !self.enabled {
            self.reconsider();
        }
    }

    /// A suspend and a restart wait for the frame in flight.
    pub(super) fn flight_ended(&mut self) {
        self.attention |= self.suspended | self.forgetful;
    }

    /// Has the hardware switched off and on, and told everything again.
    pub(super) fn restart(&mut self) {
        self.forgetful = true;
        self.reconsider();
    }

    /// Returns whether it was suspended before.
    pub(super) fn set_suspended(&mut self, suspended: bool) -> bool {
        self.reconsider();
        core::mem::replace(&mut self.suspended, suspended)
    }

    pub(super) fn lost_power(&mut self) {
        self.must_restart = true;
        self.attend();
    }

    pub(super) fn state_changed(&mut self) {
        (self.state_changed, self.state_unread) = (true, true);
        self.attend();
    }

    pub(super) fn configured(&mut self) {
        self.configured = true;
        self.attend();
    }

    pub(super) fn unconfigured(&mut self) {
        (self.unconfigured, self.configured) = (true, false);
        self.attend();
    }
}

impl<H: Host> Adapter<H> {
    /// Whether [`Self::state`] may have changed since the last call.
    pub fn take_state_change(&mut self) -> bool {
        take(&mut self.hardware.state_unread)
    }

    /// Whether [`Self::next_command`] is worth calling.
    pub fn has_command(&self) -> bool {
        self.hardware.attention || self.can_launch()
    }

    fn can_launch(&self) -> bool {
        !(self.transfers.core.is_empty() && self.next_program_frame().is_none())
            && self.wire.slot_in_flight().is_none()
            && self.hardware.enabled
            && !self.hardware.suspended
    }

    /// The next call to make to the driver.
    pub fn next_command(&mut self) -> Option<Command> {
        match self.next_command_but_transmit() {
            None if self.can_launch() => self.launch(),
            command => command,
        }
    }

    /// As [`Self::next_command`], for a caller that leaves transmits to another.
    pub fn next_command_but_transmit(&mut self) -> Option<Command> {
        if !self.hardware.attention {
            return None;
        }
        let command = self.housekeeping();
        self.hardware.attention = command.is_some();
        command
    }

    fn housekeeping(&mut self) -> Option<Command> {
        if take(&mut self.hardware.state_changed) {
            return Some(Command::StateChanged);
        }
        if let Some(command) = self.recall_command() {
            return Some(command);
        }
        if let Some(slot) = self.transfers.cancelled.pop_front() {
            return Some(Command::Cancelled(self.transfers.release(slot)));
        }

        let (all, pin) = (
            self.handles.any(Audience::AllMonitors),
            self.handles.any(Audience::PinMonitors),
        );
        let powered = self.has_power();
        self.hardware.forgetful &= self.hardware.enabled;
        let is_idle = self.wire.slot_in_flight().is_none();
        let asleep = self.hardware.suspended && is_idle;
        let restarting = self.hardware.forgetful && is_idle;
        let in_use = (self.identity.role_count > 0 || all || pin) && self.check_present().is_ok();
        let addresses = match restarting || self.doubts.need_silence() {
            true => LogAddrSet::EMPTY,
            false => self.addresses.without(LogAddr::UNREGISTERED),
        };
        if !in_use || !powered {
            self.restarts.call_off();
        }

        let hardware = &mut self.hardware;
        hardware.must_restart &= hardware.enabled;
        let is_fit = !hardware.failed && !hardware.must_restart && !restarting;
        let run = in_use && powered && !asleep && is_fit;
        if run && !hardware.enabled {
            hardware.enabled = true;
            Some(Command::Enable(true))
        } else if hardware.enabled && !hardware.must_restart && hardware.addresses != addresses {
            hardware.addresses = addresses;
            Some(Command::Addresses(addresses))
        } else if take(&mut hardware.unconfigured) {
            Some(Command::Unconfigured)
        } else if hardware.monitor_all != (run && all) {
            hardware.monitor_all = run && all;
            Some(Command::MonitorAll(run && all))
        } else if hardware.monitor_pin != (run && pin) {
            hardware.monitor_pin = run && pin;
            Some(Command::MonitorPin(run && pin))
        } else if !run && hardware.enabled {
            Some(Command::Enable(false))
        } else {
            take(&mut hardware.configured).then_some(Command::Configured)
        }
    }

    /// The driver has carried out `command`, or has failed to.
    pub fn command_done(&mut self, command: &Command, ok: bool) {
        match *command {
            Command::Transmit { token, .. } => self.launched(token, ok),
            _ => self.housekeeping_done(command, ok),
        }
    }

    fn housekeeping_done(&mut self, command: &Command, ok: bool) {
        match *command {
            Command::GiveUp(token) => self.given_up(token),
            // The level is no longer reported, and the wire is high nearly all the time.
            Command::MonitorPin(false) => self.handles.cec_is_low = false,
            Command::Enable(false) => self.switched_off(),
            Command::Enable(true) if ok => self.restarts.call_off(),
            Command::Enable(true) => {
                self.switched_off();
                self.hardware.failed = true;
                self.programming_failed();
                self.flush();
            }
            Command::MonitorAll(true) | Command::MonitorPin(true) if !ok => {
                self.restarts.programming_failed(self.host.now())
            }
            // Unless the addresses have changed again during the call.
            Command::Addresses(set) if set == self.addresses && !set.is_empty() => match ok {
                true => self.addresses_programmed(),
                false => self.programming_failed(),
            },
            _ => {}
        }
    }

    fn switched_off(&mut self) {
        self.hardware.enabled = false;
        self.hardware.addresses = LogAddrSet::EMPTY;
        self.ground();
        self.host.wake_adapter();
    }

    /// Addresses that have been claimed stay, for when the hardware works again.
    fn programming_failed(&mut self) {
        self.restarts.programming_failed(self.host.now());
        if self.is_claiming() {
            self.interrupt_claim();
        }
    }

    /// Whether the hardware is switched on.
    pub fn is_enabled(&self) -> bool {
        self.hardware.enabled
    }
}
