// SPDX-License-Identifier: GPL-2.0

//! Why a request is refused.

/// The error numbers that refusals map to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Errno {
    /// `EBUSY`
    Busy,
    /// `EINVAL`
    Invalid,
    /// `ENODEV`
    NoDevice,
    /// `ENOMEM`
    NoMemory,
    /// `ENONET`
    NoNetwork,
    /// `EPERM`
    NotPermitted,
}

macro_rules! refusals {
    ($($errno:ident { $($name:ident: $reason:literal,)* })*) => {
        /// Why a request is refused. A refused request has changed nothing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Refusal {
            $($(#[doc = $reason] $name,)*)*
        }

        impl Refusal {
            /// What the caller is told.
            pub const fn errno(self) -> Errno {
                match self {
                    $($(Self::$name)|* => Errno::$errno,)*
                }
            }

            /// What the log is told.
            pub const fn reason(self) -> &'static str {
                match self {
                    $($(Self::$name => $reason,)*)*
                }
            }
        }
    };
}

refusals! {
    NoDevice {
        Removed: "the adapter has been removed",
    }
    NoMemory {
        NoMemory: "there is no memory for a queue",
    }
    NotPermitted {
        NoIdentity: "no logical addresses have been requested",
        RawNeedsPrivilege: "a raw message needs CAP_SYS_RAWIO",
        MonitorNeedsPrivilege: "monitoring needs CAP_NET_ADMIN",
    }
    NoNetwork {
        StillClaiming: "logical addresses are still being claimed",
        Unconfigured: "an unconfigured adapter may only poll or wake the TV",
        NoHotplug: "the hardware does not work without hotplug",
        Disabled: "the adapter is switched off",
    }
    Busy {
        NotInitiator: "this handle is not an initiator",
        InitiatorTaken: "another handle is the exclusive initiator",
        FollowerTaken: "another handle is the exclusive follower",
        QueueFull: "the transmit queue is full",
        TooManyWaits: "too many of this sender's transmits are waiting for replies",
        TooManyResults: "too many results have not been collected",
        ClaimRunning: "a claim of logical addresses is running",
        AlreadyConfigured: "the logical addresses must be cleared first",
    }
    Invalid {
        BadLength: "a message has 1 to 16 bytes",
        ShortVendorCommand: "the vendor command has no byte after its vendor ID",
        ReplyToPoll: "a poll has no reply",
        BroadcastPoll: "a poll cannot be broadcast",
        NotCdc: "a CDC-only device sends only CDC messages",
        SentToSelf: "the destination is this adapter",
        ForeignInitiator: "the initiator is not an address of this adapter",
        ReplyWhileUnconfigured: "an unconfigured adapter cannot get a reply",
        UnknownMode: "no such mode",
        MonitorUnsupported: "the adapter does not have this monitor mode",
        FollowerCannotSend: "a follower must be able to transmit",
        MonitorIsInitiator: "a monitor cannot be an initiator",
        MalformedPhysAddr: "the physical address has a port after a zero",
        TooManyAddresses: "more logical addresses than the adapter has",
        BadVendorId: "a vendor ID has 24 bits",
        BadVersion: "the CEC version must be 1.4 or 2.0",
        BadAddressType: "no such logical address type",
        RepeatedAddressType: "a logical address type is given twice",
        UnregisteredNotAlone: "the unregistered address cannot be combined with another",
        RecorderAndPlayer: "a recorder already includes a player",
        BadDeviceType: "no such primary device type",
        UnterminatedFeatures: "the remote-control profile or the device features do not end",
        BadCec2Combination: "CEC 2.0 only combines a TV or audio system with a player or recorder",
    }
}
