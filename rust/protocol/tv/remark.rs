// SPDX-License-Identifier: GPL-2.0

//! What the machine can say of its own accord, and from which address.

use super::event::{AMPLIFIER, POWER_ON, POWER_STANDBY, SYSTEM_AUDIO_MODE_REQUEST};
use crate::{opcode::*, Frame, LogAddr, PhysAddr, State, TxStatus};

// The operand of User Control Pressed.
pub(super) const KEY_POWER: u8 = 0x40;
pub(super) const KEY_POWER_TOGGLE: u8 = 0x6b;
const KEY_POWER_ON: u8 = 0x6d;

/// What the machine needs to know of its adapter.
#[derive(Clone, Copy)]
pub(crate) struct Situation {
    pub(crate) state: State,
    pub(crate) has_power: bool,
    pub(crate) needs_hotplug: bool,
    /// The adapter is awake and probed, and is not checking or announcing its addresses.
    pub(crate) is_settled: bool,
    pub(crate) has_program_frames: bool,
    pub(crate) has_follower: bool,
}

/// How the adapter can speak to the TV just now.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Voice {
    Mute,
    /// It has no address, and can only switch things on and off.
    Anonymous,
    Own(LogAddr),
}

impl Situation {
    pub(super) fn is_source(&self) -> bool {
        self.state.identity.source_role().is_some()
    }

    pub(super) fn is_amplifier(&self) -> bool {
        self.state.addresses.contains(AMPLIFIER)
    }

    pub(super) fn voice(&self) -> Voice {
        let state = &self.state;
        match state.identity.source_role().filter(|_| self.has_power) {
            Some(role) if state.configured => (state.role_addresses[role])
                .or(state.addresses.iter().next())
                .map_or(Voice::Mute, Voice::Own),
            Some(_) if !state.claiming && !self.needs_hotplug => Voice::Anonymous,
            _ => Voice::Mute,
        }
    }

    /// Whether it is up to the core to broadcast changes of power, which CEC 2.0 asks for.
    pub(super) fn reports_power(&self) -> bool {
        matches!(self.voice(), Voice::Own(_)) && self.state.identity.is_cec2() && !self.has_follower
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Remark {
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

impl Remark {
    /// Whether it can switch something on.
    pub(super) fn wakes(self) -> bool {
        use Remark::*;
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

/// What has become of a remark.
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
