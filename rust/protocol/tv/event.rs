// SPDX-License-Identifier: GPL-2.0

//! What a frame says about the TV, the amplifier and their inputs, whoever has sent it.

use crate::{opcode::*, Frame, LogAddr, LogAddrSet, PhysAddr};

pub(super) const AMPLIFIER: LogAddr = LogAddr::from_nibble(5);

pub(super) const SYSTEM_AUDIO_MODE_REQUEST: u8 = 0x70;
const SET_SYSTEM_AUDIO_MODE: u8 = 0x72;

// The operand of Report Power Status.
pub(super) const POWER_ON: u8 = 0;
pub(super) const POWER_STANDBY: u8 = 1;
const POWER_GOING_ON: u8 = 2;
const POWER_GOING_OFF: u8 = 3;

/// The place in the HDMI tree that is to be shown.
#[derive(Clone, Copy, Debug)]
pub(super) struct Route {
    pub(super) to: PhysAddr,
    /// The TV has named one of its own ports, behind which a switch may choose further.
    is_port: bool,
}

impl Route {
    /// Whether the device at `source` can be the one that is shown.
    pub(super) fn allows(self, source: PhysAddr) -> bool {
        self.to == source || self.is_port && source.tv_port() == self.to
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PowerStatus {
    On,
    GoingOn,
    GoingOff,
    Off,
    /// The TV has rejected the question.
    Unsaid,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum TvEvent {
    /// This adapter has taken the screen, or the TV's keys show that it has it.
    Shown(PhysAddr),
    /// Another source has taken it. Behind a switch that copies the EDID, it has the same address.
    Taken(PhysAddr),
    /// The TV or a switch has chosen an input, which may be its own.
    Routed(Route),
    Inactive(PhysAddr),
    /// The TV looks for a picture.
    SourceWanted,
    /// The TV goes to standby, or has been told to.
    Standby {
        /// The TV or the amplifier says so, as they do on their way down.
        is_from_sink: bool,
        is_for_tv_only: bool,
    },
    /// The amplifier has been told to play this source, or to stand by.
    Audio(Option<PhysAddr>),
    /// The TV has been told to wake.
    ViewOn,
    /// It has rejected Image View On.
    Refused,
    Power(PowerStatus),
    /// Whether there is no point in asking the amplifier for system audio.
    AudioSettled(bool),
}

impl TvEvent {
    /// `home` is where the adapter is, or was last.
    pub(super) fn of(frame: &Frame, home: Option<PhysAddr>, own: LogAddrSet) -> Option<Self> {
        let bytes = frame.padded();
        let from_tv = frame.initiator() == LogAddr::TV;
        let from_amplifier = frame.initiator() == AMPLIFIER;
        let from_us = own.with(LogAddr::UNREGISTERED).contains(frame.initiator());
        let to_tv = frame.destination() == LogAddr::TV;
        let to_amplifier = frame.destination() == AMPLIFIER;
        let to_us = own.contains(frame.destination());
        let address = |at: usize| PhysAddr(u16::from_be_bytes([bytes[at], bytes[at + 1]]));
        let route = |at, is_port| Route {
            to: address(at),
            is_port,
        };
        let event = match frame.opcode()? {
            ACTIVE_SOURCE if from_tv || home.is_some_and(|it| is_above(address(2), it)) => {
                Self::Routed(route(2, false))
            }
            ACTIVE_SOURCE if from_us && home == Some(address(2)) => Self::Shown(address(2)),
            ACTIVE_SOURCE => Self::Taken(address(2)),
            USER_CONTROL_PRESSED
                if from_tv && to_us && !to_amplifier && needs_picture(bytes[2]) =>
            {
                Self::Shown(home?)
            }
            SET_STREAM_PATH | ROUTING_INFORMATION => Self::Routed(route(2, false)),
            ROUTING_CHANGE => Self::Routed(route(4, from_tv)),
            INACTIVE_SOURCE if from_us || home != Some(address(2)) => Self::Inactive(address(2)),
            REQUEST_ACTIVE_SOURCE if from_tv => Self::SourceWanted,
            // The TV can send another device to standby and stay on.
            STANDBY if from_tv && to_us || to_tv || frame.is_broadcast() => Self::Standby {
                is_from_sink: from_tv || from_amplifier,
                is_for_tv_only: to_tv,
            },
            STANDBY if to_amplifier => Self::Audio(None),
            SYSTEM_AUDIO_MODE_REQUEST => Self::Audio((frame.len() > 3).then(|| address(2))),
            IMAGE_VIEW_ON | TEXT_VIEW_ON if to_tv => Self::ViewOn,
            REPORT_POWER_STATUS if from_tv => Self::Power(match bytes[2] {
                POWER_ON => PowerStatus::On,
                POWER_STANDBY => PowerStatus::Off,
                POWER_GOING_ON => PowerStatus::GoingOn,
                POWER_GOING_OFF => PowerStatus::GoingOff,
                _ => PowerStatus::Unsaid,
            }),
            SET_SYSTEM_AUDIO_MODE if from_amplifier => Self::AudioSettled(bytes[2] != 0),
            FEATURE_ABORT => match bytes[2] {
                GIVE_DEVICE_POWER_STATUS if from_tv => Self::Power(PowerStatus::Unsaid),
                IMAGE_VIEW_ON if from_tv && to_us => Self::Refused,
                SYSTEM_AUDIO_MODE_REQUEST if from_amplifier => Self::AudioSettled(true),
                _ => return None,
            },
            _ => return None,
        };
        is_acceptable(frame, true).then_some(event)
    }
}

/// TVs send power, volume, mute, Stop and Pause also to a source that they do not show.
fn needs_picture(key: u8) -> bool {
    !matches!(key, 0x40..=0x43 | 0x45 | 0x46 | 0x61 | 0x63..=0x66 | 0x6b..=0x6d)
}

/// Whether the picture of `source` passes through the device at `place`.
fn is_above(place: PhysAddr, source: PhysAddr) -> bool {
    let is_on_path = |mask: &u16| source.0 & mask == place.0;
    place != source && [0, 0xf000, 0xff00, 0xfff0].iter().any(is_on_path)
}
