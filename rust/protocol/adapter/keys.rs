// SPDX-License-Identifier: GPL-2.0

//! The keys of the remote control.

use crate::{opcode::*, Frame, LogAddr};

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

#[derive(Default)]
pub(super) struct Keys {
    /// The device whose key is down.
    holder: Option<LogAddr>,
}

impl Keys {
    /// What `frame` does to the keys. A press that is no key ends the one that its sender holds.
    pub(super) fn hear(&mut self, frame: &Frame, allows_presses: bool) -> Option<Key> {
        let sender = frame.initiator();
        let code = match frame.opcode()? {
            USER_CONTROL_PRESSED => scancode(frame.operands()),
            // Philips TVs release ordinary keys with the latter.
            USER_CONTROL_RELEASED | VENDOR_REMOTE_BUTTON_UP => None,
            _ => return None,
        };
        let Some(code) = code else {
            self.holder.take_if(|it| *it == sender)?;
            return Some(Key::Released);
        };
        if !allows_presses || sender == LogAddr::UNREGISTERED {
            return None;
        }
        self.holder = Some(sender);
        Some(Key::Pressed(code))
    }
}
