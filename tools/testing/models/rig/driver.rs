// SPDX-License-Identifier: GPL-2.0

//! A driver that panics at any command that real hardware could not take.

use super::ModelHost;
use cec_protocol::*;

#[derive(Clone, Copy, Debug)]
pub struct Held {
    pub token: Token,
    pub frame: Frame,
    /// The frame is on the wire, and can no longer be withdrawn.
    pub started: bool,
    /// There will be no result.
    pub lost: bool,
    since: Nanos,
}

pub struct Driver {
    config: Config,
    pub enabled: bool,
    pub failed_to_enable: bool,
    /// `None` after a failure to set them.
    pub addresses: Option<LogAddrSet>,
    pub monitor_all: bool,
    pub monitor_pin: bool,
    pub held: Option<Held>,
    /// The tokens of the frames that it no longer holds.
    pub spent: Vec<Token>,
    /// Every frame that it has been given.
    pub given: Vec<Frame>,
    /// The addresses as of the last [`Command::StateChanged`].
    pub known_state: (PhysAddr, LogAddrSet),
    pub knows_configured: bool,
    pub cancelled: Vec<u32>,
    pub withdrawals: u32,
    pub powered: bool,
    /// A sleep has begun, which does not wait for the watchdog.
    pub may_be_hurried: bool,
    /// The power went while the hardware was on, and it has not been switched off since.
    browned_out: bool,
}

impl Driver {
    pub fn new(config: Config) -> Self {
        Self {
            config,
            enabled: false,
            failed_to_enable: false,
            addresses: Some(LogAddrSet::EMPTY),
            monitor_all: false,
            monitor_pin: false,
            held: None,
            spent: Vec::new(),
            given: Vec::new(),
            known_state: (PhysAddr::INVALID, LogAddrSet::EMPTY),
            knows_configured: false,
            cancelled: Vec::new(),
            withdrawals: 0,
            powered: !config.capabilities.has(Capabilities::NEEDS_HPD),
            may_be_hurried: false,
            browned_out: false,
        }
    }

    pub fn set_hotplug(&mut self, high: bool) {
        self.powered = high || !self.config.capabilities.has(Capabilities::NEEDS_HPD);
        self.browned_out |= self.enabled && !self.powered;
    }

    /// What must hold when a command is given, though it may not by the time that it arrives.
    pub fn check_due(&self, command: &Command, now: Nanos, suspended: bool) {
        match command {
            Command::Enable(true) | Command::Transmit { .. } => {
                assert!(!suspended, "{command:?} during a suspend");
                assert!(
                    self.powered && !self.browned_out,
                    "{command:?} without power"
                );
            }
            Command::Addresses(_) => assert!(!self.browned_out, "{command:?} without power"),
            Command::GiveUp(_) => {
                let watchdog = timing::millis(self.config.watchdog_ms);
                assert!(
                    self.may_be_hurried
                        || self.held.is_none_or(|held| held.since + watchdog <= now),
                    "gave up early"
                );
            }
            _ => {}
        }
    }

    /// Carries out `command`, or fails to if it can fail and `succeeds` is false.
    pub fn obey(
        &mut self,
        command: &Command,
        succeeds: bool,
        adapter: &mut Adapter<ModelHost>,
    ) -> bool {
        match *command {
            Command::Enable(on) => {
                assert_ne!(on, self.enabled, "switched twice");
                assert!(
                    !self.monitor_all && !self.monitor_pin,
                    "switched while monitoring"
                );
                (self.enabled, self.failed_to_enable) = (on && succeeds, on && !succeeds);
                (self.addresses, self.browned_out) = (Some(LogAddrSet::EMPTY), false);
                self.let_go();
                return succeeds;
            }
            Command::StateChanged => {
                self.known_state = (adapter.state().phys_addr, adapter.state().addresses);
            }
            Command::Configured => {
                assert!(!self.knows_configured, "configured twice");
                self.knows_configured = true;
            }
            Command::Unconfigured => self.knows_configured = false,
            Command::Cancelled(message) => {
                assert!(self.config.reports_cancellations);
                assert!(
                    !self.cancelled.contains(&message.sequence),
                    "cancelled twice"
                );
                self.cancelled.push(message.sequence);
            }
            _ => return self.operate(command, succeeds, adapter),
        }
        true
    }

    fn operate(
        &mut self,
        command: &Command,
        succeeds: bool,
        adapter: &mut Adapter<ModelHost>,
    ) -> bool {
        assert!(self.enabled, "{command:?} while switched off");
        match *command {
            Command::Addresses(set) => {
                assert!(!set.contains(LogAddr::UNREGISTERED));
                assert!(set.iter().count() <= self.config.max_addresses.into());
                self.addresses = succeeds.then_some(set);
            }
            Command::MonitorAll(on) => assert_ne!(on, std::mem::replace(&mut self.monitor_all, on)),
            Command::MonitorPin(on) => assert_ne!(on, std::mem::replace(&mut self.monitor_pin, on)),
            Command::Transmit {
                token,
                frame,
                attempts,
                ..
            } => {
                assert!(self.held.is_none(), "{frame} came during {:?}", self.held);
                assert!(!self.spent.contains(&token) && (1..=4).contains(&attempts));
                let since = adapter.host.now;
                self.given.push(frame);
                self.held = Some(Held {
                    token,
                    frame,
                    started: false,
                    lost: false,
                    since,
                });
                if !succeeds {
                    self.let_go();
                }
            }
            Command::Withdraw => {
                if let Some(held) = self.held.filter(|held| !held.started && !held.lost) {
                    self.let_go();
                    self.withdrawals += 1;
                    adapter.take_back(held.token, None);
                }
            }
            Command::GiveUp(token) => assert!(self.let_go().is_none_or(|held| held.token == token)),
            _ => unreachable!("{command:?} needs no hardware"),
        }
        succeeds
    }

    fn let_go(&mut self) -> Option<Held> {
        self.held.take().inspect(|held| self.spent.push(held.token))
    }

    /// Ends the frame, unless its result is to be lost.
    pub fn finish(&mut self) -> Option<Held> {
        self.held.filter(|held| !held.lost)?;
        self.let_go()
    }
}
