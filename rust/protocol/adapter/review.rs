// SPDX-License-Identifier: GPL-2.0

//! Polling again, for addresses that are in doubt or that a claim could not decide on.
//!
//! Unlike a claim, a review is not something that programs see. They notice only if it ends with
//! other addresses than the adapter had.

use super::{
    backoff::Backoff,
    search::{Finding, RoleAddresses, Search},
    Adapter, Host, Phase, NEVER,
};
use crate::{LogAddr, LogAddrSet, Message, Nanos, TxStatus};

#[derive(Default)]
pub(super) struct Doubts {
    /// Addresses of the adapter that another device may have too.
    suspects: LogAddrSet,
    /// A role has no address, although one may be free.
    incomplete: bool,
    not_before: Nanos,
    backoff: Backoff,
    review: Option<Review>,
}

struct Review {
    search: Search,
    /// What the roles will have.
    found: RoleAddresses,
    /// The doubts that it is to settle.
    suspects: LogAddrSet,
    incomplete: bool,
    /// The hardware acknowledges no address.
    silent: bool,
    /// The sequence number of its poll.
    poll: Option<u32>,
}

impl Doubts {
    pub(super) fn exist(&self) -> bool {
        self.incomplete || !self.suspects.is_empty() || self.review.is_some()
    }

    /// Whether the hardware is to acknowledge nothing. That goes for the addresses that are not in
    /// doubt too, because some drivers can only program all that the adapter has.
    pub(super) fn need_silence(&self) -> bool {
        self.review.as_ref().is_some_and(|review| review.silent)
    }

    pub(super) fn suspect(&mut self, addresses: LogAddrSet) {
        let addresses = addresses.without(LogAddr::UNREGISTERED);
        self.suspects = LogAddrSet::from_mask(self.suspects.mask() | addresses.mask());
        self.not_before = 0;
    }

    pub(super) fn try_again_later(&mut self, now: Nanos) {
        self.incomplete = true;
        self.not_before = self.backoff.begin(now);
    }

    /// The addresses that they were about have been given up.
    pub(super) fn forget(&mut self) {
        (self.suspects, self.incomplete, self.review) = (LogAddrSet::EMPTY, false, None);
        self.not_before = 0;
    }
}

impl Review {
    fn candidate<H: Host>(&self, adapter: &Adapter<H>) -> Option<LogAddr> {
        match self.search.previous[self.search.role] {
            Some(held) if !self.suspects.contains(held) => return None,
            Some(held) if !self.search.has_passed(held) => return Some(held),
            None if !self.incomplete => return None,
            _ => {}
        }
        let ours = (self.found.into_iter().flatten()).fold(adapter.addresses, LogAddrSet::with);
        (self.search).candidate(&adapter.identity, adapter.phys_addr, ours)
    }
}

impl<H: Host> Adapter<H> {
    fn can_review(&self) -> bool {
        self.is_awake() && self.has_power() && !self.is_claiming()
    }

    pub(super) fn review_deadline(&self) -> Nanos {
        match self.doubts.exist() && self.doubts.review.is_none() && self.can_review() {
            true => self.doubts.not_before,
            false => NEVER,
        }
    }

    pub(super) fn review_if_due(&mut self, now: Nanos) {
        if self.review_deadline() > now {
            return;
        }
        let held = self.held_addresses();
        let review = Review {
            search: Search::new(held),
            found: held,
            suspects: core::mem::take(&mut self.doubts.suspects),
            incomplete: core::mem::take(&mut self.doubts.incomplete),
            silent: false,
            poll: None,
        };
        self.hardware.reconsider();
        self.continue_review(review);
    }

    /// What the roles have, the fallback aside.
    fn held_addresses(&self) -> RoleAddresses {
        let held = self.state().role_addresses;
        held.map(|address| address.filter(|address| *address != LogAddr::UNREGISTERED))
    }

    fn continue_review(&mut self, mut review: Review) {
        while review.search.role < self.identity.active_roles().len() {
            let Some(address) = review.candidate(self) else {
                // With no other to go to, a shared address serves better than none.
                review.search.next_role(false);
                continue;
            };
            review.poll = self.queue_poll(address);
            if review.poll.is_none() {
                return self.end_review(review, false);
            }
            self.doubts.review = Some(review);
            return;
        }
        let decided = !review.search.undecided;
        self.end_review(review, decided);
    }

    pub(super) fn review_poll_ended(&mut self, poll: &Message) {
        let is_its_own = |review: &mut Review| review.poll == Some(poll.sequence);
        let Some(mut review) = self.doubts.review.take_if(is_its_own) else {
            return;
        };
        let (address, finding) = (poll.frame.destination(), Finding::of(poll));
        let is_ours = self.addresses.contains(address);
        // Some hardware answers its own polls. To go silent first would lose frames for no reason.
        if is_ours && finding != Finding::Free && !review.silent && self.can_review() {
            review.silent = true;
            self.hardware.attend();
            return self.continue_review(review);
        }
        // Further polls would fare no better, and would keep programs' frames waiting.
        let is_hopeless = poll.tx.status.has(TxStatus::TIMEOUT | TxStatus::ABORTED);
        let stays_in_doubt = finding == Finding::Undecided && is_ours;
        if is_hopeless || stays_in_doubt || !self.can_review() {
            return self.end_review(review, false);
        }
        if finding == Finding::Free {
            review.found[review.search.role] = Some(address);
            review.search.next_role(true);
        } else {
            review.search.pass_over(address, finding);
        }
        self.continue_review(review);
    }

    fn end_review(&mut self, review: Review, decided: bool) {
        self.hardware.attend();
        let can_fall_back = !self.is_configured() && self.identity.accepts_unregistered();
        let changes = review.found != review.search.previous || decided && can_fall_back;
        let adopts = changes && self.can_review();
        // Giving addresses up ends all doubts, and these may be about others that stay.
        let mut suspects = self.doubts.suspects;
        if adopts {
            self.adopt(review.found);
        }
        if !decided || changes && !adopts {
            suspects = LogAddrSet::from_mask(suspects.mask() | review.suspects.mask());
            self.doubts.incomplete = review.incomplete;
            self.doubts.not_before = self.doubts.backoff.begin(self.host.now());
        }
        self.doubts.suspects = LogAddrSet::from_mask(suspects.mask() & self.addresses.mask());
    }

    /// Ends as a claim does that has found these addresses.
    fn adopt(&mut self, found: RoleAddresses) {
        let held = self.held_addresses();
        if (held.iter().zip(found)).any(|(old, new)| old.is_some() && *old != new) {
            self.host.explain(format_args!(
                "another device has a logical address of ours; moving"
            ));
            // Programs such as libcec notice that they have lost an address only if there is none.
            self.unconfigure();
        } else if matches!(self.phase, Phase::Configured) {
            self.hardware.unconfigured();
        }
        self.claim_found(found);
    }
}
