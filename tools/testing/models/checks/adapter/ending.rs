// SPDX-License-Identifier: GPL-2.0

//! What holds once the faults stop and everything has run its course.

use super::{generate, Call, Scenario};
use cec_protocol::*;

#[derive(Clone, Copy)]
pub enum Ending {
    AsItIs,
    Plugged,
    Unplugged,
    Removed,
    Filled,
}

impl Ending {
    pub const ALL: [Self; 5] = [
        Self::AsItIs,
        Self::Plugged,
        Self::Unplugged,
        Self::Removed,
        Self::Filled,
    ];
}

/// No earlier step uses this address.
const LAST_ADDRESS: PhysAddr = PhysAddr(0x3400);

impl Scenario<'_> {
    pub(super) fn settle(&mut self) {
        self.rig.settle();
        self.hotplug.expire(&self.rig);
        self.audit();
        let Self { rig, .. } = self;
        assert!(!rig.adapter.has_command() && rig.driver.held.is_none());
        if rig.suspended {
            return assert!(!rig.driver.enabled && !rig.adapter.is_enabled());
        }
        self.check_hardware();
        assert_eq!(self.held_back, None);

        let status = self.rig.adapter.to_string();
        assert!(
            !self.rig.adapter.state().claiming,
            "the claim never ends:\n{status}"
        );
        assert!(status.ends_with("pending transmits: 0\n"), "{status}");
        self.collect_all();
        let ledger = &self.ledger;
        assert!(
            ledger.unsent.is_empty() && ledger.blocked.is_empty(),
            "{status}"
        );
        assert!(ledger.owed.is_empty(), "never ended: {:?}", ledger.owed);
    }

    fn check_hardware(&self) {
        let (state, driver) = (self.rig.adapter.state(), &self.rig.driver);
        let failed = state.identity.flags.has(IdentityFlags::CONFIG_FAILED);
        let has_identity = state.identity.role_count > 0;
        assert_eq!(
            state.configured,
            has_identity && state.phys_addr.is_valid() && !failed
        );
        assert_eq!(driver.known_state, (state.phys_addr, state.addresses));
        assert_eq!(self.witness.told, driver.known_state);
        assert_eq!(driver.knows_configured, state.configured);

        let wanted = |follower| {
            self.programs
                .iter()
                .any(|program| program.mode.follower == follower)
        };
        let (all, pin) = (wanted(Follower::MonitorAll), wanted(Follower::MonitorPin));
        let should_run = (has_identity || all || pin) && driver.powered && self.is_present();
        assert_eq!(driver.enabled, should_run && !driver.failed_to_enable);
        assert_eq!(driver.enabled, self.rig.adapter.is_enabled());
        assert!(driver.enabled || !driver.powered || !state.configured);
        assert_eq!(
            (driver.monitor_all, driver.monitor_pin),
            (driver.enabled && all, driver.enabled && pin)
        );
        if driver.enabled {
            let acknowledged = driver.addresses.unwrap_or(LogAddrSet::EMPTY);
            assert_eq!(acknowledged, state.addresses.without(LogAddr::UNREGISTERED));
        }
    }

    pub(super) fn end(mut self, ending: Ending) {
        if matches!(self.rig.call, Some(Call::Made(_, false))) {
            self.rig.advance_call(true);
        }
        self.rig.adapter.results_to_discard = 0;
        self.rig.bus = LogAddrSet::EMPTY.with(LogAddr::TV);
        self.resume();
        self.audit();
        match ending {
            Ending::Plugged if self.is_present() => self.end_plugged(),
            Ending::Filled if self.is_present() => self.end_filled(),
            Ending::Unplugged => self.report_phys_addr(PhysAddr::INVALID),
            Ending::Removed => self.end_removed(),
            _ => {}
        }
        self.settle();

        for program in self.programs.iter_mut().chain([&mut self.witness]) {
            program.read_messages(&mut self.rig, usize::MAX);
            program.read_events(&mut self.rig, self.has_connector, self.reached);
        }
        self.reached
            .count_if(self.rig.driver.withdrawals > 0, "withdrawn");
        self.reached.count_if(
            !self.rig.driver.cancelled.is_empty(),
            "cancellation reported",
        );
    }

    /// Whatever was going on, the last change of address gets its claim and its announcement.
    fn end_plugged(&mut self) {
        self.report_phys_addr(LAST_ADDRESS);
        self.rig.wire.clear();
        self.settle();
        // After a Standby, that waits until the room wakes.
        if self.rig.adapter.to_string().contains("quiet:") {
            self.rig.adapter.change_tv(|tv, now| tv.wake_now(now));
            self.settle();
        }
        let State {
            identity,
            addresses,
            configured,
            ..
        } = *self.rig.adapter.state();
        assert_eq!(configured, identity.role_count > 0);
        for address in addresses
            .iter()
            .filter(|_| !identity.flags.has(IdentityFlags::CDC_ONLY))
        {
            let report = Frame::poll(address, LogAddr::BROADCAST)
                .followed_by(&[opcode::REPORT_PHYSICAL_ADDR])
                .followed_by(&LAST_ADDRESS.0.to_be_bytes());
            assert!(self
                .rig
                .wire
                .iter()
                .any(|frame| frame.bytes().starts_with(report.bytes())));
            self.reached.count("announced after the last change");
        }
    }

    /// Removal needs neither a result from the driver nor the timer to end everything.
    fn end_removed(&mut self) {
        self.remove();
        self.rig.run_commands();
        self.audit();
        self.collect_all();
        assert!(self.ledger.blocked.is_empty() && !self.rig.driver.enabled);
        assert_eq!(self.rig.adapter.next_deadline(), None);
    }

    /// Nothing has leaked: every limit can still be reached, even with the core's queue full.
    fn end_filled(&mut self) {
        self.set_identity(&Identity::default());
        self.set_phys_addr(LAST_ADDRESS);
        self.set_identity(&generate::identity_of(&[3]));
        self.settle();
        let sender = Sender {
            handle: None,
            blocking: true,
            may_send_raw: false,
            sequence: 0,
        };
        let frame: Frame = "40:8f".parse().unwrap();
        for _ in 0..MAX_AWAITED_REPLIES {
            assert!(self.submit(
                sender,
                &Request {
                    reply: 0x90,
                    ..frame.into()
                }
            ));
            self.rig.drain();
        }
        for _ in 0..CORE_QUEUE_LEN {
            self.rig.receive(&"04:83".parse().unwrap());
        }
        assert!(self.audit().logged.is_empty());
        for _ in 0..TRANSMIT_QUEUE_LEN {
            assert!(self.submit(sender, &frame.into()));
        }
        assert!(!self.submit(sender, &frame.into()));
        self.reached.count("filled to every limit");
    }
}
