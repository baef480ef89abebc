// SPDX-License-Identifier: GPL-2.0

//! A reply that the driver reports before the result of its request.
//!
//! A driver that finds both in one interrupt may handle them in either order. The same bytes can
//! also come unasked while the request still waits for the wire. Only the time that frames take
//! tells the two apart, so such a frame is held back until the result is known.

use crate::Message;

/// A well-formed message for this adapter that the core and the followers have yet to see.
#[derive(Debug)]
pub struct Admitted {
    pub(super) message: Message,
    /// A program has had it as the reply to its transmit.
    pub(super) is_reply: bool,
    /// It may be the reply to a request whose result had not come, and so is never rejected.
    pub(super) is_early: bool,
    /// That of the request which it answers, or may.
    pub(super) sequence: u32,
}

impl Admitted {
    /// The message as the driver is offered it. The driver sees it only once, so it has its
    /// request's sequence number even if that request's result has yet to come.
    pub fn message(&self) -> Message {
        Message {
            sequence: self.sequence,
            ..self.message
        }
    }
}

/// Who has yet to see a message that is held back.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum UnseenBy {
    /// The driver is looking at it, or has taken it.
    Monitors,
    MonitorsAndFollowers,
    /// Another frame has come, which must not overtake it. The request can still have it.
    Nobody,
}

#[derive(Default)]
pub(super) struct EarlyReply(Option<(Message, UnseenBy)>);

impl EarlyReply {
    pub(super) fn hold(&mut self, message: Message) {
        self.0 = Some((message, UnseenBy::Monitors));
    }

    /// Keeps `message` from the followers too, if it is still held back. Returns whether it is.
    pub(super) fn hold_from_followers(&mut self, message: &Message) -> bool {
        let held = self
            .0
            .as_mut()
            .filter(|it| **it == (*message, UnseenBy::Monitors));
        held.map(|(_, unseen)| *unseen = UnseenBy::MonitorsAndFollowers)
            .is_some()
    }

    /// Lets everybody see the message, and keeps it for the request.
    pub(super) fn release(&mut self) -> Option<(Message, UnseenBy)> {
        let (message, unseen) = self.0.as_mut()?;
        Some((*message, core::mem::replace(unseen, UnseenBy::Nobody)))
    }

    pub(super) fn take(&mut self) -> Option<(Message, UnseenBy)> {
        self.0.take()
    }
}
