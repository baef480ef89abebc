// SPDX-License-Identifier: GPL-2.0

//! The results that programs and the driver wait for, and which request a frame answers.
//!
//! Each handle that asks for replies has a buffer of its own for those requests, so that no handle
//! can use up another's room. Every other transmit has its place in the adapter's buffer.

use super::{
    handles::Handles,
    host::{deliver_to, HandleList, Host},
    queue::TRANSMIT_QUEUE_LEN,
    status::{Counter, Counters},
    transfer::{Ending, HandleId, Outgoing, Sender, Stage, Transfer, TransferKey},
};
use crate::{
    opcode,
    timing::{millis, NEVER},
    Frame, LogAddrSet, Message, MessageFlags, Nanos, Refusal, Ring, RxStatus, TxStatus,
};

/// The transmits of one handle that wait for a reply, or will once they are sent. The driver can
/// have as many.
pub const MAX_AWAITED_REPLIES: usize = 64;
/// The size of the adapter's buffer. What the transmit queue leaves over holds the driver's waits
/// for replies, and results that have yet to be collected.
pub const TRANSFER_SLOTS: usize = TRANSMIT_QUEUE_LEN + 1 + MAX_AWAITED_REPLIES;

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

/// Who is told when a transmit ends.
pub(super) struct Recipients<'a, H> {
    pub(super) host: &'a mut H,
    pub(super) handles: &'a Handles,
    pub(super) counters: &'a mut Counters,
    pub(super) reports_cancellations: bool,
}

type Transfers<H> = Ring<<H as Host>::Buffer<Transfer>>;
type Askers = HandleList<1>;

pub(super) struct Replies<H: Host> {
    shared: Transfers<H>,
    /// The handles that have used a buffer of their own.
    askers: Askers,
    /// How many requests have been sent, and wait for replies.
    wait_count: usize,
    /// No wait ends before this. It may be that of a wait which has been abandoned, because finding
    /// the next each time would make closing many handles quadratic.
    deadline: Nanos,
}

impl<H: Host> Replies<H> {
    pub(super) fn new(buffer: H::Buffer<Transfer>) -> Self {
        Self {
            shared: Ring::new(buffer),
            askers: Askers::default(),
            wait_count: 0,
            deadline: NEVER,
        }
    }

    pub(super) fn deadline(&self) -> Nanos {
        self.deadline
    }

    fn all<'a>(&'a self, host: &'a H) -> impl Iterator<Item = &'a Transfer> {
        let handle = |id: Option<HandleId>| host.inspect_handle(id?);
        let first = handle(self.askers.first());
        let askers = core::iter::successors(first, move |it| handle(Askers::after(it)));
        let buffers = askers.filter_map(|it| it.requests.as_ref());
        buffers.chain([&self.shared]).flat_map(Ring::refs)
    }

    /// The requests that have been sent, and wait for replies.
    pub(super) fn waits<'a>(&'a self, host: &'a H) -> impl Iterator<Item = &'a Transfer> {
        self.all(host).filter(|it| it.reply_deadline().is_some())
    }

    /// Whether the driver's transmit with this number has yet to be sent or answered.
    pub(super) fn is_open(&self, sequence: u32) -> bool {
        let is_open = |it: &Transfer| it.stage == Stage::Unsent || it.reply_deadline().is_some();
        (self.shared.refs()).any(|it| it.message.sequence == sequence && is_open(it))
    }

    pub(super) fn find(&self, host: &H, key: TransferKey) -> Option<Transfer> {
        let own = (key.kept_by).and_then(|id| host.inspect_handle(id)?.requests.as_ref());
        let mut transfers = own.unwrap_or(&self.shared).refs();
        transfers.find(|it| it.id == key.id).copied()
    }

    fn buffer<'a>(&'a mut self, host: &'a mut H, of: Option<HandleId>) -> &'a mut Transfers<H> {
        let own = of.and_then(|id| host.handle(id)?.requests.as_mut());
        own.unwrap_or(&mut self.shared)
    }

    pub(super) fn remove(&mut self, host: &mut H, key: TransferKey) -> Option<Transfer> {
        (self.buffer(host, key.kept_by)).take_first(|it| it.id == key.id)
    }

    fn update_deadline(&mut self, host: &H) {
        let deadlines = self.all(host).filter_map(Transfer::reply_deadline);
        let (count, first) =
            deadlines.fold((0, NEVER), |(count, first), at| (count + 1, first.min(at)));
        self.wait_count = count;
        self.deadline = first;
    }

    /// Refuses unless there is a place for the result of `message`, and says whose buffer has it.
    pub(super) fn find_place(
        &mut self,
        host: &mut H,
        sender: Sender,
        message: &Message,
    ) -> Result<Option<HandleId>, Refusal> {
        let wants_reply = message.timeout_ms != 0;
        let has_buffer = |id: &HandleId| host.handle(*id).is_some_and(|it| it.requests.is_some());
        let kept_by = sender.handle.filter(|_| wants_reply).filter(has_buffer);
        let buffer = self.buffer(host, kept_by);
        let is_wait = |it: &&Transfer| kept_by.is_some() || it.wants_reply();
        if wants_reply && buffer.refs().filter(is_wait).count() >= MAX_AWAITED_REPLIES {
            Err(Refusal::TooManyWaits)
        } else if buffer.is_full() {
            Err(Refusal::TooManyResults)
        } else {
            Ok(kept_by)
        }
    }

    /// Takes the place that [`Self::find_place`] has found.
    pub(super) fn add(&mut self, host: &mut H, transfer: Transfer) {
        if let Some(id) = transfer.kept_by {
            self.askers.insert(host, id);
        }
        self.buffer(host, transfer.kept_by).push_back(transfer);
    }

    /// The last attempt at a frame has ended. Returns whether it now waits for its reply.
    pub(super) fn sending_ended(
        &mut self,
        to: &mut Recipients<'_, H>,
        (sent, ending): (&Outgoing, Ending),
        can_get_reply: bool,
    ) -> bool {
        let owned = self.remove(to.host, sent.key());
        let wants_reply = sent.was_sent() && owned.is_some_and(|it| it.wants_reply());
        let mut transfer = owned.unwrap_or(Transfer::unowned(sent.id, sent.message));
        transfer.message = sent.message;
        if wants_reply && ending == Ending::DoneButAborted {
            self.end_without_reply(to, transfer, RxStatus::ABORTED);
        } else if wants_reply && can_get_reply {
            let deadline = to.host.now() + millis(sent.message.timeout_ms);
            transfer.stage = Stage::AwaitingReply(deadline);
            self.deadline = self.deadline.min(deadline);
            self.wait_count += 1;
            self.add(to.host, transfer);
            return true;
        } else {
            self.finish(to, transfer, ending == Ending::Cancelled);
        }
        false
    }

    /// Ends the oldest wait that `received` answers, and marks `received` as belonging to it.
    /// If there is one, says whether a program got the reply.
    pub(super) fn match_reply(
        &mut self,
        to: &mut Recipients<'_, H>,
        received: &mut Message,
        ours: LogAddrSet,
    ) -> Option<bool> {
        let is_answered = |it: &&Transfer| answers(&received.frame, &it.message, ours);
        let answered = self.waits(to.host).filter(is_answered);
        let oldest = answered.min_by_key(|it| it.id)?.key();
        let mut transfer = self.remove(to.host, oldest)?;
        let request = &mut transfer.message;
        request.rx = RxStatus::OK;
        match received.frame.padded()[1] {
            opcode::FEATURE_ABORT => request.rx |= RxStatus::FEATURE_ABORT,
            opcode if is_arc_report(opcode) => request.reply = opcode,
            _ => {}
        }
        (request.frame, request.rx_at) = (received.frame, received.rx_at);
        (received.sequence, received.flags) = (request.sequence, request.flags);
        self.finish(to, transfer, false);
        self.update_deadline(to.host);
        Some(transfer.handle.is_some())
    }

    /// Ends the waits whose deadline is `time` or earlier, each handle's in their order.
    pub(super) fn end_waits(&mut self, to: &mut Recipients<'_, H>, time: Nanos, why: RxStatus) {
        let is_due = |it: &Transfer| it.reply_deadline().is_some_and(|at| at <= time);
        if self.deadline > time || self.deadline == NEVER {
            return;
        }
        let mut next = Some(self.askers.first());
        while let Some(keeper) = next {
            while let Some(wait) = self.buffer(to.host, keeper).take_first(is_due) {
                self.end_without_reply(to, wait, why);
            }
            next = keeper.map(|id| Askers::after(to.host.inspect_handle(id)?));
        }
        self.update_deadline(to.host);
    }

    /// The result of a blocking transmit, if that has ended.
    pub(super) fn collect(&mut self, host: &mut H, key: TransferKey) -> Option<Message> {
        self.find(host, key).filter(|it| it.stage == Stage::Ended)?;
        Some(self.remove(host, key)?.message)
    }

    /// Nobody wants the result of this transmit any more.
    pub(super) fn abandon(&mut self, to: &mut Recipients<'_, H>, key: TransferKey) {
        let removed = self.remove(to.host, key);
        if let Some(wait) = removed.filter(|it| it.reply_deadline().is_some()) {
            let unowned = Transfer::unowned(key.id, wait.message);
            self.end_without_reply(to, unowned, RxStatus::ABORTED);
            self.wait_count = self.wait_count.saturating_sub(1);
            if self.wait_count == 0 {
                self.deadline = NEVER;
            }
        }
    }

    /// Abandons every transmit of a handle.
    pub(super) fn close(&mut self, to: &mut Recipients<'_, H>, handle: HandleId) {
        let is_its_own = |it: &&Transfer| it.handle == Some(handle);
        for keeper in [None, Some(handle)] {
            while let Some(key) = {
                let mut transfers = self.buffer(to.host, keeper).refs();
                transfers.find(is_its_own).map(Transfer::key)
            } {
                self.abandon(to, key);
            }
        }
        self.askers.remove(to.host, handle);
    }

    fn end_without_reply(&mut self, to: &mut Recipients<'_, H>, mut wait: Transfer, why: RxStatus) {
        (wait.message.rx, wait.message.rx_at) = (why, to.host.now());
        if !wait.blocking {
            // This is how `cec_msg_recv_is_rx_result()` tells it from the result of sending.
            wait.message.tx.status = TxStatus::NONE;
        }
        to.handles.show_monitors(to.host, &wait.message);
        self.finish(to, wait, true);
    }

    /// Hands the result to its owner. Every transmit ends here, once.
    fn finish(&mut self, to: &mut Recipients<'_, H>, mut transfer: Transfer, cancelled: bool) {
        if transfer.blocking {
            transfer.stage = Stage::Ended;
            self.add(to.host, transfer);
            return match transfer.handle {
                Some(id) => to.host.wake_handle(id),
                None => to.host.wake_adapter(),
            };
        }
        if let Some(id) = transfer.handle {
            deliver_to(to.host, id, &transfer.message);
        }
        let cancellation = Transfer {
            stage: Stage::Cancelled,
            ..Transfer::unowned(0, transfer.message)
        };
        if cancelled && to.reports_cancellations && !self.shared.push_back(cancellation) {
            to.counters.add(Counter::UnreportedCancellations, 1);
            let frame = transfer.message.frame;
            (to.host).explain(format_args!(
                "no room to tell the driver that {frame} was cancelled"
            ));
        }
    }

    pub(super) fn has_cancellation(&self) -> bool {
        self.shared.refs().any(|it| it.stage == Stage::Cancelled)
    }

    /// The oldest transmit of whose cancellation the driver has yet to be told.
    pub(super) fn take_cancellation(&mut self) -> Option<Message> {
        Some(
            self.shared
                .take_first(|it| it.stage == Stage::Cancelled)?
                .message,
        )
    }
}
