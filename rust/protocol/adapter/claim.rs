// SPDX-License-Identifier: GPL-2.0

//! Claiming logical addresses, and giving them up.
//!
//! An address is free if a poll of it is not acknowledged. Each role tries the address that it had
//! last, then those set aside for it, then the spare ones.

use super::{transfers::Owner, Adapter, Host, Note, Phase};
use crate::{
    Capabilities, Frame, Identity, IdentityFlags, LogAddr, LogAddrSet, Message, Refusal, TxStatus,
    MAX_ROLES,
};

/// How often an address is polled, each time with retries, before it is passed over as undecided.
const POLL_ROUNDS: u8 = 3;

pub(super) struct Claim {
    /// The addresses that the roles had before.
    previous: [Option<LogAddr>; MAX_ROLES],
    /// The index of the role whose turn it is.
    role: usize,
    /// What that role has found taken.
    taken: LogAddrSet,
    step: Step,
}

#[derive(Clone, Copy)]
enum Step {
    Polling {
        sequence: u32,
        round: u8,
    },
    /// The address is free, and the hardware is being told to acknowledge it.
    Programming,
}

impl<H: Host> Adapter<H> {
    /// Sets what the adapter presents itself as, and starts the claim if there is a physical
    /// address. An identity with no roles gives the addresses up.
    pub fn set_identity(&mut self, identity: &Identity) -> Result<(), Refusal> {
        self.check_present()?;
        if identity.role_count == 0 {
            self.clear_identity();
            return Ok(());
        }
        match self.phase {
            Phase::Claiming(_) => return Err(Refusal::ClaimRunning),
            Phase::Configured => return Err(Refusal::AlreadyConfigured),
            Phase::Unconfigured | Phase::Removed => {}
        }
        let identity = identity.checked(self.config.max_addresses)?;
        if self.config.capabilities.has(Capabilities::NEEDS_HPD) {
            // A claim on a held address would wait for hardware that is not running.
            self.end_debounce();
        }
        self.identity = identity;
        self.role_addresses = [None; MAX_ROLES];
        self.hardware.state_changed();
        self.hardware.reconsider();
        self.start_claim();
        Ok(())
    }

    fn clear_identity(&mut self) {
        if self.identity.role_count == 0 {
            return;
        }
        match self.phase {
            Phase::Unconfigured => self.flush(),
            _ => self.unconfigure(),
        }
        self.identity.clear();
        self.role_addresses = [None; MAX_ROLES];
        self.hardware.state_changed();
    }

    pub(super) fn start_claim(&mut self) {
        if self.identity.role_count == 0 || !self.phys_addr.is_valid() {
            return;
        }
        self.identity.flags = self.identity.flags.without(IdentityFlags::CONFIG_FAILED);
        self.phase = Phase::Claiming(Claim {
            previous: core::mem::take(&mut self.role_addresses),
            role: 0,
            taken: LogAddrSet::EMPTY,
            step: Step::Programming,
        });
        self.poll_next_candidate();
    }

    fn poll_next_candidate(&mut self) {
        while let Phase::Claiming(claim) = &mut self.phase {
            let Some(role) = self.identity.active_roles().get(claim.role) else {
                return self.conclude_claim();
            };
            let own = role.addresses(self.phys_addr);
            let spare = role.spare_addresses(self.phys_addr, self.identity.is_cec2());
            let previous = claim.previous[claim.role].filter(|address| own.contains(*address));
            let candidate =
                (previous.into_iter().chain(own.iter()).chain(spare.iter())).find(|address| {
                    !claim.taken.contains(*address) && !self.addresses.contains(*address)
                });
            match candidate {
                Some(address) => return self.poll(address, 1),
                None => claim.next_role(),
            }
        }
    }

    fn poll(&mut self, address: LogAddr, round: u8) {
        let mut poll = Message::new(Frame::poll(address, address));
        match (
            self.transfers.enqueue(&mut poll, Owner::Claim, false),
            &mut self.phase,
        ) {
            (Ok(_), Phase::Claiming(claim)) => {
                claim.step = Step::Polling {
                    sequence: poll.sequence,
                    round,
                }
            }
            _ => self.fail_configuration(),
        }
    }

    pub(super) fn poll_ended(&mut self, poll: &Message) {
        let Phase::Claiming(claim) = &mut self.phase else {
            return;
        };
        let round = match claim.step {
            Step::Polling { sequence, round } if sequence == poll.sequence => round,
            // It belongs to a claim that a new physical address has overtaken.
            _ => return,
        };
        let address = poll.frame.destination();
        if !poll.tx.status.has(TxStatus::OK) {
            if poll.tx.status.has(TxStatus::NACK) {
                claim.step = Step::Programming;
                self.role_addresses[claim.role] = Some(address);
                self.addresses = self.addresses.with(address);
                return self.hardware.state_changed();
            }
            if round < POLL_ROUNDS {
                return self.poll(address, round + 1);
            }
            self.host.note(Note::PollUndecided(address));
        }
        claim.taken = claim.taken.with(address);
        self.poll_next_candidate();
    }

    /// The hardware now acknowledges every address claimed so far.
    pub(super) fn addresses_programmed(&mut self) {
        if let Phase::Claiming(
            claim @ Claim {
                step: Step::Programming,
                ..
            },
        ) = &mut self.phase
        {
            claim.next_role();
            self.poll_next_candidate();
        }
    }

    fn conclude_claim(&mut self) {
        if self.addresses.is_empty() {
            if !self.identity.accepts_unregistered() {
                return self.fail_configuration();
            }
            self.role_addresses[0] = Some(LogAddr::UNREGISTERED);
            self.addresses = self.addresses.with(LogAddr::UNREGISTERED);
        }
        self.phase = Phase::Configured;
        self.post_state();
        self.hardware.configured();
        self.announce();
    }

    pub(super) fn fail_configuration(&mut self) {
        self.identity.flags |= IdentityFlags::CONFIG_FAILED;
        self.unconfigure();
        self.role_addresses = [None; MAX_ROLES];
    }

    /// Gives up the logical addresses and calls off every transmit.
    pub(super) fn unconfigure(&mut self) {
        if let Phase::Claiming(claim) = core::mem::replace(&mut self.phase, Phase::Unconfigured) {
            for (address, previous) in self.role_addresses.iter_mut().zip(claim.previous) {
                *address = address.or(previous);
            }
        }
        self.addresses = LogAddrSet::EMPTY;
        self.flush();
        self.post_state();
        self.hardware.unconfigured();
    }
}

impl Claim {
    fn next_role(&mut self) {
        self.role += 1;
        self.taken = LogAddrSet::EMPTY;
    }
}
