// SPDX-License-Identifier: GPL-2.0

//! Changes of the physical address, and riding out a loss of it.

use super::{Adapter, Host, NEVER};
use crate::{timing::millis, Capabilities, Nanos, PhysAddr};

/// How long an adapter keeps a physical address that its driver has reported lost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Debounce {
    /// The time, or 0 to let go at once.
    pub ms: u32,
    /// Keep it without limit, whatever `ms` is.
    pub hold: bool,
}

#[derive(Default)]
pub(super) struct Hotplug {
    debounce: Debounce,
    /// When the driver lost the address that is still in use.
    pub(super) lost_at: Option<Nanos>,
}

impl Hotplug {
    pub(super) fn deadline(&self) -> Nanos {
        match self.lost_at {
            Some(lost_at) if !self.debounce.hold => lost_at + millis(self.debounce.ms),
            _ => NEVER,
        }
    }
}

impl<H: Host> Adapter<H> {
    /// The debounce setting.
    pub fn debounce(&self) -> Debounce {
        self.hotplug.debounce
    }

    /// Changes the debounce setting, also for a loss that is being ridden out.
    pub fn set_debounce(&mut self, debounce: Debounce) {
        self.hotplug.debounce = debounce;
        self.expire_hotplug(self.host.now());
    }

    /// Takes the physical address from the driver. A loss is debounced.
    pub fn report_phys_addr(&mut self, address: PhysAddr) {
        let needs_hotplug = self.config.capabilities.has(Capabilities::NEEDS_HPD);
        // Hardware that stops without hotplug cannot go on with a claim, or with announcing it.
        let is_established = self.is_configured() && !self.is_announcing();
        let can_ride_out = self.phys_addr.is_valid() && (is_established || !needs_hotplug);
        if address.is_valid() || !can_ride_out || self.hotplug.debounce == Debounce::default() {
            return self.set_phys_addr(address);
        }
        self.hotplug.lost_at.get_or_insert(self.host.now());
        if needs_hotplug {
            self.hardware.lost_power();
            self.flush();
            self.tell_tv_of_addresses();
        }
    }

    /// Changes the physical address at once, and claims logical addresses anew.
    pub fn set_phys_addr(&mut self, address: PhysAddr) {
        if self.check_present().is_err() {
            return;
        }
        if self.hotplug.lost_at.take().is_some() {
            self.hardware.reconsider();
            self.host.wake_adapter();
        }
        if address == self.phys_addr {
            return self.tell_tv_of_addresses();
        }
        self.hardware.reconsider();
        if self.phys_addr.is_valid() {
            self.phys_addr = PhysAddr::INVALID;
            self.unconfigure();
        }
        if address.is_valid() {
            self.phys_addr = address;
            self.post_state();
            self.start_claim();
        } else if self.config.capabilities.has(Capabilities::NEEDS_HPD) {
            self.hardware.lost_power();
        }
    }

    /// Whether the hardware can run, which for some takes hotplug.
    pub(super) fn has_power(&self) -> bool {
        !self.config.capabilities.has(Capabilities::NEEDS_HPD)
            || self.phys_addr.is_valid() && self.hotplug.lost_at.is_none()
    }

    /// Lets go of an address that is only being held.
    pub(super) fn end_debounce(&mut self) {
        if self.hotplug.lost_at.is_some() {
            self.set_phys_addr(PhysAddr::INVALID);
        }
    }

    pub(super) fn expire_hotplug(&mut self, now: Nanos) {
        if self.hotplug.deadline() <= now {
            self.end_debounce();
        }
    }
}
