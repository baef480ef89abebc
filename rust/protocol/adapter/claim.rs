// SPDX-License-Identifier: GPL-2.0

//! The adapter's identity and addresses: claiming logical addresses, and giving them up.

use super::*;

/// How often an address is polled, each time with retries, before it is passed over as undecided.
const POLLS_PER_ADDRESS: u8 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Unconfigured,
    /// The next address is to be polled.
    Searching,
    /// With the ID of the poll.
    Polling(u64),
    /// The hardware is being told to acknowledge what has been found.
    Programming,
    Configured,
    Removed,
}

pub(super) struct Claim {
    /// Only this file changes it.
    pub(super) state: State,
    pub(super) owner: Owner,
    /// Programs were told that the last claim fell short, and it has been completed since.
    pub(super) is_healed: bool,
    phase: Phase,
    /// Outlives a loss of the physical address, so that the next claim tries the same ones first.
    search: Search,
    undecided_polls: u8,
    /// The search is over once the hardware has been programmed.
    is_complete: bool,
    /// A program or the driver has begun this claim, and not hotplug or the client.
    is_asked_for: bool,
    is_announced: bool,
    is_quiet: bool,
}

impl Claim {
    pub(super) fn new() -> Self {
        Self {
            state: State {
                phys_addr: PhysAddr::INVALID,
                identity: Identity::default(),
                role_addresses: [None; MAX_ROLES],
                addresses: LogAddrSet::EMPTY,
                claiming: false,
                configured: false,
            },
            owner: Owner::Nobody,
            is_healed: false,
            phase: Phase::Unconfigured,
            search: Search::default(),
            undecided_polls: 0,
            is_complete: false,
            is_asked_for: false,
            is_announced: false,
            is_quiet: false,
        }
    }

    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.state.addresses = LogAddrSet::of(&self.state.role_addresses);
        self.state.claiming = matches!(
            phase,
            Phase::Searching | Phase::Polling(_) | Phase::Programming
        );
        self.state.configured = phase == Phase::Configured;
    }

    pub(super) fn is_removed(&self) -> bool {
        self.phase == Phase::Removed
    }

    /// Begins a claim, if there is an identity and a physical address.
    fn start(&mut self) {
        let identity = &mut self.state.identity;
        if identity.role_count > 0 && self.state.phys_addr.is_valid() {
            identity.flags = identity.flags.without(IdentityFlags::CONFIG_FAILED);
            self.search = Search::new(self.search.addresses);
            self.undecided_polls = 0;
            self.is_complete = false;
            self.is_asked_for = false;
            self.enter(Phase::Searching);
        }
    }

    /// Takes addresses that have been found free, as the last step of a claim does.
    pub(super) fn adopt(&mut self, found: RoleAddresses, is_healed: bool) {
        self.start();
        self.is_healed = is_healed;
        self.is_complete = true;
        self.state.role_addresses = found;
        self.enter(if found == [None; MAX_ROLES] {
            self.phase
        } else {
            Phase::Programming
        });
    }

    /// The hardware now acknowledges every address claimed so far.
    pub(super) fn programmed(&mut self) {
        if self.phase == Phase::Programming {
            self.enter(Phase::Searching);
        }
    }

    /// Gives up the logical addresses, and ends any claim.
    pub(super) fn release(&mut self) {
        self.state.role_addresses = [None; MAX_ROLES];
        self.is_healed = false;
        self.enter(Phase::Unconfigured);
    }

    pub(super) fn remove(&mut self) {
        self.release();
        self.state.identity.clear();
        self.state.phys_addr = PhysAddr::INVALID;
        self.enter(Phase::Removed);
    }
}

impl<H: Host> Adapter<H> {
    /// The addresses and what they were claimed for.
    pub fn state(&self) -> &State {
        &self.claim.state
    }

    /// Sets what the adapter presents itself as, for a handle or else for the driver, and starts
    /// the claim if there is a physical address. An identity with no roles gives the addresses up.
    pub fn set_identity(
        &mut self,
        handle: Option<HandleId>,
        identity: &Identity,
    ) -> Result<(), Refusal> {
        handle.map_or(self.check_present(), |id| self.check_initiator(id))?;
        let (claim, owner) = (&mut self.claim, handle.map_or(Owner::Nobody, Owner::Handle));
        let can_replace = claim.is_healed || claim.owner == Owner::Client;
        match identity.role_count {
            0 if claim.state.identity.role_count == 0 => claim.owner = owner,
            0 => self.change_identity(*identity, owner),
            _ if claim.state.configured && !can_replace => return Err(Refusal::AlreadyConfigured),
            _ if claim.state.claiming && !can_replace => return Err(Refusal::ClaimRunning),
            _ => self.change_identity(identity.checked(self.config.max_addresses)?, owner),
        }
        self.settle();
        Ok(())
    }

    /// Takes an identity that has been checked, in place of any that the adapter has.
    pub(super) fn change_identity(&mut self, identity: Identity, owner: Owner) {
        let has_roles = identity.role_count > 0;
        if has_roles && self.config.needs_hotplug() && self.hotplug.is_holding() {
            // A claim on a held address would wait for hardware that is not running.
            self.change_phys_addr(PhysAddr::INVALID);
        }
        let was_in_use = self.claim.phase != Phase::Unconfigured;
        self.claim.release();
        self.recheck.forget();
        if was_in_use {
            self.addresses_lost();
        } else if !has_roles {
            self.cancel_all();
        }
        if has_roles {
            self.claim.state.identity = identity;
            self.claim.search = Search::default();
            self.hardware.try_again();
            self.start_claim();
            self.claim.is_asked_for = owner != Owner::Client;
        } else {
            self.claim.state.identity.clear();
        }
        self.claim.owner = owner;
        self.hardware.state_changed = true;
    }

    /// Changes the physical address at once, and claims logical addresses anew.
    pub fn set_phys_addr(&mut self, address: PhysAddr) {
        self.change_phys_addr(address);
        self.settle();
    }

    pub(super) fn change_phys_addr(&mut self, address: PhysAddr) {
        let old = self.state().phys_addr;
        if self.hotplug.stop_holding() || address != old {
            self.hardware.try_again();
        }
        if address == old || self.claim.is_removed() {
            return;
        }
        if old.is_valid() {
            self.claim.state.phys_addr = PhysAddr::INVALID;
            self.claim.release();
            self.recheck.forget();
            self.addresses_lost();
        }
        if address.is_valid() {
            self.claim.state.phys_addr = address;
            self.post_state();
            self.start_claim();
        } else if self.config.needs_hotplug() {
            self.hardware.lost_power();
        }
    }

    fn start_claim(&mut self) {
        self.recheck = Recheck::default();
        self.claim.start();
    }

    /// Goes on with a claim that waits for nothing, and returns whether there was one.
    pub(super) fn advance_claim(&mut self) -> bool {
        let claim = &mut self.claim;
        if claim.phase != Phase::Searching {
            return false;
        }
        let candidate = claim.search.candidate(&claim.state, |_| !claim.is_complete);
        match candidate.map(|address| self.queue.push_poll(address)) {
            Some(Some(id)) => claim.enter(Phase::Polling(id)),
            Some(None) => self.fail_claim(true),
            None => self.conclude_claim(),
        }
        true
    }

    /// Takes in the result of a frame of the core's, if that is the claim's poll.
    pub(super) fn claim_poll_ended(&mut self, poll: &Transmit) {
        let claim = &mut self.claim;
        if claim.phase != Phase::Polling(poll.id) {
            return;
        }
        let (address, finding) = (poll.frame().destination(), Finding::of(&poll.message));
        claim.enter(Phase::Searching);
        claim.undecided_polls += 1;
        if finding == Finding::Undecided && claim.undecided_polls < POLLS_PER_ADDRESS {
            return;
        }
        claim.undecided_polls = 0;
        let role = claim.search.record(address, finding);
        if finding == Finding::Free {
            claim.state.role_addresses[role] = Some(address);
            claim.enter(Phase::Programming);
            self.hardware.state_changed = true;
        } else if finding == Finding::Undecided {
            self.host.warn(format_args!(
                "cannot tell if address {} is free",
                address.get()
            ));
        }
    }

    fn conclude_claim(&mut self) {
        let claim = &mut self.claim;
        let is_incomplete = claim.search.undecided;
        if claim.state.addresses.is_empty() {
            if !claim.state.identity.accepts_unregistered() {
                return self.fail_claim(is_incomplete);
            }
            claim.state.role_addresses[0] = Some(LogAddr::UNREGISTERED);
        }
        claim.search = Search::new(claim.state.role_addresses);
        claim.enter(Phase::Configured);
        claim.is_announced = false;
        self.post_state();
        self.hardware.configured = true;
        if is_incomplete {
            self.recheck.complete_later(self.host.now());
        }
    }

    /// Tells the bus of the claim if that is due, and returns whether it was.
    pub(super) fn announce_claim(&mut self, is_quiet: bool) -> bool {
        let is_announcement = |it: &Transmit| it.origin == Origin::Announcement;
        if is_quiet && !self.claim.is_quiet && self.unsent().any(is_announcement) {
            self.cancel(NEVER, &|_, it| is_announcement(it));
            self.claim.is_announced = false;
            self.claim.is_asked_for = false;
        }
        let (has_power, claim) = (self.has_power(), &mut self.claim);
        claim.is_quiet = is_quiet;
        let is_due = claim.state.configured && has_power && !claim.is_announced;
        if !is_due || is_quiet && !claim.is_asked_for {
            return false;
        }
        claim.is_announced = true;
        for frame in { claim.state }.announcements() {
            self.send(frame, Origin::Announcement);
        }
        true
    }

    /// Ends a claim with no address. If it `is_incomplete`, one may be free all the same.
    pub(super) fn fail_claim(&mut self, is_incomplete: bool) {
        self.claim.state.identity.flags |= IdentityFlags::CONFIG_FAILED;
        self.claim.search = Search::default();
        self.claim.release();
        self.recheck.forget();
        self.addresses_lost();
        if is_incomplete {
            self.recheck.complete_later(self.host.now());
        }
    }

    pub(super) fn addresses_lost(&mut self) {
        self.conflicts.forget();
        self.cancel_all();
        self.post_state();
        self.hardware.unconfigured();
    }
}
