// SPDX-License-Identifier: GPL-2.0

//! Finding a free logical address for each role, by polling.
//!
//! An address is free if a poll of it is not acknowledged. Each role tries the address that it had
//! last, then those set aside for it, then the spare ones.

use super::*;

/// What a poll says about an address.
#[derive(Clone, Copy, Debug, PartialEq)]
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
    /// What each role has found, or else had before.
    pub(super) addresses: RoleAddresses,
    /// The index of the role whose turn it is.
    role: usize,
    /// What that role has passed over.
    passed: LogAddrSet,
    /// Some of that may be free.
    role_undecided: bool,
    /// A role has been left without an address although one may be free.
    pub(super) undecided: bool,
}

impl Search {
    pub(super) fn new(addresses: RoleAddresses) -> Self {
        Self {
            addresses,
            ..Self::default()
        }
    }

    /// The next address to poll, for the roles that `needs_one` picks by what they had before.
    pub(super) fn candidate(
        &mut self,
        state: &State,
        needs_one: impl Fn(Option<LogAddr>) -> bool,
    ) -> Option<LogAddr> {
        while let Some(role) = state.identity.active_roles().get(self.role) {
            let previous = self.addresses[self.role];
            let own = role.addresses(state.phys_addr);
            let spare = role.spare_addresses(state.phys_addr, state.identity.is_cec2());
            // A spare address is second best for good, so a fault of the wire is no reason for one.
            let spare = spare.iter().filter(|_| !self.role_undecided);
            // A claim takes each address as it finds it. A check of those that the adapter has does not.
            let held = previous.filter(|_| !state.claiming);
            let found = LogAddrSet::of(if state.claiming { &[] } else { &self.addresses });
            let preferred = previous.filter(|it| own.contains(*it));
            let others = preferred.into_iter().chain(own.iter()).chain(spare);
            let others = others.filter(|it| !state.addresses.union(found).contains(*it));
            let mut all = held.into_iter().chain(others);
            match all.find(|it| !self.passed.contains(*it)) {
                Some(address) if needs_one(previous) => return Some(address),
                _ => self.undecided |= self.role_undecided,
            }
            self.next_role();
        }
        None
    }

    /// Takes in what a poll has found out about `address`. Returns the index of its role.
    pub(super) fn record(&mut self, address: LogAddr, finding: Finding) -> usize {
        let role = self.role;
        self.passed = self.passed.with(address);
        self.role_undecided |= finding == Finding::Undecided;
        if finding == Finding::Free {
            self.addresses[role] = Some(address);
            self.next_role();
        }
        role
    }

    fn next_role(&mut self) {
        self.role += 1;
        self.passed = LogAddrSet::EMPTY;
        self.role_undecided = false;
    }
}
