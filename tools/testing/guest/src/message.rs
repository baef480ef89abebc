// SPDX-License-Identifier: GPL-2.0

//! Writing and reading messages as text, such as `04:8f`.

use crate::uapi::*;
use std::fmt;

/// A message with these bytes.
#[track_caller]
pub fn msg(frame: &str) -> cec_msg {
    let mut message = cec_msg::default();
    for byte in frame.split(':') {
        message.msg[message.len as usize] = u8::from_str_radix(byte, 16).unwrap();
        message.len += 1;
    }
    message
}

impl From<&str> for cec_msg {
    #[track_caller]
    fn from(frame: &str) -> Self {
        msg(frame)
    }
}

impl cec_msg {
    /// Waits for a reply with this opcode.
    pub fn with_reply(self, opcode: u32) -> Self {
        Self {
            reply: opcode.try_into().unwrap(),
            ..self
        }
    }

    /// Waits this many milliseconds for the reply.
    pub fn with_timeout(self, timeout: u32) -> Self {
        Self { timeout, ..self }
    }

    /// Has these `CEC_MSG_FL_` flags.
    pub fn with_flags(self, flags: u32) -> Self {
        Self { flags, ..self }
    }

    /// The bytes, as [`msg`] takes them.
    pub fn frame(&self) -> String {
        let bytes = self.msg.iter().take(self.len as usize);
        let bytes: Vec<_> = bytes.map(|byte| format!("{byte:02x}")).collect();
        bytes.join(":")
    }

    /// The `CEC_TX_STATUS_` bits.
    pub fn tx(&self) -> u32 {
        self.tx_status.into()
    }

    /// The `CEC_RX_STATUS_` bits.
    pub fn rx(&self) -> u32 {
        self.rx_status.into()
    }

    /// The attempts that ended in lost arbitration, a NACK, low drive and another error.
    pub fn failures(&self) -> [u8; 4] {
        [
            self.tx_arb_lost_cnt,
            self.tx_nack_cnt,
            self.tx_low_drive_cnt,
            self.tx_error_cnt,
        ]
    }
}

impl fmt::Debug for cec_msg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "<{} #{} flags {:#x}, tx {:#x} {:?} at {}, reply {:#x} in {} ms, rx {:#x} at {}>",
            self.frame(),
            self.sequence,
            self.flags,
            self.tx_status,
            self.failures(),
            self.tx_ts,
            self.reply,
            self.timeout,
            self.rx_status,
            self.rx_ts
        )
    }
}

/// To compare with a list of frames that should be empty.
pub const NOTHING: [&str; 0] = [];

/// The milliseconds of one data bit on the wire.
pub const BIT_MS: f64 = 2.4;

/// The milliseconds that a frame of so many bytes takes on the wire.
pub fn frame_ms(bytes: u32) -> f64 {
    4.5 + f64::from(bytes) * 10.0 * BIT_MS
}
