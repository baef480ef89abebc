// SPDX-License-Identifier: GPL-2.0

//! Claiming logical addresses, and giving them up.

use super::{
    search::{Finding, RoleAddresses, Search},
    Adapter, Host, Note, Phase,
};
use crate::{
    Capabilities, Identity, IdentityFlags, LogAddr, LogAddrSet, Message, Refusal, MAX_ROLES,
};

/// How often an address is polled, each time with retries, before it is passed over as undecided.
const POLL_ROUNDS: u8 = 3;

pub(super) struct Claim {
    search: Search,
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
    /// address. An identity with no roles gives the addresses up, and ends a claim.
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
        self.tell_tv_of_addresses();
        self.start_claim();
        Ok(())
    }

    fn clear_identity(&mut self) {
        if self.identity.role_count == 0 {
            return;
        }
        match self.phase {
            Phase::Unconfigured => {
                self.doubts.forget();
                self.flush();
            }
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
        self.doubts = Default::default();
        let previous = core::mem::take(&mut self.role_addresses);
        self.enter_claim(Search::new(previous));
        self.poll_next_candidate();
    }

    fn enter_claim(&mut self, search: Search) {
        self.identity.flags = self.identity.flags.without(IdentityFlags::CONFIG_FAILED);
        self.phase = Phase::Claiming(Claim {
            search,
            step: Step::Programming,
        });
    }

    /// Takes addresses that have been found free, as the last step of a claim does.
    pub(super) fn claim_found(&mut self, found: RoleAddresses) {
        let mut search = Search::new(found);
        search.role = MAX_ROLES;
        self.enter_claim(search);
        self.role_addresses = found;
        self.addresses = (found.into_iter().flatten()).fold(LogAddrSet::EMPTY, LogAddrSet::with);
        self.hardware.state_changed();
        if self.addresses.is_empty() {
            self.poll_next_candidate();
        }
    }

    fn poll_next_candidate(&mut self) {
        while let Phase::Claiming(Claim { search, .. }) = &mut self.phase {
            if search.role >= self.identity.active_roles().len() {
                let undecided = search.undecided;
                return self.conclude_claim(undecided);
            }
            match search.candidate(&self.identity, self.phys_addr, self.addresses) {
                Some(address) => return self.poll(address, 1),
                None => search.next_role(false),
            }
        }
    }

    fn poll(&mut self, address: LogAddr, round: u8) {
        match (self.queue_poll(address), &mut self.phase) {
            (Some(sequence), Phase::Claiming(claim)) => {
                claim.step = Step::Polling { sequence, round }
            }
            _ => self.interrupt_claim(),
        }
    }

    pub(super) fn claim_poll_ended(&mut self, poll: &Message) {
        let Phase::Claiming(claim) = &mut self.phase else {
            return;
        };
        let round = match claim.step {
            Step::Polling { sequence, round } if sequence == poll.sequence => round,
            _ => return,
        };
        let (address, finding) = (poll.frame.destination(), Finding::of(poll));
        match finding {
            Finding::Free => {
                claim.step = Step::Programming;
                self.role_addresses[claim.search.role] = Some(address);
                self.addresses = self.addresses.with(address);
                return self.hardware.state_changed();
            }
            Finding::Undecided if round < POLL_ROUNDS => return self.poll(address, round + 1),
            Finding::Undecided => self.host.note(Note::PollUndecided(address)),
            Finding::Taken => {}
        }
        claim.search.pass_over(address, finding);
        self.poll_next_candidate();
    }

    /// The hardware now acknowledges every address claimed so far.
    pub(super) fn addresses_programmed(&mut self) {
        if let Phase::Claiming(Claim {
            search,
            step: Step::Programming,
        }) = &mut self.phase
        {
            search.next_role(true);
            self.poll_next_candidate();
        }
    }

    /// Ends the claim with what it has. If that is `undecided`, a review goes on with the rest.
    fn conclude_claim(&mut self, undecided: bool) {
        if self.addresses.is_empty() && self.identity.accepts_unregistered() {
            self.role_addresses[0] = Some(LogAddr::UNREGISTERED);
            self.addresses = self.addresses.with(LogAddr::UNREGISTERED);
        }
        if self.addresses.is_empty() {
            self.fail_configuration();
        } else {
            self.phase = Phase::Configured;
            self.post_state();
            self.hardware.configured();
            self.announce();
            self.tell_tv_of_addresses();
        }
        if undecided {
            self.doubts.try_again_later(self.host.now());
        }
    }

    /// Ends a claim that cannot go on for now.
    pub(super) fn interrupt_claim(&mut self) {
        self.fail_configuration();
        self.doubts.try_again_later(self.host.now());
    }

    fn fail_configuration(&mut self) {
        self.identity.flags |= IdentityFlags::CONFIG_FAILED;
        self.unconfigure();
        self.role_addresses = [None; MAX_ROLES];
    }

    /// Gives up the logical addresses and calls off every transmit.
    pub(super) fn unconfigure(&mut self) {
        if let Phase::Claiming(claim) = core::mem::replace(&mut self.phase, Phase::Unconfigured) {
            for (address, previous) in self.role_addresses.iter_mut().zip(claim.search.previous) {
                *address = address.or(previous);
            }
        }
        self.addresses = LogAddrSet::EMPTY;
        self.conflicts.contested = LogAddrSet::EMPTY;
        self.doubts.forget();
        self.flush();
        self.post_state();
        self.hardware.unconfigured();
        self.tell_tv_of_addresses();
    }
}
