// SPDX-License-Identifier: GPL-2.0

//! The CEC block's registers, by their offsets in the HDMI transmitter.

/// The latched events. Writing a bit clears it.
pub(crate) const EVENTS: u16 = 0x0106;
/// The latched events that raise no interrupt.
pub(crate) const MUTE: u16 = 0x0186;
pub(crate) const CONTROL: u16 = 0x7d00;
/// The events that are not latched.
pub(crate) const MASK: u16 = 0x7d02;
/// The events that are active high.
pub(crate) const POLARITY: u16 = 0x7d03;
pub(crate) const ADDRESSES_LOW: u16 = 0x7d05;
pub(crate) const ADDRESSES_HIGH: u16 = 0x7d06;
pub(crate) const TX_LEN: u16 = 0x7d07;
pub(crate) const RX_LEN: u16 = 0x7d08;
pub(crate) const TX_DATA: u16 = 0x7d10;
pub(crate) const RX_DATA: u16 = 0x7d20;
/// Set by a received frame. No other is taken until it is cleared.
pub(crate) const RX_LOCK: u16 = 0x7d30;

// The events.
pub(crate) const DONE: u8 = 0x01;
pub(crate) const RECEIVED: u8 = 0x02;
pub(crate) const NACK: u8 = 0x04;
pub(crate) const ARBITRATION_LOST: u8 = 0x08;
pub(crate) const INITIATOR_ERROR: u8 = 0x10;
pub(crate) const RESULTS: u8 = DONE | NACK | ARBITRATION_LOST | INITIATOR_ERROR;

// In `CONTROL`: the start of a frame, and the signal-free time before it.
pub(crate) const SEND: u8 = 0x01;
pub(crate) const WAIT_3_BITS: u8 = 0x00;
pub(crate) const WAIT_5_BITS: u8 = 0x02;
pub(crate) const WAIT_7_BITS: u8 = 0x04;
