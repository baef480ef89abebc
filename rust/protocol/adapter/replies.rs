// SPDX-License-Identifier: GPL-2.0

//! Telling which request a frame answers.

use super::{pool::Owner, Adapter, Host};
use crate::{opcode, Frame, LogAddrSet, Message, MessageFlags, RxStatus};

/// Initiate ARC is the only request with two good replies.
fn is_arc_report(opcode: u8) -> bool {
    matches!(
        opcode,
        opcode::REPORT_ARC_INITIATED | opcode::REPORT_ARC_TERMINATED
    )
}

/// Whether `frame` answers `request`, for an adapter that has the addresses `ours`.
pub(super) fn answers(frame: &Frame, request: &Message, ours: LogAddrSet) -> bool {
    let (asked, got) = (request.frame.padded(), frame.padded());
    if !request.frame.is_broadcast() && frame.initiator() != request.frame.destination() {
        return false;
    }
    // A raw request can come from any address, and then there is no telling where the reply goes.
    let asker = request.frame.initiator();
    if !frame.is_broadcast() && frame.destination() != asker && ours.contains(asker) {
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
    /// Ends the oldest wait that `received` answers, and marks `received` as belonging to it.
    /// If there is one, says whether a program got the reply.
    pub(super) fn match_reply(&mut self, received: &mut Message) -> Option<bool> {
        let ours = self.addresses;
        let place = self.find_wait(|wait| answers(&received.frame, &wait.message, ours))?;
        self.leave_awaiting(place);
        self.relist_waits();
        let transfer = self.transfer(place)?;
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
        self.finish(place, false);
        Some(for_program)
    }
}
