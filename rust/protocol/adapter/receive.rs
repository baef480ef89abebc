// SPDX-License-Identifier: GPL-2.0

//! A received frame: whether it is for this adapter, and who gets it.

use super::*;

/// A well-formed message for this adapter that the core and the followers have yet to see.
#[derive(Clone, Copy, Debug)]
pub struct Admitted {
    message: Message,
    /// A program has had it as the reply to its transmit.
    is_reply: bool,
    /// The sequence number of the request that it may answer, whose result has not come. Such a
    /// message is never rejected.
    early_for: Option<u32>,
}

impl Admitted {
    /// The message as the driver is offered it. The driver sees it only once, so it has its
    /// request's sequence number even if that request's result has yet to come.
    pub fn message(&self) -> Message {
        Message {
            sequence: self.early_for.unwrap_or(self.message.sequence),
            ..self.message
        }
    }
}

/// A reply that the driver has reported before the result of its request.
///
/// A driver that finds both in one interrupt may handle them in either order. The same bytes can
/// also come unasked while the request still waits for the wire. Only the time that frames take
/// tells the two apart, so such a frame is held back until the result is known.
#[derive(Clone, Copy)]
pub(super) struct EarlyReply {
    admitted: Admitted,
    /// Both end when another frame comes, which must not overtake it.
    is_kept_from_monitors: bool,
    is_kept_from_followers: bool,
}

/// Received frames that were dropped on their way to the adapter, by who would have got them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DroppedFrames {
    /// How many there are.
    pub all: u32,
    for_monitors: u32,
    for_followers: u32,
}

impl DroppedFrames {
    /// Counts one more. If it is not known, it may have been for anybody.
    pub fn add(&mut self, frame: Option<&Frame>, state: &State) {
        let is_for_us = frame.is_none_or(|it| state.is_for_us(it));
        let is_admitted = frame.is_none_or(|it| state.admits(it));
        self.all = self.all.saturating_add(1);
        self.for_monitors = self.for_monitors.saturating_add(is_for_us.into());
        self.for_followers = self.for_followers.saturating_add(is_admitted.into());
    }
}

fn received(frame: &Frame, at: Nanos) -> Message {
    Message {
        rx_at: at,
        rx: RxStatus::OK,
        ..Message::new(*frame)
    }
}

impl State {
    pub(super) fn is_for_us(&self, frame: &Frame) -> bool {
        frame.is_broadcast() || self.addresses.contains(frame.destination())
    }

    fn is_from_our_address(&self, frame: &Frame) -> bool {
        frame.initiator() != LogAddr::UNREGISTERED && self.addresses.contains(frame.initiator())
    }

    /// Whether the driver, the core and the followers get a received frame.
    fn admits(&self, frame: &Frame) -> bool {
        let is_listening = !self.addresses.is_empty()
            && (!self.identity.is_cdc_only() || frame.opcode() == Some(opcode::CDC_MESSAGE));
        let is_well_formed = opcode::is_acceptable(frame, self.identity.is_cec2());
        let is_for_us = self.is_for_us(frame) && !self.is_from_our_address(frame);
        is_listening && is_for_us && !frame.is_poll() && is_well_formed
    }
}

impl Rules {
    /// A received frame as the driver gets it, if it does. It takes `request` if it answers that.
    pub fn offer(
        &self,
        frame: &Frame,
        at: Nanos,
        request: &mut Option<Message>,
    ) -> Option<Message> {
        let mut message = self.state.admits(frame).then(|| received(frame, at))?;
        if let Some(request) = request.take_if(|it| answers(frame, it, self.state.addresses)) {
            message.sequence = request.sequence;
            message.flags = request.flags;
        }
        Some(message)
    }
}

impl<H: Host> Adapter<H> {
    /// Gives a received frame to the monitors and to a transmit that waits for it. The result is
    /// for [`Self::dispatch`], unless the driver takes it.
    pub fn admit(&mut self, frame: &Frame, at: Nanos) -> Option<Admitted> {
        let state = self.state();
        let is_from_our_address = state.is_from_our_address(frame);
        let (is_for_us, is_admitted) = (state.is_for_us(frame), state.admits(frame));
        let sending = self.transmitter.current().map(Transmit::frame);
        let is_echo = is_from_our_address && self.conflicts.is_echo(frame, at, sending);
        if is_echo || self.claim.is_removed() {
            return None;
        }
        self.release_early_reply();
        self.host.trace_received(frame);
        self.transmitter.foreign_frame();
        self.tv.frame_seen(frame, &mut self.host);

        let (mut message, mut matched) = (received(frame, at), None);
        if is_from_our_address {
            self.conflict_heard(frame);
        } else if is_for_us && !opcode::is_acceptable(frame, self.state().identity.is_cec2()) {
            self.host
                .debug(format_args!("ignored {frame}: too short or misaddressed"));
        } else if is_for_us && !frame.is_poll() {
            matched = self.match_reply(&mut message);
        }
        let request = self.request_in_flight_for(&message);
        let admitted = Admitted {
            message,
            is_reply: matched == Some(true),
            early_for: request.filter(|_| is_admitted && matched.is_none()),
        };
        if admitted.early_for.is_some() {
            self.early_reply = Some(EarlyReply {
                admitted,
                is_kept_from_monitors: true,
                is_kept_from_followers: false,
            });
        } else if is_for_us {
            self.show_monitors(&message);
        } else {
            self.deliver(Follower::MonitorAll, &message);
        }
        self.settle();
        is_admitted.then_some(admitted)
    }

    /// Has the core act on a message, or passes it to the followers.
    pub fn dispatch(&mut self, admitted: &Admitted) {
        let held = self
            .early_reply
            .as_mut()
            .filter(|it| it.is_kept_from_monitors);
        if let Some(held) = held.filter(|it| it.admitted.message() == admitted.message()) {
            held.is_kept_from_followers = true;
            return;
        }
        self.act_on(admitted);
        self.settle();
    }

    /// Counts frames that the host had no room for, and tells those who would have got them.
    pub fn frames_dropped(&mut self, dropped: DroppedFrames) {
        self.counters.add(Counter::BadFrames, dropped.all);
        for (mode, count) in [
            (Follower::MonitorAll, dropped.all),
            (Follower::Monitor, dropped.for_monitors),
            (self.handles.followers(), dropped.for_followers),
        ] {
            if count > 0 {
                let kind = EventKind::LostMessages(count);
                self.post(Some(mode), self.host.now(), EventFlags::NONE, kind);
            }
        }
    }

    /// The sequence number of the frame that the driver holds, if `message` could be its reply.
    fn request_in_flight_for(&self, message: &Message) -> Option<u32> {
        let request = self.transmitter.current().filter(|it| it.wants_reply())?;
        let shortest = least_time(request.frame()) + least_time(&message.frame);
        let could_be = message.rx_at >= self.transmitter.handed_over_at + shortest
            && answers(&message.frame, &request.message, self.state().addresses);
        could_be.then_some(request.message.sequence)
    }

    /// Lets everybody see a reply that is held back, and keeps it for the request.
    pub(super) fn release_early_reply(&mut self) {
        if let Some(held) = &mut self.early_reply {
            let unseen = *held;
            held.is_kept_from_monitors = false;
            held.is_kept_from_followers = false;
            self.pass_on(&unseen);
        }
    }

    /// The driver has let go of its frame, which is the `request` if that waits for a reply.
    pub(super) fn decide_early_reply(&mut self, request: Option<&Message>) {
        if let Some(mut held) = self.early_reply.take() {
            let message = &mut held.admitted.message;
            let started_at = request.map(|it| it.tx_at.saturating_sub(least_time(&it.frame)));
            held.admitted.is_reply = started_at.is_some_and(|at| at < message.rx_at)
                && self.match_reply(message) == Some(true);
            self.pass_on(&held);
        }
    }

    fn pass_on(&mut self, held: &EarlyReply) {
        if held.is_kept_from_monitors {
            self.show_monitors(&held.admitted.message);
        }
        if held.is_kept_from_followers {
            self.act_on(&held.admitted);
        }
    }

    fn act_on(&mut self, admitted: &Admitted) {
        let (message, is_reply) = (&admitted.message, admitted.is_reply);
        // The address may have been lost while the driver looked at the message.
        if !self.state().is_for_us(&message.frame) {
            return;
        }
        let answer = match self.judge(&message.frame) {
            Verdict::Handled(answer) => answer,
            _ if is_reply && !message.flags.has(MessageFlags::REPLY_TO_FOLLOWERS) => None,
            _ if self.handles.has_follower() => {
                return self.deliver(self.handles.followers(), message)
            }
            Verdict::NeedsFollower(abort) if !is_reply && admitted.early_for.is_none() => abort,
            _ => None,
        };
        if let Some(answer) = answer {
            self.send(answer, Origin::Answer);
        }
    }

    fn judge(&mut self, frame: &Frame) -> Verdict {
        let (clients, flags) = (self.tv.answer(frame), self.state().identity.flags);
        // A key that the client has a verdict on is none for the input layer.
        let allows_keys = self.config.capabilities.has(Capabilities::RC)
            && flags.has(IdentityFlags::ALLOW_RC_PASSTHRU)
            && clients.is_none();
        if let Some(key) = self.keys.hear(frame, allows_keys) {
            self.host.key(key);
            return Verdict::Informs;
        }
        match clients {
            Some(verdict) => verdict,
            None if self.handles.followers() == Follower::Passthrough => Verdict::Informs,
            None => self.state().answer(frame),
        }
    }
}
