// SPDX-License-Identifier: GPL-2.0

//! A transmit: who asks for it, its frame on the way to the wire, and the place for its result.

use crate::{Frame, Message, Nanos, TxReport, TxStatus};

/// Names a handle among those of one adapter. The [`Host`](crate::Host) chooses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HandleId(pub u32);

/// Who asks for a transmit.
#[derive(Clone, Copy, Debug)]
pub struct Sender {
    /// The program's handle, or `None` for the adapter's driver.
    pub handle: Option<HandleId>,
    /// Whether the sender will wait for the result and [collect](crate::Adapter::collect) it.
    pub blocking: bool,
    /// Whether the sender may use [`MessageFlags::RAW`](crate::MessageFlags::RAW).
    pub may_send_raw: bool,
}

/// Names a blocking transmit. Unlike its sequence number, this is never used again.
#[derive(Debug)]
pub struct TransmitId(pub(super) TransferKey);

/// Names a [`Transfer`] and says where it is, so that no other handle's need be searched.
#[derive(Clone, Copy, Debug)]
pub(super) struct TransferKey {
    pub(super) id: u64,
    pub(super) kept_by: Option<HandleId>,
}

/// An accepted transmit.
#[derive(Debug)]
pub struct Submitted {
    /// The transmit as accepted. Its status is set if it has ended already.
    pub message: Message,
    /// Given to a blocking sender, unless the transmit has ended already.
    pub ticket: Option<TransmitId>,
}

impl Submitted {
    /// Whether the frame has yet to be sent.
    pub fn is_queued(&self) -> bool {
        self.message.tx.status == TxStatus::NONE
    }
}

/// Whose frame it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Origin {
    Program,
    Driver,
    Answer,
    Announcement,
    Poll,
    Tv,
}

/// A frame that is queued, or that the driver holds.
#[derive(Clone, Copy)]
pub(super) struct Outgoing {
    /// Lower for an older one.
    pub(super) id: u64,
    pub(super) message: Message,
    pub(super) origin: Origin,
    pub(super) failed_attempts: u8,
    /// As its [`Transfer`] has it.
    pub(super) kept_by: Option<HandleId>,
}

impl Outgoing {
    pub(super) fn key(&self) -> TransferKey {
        TransferKey {
            id: self.id,
            kept_by: self.kept_by,
        }
    }

    pub(super) fn is_core(&self) -> bool {
        !matches!(self.origin, Origin::Program | Origin::Driver)
    }

    pub(super) fn frame(&self) -> &Frame {
        &self.message.frame
    }

    pub(super) fn was_sent(&self) -> bool {
        self.message.tx.status.has(TxStatus::OK)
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

/// How a frame has left the driver or the queue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    /// It is to be sent again.
    Retry,
    /// The driver has given its last result.
    Done,
    /// The same, but it had been called off, so no reply is waited for.
    DoneButAborted,
    /// There will be no result.
    Cancelled,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Unsent,
    /// Until this time.
    AwaitingReply(Nanos),
    /// Kept until its blocked sender collects it.
    Ended,
    /// Kept until the driver has been told that it was cancelled.
    Cancelled,
}

/// The place for the result of a program's or the driver's transmit.
#[derive(Clone, Copy)]
pub struct Transfer {
    /// That of its [`Outgoing`].
    pub(super) id: u64,
    pub(super) message: Message,
    pub(super) stage: Stage,
    /// Who gets the result.
    pub(super) handle: Option<HandleId>,
    pub(super) blocking: bool,
    /// The handle in whose buffer it is kept, or `None` for the adapter's.
    pub(super) kept_by: Option<HandleId>,
}

impl Transfer {
    /// One whose result nobody wants.
    pub(super) fn unowned(id: u64, message: Message) -> Self {
        Self {
            id,
            message,
            stage: Stage::Unsent,
            handle: None,
            blocking: false,
            kept_by: None,
        }
    }

    pub(super) fn key(&self) -> TransferKey {
        TransferKey {
            id: self.id,
            kept_by: self.kept_by,
        }
    }

    pub(super) fn reply_deadline(&self) -> Option<Nanos> {
        match self.stage {
            Stage::AwaitingReply(deadline) => Some(deadline),
            _ => None,
        }
    }

    pub(super) fn wants_reply(&self) -> bool {
        self.message.timeout_ms != 0 && !matches!(self.stage, Stage::Ended | Stage::Cancelled)
    }
}
