// SPDX-License-Identifier: GPL-2.0

//! Keeping the physical address through a short loss of hotplug.

use super::*;

/// How long an adapter keeps a physical address that its driver has reported lost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Debounce {
    /// The time, or 0 to let go at once. With none, the client chooses.
    pub ms: Option<u32>,
    /// Keep it without limit, whatever `ms` is.
    pub hold: bool,
}

#[derive(Default)]
pub(super) struct Hotplug {
    debounce: Debounce,
    pub(super) default_ms: u32,
    /// When the driver lost the address that is still in use.
    lost_at: Option<Nanos>,
}

impl Hotplug {
    pub(super) fn is_holding(&self) -> bool {
        self.lost_at.is_some()
    }

    /// The time starts anew, as after a sleep.
    pub(super) fn renew(&mut self, now: Nanos) {
        self.lost_at = self.lost_at.and(Some(now));
    }

    /// Returns whether it was.
    pub(super) fn stop_holding(&mut self) -> bool {
        self.lost_at.take().is_some()
    }
}

impl<H: Host> Adapter<H> {
    /// The user's setting.
    pub fn debounce(&self) -> Debounce {
        self.hotplug.debounce
    }

    /// The time that is in force.
    pub fn debounce_ms(&self) -> u32 {
        self.debounce().ms.unwrap_or(self.hotplug.default_ms)
    }

    /// Changes the setting, also for a loss that is being ridden out.
    pub fn set_debounce(&mut self, debounce: Debounce) {
        self.hotplug.debounce = debounce;
        self.expire_hotplug(self.host.now());
        self.settle();
    }

    /// Takes the physical address from the driver. A loss is debounced.
    pub fn report_phys_addr(&mut self, address: PhysAddr) {
        let (state, needs_hotplug) = (self.state(), self.config.needs_hotplug());
        // Hardware that stops without hotplug cannot go on with a claim, or with announcing it.
        let is_established =
            state.configured && !self.unsent().any(|it| it.origin == Origin::Announcement);
        let can_hold = state.phys_addr.is_valid() && (is_established || !needs_hotplug);
        if address.is_valid() || !can_hold || self.debounce_ms() == 0 && !self.debounce().hold {
            return self.set_phys_addr(address);
        }
        self.hotplug.lost_at.get_or_insert(self.host.now());
        if needs_hotplug {
            self.hardware.lost_power();
            self.cancel_all();
        }
        self.settle();
    }

    /// Whether the hardware can run, which for some takes hotplug.
    pub(super) fn has_power(&self) -> bool {
        let has_hotplug = self.state().phys_addr.is_valid() && !self.hotplug.is_holding();
        has_hotplug || !self.config.needs_hotplug()
    }

    /// A display that gives up its address as it suspends has the whole sleep to get it back.
    pub(super) fn hotplug_deadline(&self) -> Nanos {
        match self.hotplug.lost_at {
            Some(at) if !self.debounce().hold && self.is_awake() => at + millis(self.debounce_ms()),
            _ => NEVER,
        }
    }

    pub(super) fn expire_hotplug(&mut self, now: Nanos) {
        if self.hotplug_deadline() <= now {
            self.change_phys_addr(PhysAddr::INVALID);
        }
    }
}
