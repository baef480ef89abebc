// SPDX-License-Identifier: GPL-2.0

//! What a source answers, while no follower does.

use super::{
    event::{TvEvent, POWER_ON, POWER_STANDBY},
    message::{TvMessage, KEY_POWER, KEY_POWER_TOGGLE},
};
use crate::{opcode::*, Frame, LogAddr, LogAddrSet, PhysAddr};

const MENU_REQUEST: u8 = 0x8d;
const MENU_STATUS: u8 = 0x8e;
/// Some TVs pass keys on only to a source that says so.
const MENU_ACTIVATED: u8 = 0;

/// If `request` needs nothing more, gives what to answer to it. `screen` is the source's place, if
/// it may say that it is the active source.
pub(super) fn handle(
    request: &Frame,
    own: LogAddr,
    screen: Option<PhysAddr>,
    is_in_standby: bool,
) -> Option<Option<Frame>> {
    let header = Frame::poll(request.destination(), request.initiator());
    let reply = |bytes: &[u8]| (!header.is_broadcast()).then(|| header.followed_by(bytes));
    let power = if is_in_standby {
        POWER_STANDBY
    } else {
        POWER_ON
    };
    match request.opcode()? {
        GIVE_DEVICE_POWER_STATUS => Some(reply(&[REPORT_POWER_STATUS, power])),
        MENU_REQUEST => Some(reply(&[MENU_STATUS, MENU_ACTIVATED])),
        // The path has been taken in by now, so it leads here only if this is the source.
        REQUEST_ACTIVE_SOURCE | SET_STREAM_PATH => {
            Some(Some(TvMessage::ActiveSource.frame(own, screen?)))
        }
        // The answers to a wake's questions must not be rejected, however late they come.
        _ => match TvEvent::of(request, None, LogAddrSet::EMPTY)? {
            TvEvent::Power(_) | TvEvent::AudioSettled(_) => Some(None),
            _ => None,
        },
    }
}

/// Whether `frame` presses a key that the keymap makes `KEY_POWER`.
pub(super) fn is_power_key(frame: &Frame) -> bool {
    frame.opcode() == Some(USER_CONTROL_PRESSED)
        && matches!(frame.operands(), [KEY_POWER | KEY_POWER_TOGGLE, ..])
}
