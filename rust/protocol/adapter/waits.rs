// SPDX-License-Identifier: GPL-2.0

//! The transmits that wait for replies, and the ways in which such a wait ends without one.
//!
//! A timeout or a flush only makes waits overdue. They are ended as the host has time.

use super::{
    pool::{Home, Order, Owner, Place, Stage, Transfer},
    Adapter, Host, NEVER,
};
use crate::{timing::millis, HandleId, Nanos, RxStatus, TxStatus};

/// What it takes to end a wait, for [`Host::spend`].
const EFFORT: u32 = 64;

pub(super) struct Waits {
    /// The top of the tree for each [`Order`].
    pub(super) roots: [Option<Place>; Order::ALL.len()],
    /// Counts the flushes since nothing last waited. A wait of another era has been aborted.
    pub(super) era: u16,
    started: u64,
    expired_up_to: Nanos,
    pub(super) any_overdue: bool,
    /// The earliest, unless a wait is overdue.
    pub(super) deadline: Nanos,
}

impl Waits {
    pub(super) fn new() -> Self {
        Self {
            roots: [None; Order::ALL.len()],
            era: 0,
            started: 0,
            expired_up_to: 0,
            any_overdue: false,
            deadline: NEVER,
        }
    }

    pub(super) fn any(&self) -> bool {
        self.roots[0].is_some()
    }

    fn is_overdue(&self, era: u16, deadline: Nanos) -> bool {
        era != self.era || deadline <= self.expired_up_to
    }
}

impl<H: Host> Adapter<H> {
    pub(super) fn await_reply(&mut self, place: Place) {
        self.waits.started += 1;
        let (now, ours) = (self.host.now(), self.addresses);
        let (era, ordinal) = (self.waits.era, self.waits.started);
        let Some(wait) = self.transfer(place) else {
            return;
        };
        (wait.stage, wait.era, wait.ordinal) = (Stage::AwaitingReply, era, ordinal);
        wait.reply_deadline = now + millis(wait.message.timeout_ms);
        wait.asks_as_itself = ours.contains(wait.message.frame.initiator());
        self.index_wait(place);
        self.find_most_urgent();
    }

    /// Takes a transmit from among those that wait.
    pub(super) fn leave_waits(&mut self, place: Place) {
        self.unindex_wait(place);
        self.find_most_urgent();
        self.host.spend(EFFORT);
    }

    /// Notes what has to happen next, and returns the wait that it concerns.
    fn find_most_urgent(&mut self) -> Option<Place> {
        let first = self.first_wait_from(Order::Deadline, (0, 0, 0));
        let waits = &mut self.waits;
        (waits.any_overdue, waits.deadline) = match first {
            Some((_, (era, deadline, _))) if waits.is_overdue(era, deadline) => (true, NEVER),
            Some((_, (_, deadline, _))) => (false, deadline),
            None => {
                waits.era = 0;
                (false, NEVER)
            }
        };
        first.map(|(place, _)| place)
    }

    pub(super) fn expire_replies(&mut self, now: Nanos) {
        if self.waits.deadline <= now {
            self.waits.expired_up_to = now;
            self.end_overdue_waits();
        }
    }

    pub(super) fn abort_waits(&mut self) {
        self.waits.era = self.waits.era.wrapping_add(1);
        self.end_overdue_waits();
    }

    pub(super) fn end_overdue_waits(&mut self) {
        while let Some(first) = self.find_most_urgent() {
            if !(self.waits.any_overdue && self.host.has_time()) {
                return;
            }
            // Each handle hears of its own in the order of their requests.
            let oldest = self.oldest_overdue_wait(first.home).unwrap_or(first);
            self.end_overdue_wait(oldest);
        }
    }

    /// Returns whether there was time for all.
    pub(super) fn end_overdue_waits_of(&mut self, id: HandleId) -> bool {
        while let Some(place) = self.oldest_overdue_wait(Some(id)) {
            if !self.host.has_time() {
                return false;
            }
            self.end_overdue_wait(place);
        }
        true
    }

    fn oldest_wait(&self, home: Home, wanted: impl Fn(&Transfer) -> bool) -> Option<Place> {
        let waits = self.inspect_pool(home)?.waits();
        let oldest = waits
            .filter(|(_, wait)| wanted(wait))
            .min_by_key(|(_, wait)| wait.ordinal);
        oldest.map(|(slot, _)| Place { home, slot })
    }

    fn oldest_overdue_wait(&self, home: Home) -> Option<Place> {
        self.oldest_wait(home, |wait| {
            self.waits.is_overdue(wait.era, wait.reply_deadline)
        })
    }

    fn end_overdue_wait(&mut self, place: Place) {
        let is_aborted = self
            .inspect(place)
            .is_some_and(|wait| wait.era != self.waits.era);
        self.leave_waits(place);
        self.end_without_reply(
            place,
            if is_aborted {
                RxStatus::ABORTED
            } else {
                RxStatus::TIMEOUT
            },
        );
    }

    pub(super) fn oldest_wait_of(&self, id: HandleId) -> Option<Place> {
        let is_its_own = |wait: &Transfer| wait.owner == Owner::Handle(id);
        (self.oldest_wait(None, is_its_own)).or_else(|| self.oldest_wait(Some(id), is_its_own))
    }

    /// Ends a wait whose result nobody wants.
    pub(super) fn abandon_wait(&mut self, place: Place) {
        if let Some(wait) = self.transfer(place) {
            (wait.owner, wait.blocking) = (Owner::Nobody, false);
        }
        self.leave_waits(place);
        self.end_without_reply(place, RxStatus::ABORTED);
    }

    pub(super) fn end_without_reply(&mut self, place: Place, why: RxStatus) {
        let now = self.host.now();
        let Some(transfer) = self.transfer(place) else {
            return;
        };
        (transfer.message.rx, transfer.message.rx_at) = (why, now);
        if !transfer.blocking {
            // This is how `cec_msg_recv_is_rx_result()` tells it from the result of sending.
            transfer.message.tx.status = TxStatus::NONE;
        }
        let message = transfer.message;
        self.show_monitors(&message);
        self.finish(place, true);
    }
}
