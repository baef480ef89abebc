// SPDX-License-Identifier: GPL-2.0

//! What an adapter is, and which addresses it has.

use crate::{Capabilities, Identity, LogAddr, LogAddrSet, PhysAddr, MAX_ROLES};

/// What stays the same once an adapter is in use.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// What the adapter offers.
    pub capabilities: Capabilities,
    /// How many logical addresses the hardware can hold.
    pub max_addresses: u8,
    /// How long the driver may take over a frame.
    pub watchdog_ms: u32,
    /// Whether the driver wants [`Command::Cancelled`](crate::Command::Cancelled).
    pub reports_cancellations: bool,
    /// Whether a restart only tells the hardware its addresses and monitor modes again.
    pub stays_on_in_restarts: bool,
}

impl Config {
    /// Five attempts at the longest frame, which takes 400 ms, and 100 ms to spare.
    pub const DEFAULT_WATCHDOG_MS: u32 = 2100;

    /// What most drivers want.
    pub fn new(capabilities: Capabilities, max_addresses: u8) -> Self {
        Self {
            capabilities,
            max_addresses,
            watchdog_ms: Self::DEFAULT_WATCHDOG_MS,
            reports_cancellations: false,
            stays_on_in_restarts: false,
        }
    }

    pub(crate) fn needs_hotplug(&self) -> bool {
        self.capabilities.has(Capabilities::NEEDS_HPD)
    }
}

/// The address of each role.
pub(crate) type RoleAddresses = [Option<LogAddr>; MAX_ROLES];

/// An adapter's addresses, as programs and drivers see them.
#[derive(Clone, Copy, Debug)]
pub struct State {
    /// The physical address.
    pub phys_addr: PhysAddr,
    /// What the adapter is to present itself as.
    pub identity: Identity,
    /// The address of each role.
    pub role_addresses: RoleAddresses,
    /// The addresses claimed so far.
    pub addresses: LogAddrSet,
    /// Whether a claim is running.
    pub claiming: bool,
    /// Whether a claim has succeeded.
    pub configured: bool,
}
