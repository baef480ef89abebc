// SPDX-License-Identifier: GPL-2.0

//! Changes of the addresses, and the physical address that they call for.

use super::{generate, Rig, Scenario};
use cec_protocol::*;

#[derive(Default)]
pub struct Expected {
    address: Option<PhysAddr>,
    /// When the driver lost `address`, if that is being held.
    pub lost_at: Option<Nanos>,
    debounce: Debounce,
    /// The time does not run during a sleep, and starts anew after it.
    pub is_sleeping: bool,
}

impl Expected {
    pub fn address(&self) -> PhysAddr {
        self.address.unwrap_or(PhysAddr::INVALID)
    }

    pub fn set(&mut self, address: PhysAddr) {
        (self.address, self.lost_at) = (Some(address).filter(|address| address.is_valid()), None);
    }

    fn ms(&self, rig: &Rig) -> u32 {
        let follows = rig.adapter.tv().settings() != TvSettings::default()
            && rig.adapter.state().identity.source_role().is_some();
        self.debounce.ms.unwrap_or(if follows { 5000 } else { 0 })
    }

    /// The timer has had its chance to fire. Returns whether a held address was due to go.
    pub fn expire(&mut self, rig: &Rig) -> bool {
        let (now, ms) = (rig.now(), self.ms(rig));
        let is_due = !self.debounce.hold
            && !self.is_sleeping
            && self
                .lost_at
                .is_some_and(|at| at + timing::millis(ms) <= now);
        if is_due {
            self.set(PhysAddr::INVALID);
        }
        is_due
    }
}

impl Scenario<'_> {
    fn needs_hotplug(&self) -> bool {
        self.rig
            .adapter
            .config
            .capabilities
            .has(Capabilities::NEEDS_HPD)
    }

    pub(super) fn report_phys_addr(&mut self, address: PhysAddr) {
        let before = *self.rig.adapter.state();
        let status = self.rig.adapter.to_string();
        let debounces = self.hotplug.ms(&self.rig) > 0 || self.hotplug.debounce.hold;
        self.rig.report_phys_addr(address);
        // An announcement that has yet to go out ends the grace, but looks just like an answer.
        let cut_short = ["f:84", "f:87", "f:a6"]
            .iter()
            .any(|report| status.contains(report))
            && !self.rig.adapter.state().phys_addr.is_valid();
        let can_hold = before.phys_addr.is_valid()
            && (before.configured && !cut_short || !self.needs_hotplug());
        let was_held = self.hotplug.lost_at.is_some();
        if !address.is_valid() && can_hold && debounces {
            self.hotplug.lost_at.get_or_insert(self.rig.now());
        } else if self.is_present() {
            self.hotplug.set(address);
        }
        let changed = self.hotplug.address() != before.phys_addr;
        assert_eq!(changed, !self.audit().states.is_empty());
        self.reached.count_if(
            was_held && !changed && address.is_valid(),
            "loss ridden out",
        );
        self.reached
            .count_if(changed && before.claiming, "hotplug during a claim");
        self.reached
            .count_if(changed && self.rig.call.is_some(), "hotplug during a call");
    }

    pub(super) fn set_phys_addr(&mut self, address: PhysAddr) {
        self.rig.set_phys_addr(address);
        if self.is_present() {
            self.hotplug.set(address);
        }
    }

    pub(super) fn hotplug_storm(&mut self) {
        for _ in 0..self.choices.one_of(&[1, 1, 2, 12]) {
            let address = generate::phys_addr(&mut self.choices);
            self.report_phys_addr(address);
            for _ in 0..self.choices.within(0..=3) {
                self.driver_step();
                self.audit();
            }
        }
    }

    pub(super) fn set_debounce(&mut self) {
        let debounce = Debounce {
            ms: self
                .choices
                .one_of(&[None, Some(0), Some(100), Some(5000), Some(u32::MAX)]),
            hold: self.choices.one_in(4),
        };
        self.rig.adapter.set_debounce(debounce);
        assert_eq!(self.rig.adapter.debounce(), debounce);
        self.hotplug.debounce = debounce;
        self.hotplug.expire(&self.rig);
    }

    pub(super) fn set_identity(&mut self, identity: &Identity) {
        let before = *self.rig.adapter.state();
        match self.rig.adapter.set_identity(None, identity) {
            Ok(())
                if identity.role_count > 0
                    && self.needs_hotplug()
                    && self.hotplug.lost_at.is_some() =>
            {
                self.hotplug.set(PhysAddr::INVALID)
            }
            Ok(()) => {}
            Err(refusal) => {
                assert_eq!(self.rig.adapter.state().identity, before.identity);
                self.refused(refusal);
            }
        }
    }

    /// Starts a claim that can succeed, from whatever state.
    pub(super) fn reconfigure(&mut self) {
        self.set_identity(&Identity::default());
        self.audit();
        self.set_phys_addr(PhysAddr(0x1000));
        self.audit();
        let identity = generate::identity(&mut self.choices);
        self.set_identity(&identity);
    }
}
