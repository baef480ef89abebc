// SPDX-License-Identifier: GPL-2.0

//! What the TV's rules need to know of the adapter.

use super::event::AMPLIFIER;
use crate::{Capabilities, Conditions, LogAddr, LogAddrSet, Nanos, PhysAddr, State};

/// The address from which the adapter can send to the TV just now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum OwnAddress {
    #[default]
    None,
    /// It can only switch things on and off.
    Unregistered,
    Claimed(LogAddr),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub(super) conditions: Conditions,
    pub(super) now: Nanos,
    pub(super) address: OwnAddress,
    /// Where the adapter is, while it has its addresses and can use them.
    pub(super) place: Option<PhysAddr>,
    pub(super) addresses: LogAddrSet,
    pub(super) has_roles: bool,
    pub(super) is_source: bool,
    is_cec2: bool,
}

impl Link {
    pub(super) fn new(state: &State, conditions: Conditions, now: Nanos) -> Self {
        let role = state.identity.source_role();
        let needs_hotplug = conditions.capabilities.has(Capabilities::NEEDS_HPD);
        let address = match role.filter(|_| conditions.has_power) {
            Some(role) if state.configured => {
                let own = state.role_addresses[role].or(state.addresses.iter().next());
                own.map_or(OwnAddress::None, OwnAddress::Claimed)
            }
            Some(_) if !state.claiming && !needs_hotplug => OwnAddress::Unregistered,
            _ => OwnAddress::None,
        };
        Self {
            conditions,
            now,
            address,
            place: (state.configured && conditions.has_power).then_some(state.phys_addr),
            addresses: state.addresses,
            has_roles: state.identity.role_count > 0,
            is_source: role.is_some(),
            is_cec2: state.identity.is_cec2(),
        }
    }

    pub(super) fn own(&self) -> Option<LogAddr> {
        match self.address {
            OwnAddress::Claimed(own) => Some(own),
            _ => None,
        }
    }

    pub(super) fn is_amplifier(&self) -> bool {
        self.addresses.contains(AMPLIFIER)
    }

    /// Whether it is up to the core to broadcast changes of power, which CEC 2.0 asks for.
    pub(super) fn reports_power(&self) -> bool {
        self.own().is_some() && self.is_cec2 && !self.conditions.has_follower
    }
}
