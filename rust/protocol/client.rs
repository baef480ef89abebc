// SPDX-License-Identifier: GPL-2.0

//! What an adapter tells the [`Tv`](crate::Tv), its client inside the kernel, and what it is told.

#![allow(dead_code, reason = "the client may be left out of the build")]

use crate::{Capabilities, Frame, HandleId, Identity, Nanos};

/// A step of a system sleep or a power-off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Power {
    /// A sleep begins while programs still run.
    Announced,
    /// The same, for a suspend or a hibernation that the user has asked for.
    UserLeaves,
    /// The system powers off. Only an adapter that has a Standby to send takes that for a sleep.
    PowerOff,
    /// Programs are frozen. Their frames have what is left of 1.5 s to go out.
    Frozen,
    /// The sleep waits no longer. The adapter tells this to its client.
    Overdue,
    /// The driver suspends its hardware by itself, and is no longer called.
    Suspended,
    /// The same, once the hardware has ended its frame and has been switched off.
    SuspendedOff,
    /// The driver can be called again. Hardware that has been switched off stays so.
    Resumed,
    /// The system has turned back before it slept. `Awake` follows.
    Refused,
    /// Or it has slept, and the host's clock has stood still for so long.
    Slept(Nanos),
    /// Every device works again, or the sleep has failed.
    Awake,
}

/// Who has last set or cleared the logical addresses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Owner {
    /// Or the driver, or a handle that has been closed.
    #[default]
    Nobody,
    Handle(HandleId),
    Client,
    /// An exclusive follower that has been closed, and so no longer answers for its identity.
    LostFollower,
}

/// What the client needs to know of its adapter, besides the [`State`](crate::State).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conditions {
    pub(crate) capabilities: Capabilities,
    pub(crate) owner: Owner,
    pub(crate) is_probing: bool,
    pub(crate) has_power: bool,
    /// The adapter is awake, and is not checking or announcing its addresses.
    pub(crate) is_settled: bool,
    pub(crate) has_program_frames: bool,
    pub(crate) has_follower: bool,
}

/// What the client wants of its adapter.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wishes {
    /// An identity to take at once.
    pub(crate) identity: Option<Identity>,
    /// A claim that no program has asked for is not to be announced yet.
    pub(crate) is_quiet: bool,
    /// The debounce time, unless the user has set one.
    pub(crate) debounce_ms: u32,
}

/// What the client has yet to send before a sleep.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BeforeSleep {
    Nothing,
    /// Until that is out, no other frame can wake the TV again.
    Standby,
    OtherFrames,
}

/// What is to be done with a message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// No follower gets it, and the core sends this.
    Handled(Option<Frame>),
    /// Followers get it, but it needs no answer.
    Informs,
    /// Followers get it, and with none the core sends this.
    NeedsFollower(Option<Frame>),
}
