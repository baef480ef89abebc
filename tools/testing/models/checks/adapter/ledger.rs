// SPDX-License-Identifier: GPL-2.0

//! The book in which every accepted transmit is entered once, and struck out once.

use super::{Effects, Reached};
use cec_protocol::*;
use std::collections::{BTreeMap, BTreeSet};

/// A caller that waits for its result.
pub struct Blocked {
    pub ticket: TransmitId,
    pub sequence: u32,
    pub handle: Option<HandleId>,
    /// It has been woken since it last found no result.
    pub woken: bool,
}

/// Transmits by their sequence numbers.
#[derive(Default)]
pub struct Ledger {
    last_accepted: u32,
    last_attempted: u32,
    /// Those of programs and of the driver that are queued or with the driver.
    pub unsent: BTreeSet<u32>,
    /// Those that must not be sent any more, the core's too.
    done_sending: BTreeSet<u32>,
    done_waiting: BTreeSet<u32>,
    /// Frames that monitors saw before they could be known as replies.
    pub unmarked_replies: Vec<Frame>,
    /// The handle that is owed the result of each non-blocking one.
    pub owed: BTreeMap<u32, HandleId>,
    pub blocked: Vec<Blocked>,
}

impl Ledger {
    pub fn accept(&mut self, sender: Sender, (message, ticket): (Message, Option<TransmitId>)) {
        let sequence = message.sequence;
        assert!(sequence > self.last_accepted);
        self.last_accepted = sequence;
        let has_ended = message.tx.status != TxStatus::NONE;
        assert_eq!(ticket.is_some(), sender.blocking && !has_ended);
        if has_ended {
            self.done_sending.insert(sequence);
            return;
        }
        self.unsent.insert(sequence);
        match (ticket, sender.handle) {
            (Some(ticket), handle) => self.blocked.push(Blocked {
                ticket,
                sequence,
                handle,
                woken: false,
            }),
            (None, Some(handle)) => _ = self.owed.insert(sequence, handle),
            (None, None) => {}
        }
        assert!(self.unsent.len() <= TRANSMIT_QUEUE_LEN + 1);
    }

    /// How many results the handle has yet to get.
    pub fn open_transmits_of(&self, id: HandleId) -> usize {
        let blocked = self.blocked.iter().filter_map(|blocked| blocked.handle);
        let owners = blocked.chain(self.owed.values().copied());
        owners.filter(|owner| *owner == id).count()
    }

    pub fn observe(&mut self, effects: &Effects, monitored: &[Message]) {
        for message in &effects.sent {
            let (sequence, status) = (message.sequence, message.tx.status);
            assert!(
                self.done_sending.insert(sequence),
                "sent twice: {message:?}"
            );
            assert_ne!(status.has(TxStatus::OK), status.has(TxStatus::MAX_RETRIES));
            assert!(
                !status.has(TxStatus::OK) || !status.has(TxStatus::ABORTED | TxStatus::TIMEOUT)
            );
            assert!(monitored.contains(message), "monitors missed {message:?}");
            if self.unsent.remove(&sequence) && !status.has(TxStatus::ABORTED) {
                assert!(sequence > self.last_attempted, "overtaken: {message:?}");
                self.last_attempted = sequence;
            }
        }
        for message in monitored {
            if message.sequence != 0 && message.rx != RxStatus::NONE {
                assert!(
                    self.done_waiting.insert(message.sequence),
                    "ended twice: {message:?}"
                );
            }
        }
        for blocked in &mut self.blocked {
            blocked.woken |= blocked
                .handle
                .map_or(effects.adapter_woken, |id| effects.woken.contains(&id));
        }
    }

    pub fn delivered(&mut self, to: HandleId, result: &Message, reached: &mut Reached) {
        assert_eq!(
            self.owed.remove(&result.sequence),
            Some(to),
            "not owed: {result:?}"
        );
        let unanswered = result.rx.has(RxStatus::TIMEOUT | RxStatus::ABORTED);
        assert_eq!(result.tx.status == TxStatus::NONE, unanswered, "{result:?}");
        self.check_result(result, reached);
    }

    pub fn check_result(&self, result: &Message, reached: &mut Reached) {
        assert!(
            self.done_sending.contains(&result.sequence),
            "early: {result:?}"
        );
        let was_shown = self.done_waiting.contains(&result.sequence)
            || result.rx.has(RxStatus::OK) && self.unmarked_replies.contains(&result.frame);
        assert_eq!(was_shown, result.rx != RxStatus::NONE);
        if result.rx.has(RxStatus::TIMEOUT) {
            assert!(result.rx_at >= result.tx_at + timing::millis(result.timeout_ms));
        }
        for (bit, outcome) in [
            (TxStatus::OK, "sent"),
            (TxStatus::NACK, "not acknowledged"),
            (TxStatus::ABORTED, "sending aborted"),
            (TxStatus::TIMEOUT, "sending timed out"),
        ] {
            reached.count_if(result.tx.status.has(bit), outcome);
        }
        for (bit, outcome) in [
            (RxStatus::OK, "answered"),
            (RxStatus::FEATURE_ABORT, "answered by Feature Abort"),
            (RxStatus::TIMEOUT, "reply timed out"),
            (RxStatus::ABORTED, "reply aborted"),
        ] {
            reached.count_if(result.rx.has(bit), outcome);
        }
    }
}
