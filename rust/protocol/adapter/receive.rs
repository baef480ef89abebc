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
    /// It may be the reply to a request whose result had not come, and so is never rejected.
    is_early: bool,
}

impl Admitted {
    pub(super) fn of_held_frame(message: Message, is_reply: bool) -> Self {
        Self {
            message,
            is_reply,
            is_early: true,
        }
    }

    /// The message.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

impl<H: Host> Adapter<H> {
    /// A frame has been received. This is [`Self::admit`] and then [`Self::dispatch`].
    pub fn received(&mut self, frame: &Frame, at: Nanos) {
        if let Some(admitted) = &self.admit(frame, at) {
            self.dispatch(admitted);
        }
    }

    /// Gives a received frame to the monitors and to a transmit that waits for it.
    pub fn admit(&mut self, frame: &Frame, at: Nanos) -> Option<Admitted> {
        self.check_present().ok()?;
        let initiator = frame.initiator();
        let has_our_address =
            initiator != LogAddr::UNREGISTERED && self.addresses.contains(initiator);
        if has_our_address && self.is_echo(frame, at) {
            return None;
        }
        if self.early_reply.is_some() {
            self.release_early_reply();
        }
        self.host.note(Note::Received(frame));
        self.wire.foreign_frame();
        self.tell_tv_of(frame);

        let mut message = Message {
            rx_at: at,
            rx: RxStatus::OK,
            ..Message::new(*frame)
        };
        let is_for_us = frame.is_broadcast() || self.addresses.contains(frame.destination());
        if !is_for_us || has_our_address {
            if is_for_us {
                self.deliver(Audience::Monitors, &message);
            }
            self.deliver(Audience::AllMonitors, &message);
            if has_our_address {
                self.twin_heard(frame);
            }
            return None;
        }
        let acceptable = opcode::is_acceptable(frame, self.identity.is_cec2());
        if !acceptable {
            self.host.note(Note::Ignored(frame));
        }
        let has_meaning = acceptable && !frame.is_poll();
        let matched = match has_meaning && self.waits.any() {
            true => self.match_reply(&mut message),
            false => None,
        };
        let listening = !self.addresses.is_empty()
            && (!self.identity.is_cdc_only() || frame.opcode() == Some(opcode::CDC_MESSAGE));
        let is_admitted = has_meaning && listening;
        let is_early = is_admitted
            && matched.is_none()
            && self.wire.request_in_flight().is_some()
            && self.hold_early_reply(&message);
        if !is_early {
            self.show_monitors(&message);
        }
        is_admitted.then_some(Admitted {
            message,
            is_reply: matched == Some(true),
            is_early,
        })
    }

    /// Has the core act on a message, or passes it to the followers.
    pub fn dispatch(&mut self, admitted: &Admitted) {
        let Admitted {
            message,
            is_reply,
            is_early,
        } = admitted;
        if *is_early && self.dispatch_later(message) {
            return;
        }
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
        } else if verdict == Verdict::NeedsFollower && !is_reply && !is_early {
            self.reject_unrecognized(frame);
        }
    }
}
