// SPDX-License-Identifier: GPL-2.0

//! What is said before a sleep or a power-off, in its order.

use super::{
    link::{Link, OwnAddress},
    message::{Delivery, TvMessage},
    status::StandbyResult,
};
use crate::{timing::millis, Nanos};

/// How long Standby waits for programs' frames, which may change who the active source is. It
/// leaves time for the longest frame and for Standby's own attempts, before a sleep aborts them.
const PROGRAMS_FIRST: Nanos = millis(800);
/// A TV that goes on or off may drop hotplug, which takes a queued frame with it.
const RETRIES: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Report,
    Tv,
    Amplifier,
    Done,
}

/// What those frames depend on, and may change until its last frame.
pub(super) struct Duties {
    pub(super) sends_standby: bool,
    pub(super) includes_amplifier: bool,
    pub(super) is_shown: bool,
    pub(super) owes_standby: bool,
    /// Somebody has sent the TV to standby, and whether the amplifier plays this source still.
    pub(super) is_quiet: bool,
    pub(super) is_heard: bool,
}

impl Duties {
    pub(super) fn is_standby_due(&self) -> bool {
        self.sends_standby && (self.is_shown || self.owes_standby)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Standby {
    step: Step,
    programs_until: Nanos,
    retries: u8,
    /// How it ends, if it ends now.
    pub(super) result: StandbyResult,
}

impl Standby {
    pub(super) fn new(now: Nanos) -> Self {
        Self {
            step: Step::Report,
            programs_until: now + PROGRAMS_FIRST,
            retries: RETRIES,
            result: StandbyResult::TooLate,
        }
    }

    pub(super) fn is_before_standby(&self) -> bool {
        matches!(self.step, Step::Report | Step::Tv)
    }

    /// When [`Self::act`] is due.
    pub(super) fn deadline(&self, link: &Link, duties: &Duties) -> Option<Nanos> {
        let is_mute = link.is_source && link.address == OwnAddress::None;
        match self.step {
            Step::Amplifier | Step::Done => Some(0),
            // The claim may end, or hotplug return, before the sleep gives up.
            _ if is_mute && duties.is_standby_due() => None,
            _ if link.conditions.has_program_frames => Some(self.programs_until),
            _ => Some(0),
        }
    }

    /// What to say now. With nothing, all has been said.
    pub(super) fn act(&mut self, link: &Link, duties: &Duties) -> Option<TvMessage> {
        let can_speak = link.is_source && link.conditions.has_power;
        match self.step {
            // Where programs have used up the time, the rest is Standby's.
            Step::Report
                if link.reports_power()
                    && !link.conditions.has_program_frames
                    && !duties.is_quiet =>
            {
                Some(TvMessage::ReportStandby)
            }
            Step::Report | Step::Tv if can_speak && duties.is_standby_due() => {
                Some(TvMessage::Standby)
            }
            Step::Report | Step::Tv => {
                self.result = match (duties.sends_standby, can_speak) {
                    (false, _) => StandbyResult::SettingOff,
                    (true, false) => StandbyResult::NoAddress,
                    (true, true) if duties.is_quiet => StandbyResult::WasOff,
                    (true, true) => StandbyResult::NotShown,
                };
                if self.result == StandbyResult::WasOff
                    && duties.includes_amplifier
                    && duties.is_heard
                {
                    self.step = Step::Amplifier;
                    return self.act(link, duties);
                }
                (can_speak && duties.is_shown && !link.conditions.has_follower)
                    .then_some(TvMessage::InactiveSource)
            }
            Step::Amplifier if can_speak && !link.is_amplifier() => {
                Some(TvMessage::AmplifierStandby)
            }
            Step::Amplifier | Step::Done => None,
        }
    }

    pub(super) fn sent(&mut self, message: TvMessage, delivery: Delivery, duties: &Duties) {
        self.result = match (message, delivery) {
            (TvMessage::Standby, Delivery::Sent) => StandbyResult::Sent,
            (TvMessage::Standby, Delivery::Unheard) => StandbyResult::NoTv,
            (TvMessage::Standby, Delivery::Failed) => StandbyResult::BusFailed,
            (TvMessage::AmplifierStandby, Delivery::Sent) => match self.result {
                StandbyResult::Sent => StandbyResult::SentToBoth,
                StandbyResult::WasOff => StandbyResult::AmplifierWasOn,
                _ => StandbyResult::OnlyAmplifier,
            },
            _ => self.result,
        };
        self.step = match (message, delivery) {
            (TvMessage::ReportStandby, _) => Step::Tv,
            (TvMessage::Standby | TvMessage::AmplifierStandby, Delivery::Failed)
                if self.retries > 0 =>
            {
                self.retries -= 1;
                self.step
            }
            // Where the display has no CEC, the amplifier is all that has followed.
            (TvMessage::Standby, Delivery::Unheard) => Step::Amplifier,
            (TvMessage::Standby, Delivery::Sent) if duties.includes_amplifier => Step::Amplifier,
            (TvMessage::Standby | TvMessage::AmplifierStandby | TvMessage::InactiveSource, _) => {
                Step::Done
            }
            // The last frame of a wake.
            _ => self.step,
        };
    }
}
