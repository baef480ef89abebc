// SPDX-License-Identifier: GPL-2.0

//! A transmit, from its request to the end of its last attempt.

use super::*;

/// Who asks for a transmit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sender {
    /// The program's handle, or `None` for the adapter's driver.
    pub handle: Option<HandleId>,
    /// Whether the sender will wait for the result and [collect](Adapter::collect) it.
    pub blocking: bool,
    /// Whether the sender may use [`MessageFlags::RAW`].
    pub may_send_raw: bool,
    /// The sequence number that the sender has been told already, or 0 for the next.
    pub sequence: u32,
}

/// Names a blocking transmit. Unlike its sequence number, this is never used again.
#[derive(Clone, Copy, Debug)]
pub struct TransmitId(pub(super) Option<HandleId>, pub(super) u64);

/// Whose frame it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    Program,
    Driver,
    Answer,
    Announcement,
    Poll,
    Client,
}

/// It is in one place at a time: the queue, the transmitter, or its sender's list of sent ones.
#[derive(Clone, Copy)]
pub(super) struct Transmit {
    /// Lower for an older one.
    pub(super) id: u64,
    pub(super) message: Message,
    pub(super) origin: Origin,
    /// Whoever still wants the result.
    pub(super) sender: Option<Sender>,
    pub(super) failed_attempts: u8,
    /// While it waits for its reply.
    pub(super) reply_deadline: Option<Nanos>,
}

impl Transmit {
    pub(super) fn is_core(&self) -> bool {
        !matches!(self.origin, Origin::Program | Origin::Driver)
    }

    pub(super) fn is_from(&self, handle: Option<HandleId>) -> bool {
        self.sender.is_some_and(|it| it.handle == handle)
    }

    pub(super) fn frame(&self) -> &Frame {
        &self.message.frame
    }

    pub(super) fn was_sent(&self) -> bool {
        self.message.tx.status.has(TxStatus::OK)
    }

    pub(super) fn wants_reply(&self) -> bool {
        self.sender.is_some() && self.message.timeout_ms != 0
    }

    /// Gives it the status of a frame for which the driver will give no result.
    pub(super) fn cancel(mut self, why: TxStatus, now: Nanos) -> (Self, Ending) {
        self.message.tx_at = now;
        self.message.tx.add(TxReport {
            status: why | TxStatus::MAX_RETRIES,
            error: 1,
            ..TxReport::default()
        });
        (self, Ending::Cancelled)
    }
}

impl<H: Host> Adapter<H> {
    /// Checks a request and queues it. Returns it as accepted, with its status if it has ended
    /// already, and otherwise with the ID that a blocking sender needs.
    pub fn transmit(
        &mut self,
        sender: Sender,
        request: &Request,
    ) -> Result<(Message, Option<TransmitId>), Refusal> {
        self.check_present()?;
        let (rules, mut origin) = (self.rules(), Origin::Driver);
        if let Some(id) = sender.handle {
            rules.check_program(request)?;
            self.check_initiator(id)?;
            origin = Origin::Program;
        }
        let mut message = rules.check(request, sender.may_send_raw, self.host.now())?;
        if message.tx.status != TxStatus::NONE {
            message.sequence = self.queue.next_sequence();
            return Ok((message, None));
        }
        self.reserve(sender, &message)?;
        message.sequence = sender.sequence;
        let queued = self.queue.push(message, origin, Some(sender));
        let Transmit { id, message, .. } = queued.ok_or(Refusal::QueueFull)?;
        self.settle();
        let id = TransmitId(sender.handle, id);
        Ok((message, sender.blocking.then_some(id)))
    }

    /// Calls a transmit off, as far as that is possible, for a caller that will not collect it.
    pub fn abandon(&mut self, TransmitId(handle, id): TransmitId) {
        self.disown(handle, &|it| it.id == id);
        self.cancel(NEVER, &|_, it| it.id == id);
        self.settle();
    }

    /// Whether a program could queue a frame.
    pub fn is_writable(&self) -> bool {
        self.state().configured && self.has_power() && self.queue.free_places() > 0
    }

    pub(super) fn wake_writers(&mut self) {
        let is_writable = self.is_writable();
        if !core::mem::replace(&mut self.was_writable, is_writable) && is_writable {
            self.handles
                .each(None, |it| self.host.wake_handle(it, Ready::Writable));
        }
    }

    /// The driver's result for the frame that came with `token`.
    pub fn transmit_done(&mut self, token: Token, report: TxReport, at: Nanos) {
        if self.results_to_discard > 0 {
            self.results_to_discard -= 1;
            return;
        }
        let report = report.sanitized();
        let Some(returned) = self.transmitter.done(token, report, at) else {
            self.counters.add(Counter::LateResults, 1);
            return self.host.debug(format_args!("discarded a late result"));
        };
        self.counters
            .add(Counter::LostArbitrations, report.arb_lost.into());
        self.counters.add(Counter::Nacks, report.nack.into());
        self.counters
            .add(Counter::LowDrives, report.low_drive.into());
        self.counters.add(Counter::Errors, report.error.into());
        self.restarts.frame_ended();
        self.queue.count_turn(&returned.0, true, self.host.now());
        self.conflicts.remember_sent(*returned.0.frame(), at);
        self.frame_returned(returned);
        self.settle();
    }

    /// The driver has let go of a frame without a result. It ends with `status`, or is sent later.
    pub fn take_back(&mut self, token: Token, status: Option<TxStatus>) {
        let now = self.host.now();
        let Some(returned) = self.transmitter.returned(token, status, now) else {
            return;
        };
        if status == Some(TxStatus::TIMEOUT) {
            let frame = *returned.0.frame();
            self.counters.add(Counter::Timeouts, 1);
            self.host
                .warn(format_args!("transmit of {frame} timed out"));
            self.conflicts.remember_sent(frame, now);
            self.queue.count_turn(&returned.0, true, now);
            self.restarts.frame_timed_out(now);
            self.restart_if_due(now);
        }
        self.frame_returned(returned);
        self.settle();
    }

    /// Those that are queued, and the one that the driver holds.
    pub(super) fn unsent(&self) -> impl Iterator<Item = &Transmit> {
        self.queue.frames.iter().chain(self.transmitter.current())
    }

    /// Queues an answer or an announcement.
    pub(super) fn send(&mut self, frame: Frame, origin: Origin) {
        // Without power the frame would wait for hotplug to return, which can take hours.
        if !self.has_power() || self.queue.push(Message::new(frame), origin, None).is_none() {
            self.counters.add(Counter::DroppedAnswers, 1);
            return self.host.warn(format_args!("no room to answer {frame}"));
        }
        // A program's frame that still waits for the wire could hold the answer up by 400 ms.
        let must_yield =
            |it: &Transmit| !it.is_core() && !self.queue.has_its_turn(it, self.host.now());
        if self.transmitter.current().is_some_and(must_yield) {
            self.transmitter.recall();
        }
    }

    /// Calls off the frames that are picked. The driver has until `deadline` to end one of them.
    pub(super) fn cancel(&mut self, deadline: Nanos, picks: &dyn Fn(&Self, &Transmit) -> bool) {
        let next = |this: &Self| Some(this.queue.in_order().find(|it| picks(this, it))?.id);
        while let Some(queued) = next(self).and_then(|id| self.queue.take(id)) {
            self.sending_ended(queued.cancel(TxStatus::ABORTED, self.host.now()));
        }
        if self.transmitter.current().is_some_and(|it| picks(self, it)) {
            self.transmitter.abort(deadline);
        }
    }

    /// Calls off every transmit.
    pub(super) fn cancel_all(&mut self) {
        self.cancel(NEVER, &|_, _| true);
        self.end_waits(NEVER, RxStatus::ABORTED);
    }

    /// The driver has let go of a frame.
    pub(super) fn frame_returned(&mut self, (transmit, ending): (Transmit, Ending)) {
        let mut awaits_reply = false;
        if ending == Ending::Retry {
            // A place is kept for it.
            self.queue.frames.push_front(transmit);
        } else {
            if !transmit.was_sent() {
                self.release_early_reply();
            }
            awaits_reply = self.sending_ended((transmit, ending));
        }
        self.decide_early_reply(awaits_reply.then_some(&transmit.message));
    }

    /// Tells whom it concerns of the last attempt. Returns whether a reply is now waited for.
    fn sending_ended(&mut self, (transmit, ending): (Transmit, Ending)) -> bool {
        let (message, origin) = (&transmit.message, transmit.origin);
        self.host.trace_sent(message);
        self.show_monitors(message);
        if matches!(origin, Origin::Client | Origin::Answer) {
            self.tv
                .transmit_done(&message.frame, origin, message.tx.status, self.host.now());
        } else if transmit.was_sent() {
            self.tv.frame_seen(&message.frame, &mut self.host);
        }
        if transmit.is_core() {
            self.recheck
                .poll_ended(&transmit, self.claim.state.addresses);
            self.claim_poll_ended(&transmit);
            return false;
        }
        self.await_reply(transmit, ending)
    }
}
