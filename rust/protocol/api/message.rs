// SPDX-License-Identifier: GPL-2.0

//! A frame together with what became of it.

use super::flags::flags;
use crate::{Frame, Nanos};

flags! {
    /// How a transmit is to be handled.
    MessageFlags: u8 {
        /// Followers get the reply too.
        REPLY_TO_FOLLOWERS = 1,
        /// The frame goes out unchecked.
        RAW = 2,
        /// The reply is a vendor command with the same vendor ID.
        REPLY_VENDOR_ID = 4,
    }
}

flags! {
    /// What the attempts to send a frame met with.
    TxStatus: u8 {
        /// The frame was sent and acknowledged.
        OK = 0x01,
        /// An attempt lost arbitration.
        ARB_LOST = 0x02,
        /// An attempt was not acknowledged.
        NACK = 0x04,
        /// A receiver signalled an error during an attempt.
        LOW_DRIVE = 0x08,
        /// An attempt failed in another way.
        ERROR = 0x10,
        /// The frame failed, and there will be no further attempt.
        MAX_RETRIES = 0x20,
        /// The frame was called off.
        ABORTED = 0x40,
        /// The driver gave no result in time.
        TIMEOUT = 0x80,
    }
}

flags! {
    /// How a frame was received, or why a reply was not.
    RxStatus: u8 {
        /// The frame was received.
        OK = 0x01,
        /// No reply came in time.
        TIMEOUT = 0x02,
        /// The reply is a Feature Abort.
        FEATURE_ABORT = 0x04,
        /// The wait for the reply was called off.
        ABORTED = 0x08,
    }
}

/// How one attempt to send a frame ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Sent and acknowledged; for a broadcast, rejected by nobody.
    Sent,
    /// An initiator with a lower address took the wire.
    ArbitrationLost,
    /// Not acknowledged; for a broadcast, rejected.
    Nack,
    /// A receiver held the wire low to signal an error.
    LowDrive,
    /// Anything else.
    Error,
}

/// The result of any number of attempts to send a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TxReport {
    /// What the attempts met with.
    pub status: TxStatus,
    /// Attempts that lost arbitration.
    pub arb_lost: u8,
    /// Attempts that were not acknowledged.
    pub nack: u8,
    /// Attempts that met a low drive.
    pub low_drive: u8,
    /// Attempts that failed in another way.
    pub error: u8,
}

impl TxReport {
    /// The result from hardware that retries by itself and made `attempts` attempts, so that the
    /// core makes no more.
    pub fn after_retries(outcome: Outcome, attempts: u8) -> Self {
        let mut report = Self::repeated(outcome, attempts);
        if outcome != Outcome::Sent {
            report.status |= TxStatus::MAX_RETRIES;
        }
        report
    }

    fn repeated(outcome: Outcome, count: u8) -> Self {
        let count_of = |kind| if outcome == kind { count } else { 0 };
        Self {
            status: match outcome {
                Outcome::Sent => TxStatus::OK,
                Outcome::ArbitrationLost => TxStatus::ARB_LOST,
                Outcome::Nack => TxStatus::NACK,
                Outcome::LowDrive => TxStatus::LOW_DRIVE,
                Outcome::Error => TxStatus::ERROR,
            },
            arb_lost: count_of(Outcome::ArbitrationLost),
            nack: count_of(Outcome::Nack),
            low_drive: count_of(Outcome::LowDrive),
            error: count_of(Outcome::Error),
        }
    }

    /// A driver's report with its contradictions taken out.
    pub(crate) fn sanitized(mut self) -> Self {
        if self.status.has(TxStatus::OK) {
            let failed = TxStatus::MAX_RETRIES | TxStatus::ABORTED | TxStatus::TIMEOUT;
            self.status = self.status.without(failed);
        } else if self.status == TxStatus::NONE {
            self.add(Outcome::Error.into());
        }
        self
    }

    pub(crate) fn failed_attempts(&self) -> u8 {
        [self.nack, self.low_drive, self.error]
            .into_iter()
            .fold(self.arb_lost, u8::saturating_add)
    }

    pub(crate) fn add(&mut self, more: Self) {
        self.status |= more.status;
        self.arb_lost = self.arb_lost.saturating_add(more.arb_lost);
        self.nack = self.nack.saturating_add(more.nack);
        self.low_drive = self.low_drive.saturating_add(more.low_drive);
        self.error = self.error.saturating_add(more.error);
    }
}

/// The result of a single attempt, after which the core retries as needed.
impl From<Outcome> for TxReport {
    fn from(outcome: Outcome) -> Self {
        Self::repeated(outcome, 1)
    }
}

/// What a program or a driver asks to have sent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    /// The frame, or `None` if the caller gave an impossible length. That is not refused at once
    /// because the errors for the adapter's state come first.
    pub frame: Option<Frame>,
    /// The opcode of the reply to wait for.
    pub reply: u8,
    /// How long to wait for the reply, or for a Feature Abort.
    pub timeout_ms: u32,
    /// How to handle the transmit.
    pub flags: MessageFlags,
}

/// A request to send a frame and wait for no reply.
impl From<Frame> for Request {
    fn from(frame: Frame) -> Self {
        Self {
            frame: Some(frame),
            ..Self::default()
        }
    }
}

/// A received frame, or the state of a transmit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message {
    /// When sending ended, or 0.
    pub tx_at: Nanos,
    /// When receiving ended, or 0.
    pub rx_at: Nanos,
    /// The number of the transmit that this belongs to, or 0.
    pub sequence: u32,
    /// How long the transmit waits for a reply, or 0.
    pub timeout_ms: u32,
    /// The frame. A reply replaces the request.
    pub frame: Frame,
    /// The opcode that the transmit waits for.
    pub reply: u8,
    /// How the transmit is handled.
    pub flags: MessageFlags,
    /// The result of receiving.
    pub rx: RxStatus,
    /// The result of sending.
    pub tx: TxReport,
}

impl Message {
    pub(crate) fn new(frame: Frame) -> Self {
        Self {
            tx_at: 0,
            rx_at: 0,
            sequence: 0,
            timeout_ms: 0,
            frame,
            reply: 0,
            flags: MessageFlags::NONE,
            rx: RxStatus::NONE,
            tx: TxReport::default(),
        }
    }
}
