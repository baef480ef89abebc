// SPDX-License-Identifier: GPL-2.0

//! Telling which request a frame answers.

use super::{
    pool::{Order, Owner, Place},
    Adapter, Host,
};
use crate::{opcode, Frame, LogAddr, LogAddrSet, Message, MessageFlags, RxStatus};

/// Initiate ARC is the only request with two good replies.
fn is_arc_report(opcode: u8) -> bool {
    matches!(
        opcode,
        opcode::REPORT_ARC_INITIATED | opcode::REPORT_ARC_TERMINATED
    )
}

/// What a reply has to say.
#[derive(Clone, Copy)]
enum Content {
    Opcode(u8),
    /// The vendor ID and the byte after it.
    VendorCommand([u8; 4]),
    ArcReport,
    /// Feature Abort of this opcode.
    Abort(u8),
}

/// A kind of reply as one number. With no `asker`, it may be addressed to anybody.
fn pattern(responder: LogAddr, asker: Option<LogAddr>, content: Content) -> u64 {
    let (kind, [a, b, c, d]) = match content {
        Content::Opcode(opcode) | Content::Abort(opcode) => (0, [opcode, 0, 0, 0]),
        Content::VendorCommand(bytes) => (1, bytes),
        Content::ArcReport => (2, [0; 4]),
    };
    let asker = asker.map_or(u8::MAX, LogAddr::get);
    u64::from_le_bytes([responder.get(), asker, kind, a, b, c, d, 0])
}

/// The pattern of the reply to `request`, or with [`Order::Abort`] of its refusal.
///
/// A raw request can come from any address, and then there is no telling where the reply goes.
pub(super) fn awaited(order: Order, request: &Message, asks_as_itself: bool) -> u64 {
    let (frame, asked) = (&request.frame, request.frame.padded());
    let content = if order == Order::Abort {
        Content::Abort(asked[1])
    } else if request.flags.has(MessageFlags::REPLY_VENDOR_ID) {
        Content::VendorCommand([asked[2], asked[3], asked[4], request.reply])
    } else if asked[1] == opcode::INITIATE_ARC && is_arc_report(request.reply) {
        Content::ArcReport
    } else {
        Content::Opcode(request.reply)
    };
    let asker = asks_as_itself.then_some(frame.initiator());
    pattern(frame.destination(), asker, content)
}

/// Calls `found` with each pattern that `frame` fits, for an adapter that has the addresses `ours`.
fn for_each_pattern(frame: &Frame, ours: LogAddrSet, mut found: impl FnMut(Order, u64)) {
    let got = frame.padded();
    let (order, first, second) = match got[1] {
        opcode::CDC_MESSAGE => return,
        opcode::FEATURE_ABORT => (Order::Abort, Content::Abort(got[2]), None),
        opcode @ opcode::VENDOR_COMMAND_WITH_ID => {
            let command = Content::VendorCommand([got[2], got[3], got[4], got[5]]);
            (Order::Reply, Content::Opcode(opcode), Some(command))
        }
        opcode => {
            let report = is_arc_report(opcode).then_some(Content::ArcReport);
            (Order::Reply, Content::Opcode(opcode), report)
        }
    };
    let is_addressed = |ours: &LogAddr| frame.is_broadcast() || frame.destination() == *ours;
    for asker in ours.iter().filter(is_addressed).map(Some).chain([None]) {
        // Anybody may answer a broadcast.
        for responder in [frame.initiator(), LogAddr::UNREGISTERED] {
            for content in [first].into_iter().chain(second) {
                found(order, pattern(responder, asker, content));
            }
        }
    }
}

/// Whether `frame` answers `request`, for an adapter that has the addresses `ours`.
pub(super) fn answers(frame: &Frame, request: &Message, ours: LogAddrSet) -> bool {
    let (asks_as_itself, mut fits) = (ours.contains(request.frame.initiator()), false);
    for_each_pattern(frame, ours, |order, pattern| {
        fits |= awaited(order, request, asks_as_itself) == pattern;
    });
    fits
}

impl<H: Host> Adapter<H> {
    fn oldest_wait_for(&self, frame: &Frame) -> Option<Place> {
        let (era, mut oldest) = (self.waits.era, (u64::MAX, None));
        for_each_pattern(frame, self.addresses, |order, pattern| {
            if let Some((place, key)) = self.first_wait_from(order, (era, pattern, 0)) {
                if key < (era, pattern, oldest.0) {
                    oldest = (key.2, Some(place));
                }
            }
        });
        oldest.1
    }

    /// Ends the oldest wait that `received` answers, and marks `received` as belonging to it.
    /// If there is one, says whether a program got the reply.
    pub(super) fn match_reply(&mut self, received: &mut Message) -> Option<bool> {
        let place = self.oldest_wait_for(&received.frame)?;
        self.leave_waits(place);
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
