// SPDX-License-Identifier: GPL-2.0

//! The results that programs and the driver wait for, and which request a frame answers.

use super::*;

/// The transmits of one handle, or of the driver, that wait for a reply or will once they are sent.
pub const MAX_AWAITED_REPLIES: usize = 64;
/// All of its transmits, with the results that it has yet to collect.
pub const MAX_TRANSMITS: usize = TRANSMIT_QUEUE_LEN + 1 + MAX_AWAITED_REPLIES;

/// Initiate ARC is the only request with two good replies.
fn is_arc_report(opcode: u8) -> bool {
    opcode == opcode::REPORT_ARC_INITIATED || opcode == opcode::REPORT_ARC_TERMINATED
}

/// Whether `frame` answers `request`, for an adapter that has the addresses `ours`.
pub(super) fn answers(frame: &Frame, request: &Message, ours: LogAddrSet) -> bool {
    let (got, asked, asker) = (frame.padded(), &request.frame, request.frame.initiator());
    let says_what_was_asked = match got[1] {
        opcode::CDC_MESSAGE => false,
        opcode::FEATURE_ABORT => got[2] == asked.padded()[1],
        _ if request.flags.has(MessageFlags::REPLY_VENDOR_ID) => {
            got[1..5] == asked.padded()[1..5] && got[5] == request.reply
        }
        opcode if asked.opcode() == Some(opcode::INITIATE_ARC) && is_arc_report(request.reply) => {
            is_arc_report(opcode)
        }
        opcode => opcode == request.reply,
    };
    // A raw request can come from any address, and then there is no telling where the reply goes.
    says_what_was_asked
        && (asked.is_broadcast() || asked.destination() == frame.initiator())
        && (frame.is_broadcast() || frame.destination() == asker || !ours.contains(asker))
}

type Picks<'a> = &'a dyn Fn(&Transmit) -> bool;

#[derive(Default)]
pub(super) struct Replies {
    /// The driver's transmits that wait for a reply, or to be collected. Each handle has its own.
    sent_by_driver: Fifo<Transmit>,
    /// The cancelled transmits that the driver has yet to be told of.
    pub(super) cancellations: Fifo<Message>,
    wait_count: usize,
    /// No wait ends before this. It may be that of a wait which has been abandoned, because finding
    /// the next each time would make closing many handles quadratic.
    deadline: Nanos,
}

impl Replies {
    pub(super) fn deadline(&self) -> Nanos {
        if self.wait_count == 0 {
            return NEVER;
        }
        self.deadline
    }
}

impl<H: Host> Adapter<H> {
    fn sent_by(&mut self, handle: Option<HandleId>) -> Result<&mut Fifo<Transmit>, Refusal> {
        match handle {
            Some(id) => Ok(&mut self.handles.get(id)?.sent),
            None => Ok(&mut self.replies.sent_by_driver),
        }
    }

    /// Visits the requests that have been sent, and wait for replies.
    pub(super) fn each_wait(&self, mut visit: impl FnMut(&Transmit, Nanos)) {
        if self.replies.wait_count == 0 {
            return;
        }
        let of_handles = self.handles.iter().map(|it| &it.sent);
        for sent in of_handles.chain([&self.replies.sent_by_driver]) {
            for transmit in sent.iter() {
                transmit.reply_deadline.inspect(|at| visit(transmit, *at));
            }
        }
    }

    /// Whether the driver's transmit with this number has yet to be sent or answered.
    pub fn awaits_reply(&self, sequence: u32) -> bool {
        let sent = self.replies.sent_by_driver.iter();
        let waits = sent.filter(|it| it.reply_deadline.is_some());
        let mut open = waits.chain(self.unsent());
        open.any(|it| it.message.sequence == sequence)
    }

    /// Allocates all that the result of `message` can need, or refuses it.
    pub(super) fn reserve(&mut self, sender: Sender, message: &Message) -> Result<(), Refusal> {
        let unsent = || self.unsent().filter(|it| it.is_from(sender.handle));
        let mut count = unsent().count();
        let mut waits = unsent().filter(|it| it.wants_reply()).count();
        let sent = self.sent_by(sender.handle)?;
        count += sent.len();
        waits += sent.iter().filter(|it| it.reply_deadline.is_some()).count();
        if message.timeout_ms != 0 && waits >= MAX_AWAITED_REPLIES {
            return Err(Refusal::TooManyWaits);
        } else if count >= MAX_TRANSMITS {
            return Err(Refusal::TooManyResults);
        }
        sent.reserve((count + 1).next_power_of_two())?;
        if let Some(id) = sender.handle.filter(|_| !sender.blocking) {
            self.handles.get(id)?.messages.reserve(RECEIVE_QUEUE_LEN)?;
        }
        if self.config.reports_cancellations {
            self.replies.cancellations.reserve(MAX_TRANSMITS)?;
        }
        Ok(())
    }

    /// The last attempt at a frame has ended. Returns whether it now waits for its reply.
    pub(super) fn await_reply(&mut self, mut transmit: Transmit, ending: Ending) -> bool {
        let wants_reply = transmit.was_sent() && transmit.wants_reply();
        if wants_reply && ending == Ending::DoneButAborted {
            self.end_without_reply(transmit, RxStatus::ABORTED);
        } else if wants_reply && (self.state().configured || self.claim.is_healed) {
            let deadline = self.host.now() + millis(transmit.message.timeout_ms);
            transmit.reply_deadline = Some(deadline);
            self.replies.deadline = self.replies.deadline().min(deadline);
            self.replies.wait_count += 1;
            self.keep(transmit);
            return true;
        } else {
            self.finish(transmit, ending == Ending::Cancelled);
        }
        false
    }

    fn keep(&mut self, transmit: Transmit) {
        if let Some(Ok(sent)) = transmit.sender.map(|it| self.sent_by(it.handle)) {
            sent.push_back(transmit);
        }
    }

    /// Takes the oldest of a sender's transmits that is picked. Any wait of it is over.
    fn take_sent(&mut self, handle: Option<HandleId>, picks: Picks<'_>) -> Option<Transmit> {
        let transmit = self.sent_by(handle).ok()?.take_first(picks)?;
        self.replies.wait_count -= usize::from(transmit.reply_deadline.is_some());
        Some(transmit)
    }

    fn update_reply_deadline(&mut self) {
        let mut first = NEVER;
        self.each_wait(|_, deadline| first = first.min(deadline));
        self.replies.deadline = first;
    }

    /// Ends the oldest wait that `received` answers, and marks `received` as belonging to it.
    /// If there is one, says whether a program got the reply.
    pub(super) fn match_reply(&mut self, received: &mut Message) -> Option<bool> {
        let (ours, mut oldest) = (self.state().addresses, None);
        self.each_wait(|it, _| {
            let is_older = oldest.is_none_or(|(id, _)| it.id < id);
            if is_older && answers(&received.frame, &it.message, ours) {
                oldest = it.sender.map(|sender| (it.id, sender.handle));
            }
        });
        let (id, handle) = oldest?;
        let mut transmit = self.take_sent(handle, &|it| it.id == id)?;
        let request = &mut transmit.message;
        request.rx = RxStatus::OK;
        match received.frame.padded()[1] {
            opcode::FEATURE_ABORT => request.rx |= RxStatus::FEATURE_ABORT,
            opcode if is_arc_report(opcode) => request.reply = opcode,
            _ => {}
        }
        request.frame = received.frame;
        request.rx_at = received.rx_at;
        received.sequence = request.sequence;
        received.flags = request.flags;
        self.finish(transmit, false);
        self.update_reply_deadline();
        Some(handle.is_some())
    }

    /// Ends the waits whose deadline is `time` or earlier, each sender's in their order.
    pub(super) fn end_waits(&mut self, time: Nanos, why: RxStatus) {
        if self.replies.wait_count == 0 || self.replies.deadline > time {
            return;
        }
        let is_due = |it: &Transmit| it.reply_deadline.is_some_and(|at| at <= time);
        for handle in (0..self.handles.end())
            .map(|it| Some(HandleId(it)))
            .chain([None])
        {
            while let Some(wait) = self.take_sent(handle, &is_due) {
                self.end_without_reply(wait, why);
            }
        }
        self.update_reply_deadline();
    }

    /// The result of a blocking transmit, if that has ended.
    pub fn collect(&mut self, TransmitId(handle, id): TransmitId) -> Option<Message> {
        let ended = self.take_sent(handle, &|it| it.id == id && it.reply_deadline.is_none());
        ended.map(|it| it.message)
    }

    /// A sender no longer wants the results of the transmits that are picked.
    pub(super) fn disown(&mut self, handle: Option<HandleId>, picks: Picks<'_>) {
        let queued = self.queue.frames.iter_mut();
        for unsent in queued.chain(self.transmitter.current_mut()) {
            if unsent.is_from(handle) && picks(unsent) {
                unsent.sender = None;
            }
        }
        while let Some(mut sent) = self.take_sent(handle, picks) {
            if sent.reply_deadline.is_some() {
                sent.sender = None;
                self.end_without_reply(sent, RxStatus::ABORTED);
            }
        }
    }

    fn end_without_reply(&mut self, mut wait: Transmit, why: RxStatus) {
        wait.message.rx = why;
        wait.message.rx_at = self.host.now();
        if !wait.sender.is_some_and(|it| it.blocking) {
            // This is how `cec_msg_recv_is_rx_result()` tells it from the result of sending.
            wait.message.tx.status = TxStatus::NONE;
        }
        self.show_monitors(&wait.message);
        self.finish(wait, true);
    }

    /// Hands the result to its sender. Every transmit of a program or the driver ends here, once.
    fn finish(&mut self, mut transmit: Transmit, is_cancelled: bool) {
        let (sender, message) = (transmit.sender.unwrap_or_default(), transmit.message);
        if sender.blocking {
            transmit.reply_deadline = None;
            self.keep(transmit);
        }
        match sender.handle.map(|id| self.handles.get(id)) {
            Some(Ok(handle)) if sender.blocking => self.host.wake_handle(handle, Ready::Other),
            Some(Ok(handle)) => handle.deliver(&mut self.host, &message),
            None if sender.blocking => self.host.wake_adapter(),
            _ => {}
        }
        let is_reported = is_cancelled && !sender.blocking && self.config.reports_cancellations;
        if is_reported && !self.replies.cancellations.push_back(message) {
            self.counters.add(Counter::UnreportedCancellations, 1);
            let frame = message.frame;
            self.host.debug(format_args!(
                "no room to tell the driver that {frame} was cancelled"
            ));
        }
    }
}
