// SPDX-License-Identifier: GPL-2.0

//! What the user sets and reads. With nothing switched on, nothing is ever said.

use super::*;

/// How the TV follows the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TvSettings {
    /// Send the TV to standby before a sleep or a power-off, if it shows this adapter.
    pub standby_on_suspend: bool,
    /// Wake the TV after a sleep, and become the active source.
    pub wake_on_resume: bool,
    /// The same, once, with the adapter's first claim.
    pub wake_on_boot: bool,
    /// Claim a player's address while no program has given the adapter roles.
    pub claim_playback: bool,
    /// A wake asks the amplifier for system audio, and Standby goes to it too.
    pub wake_amplifier: bool,
}

impl Tv {
    /// The user's settings.
    pub fn settings(&self) -> TvSettings {
        self.settings
    }

    /// Switching a setting off ends the wake that it has begun.
    pub fn set_settings(&mut self, settings: TvSettings) {
        self.settings = settings;
        let is_allowed = match self.task {
            Task::Wake(Occasion::Boot, _) => settings.wake_on_boot,
            Task::Wake(Occasion::Resume, _) => settings.wake_on_resume,
            _ => true,
        };
        if !is_allowed {
            self.end_task(WakeResult::SettingOff);
        }
    }

    /// The device whose picture the TV shows, or [`PhysAddr::INVALID`] if none is known to be.
    pub fn active_source(&self) -> PhysAddr {
        self.source.get().unwrap_or(PhysAddr::INVALID)
    }

    /// Whether a wake is under way.
    pub fn is_waking(&self) -> bool {
        matches!(self.task, Task::Wake(..))
    }

    /// Starts a wake, unless the machine is going to sleep. Returns whether the adapter is a
    /// source, without which there is none.
    pub fn wake_now(&mut self, now: Nanos) -> bool {
        if self.link.is_source && !self.is_away {
            self.start_wake(Occasion::Request, now);
        }
        self.link.is_source
    }

    /// What the next adapter on the same connector starts with, if this one is removed now. A
    /// hotplug then neither cuts a wake short nor counts as a boot.
    pub fn successor(&self, now: Nanos) -> Self {
        let mut successor = *self;
        successor.unsent = None;
        successor.set_place(None, now);
        successor
    }
}
