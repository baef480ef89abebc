// SPDX-License-Identifier: GPL-2.0

//! Polling again, for addresses that another device may have or that a claim could not decide on.
//!
//! Unlike a claim, this is not something that programs see. They notice only if it ends with other
//! addresses than the adapter had.

use super::*;

#[derive(Clone, Copy, Default, PartialEq)]
struct Questions {
    /// Addresses of the adapter that another device may have too.
    suspects: LogAddrSet,
    /// A role has no address, although one may be free.
    incomplete: bool,
}

struct Run {
    search: Search,
    questions: Questions,
    /// The address of the adapter's that the hardware does not acknowledge for now.
    silent: Option<LogAddr>,
    /// The ID of the poll that it waits for.
    poll: Option<u64>,
    /// Further polls would settle nothing.
    gives_up: bool,
}

#[derive(Default)]
pub(super) struct Recheck {
    open: Questions,
    not_before: Nanos,
    backoff: Backoff,
    run: Option<Run>,
}

/// What the roles have, the fallback aside.
fn held(state: &State) -> RoleAddresses {
    let is_own = |it: &LogAddr| *it != LogAddr::UNREGISTERED;
    state.role_addresses.map(|address| address.filter(is_own))
}

impl Recheck {
    pub(super) fn is_pending(&self) -> bool {
        self.open != Questions::default() || self.run.is_some()
    }

    /// Those of the adapter's addresses that the hardware is to acknowledge.
    pub(super) fn acknowledged(&self, ours: LogAddrSet) -> LogAddrSet {
        let silent = self.run.as_ref().and_then(|run| run.silent);
        let ours = ours.without(LogAddr::UNREGISTERED);
        silent.map_or(ours, |it| ours.without(it))
    }

    /// Address 0 is the root's whoever else uses it, and any number of devices share 15.
    pub(super) fn suspect(&mut self, addresses: LogAddrSet) {
        let all = self.open.suspects.union(addresses);
        self.open.suspects = all.without(LogAddr::TV).without(LogAddr::UNREGISTERED);
        self.not_before = 0;
    }

    /// A claim has left a role without an address, although one may be free.
    pub(super) fn complete_later(&mut self, now: Nanos) {
        self.open.incomplete = true;
        self.not_before = self.backoff.begin(now);
    }

    /// The addresses have been given up.
    pub(super) fn forget(&mut self) {
        self.open = Questions::default();
        self.run = None;
    }

    pub(super) fn poll_ended(&mut self, poll: &Transmit, ours: LogAddrSet) {
        let Some(run) = self.run.as_mut().filter(|run| run.poll == Some(poll.id)) else {
            return;
        };
        let (address, finding) = (poll.frame().destination(), Finding::of(&poll.message));
        let (is_ours, status) = (ours.contains(address), poll.message.tx.status);
        // Further polls would fare no better, and would keep programs' frames waiting.
        let is_hopeless = status.has(TxStatus::TIMEOUT | TxStatus::ABORTED);
        run.poll = None;
        if is_ours && finding != Finding::Free && run.silent != Some(address) {
            // Some hardware answers its own polls. To go silent first would lose frames for nothing.
            run.silent = Some(address);
        } else if is_hopeless || is_ours && finding == Finding::Undecided {
            run.gives_up = true;
        } else {
            run.search.record(address, finding);
        }
    }

    /// Ends a run. Returns the addresses that the adapter is to have, if those are new.
    fn conclude(&mut self, state: &State, can_poll: bool, now: Nanos) -> Option<RoleAddresses> {
        let run = self.run.take()?;
        let found = run.search.addresses;
        let is_decided = !run.gives_up && !run.search.undecided;
        if !is_decided {
            self.open.suspects = self.open.suspects.union(run.questions.suspects);
            self.open.incomplete = run.questions.incomplete;
        }
        if !is_decided && can_poll {
            self.not_before = self.backoff.begin(now);
        }
        let kept = self.open.suspects.mask() & LogAddrSet::of(&found).mask();
        self.open.suspects = LogAddrSet::from_mask(kept);
        let can_fall_back = !state.configured && state.identity.accepts_unregistered();
        (found != held(state) || is_decided && can_fall_back).then_some(found)
    }
}

impl<H: Host> Adapter<H> {
    /// The identity is the exclusive follower's, which may not follow a change: libcec does not.
    fn can_recheck(&self) -> bool {
        let is_free = !self.handles.followers().is_exclusive() && !self.state().claiming;
        is_free && self.is_awake() && self.has_power() && !self.is_probing
    }

    pub(super) fn recheck_deadline(&self) -> Nanos {
        if self.recheck.is_pending() && self.recheck.run.is_none() && self.can_recheck() {
            return self.recheck.not_before;
        }
        NEVER
    }

    pub(super) fn recheck_if_due(&mut self, now: Nanos) {
        if let Some(contested) = self.conflicts.take_due(now) {
            self.recheck.suspect(contested);
        }
        if self.recheck_deadline() <= now {
            self.recheck.run = Some(Run {
                search: Search::new(held(self.state())),
                questions: core::mem::take(&mut self.recheck.open),
                silent: None,
                poll: None,
                gives_up: false,
            });
        }
    }

    /// Goes on with a run that waits for no poll, and returns whether there was one.
    pub(super) fn advance_recheck(&mut self) -> bool {
        let (can_poll, state) = (self.can_recheck(), &self.claim.state);
        let Some(run) = self.recheck.run.as_mut().filter(|run| run.poll.is_none()) else {
            return false;
        };
        if !can_poll {
            // What it has found so far is left for the next time.
            run.search = Search::new(held(state));
            run.gives_up = true;
        }
        let open = run.questions;
        let needs_one =
            |had: Option<_>| had.map_or(open.incomplete, |it| open.suspects.contains(it));
        // With no other address to go to, a shared one serves better than none.
        let candidate = run.search.candidate(state, needs_one);
        if let Some(address) = candidate.filter(|_| !run.gives_up) {
            run.poll = self.queue.push_poll(address);
            run.gives_up = run.poll.is_none();
        }
        if run.poll.is_none() {
            if let Some(found) = self.recheck.conclude(state, can_poll, self.host.now()) {
                self.adopt(found);
            }
        }
        true
    }

    fn adopt(&mut self, found: RoleAddresses) {
        let held = held(self.state());
        let moves = held.iter().any(|it| it.is_some() && !found.contains(it));
        if moves {
            self.host.debug(format_args!(
                "another device has a logical address of ours; moving"
            ));
            // Programs notice that they have lost an address only if there is none.
            self.claim.release();
            self.addresses_lost();
        } else if self.state().configured {
            self.hardware.unconfigured();
        }
        self.claim.adopt(found, !moves);
        self.hardware.state_changed = true;
    }
}
