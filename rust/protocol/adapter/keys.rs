// SPDX-License-Identifier: GPL-2.0

//! The keys of the remote control.

use super::{Adapter, Host};
use crate::{opcode::USER_CONTROL_PRESSED, Capabilities, Frame, IdentityFlags, LogAddr};

/// A remote-control key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// The key with this scancode of the `rc-cec` keymap went down, or is still down.
    Pressed(u16),
    /// The key went up.
    Released,
}

/// The scancode for the operands of User Control Pressed.
fn scancode(operands: &[u8]) -> Option<u16> {
    const PLAY_FUNCTION: u8 = 0x60;
    match *operands {
        [PLAY_FUNCTION, mode, ..] => Some(u16::from_be_bytes([PLAY_FUNCTION, mode])),
        // These select a channel, a medium or an input, which a key event cannot carry.
        [0x56 | 0x57 | 0x67..=0x6a, ..] | [] => None,
        [code, ..] => Some(code.into()),
    }
}

impl<H: Host> Adapter<H> {
    /// Acts on a frame that says what its sender's remote control is doing now. Whatever is not a
    /// key ends the one that this sender holds. Returns whether the host was told anything.
    pub(super) fn pass_on_key(&mut self, frame: &Frame) -> bool {
        let sender = frame.initiator();
        let allowed = self.config.capabilities.has(Capabilities::RC)
            && self.identity.flags.has(IdentityFlags::ALLOW_RC_PASSTHRU)
            && sender != LogAddr::UNREGISTERED;
        let is_press = frame.opcode() == Some(USER_CONTROL_PRESSED);
        let (key, holder) = match scancode(frame.operands()).filter(|_| is_press) {
            Some(code) if allowed => (Key::Pressed(code), Some(sender)),
            None if self.key_holder == Some(sender) => (Key::Released, None),
            _ => return false,
        };
        self.key_holder = holder;
        self.host.key(key);
        true
    }
}
