// SPDX-License-Identifier: GPL-2.0

//! The transmits that wait for replies, across the pools that hold them.

use super::{
    pool::{Place, Stage, Transfer},
    Adapter, Host, NEVER,
};
use crate::{timing::millis, Nanos, RxStatus, TxStatus};

impl<H: Host> Adapter<H> {
    pub(super) fn await_reply(&mut self, place: Place) {
        let (now, first) = (self.host.now(), self.transfers.pool.next);
        let Some(pool) = self.pool(place.home) else {
            return;
        };
        let transfer = &mut pool[place.slot];
        let deadline = now + millis(transfer.message.timeout_ms);
        (transfer.stage, transfer.reply_deadline) = (Stage::AwaitingReply, deadline);
        pool.awaiting.push_back(place.slot);
        if place.home.is_some() && pool.awaiting.len() == 1 {
            pool.next = first;
            self.transfers.pool.next = place.home;
        }
        self.reply_deadline = self.reply_deadline.min(deadline);
    }

    /// The oldest wait that is `wanted`.
    pub(super) fn find_wait(&mut self, wanted: impl Fn(&Transfer) -> bool) -> Option<Place> {
        let (mut oldest, mut next) = (None, Some(None));
        while let Some(home) = next {
            let pool = self.pool(home)?;
            next = pool.next.map(Some);
            let found = pool.waits().find(|(_, wait)| wanted(wait));
            if let Some((slot, message)) = found.map(|(slot, wait)| (slot, wait.message)) {
                let age = self.transfers.age(&message);
                if oldest.is_none_or(|(greatest, _)| age > greatest) {
                    oldest = Some((age, Place { home, slot }));
                }
            }
        }
        oldest.map(|(_, place)| place)
    }

    /// Ends each wait that `ends` picks.
    pub(super) fn stop_waits(&mut self, why: RxStatus, ends: impl Fn(&mut Transfer) -> bool) {
        let mut next = Some(None);
        while let Some(home) = next {
            let mut position = 0;
            next = None;
            while let Some(pool) = self.pool(home) {
                let Some(slot) = pool.awaiting.iter().nth(position) else {
                    next = pool.next.map(Some);
                    break;
                };
                match ends(&mut pool[slot]) {
                    true => self.stop_waiting(Place { home, slot }, why),
                    false => position += 1,
                }
            }
        }
        self.relist_waits();
    }

    pub(super) fn expire_replies(&mut self, now: Nanos) {
        if self.reply_deadline <= now {
            self.stop_waits(RxStatus::TIMEOUT, |wait| wait.reply_deadline <= now);
        }
    }

    /// Call [`Self::relist_waits`] afterwards.
    pub(super) fn stop_waiting(&mut self, place: Place, why: RxStatus) {
        self.leave_awaiting(place);
        self.end_without_reply(place, why);
    }

    /// Call [`Self::relist_waits`] afterwards.
    pub(super) fn leave_awaiting(&mut self, place: Place) {
        if let Some(pool) = self.pool(place.home) {
            pool.awaiting.retain(|waiting| *waiting != place.slot);
        }
    }

    /// Takes the pools in which nothing waits off the list, and finds the earliest deadline.
    pub(super) fn relist_waits(&mut self) {
        let (mut earliest, mut last_kept, mut next) = (NEVER, None, Some(None));
        while let Some((home, pool)) = next.and_then(|home| Some((home, self.pool(home)?))) {
            let (after, is_idle) = (pool.next, pool.awaiting.is_empty());
            earliest = (pool.waits()).fold(earliest, |at, (_, wait)| at.min(wait.reply_deadline));
            if !is_idle {
                last_kept = home;
            } else if let Some(before) = self.pool(last_kept) {
                before.next = after;
            }
            next = after.map(Some);
        }
        self.reply_deadline = earliest;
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
