// SPDX-License-Identifier: GPL-2.0

//! What an adapter has to tell the log.

use crate::{Frame, LogAddr, LogAddrSet, Message, PhysAddr};
use core::fmt;

/// Something worth logging.
#[derive(Clone, Copy, Debug)]
pub enum Note<'a> {
    /// A frame came in.
    Received(&'a Frame),
    /// A frame for this adapter was too short for its opcode, or wrongly addressed.
    Ignored(&'a Frame),
    /// The last attempt at a frame has ended.
    Sent(&'a Message),
    /// The driver gave no result for a frame.
    TimedOut(&'a Frame),
    /// The driver gave a result for a frame that had already ended.
    LateResult,
    /// The core's own queue had no room for this answer, or the hardware no power to send it.
    AnswerDropped(&'a Frame),
    /// Polls of this address were neither acknowledged nor refused, so it was passed over.
    PollUndecided(LogAddr),
    /// The addresses changed.
    State(PhysAddr, LogAddrSet),
}

impl Note<'_> {
    /// Whether the user should hear of it without asking.
    pub fn is_fault(&self) -> bool {
        matches!(
            self,
            Self::TimedOut(_) | Self::AnswerDropped(_) | Self::PollUndecided(_)
        )
    }
}

impl fmt::Display for Note<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Received(frame) => write!(f, "received {frame}"),
            Self::Ignored(frame) => write!(f, "ignored {frame}: too short or misaddressed"),
            Self::Sent(Message { frame, tx, .. }) => {
                write!(f, "sent {frame}: status {:#04x}", tx.status.bits())
            }
            Self::TimedOut(frame) => write!(f, "transmit of {frame} timed out"),
            Self::LateResult => write!(f, "discarded a late result"),
            Self::AnswerDropped(frame) => write!(f, "no room to answer {frame}"),
            Self::PollUndecided(address) => {
                write!(f, "cannot tell if address {} is free", address.get())
            }
            Self::State(phys_addr, addresses) => {
                write!(f, "at {phys_addr}, address mask {:#06x}", addresses.mask())
            }
        }
    }
}
