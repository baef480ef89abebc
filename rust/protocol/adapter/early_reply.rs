// SPDX-License-Identifier: GPL-2.0

//! A reply that the driver reports before the result of its request.
//!
//! A driver that finds both in one interrupt may handle them in either order. The same bytes can
//! also come unasked while the request still waits for the wire. Only the time that frames take
//! tells the two apart, so such a frame is held back until the result is known.

use super::{receive::Admitted, Adapter, Host};
use crate::{timing::least_time, Message, Nanos};

pub(super) struct EarlyReply {
    message: Message,
    fate: Fate,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// The driver is looking at it, or has taken it. Monitors have yet to see it.
    Admitted,
    /// Monitors, the core and followers have yet to see it.
    Dispatched,
    /// Everybody has seen it, because another frame came. The request can still have it.
    Released,
}

impl<H: Host> Adapter<H> {
    /// Holds `message` back, if it could be the reply to the frame that the driver holds.
    pub(super) fn hold_early_reply(&mut self, message: &Message) -> bool {
        let Some((slot, since)) = self.wire.request_in_flight() else {
            return false;
        };
        let request = &self.transfers[slot].message;
        let both_could_be_over = since + least_time(&request.frame) + least_time(&message.frame);
        let could_be = message.rx_at >= both_could_be_over
            && super::replies::answers(&message.frame, request, self.addresses);
        if could_be {
            self.early_reply = Some(EarlyReply {
                message: *message,
                fate: Fate::Admitted,
            });
        }
        could_be
    }

    /// Has a frame that is still held back dispatched when it is let go.
    pub(super) fn dispatch_later(&mut self, message: &Message) -> bool {
        let is_held =
            |early: &&mut EarlyReply| early.fate == Fate::Admitted && early.message == *message;
        let held = self.early_reply.as_mut().filter(is_held);
        held.map(|early| early.fate = Fate::Dispatched).is_some()
    }

    /// Another frame has come, or the request has failed. Neither must overtake what is held back.
    pub(super) fn release_early_reply(&mut self) {
        if let Some(early) = &mut self.early_reply {
            let (message, fate) = (early.message, early.fate);
            early.fate = Fate::Released;
            self.pass_on(message, fate, false);
        }
    }

    /// The driver no longer holds the request. If that now waits for its reply, it was on the wire
    /// from `started` at the latest.
    pub(super) fn settle_early_reply(&mut self, started: Option<Nanos>) {
        if self.early_reply.is_some() {
            self.judge_early_reply(started);
        }
    }

    #[cold]
    fn judge_early_reply(&mut self, started: Option<Nanos>) {
        if let Some(EarlyReply { mut message, fate }) = self.early_reply.take() {
            let came_after = started.is_some_and(|started| message.rx_at > started);
            let is_reply = came_after && self.match_reply(&mut message) == Some(true);
            self.pass_on(message, fate, is_reply);
        }
    }

    fn pass_on(&mut self, message: Message, fate: Fate, is_reply: bool) {
        if fate != Fate::Released {
            self.show_monitors(&message);
        }
        if fate == Fate::Dispatched {
            self.dispatch(&Admitted::of_held_frame(message, is_reply));
        }
    }
}
