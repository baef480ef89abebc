// SPDX-License-Identifier: GPL-2.0

//! Waiting for replies, and telling which request a frame answers.

use super::{
    transfers::{Owner, Slot, Stage},
    Adapter, Host, NEVER,
};
use crate::{opcode, timing::millis, Frame, Message, MessageFlags, Nanos, RxStatus, TxStatus};

/// Initiate ARC is the only request with two good replies.
fn is_arc_report(opcode: u8) -> bool {
    matches!(
        opcode,
        opcode::REPORT_ARC_INITIATED | opcode::REPORT_ARC_TERMINATED
    )
}

fn answers(frame: &Frame, request: &Message) -> bool {
    let (asked, got) = (request.frame.padded(), frame.padded());
    if !request.frame.is_broadcast() && frame.initiator() != request.frame.destination() {
        return false;
    }
    match got[1] {
        opcode::CDC_MESSAGE => false,
        opcode::FEATURE_ABORT => got[2] == asked[1],
        // The opcode and the vendor ID are the same, and `reply` names the byte after them.
        _ if request.flags.has(MessageFlags::REPLY_VENDOR_ID) => {
            got[1..5] == asked[1..5] && got[5] == request.reply
        }
        opcode if asked[1] == opcode::INITIATE_ARC && is_arc_report(opcode) => {
            is_arc_report(request.reply)
        }
        opcode => opcode == request.reply,
    }
}

impl<H: Host> Adapter<H> {
    pub(super) fn await_reply(&mut self, slot: Slot) {
        let transfer = &mut self.transfers[slot];
        let deadline = self.host.now() + millis(transfer.message.timeout_ms);
        transfer.stage = Stage::AwaitingReply;
        transfer.reply_deadline = deadline;
        self.transfers.awaiting.push_back(slot);
        self.transfers.reply_deadline = self.transfers.reply_deadline.min(deadline);
    }

    /// Ends the oldest wait that `received` answers, and marks `received` as belonging to it.
    /// Returns whether a program got the reply.
    #[inline]
    pub(super) fn match_reply(&mut self, received: &mut Message) -> bool {
        let transfers = &self.transfers;
        let Some(slot) = transfers
            .awaiting
            .iter()
            .find(|slot| answers(&received.frame, &transfers[*slot].message))
        else {
            return false;
        };
        self.leave_awaiting(slot);
        let transfer = &mut self.transfers[slot];
        let request = &mut transfer.message;
        request.rx = RxStatus::OK;
        match received.frame.padded()[1] {
            opcode::FEATURE_ABORT => request.rx |= RxStatus::FEATURE_ABORT,
            opcode if is_arc_report(opcode) => request.reply = opcode,
            _ => {}
        }
        (request.frame, request.rx_at) = (received.frame, received.rx_at);
        (received.sequence, received.flags) = (request.sequence, request.flags);
        let for_program = matches!(transfer.owner, Owner::Handle(_));
        self.finish(slot, false);
        for_program
    }

    pub(super) fn expire_replies(&mut self, now: Nanos) {
        loop {
            let transfers = &self.transfers;
            let Some(slot) = transfers
                .awaiting
                .iter()
                .find(|slot| transfers[*slot].reply_deadline <= now)
            else {
                return;
            };
            self.stop_waiting(slot, RxStatus::TIMEOUT);
        }
    }

    pub(super) fn stop_waiting(&mut self, slot: Slot, why: RxStatus) {
        self.leave_awaiting(slot);
        self.end_without_reply(slot, why);
    }

    pub(super) fn end_without_reply(&mut self, slot: Slot, why: RxStatus) {
        let transfer = &mut self.transfers[slot];
        transfer.message.rx = why;
        transfer.message.rx_at = self.host.now();
        if !transfer.blocking {
            // This is how `cec_msg_recv_is_rx_result()` tells it from the result of sending.
            transfer.message.tx.status = TxStatus::NONE;
        }
        let message = transfer.message;
        self.show_monitors(&message);
        self.finish(slot, true);
    }

    fn leave_awaiting(&mut self, slot: Slot) {
        let transfers = &mut self.transfers;
        transfers.awaiting.retain(|waiting| *waiting != slot);
        let deadlines = transfers
            .awaiting
            .iter()
            .map(|slot| transfers[slot].reply_deadline);
        transfers.reply_deadline = deadlines.min().unwrap_or(NEVER);
    }
}
