// SPDX-License-Identifier: GPL-2.0

//! What an adapter can do, and what a handle has chosen to do with it.

use super::flags::flags;
use crate::Refusal;

flags! {
    /// What an adapter offers to programs.
    Capabilities: u32 {
        /// Programs set the physical address.
        PHYS_ADDR = 1 << 0,
        /// Programs set the logical addresses.
        LOG_ADDRS = 1 << 1,
        /// Programs can transmit.
        TRANSMIT = 1 << 2,
        /// A follower can take over the core's messages.
        PASSTHROUGH = 1 << 3,
        /// Remote-control keys can become input events.
        RC = 1 << 4,
        /// The hardware can receive frames that are meant for other devices.
        MONITOR_ALL = 1 << 5,
        /// The hardware does not work while hotplug is low.
        NEEDS_HPD = 1 << 6,
        /// Changes of the wire's level can be reported.
        MONITOR_PIN = 1 << 7,
        /// The adapter knows which display connector it belongs to.
        CONNECTOR_INFO = 1 << 8,
        /// Replies can be matched by vendor ID. The core adds this to every adapter.
        REPLY_VENDOR_ID = 1 << 9,
    }
}

impl Capabilities {
    /// What nearly every adapter has.
    pub const DEFAULTS: Self = Self::LOG_ADDRS
        .with(Self::TRANSMIT)
        .with(Self::PASSTHROUGH)
        .with(Self::RC);
}

/// Whether a handle may transmit and configure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Initiator {
    /// It may not.
    No = 0,
    /// It may, unless another handle is exclusive.
    #[default]
    Shared = 1,
    /// Only it may, and the exclusive follower.
    Exclusive = 2,
}

/// What a handle receives besides the results of its own transmits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Follower {
    /// Nothing.
    #[default]
    No = 0x00,
    /// What the core does not answer, unless another handle is exclusive.
    Shared = 0x10,
    /// What the core does not answer.
    Exclusive = 0x20,
    /// As `Exclusive`, and the core answers nothing.
    Passthrough = 0x30,
    /// Changes of the wire's level.
    MonitorPin = 0xd0,
    /// Every frame to or from this adapter.
    Monitor = 0xe0,
    /// Every frame.
    MonitorAll = 0xf0,
}

impl Follower {
    /// Whether this is one of the three monitor modes.
    pub const fn is_monitor(self) -> bool {
        matches!(self, Self::MonitorPin | Self::Monitor | Self::MonitorAll)
    }

    pub(crate) const fn is_exclusive(self) -> bool {
        matches!(self, Self::Exclusive | Self::Passthrough)
    }
}

/// A handle's two roles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    /// Its role in sending.
    pub initiator: Initiator,
    /// Its role in receiving.
    pub follower: Follower,
}

impl Mode {
    /// Decodes a `CEC_MODE_*` value and checks it against what the adapter can do.
    pub fn new(bits: u32, capabilities: Capabilities) -> Result<Self, Refusal> {
        let initiator = match bits & 0xf {
            0 => Initiator::No,
            1 => Initiator::Shared,
            2 => Initiator::Exclusive,
            _ => return Err(Refusal::UnknownMode),
        };
        let follower = match bits & !0xf {
            0x00 => Follower::No,
            0x10 => Follower::Shared,
            0x20 => Follower::Exclusive,
            0x30 => Follower::Passthrough,
            0xd0 => Follower::MonitorPin,
            0xe0 => Follower::Monitor,
            0xf0 => Follower::MonitorAll,
            _ => return Err(Refusal::UnknownMode),
        };
        let lacks = |capability| !capabilities.has(capability);
        let initiates = initiator != Initiator::No;

        match follower {
            Follower::MonitorAll if lacks(Capabilities::MONITOR_ALL) => {
                Err(Refusal::MonitorUnsupported)
            }
            Follower::MonitorPin if lacks(Capabilities::MONITOR_PIN) => {
                Err(Refusal::MonitorUnsupported)
            }
            _ if follower.is_monitor() && initiates => Err(Refusal::MonitorIsInitiator),
            Follower::Shared | Follower::Exclusive | Follower::Passthrough
                if !initiates || lacks(Capabilities::TRANSMIT) =>
            {
                Err(Refusal::FollowerCannotSend)
            }
            _ => Ok(Self {
                initiator,
                follower,
            }),
        }
    }

    /// The `CEC_MODE_*` value.
    pub const fn bits(self) -> u32 {
        self.initiator as u32 | self.follower as u32
    }
}
