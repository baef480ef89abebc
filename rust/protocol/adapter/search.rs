// SPDX-License-Identifier: GPL-2.0

//! Finding a free logical address for each role, by polling.
//!
//! An address is free if a poll of it is not acknowledged. Each role tries the address that it had
//! last, then those set aside for it, then the spare ones.

use super::{
    pool::{Owner, Transfer},
    Adapter, Host,
};
use crate::{Frame, Identity, LogAddr, LogAddrSet, Message, PhysAddr, TxStatus, MAX_ROLES};

/// The address of each role.
pub(super) type RoleAddresses = [Option<LogAddr>; MAX_ROLES];

/// What a poll says about an address.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finding {
    Free,
    Taken,
    /// The poll was neither acknowledged nor refused.
    Undecided,
}

impl Finding {
    pub(super) fn of(poll: &Message) -> Self {
        match poll.tx.status {
            status if status.has(TxStatus::OK) => Self::Taken,
            status if status.has(TxStatus::NACK) => Self::Free,
            _ => Self::Undecided,
        }
    }
}

#[derive(Default)]
pub(super) struct Search {
    /// The addresses that the roles had before.
    pub(super) previous: RoleAddresses,
    /// The index of the role whose turn it is.
    pub(super) role: usize,
    /// What that role has passed over.
    passed: LogAddrSet,
    /// Some of that may be free.
    role_undecided: bool,
    /// A role has been left without an address although one may be free.
    pub(super) undecided: bool,
}

impl Search {
    pub(super) fn new(previous: RoleAddresses) -> Self {
        Self {
            previous,
            ..Self::default()
        }
    }

    /// The next address for the role to poll, other than those in `ours`.
    pub(super) fn candidate(
        &self,
        identity: &Identity,
        at: PhysAddr,
        ours: LogAddrSet,
    ) -> Option<LogAddr> {
        let role = identity.active_roles().get(self.role)?;
        let own = role.addresses(at);
        // A spare address is second best for good, so a fault of the wire is no reason to take one.
        let spare = match self.role_undecided {
            true => LogAddrSet::EMPTY,
            false => role.spare_addresses(at, identity.is_cec2()),
        };
        let previous = self.previous[self.role].filter(|address| own.contains(*address));
        (previous.into_iter().chain(own.iter()).chain(spare.iter()))
            .find(|address| !self.passed.contains(*address) && !ours.contains(*address))
    }

    pub(super) fn has_passed(&self, address: LogAddr) -> bool {
        self.passed.contains(address)
    }

    pub(super) fn pass_over(&mut self, address: LogAddr, finding: Finding) {
        self.passed = self.passed.with(address);
        self.role_undecided |= finding == Finding::Undecided;
    }

    /// Goes on to the next role, after this one has `found` an address or has run out of them.
    pub(super) fn next_role(&mut self, found: bool) {
        self.undecided |= core::mem::take(&mut self.role_undecided) && !found;
        self.role += 1;
        self.passed = LogAddrSet::EMPTY;
    }
}

impl<H: Host> Adapter<H> {
    /// Queues a poll of `address`, and returns its sequence number.
    pub(super) fn queue_poll(&mut self, address: LogAddr) -> Option<u32> {
        let poll = Message::new(Frame::poll(address, address));
        let queued = (self.transfers).enqueue(Transfer::new(poll, Owner::Claim, false));
        Some(self.transfers[queued.ok()?].message.sequence)
    }

    /// A poll that something newer has overtaken belongs to neither.
    pub(super) fn poll_ended(&mut self, poll: &Message) {
        self.claim_poll_ended(poll);
        self.review_poll_ended(poll);
    }
}
