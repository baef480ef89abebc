// SPDX-License-Identifier: GPL-2.0

//! Deciding who gets a received frame.

use super::{answers::Verdict, handles::Audience, Adapter, Host, Note};
use crate::{opcode, Frame, LogAddr, Message, MessageFlags, Nanos, RxStatus};

/// A well-formed message for this adapter that the core and the followers have yet to see.
#[derive(Debug)]
pub struct Admitted {
    message: Message,
    /// A program has had it as the reply to its transmit.
    is_reply: bool,
}

impl Admitted {
    /// The message.
    #[inline]
    pub fn message(&self) -> &Message {
        &self.message
    }
}

impl<H: Host> Adapter<H> {
    /// A frame has been received. This is [`Self::admit`] and then [`Self::dispatch`].
    #[inline]
    pub fn received(&mut self, frame: &Frame, at: Nanos) {
        if let Some(admitted) = &self.admit(frame, at) {
            self.dispatch(admitted);
        }
    }

    /// Gives a received frame to the monitors and to a transmit that waits for it.
    #[inline(always)]
    pub fn admit(&mut self, frame: &Frame, at: Nanos) -> Option<Admitted> {
        self.check_present().ok()?;
        // Some hardware receives what it sends.
        if frame.initiator() != LogAddr::UNREGISTERED && self.addresses.contains(frame.initiator())
        {
            return None;
        }
        self.host.note(Note::Received(frame));
        self.wire.foreign_frame();

        let mut message = Message {
            rx_at: at,
            rx: RxStatus::OK,
            ..Message::new(*frame)
        };
        if !frame.is_broadcast() && !self.addresses.contains(frame.destination()) {
            self.deliver(Audience::AllMonitors, &message);
            return None;
        }
        let acceptable = opcode::is_acceptable(frame, self.identity.is_cec2());
        if !acceptable {
            self.host.note(Note::Ignored(frame));
        }
        let has_meaning = acceptable && !frame.is_poll();
        let is_awaited = !self.transfers.awaiting.is_empty();
        let is_reply = has_meaning && is_awaited && self.match_reply(&mut message);
        self.show_monitors(&message);

        let listening = !self.addresses.is_empty()
            && (!self.identity.is_cdc_only() || frame.opcode() == Some(opcode::CDC_MESSAGE));
        (has_meaning && listening).then_some(Admitted { message, is_reply })
    }

    /// Has the core act on a message, or passes it to the followers.
    #[inline(always)]
    pub fn dispatch(&mut self, admitted: &Admitted) {
        let Admitted { message, is_reply } = admitted;
        let frame = &message.frame;
        // The address may have been lost while the driver looked at the message.
        if !frame.is_broadcast() && !self.addresses.contains(frame.destination()) {
            return;
        }
        let verdict = self.process(frame);
        if verdict == Verdict::Handled
            || *is_reply && !message.flags.has(MessageFlags::REPLY_TO_FOLLOWERS)
        {
            return;
        }
        if let Some(follower) = self.handles.exclusive_follower {
            self.deliver_to(follower, message);
        } else if self.handles.any(Audience::Followers) {
            self.deliver(Audience::Followers, message);
        } else if verdict == Verdict::NeedsFollower && !is_reply {
            self.reject_unrecognized(frame);
        }
    }
}
