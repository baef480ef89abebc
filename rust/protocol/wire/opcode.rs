// SPDX-License-Identifier: GPL-2.0

//! Opcodes, and the length and addressing that a receiver demands of each.

use crate::Frame;

macro_rules! opcodes {
    ($($name:ident = $value:literal,)*) => {
        $(#[doc = concat!("`CEC_MSG_", stringify!($name), "`")] pub const $name: u8 = $value;)*
    };
}

opcodes! {
    FEATURE_ABORT = 0x00,
    IMAGE_VIEW_ON = 0x04,
    RECORD_ON = 0x09,
    TEXT_VIEW_ON = 0x0d,
    STANDBY = 0x36,
    USER_CONTROL_PRESSED = 0x44,
    USER_CONTROL_RELEASED = 0x45,
    GIVE_OSD_NAME = 0x46,
    SET_OSD_NAME = 0x47,
    ROUTING_CHANGE = 0x80,
    ROUTING_INFORMATION = 0x81,
    ACTIVE_SOURCE = 0x82,
    GIVE_PHYSICAL_ADDR = 0x83,
    REPORT_PHYSICAL_ADDR = 0x84,
    REQUEST_ACTIVE_SOURCE = 0x85,
    SET_STREAM_PATH = 0x86,
    DEVICE_VENDOR_ID = 0x87,
    VENDOR_REMOTE_BUTTON_UP = 0x8b,
    GIVE_DEVICE_VENDOR_ID = 0x8c,
    GIVE_DEVICE_POWER_STATUS = 0x8f,
    REPORT_POWER_STATUS = 0x90,
    INACTIVE_SOURCE = 0x9d,
    CEC_VERSION = 0x9e,
    GET_CEC_VERSION = 0x9f,
    VENDOR_COMMAND_WITH_ID = 0xa0,
    GIVE_FEATURES = 0xa5,
    REPORT_FEATURES = 0xa6,
    INITIATE_ARC = 0xc0,
    REPORT_ARC_INITIATED = 0xc1,
    REPORT_ARC_TERMINATED = 0xc2,
    CDC_MESSAGE = 0xf8,
    ABORT = 0xff,
}

enum Addressing {
    Directed,
    Broadcast,
    Either,
    /// Directed, and since CEC 2.0 also broadcast.
    EitherSince2,
}

/// How an opcode must be addressed, and the fewest operand bytes that it needs.
const fn rule(opcode: u8) -> (Addressing, u8) {
    use Addressing::*;
    match opcode {
        // General protocol: Feature Abort; Abort.
        0x00 => (Directed, 2),
        0xff => (Directed, 0),
        // One-touch play: Image View On, Text View On; Active Source.
        0x04 | 0x0d => (Directed, 0),
        0x82 => (Broadcast, 2),
        // Routing: Request Active Source; Routing Information, Set Stream Path; Routing Change;
        // Inactive Source.
        0x85 => (Broadcast, 0),
        0x81 | 0x86 => (Broadcast, 2),
        0x80 => (Broadcast, 4),
        0x9d => (Directed, 2),
        // Power: Standby; Give and Report Power Status.
        0x36 => (Either, 0),
        0x8f => (Directed, 0),
        0x90 => (EitherSince2, 1),
        // Recording: Record Off, Record TV Screen; Record On, Record Status.
        0x0b | 0x0f => (Directed, 0),
        0x09 | 0x0a => (Directed, 1),
        // Timers: the title; the two statuses; set and clear, analogue or external; digital.
        0x67 => (Directed, 0),
        0x35 | 0x43 => (Directed, 1),
        0x33 | 0x34 | 0xa1 | 0xa2 => (Directed, 11),
        0x97 | 0x99 => (Directed, 14),
        // System information: the four requests; CEC Version; Set Menu Language, Report Physical
        // Address; Report Features.
        0x83 | 0x91 | 0x9f | 0xa5 => (Directed, 0),
        0x9e => (Directed, 1),
        0x32 | 0x84 => (Broadcast, 3),
        0xa6 => (Broadcast, 4),
        // Deck: Give Deck Status, Deck Status, Play, Deck Control.
        0x1a | 0x1b | 0x41 | 0x42 => (Directed, 1),
        // Tuner: the two steps; Give Status; Select Analogue; Status; Select Digital.
        0x05 | 0x06 => (Directed, 0),
        0x08 => (Directed, 1),
        0x92 => (Directed, 4),
        0x07 => (Directed, 5),
        0x93 => (Directed, 7),
        // Vendors: Command, Give ID; Button Down and Up; Device Vendor ID; Command With ID.
        0x89 | 0x8c => (Directed, 0),
        0x8a | 0x8b => (Either, 0),
        0x87 => (Broadcast, 3),
        0xa0 => (Either, 3),
        // On-screen display: Give and Set OSD Name; Set OSD String, Menu Request, Menu Status.
        0x46 | 0x47 => (Directed, 0),
        0x64 | 0x8d | 0x8e => (Directed, 1),
        // Remote control: Pressed; Released.
        0x44 => (Directed, 1),
        0x45 => (Directed, 0),
        // Audio: the requests and descriptors; volume, statuses and rate; Set System Audio Mode.
        0x70 | 0x71 | 0x7d | 0xa3 | 0xa4 => (Directed, 0),
        0x73 | 0x7a | 0x7e | 0x9a => (Directed, 1),
        0x72 => (Either, 1),
        // Audio return channel.
        0xc0..=0xc5 => (Directed, 0),
        // Lip sync: Request and Report Current Latency.
        0xa7 => (Broadcast, 2),
        0xa8 => (Broadcast, 4),
        // Latency indication protocol.
        0x54 => (Directed, 1),
        0x50 | 0x55 | 0x57 => (Directed, 2),
        0x56 => (Directed, 3),
        0x51..=0x53 | 0x58 => (Directed, 4),
        // Capability discovery and control.
        0xf8 => (Broadcast, 0),
        _ => (Either, 0),
    }
}

/// The operand bytes of Record On, whose first one says what kind of source the rest describe.
const fn record_source_len(kind: u8) -> u8 {
    match kind {
        2 => 8, // Digital service.
        3 => 5, // Analogue service.
        4 => 2, // External plug.
        5 => 3, // External physical address.
        _ => 1,
    }
}

/// Whether a receiver acts on `frame`. One that is too short or wrongly addressed is ignored.
pub fn is_acceptable(frame: &Frame, receiver_is_cec2: bool) -> bool {
    let Some(opcode) = frame.opcode() else {
        return true;
    };
    let (addressing, mut operands) = rule(opcode);
    if opcode == RECORD_ON {
        operands = record_source_len(frame.padded()[2]);
    }
    frame.len() >= 2 + usize::from(operands)
        && match addressing {
            Addressing::Directed => !frame.is_broadcast(),
            Addressing::Broadcast => frame.is_broadcast(),
            Addressing::Either => true,
            Addressing::EitherSince2 => receiver_is_cec2 || !frame.is_broadcast(),
        }
}
