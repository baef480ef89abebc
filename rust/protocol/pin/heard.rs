// SPDX-License-Identifier: GPL-2.0

//! What the receiver tells the engine.

use crate::Frame;

/// What was wrong with a frame on the wire.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flaw {
    ShortBit,
    LongBit,
    /// Neither a 0 nor a 1.
    UnclearBit,
    LowDrive,
    /// The initiator stopped before the end of the message.
    Unfinished,
}

/// What the edges have added up to.
pub(super) enum Heard {
    /// What may be a start bit.
    Start,
    /// A pulse outside any frame.
    Stray,
    /// A 1 that was longer than the known rise time allows.
    SlowOne,
    Frame {
        frame: Frame,
        /// Its sender may take it to have failed.
        may_be_repeated: bool,
    },
    Broken(Flaw),
    /// The frame may be sound, but too little of it was seen.
    Unread,
}
