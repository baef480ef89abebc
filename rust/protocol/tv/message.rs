// SPDX-License-Identifier: GPL-2.0

//! What the machine can say of its own accord.

use super::event::{AMPLIFIER, POWER_ON, POWER_STANDBY, SYSTEM_AUDIO_MODE_REQUEST};
use crate::{opcode::*, Frame, LogAddr, PhysAddr, TxStatus};

// The operand of User Control Pressed.
pub(super) const KEY_POWER: u8 = 0x40;
pub(super) const KEY_POWER_TOGGLE: u8 = 0x6b;
const KEY_POWER_ON: u8 = 0x6d;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TvMessage {
    ImageViewOn,
    /// Old TVs know only this key, which switches off one that is on.
    PowerKey,
    PowerOnKey,
    KeyReleased,
    GivePowerStatus,
    ActiveSource,
    SystemAudio,
    ReportOn,
    ReportStandby,
    InactiveSource,
    Standby,
    AmplifierStandby,
}

impl TvMessage {
    /// Whether it can switch something on.
    pub(super) fn wakes(self) -> bool {
        use TvMessage::*;
        matches!(self, ImageViewOn | PowerKey | PowerOnKey | ActiveSource)
    }

    pub(super) fn frame(self, own: LogAddr, place: PhysAddr) -> Frame {
        let [high, low] = place.0.to_be_bytes();
        let (tv, all) = (LogAddr::TV, LogAddr::BROADCAST);
        let (to, bytes): (_, &[u8]) = match self {
            Self::ImageViewOn => (tv, &[IMAGE_VIEW_ON]),
            Self::PowerKey => (tv, &[USER_CONTROL_PRESSED, KEY_POWER]),
            Self::PowerOnKey => (tv, &[USER_CONTROL_PRESSED, KEY_POWER_ON]),
            Self::KeyReleased => (tv, &[USER_CONTROL_RELEASED]),
            Self::GivePowerStatus => (tv, &[GIVE_DEVICE_POWER_STATUS]),
            Self::ActiveSource => (all, &[ACTIVE_SOURCE, high, low]),
            Self::SystemAudio => (AMPLIFIER, &[SYSTEM_AUDIO_MODE_REQUEST, high, low]),
            Self::ReportOn => (all, &[REPORT_POWER_STATUS, POWER_ON]),
            Self::ReportStandby => (all, &[REPORT_POWER_STATUS, POWER_STANDBY]),
            Self::InactiveSource => (tv, &[INACTIVE_SOURCE, high, low]),
            Self::Standby => (tv, &[STANDBY]),
            Self::AmplifierStandby => (AMPLIFIER, &[STANDBY]),
        };
        Frame::poll(own, to).followed_by(bytes)
    }
}

/// What has become of a message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Delivery {
    Sent,
    /// Nobody has acknowledged it.
    Unheard,
    /// It was called off, or the wire has failed.
    Failed,
}

impl Delivery {
    pub(super) fn of(status: TxStatus) -> Self {
        match status {
            _ if status.has(TxStatus::OK) => Self::Sent,
            _ if status.has(TxStatus::NACK) && !status.has(TxStatus::ABORTED) => Self::Unheard,
            _ => Self::Failed,
        }
    }
}
