// SPDX-License-Identifier: GPL-2.0

//! One wake: the TV is switched on, its screen is taken, and the amplifier is asked for the sound.

mod power_on;
mod screen;

use super::{
    event::{PowerStatus, TvEvent},
    link::OwnAddress,
    message::{Delivery, TvMessage},
    status::WakeResult,
};
use crate::{timing::millis, LogAddr, Nanos, PhysAddr};
use power_on::{Contact, PowerOn, PAUSE};
use screen::Screen;

/// How long a wake lasts at most.
const BOUND: Nanos = millis(30_000);

/// What a wake makes of a frame.
#[derive(Clone, Copy, PartialEq)]
#[must_use]
pub(super) enum Heard {
    GoesOn,
    /// The TV or the amplifier does that by itself, so it is nobody's choice.
    Habit,
    Ends(WakeResult),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Wake {
    pub(super) until: Nanos,
    pub(super) power_on: PowerOn,
    screen: Screen,
    /// A request follows each Active Source, until the amplifier has answered one.
    is_audio_due: bool,
    is_audio_settled: bool,
    /// The earliest time for any frame.
    speak_at: Nanos,
}

impl Wake {
    /// Until `down_at`, the room may still be going down after a Standby.
    pub(super) fn new(down_at: Option<Nanos>, now: Nanos) -> Self {
        Self {
            until: now + BOUND,
            power_on: PowerOn::new(down_at, now),
            screen: Screen::new(now),
            is_audio_due: false,
            is_audio_settled: false,
            speak_at: now,
        }
    }

    /// What to say next, and when. With an address and nothing to say, the wake is done.
    pub(super) fn next(
        &self,
        address: OwnAddress,
        wants_audio: bool,
    ) -> Option<(Nanos, TvMessage)> {
        let (power_on, screen) = (&self.power_on, &self.screen);
        let view_on = power_on.image_view_on_at(address != OwnAddress::Unregistered);
        let view_on = view_on.map(|at| (at, TvMessage::ImageViewOn));
        let view_on = view_on.filter(|_| self.stands_by(TvMessage::ImageViewOn));
        // Nobody can answer the unregistered address.
        let can_ask = address != OwnAddress::Claimed(LogAddr::UNREGISTERED);
        let (at, message) = match address {
            OwnAddress::None => None,
            OwnAddress::Claimed(_) if can_ask && power_on.must_ask() => Some(power_on.opening()),
            OwnAddress::Claimed(_) if power_on.contact != Contact::Untried => {
                let silent_from = power_on.silent_from().filter(|_| can_ask);
                let silent_from = silent_from.or((!can_ask).then_some(0));
                let announce_at = match power_on.power {
                    _ if self.power_on.was_on == Some(true) && screen.has_announced() => None,
                    Some(PowerStatus::On) => screen.due_once_on(),
                    _ => screen.due_on_trust(silent_from, power_on.patient_until),
                };
                let is_audio_due = wants_audio && self.is_audio_due && !self.is_audio_settled;
                let question_at = power_on.question_at().filter(|_| can_ask);
                let messages = [
                    power_on.key().filter(|(_, key)| self.stands_by(*key)),
                    is_audio_due.then_some((0, TvMessage::SystemAudio)),
                    view_on,
                    announce_at.map(|at| (at, TvMessage::ActiveSource)),
                    question_at.map(|at| (at, TvMessage::GivePowerStatus)),
                ];
                messages.into_iter().flatten().min_by_key(|(at, _)| *at)
            }
            _ => view_on,
        }?;
        Some((at.max(self.speak_at), message))
    }

    /// Whether a message that has not started should still go out.
    pub(super) fn stands_by(&self, message: TvMessage) -> bool {
        match message {
            TvMessage::ImageViewOn if self.power_on.contact != Contact::Acknowledged => true,
            TvMessage::PowerKey if self.power_on.power != Some(PowerStatus::Off) => false,
            _ => !(message.wakes() && self.screen.is_yielded),
        }
    }

    /// How far it has got, for a wake that is done or whose time is up.
    pub(super) fn result(&self, is_placed: bool) -> WakeResult {
        match (self.power_on.contact, self.power_on.has_said_on) {
            _ if self.screen.is_yielded => WakeResult::OtherInput,
            _ if self.screen.is_exhausted() => WakeResult::Resisted,
            _ if !is_placed => WakeResult::NoAddress,
            _ if !self.screen.has_announced() => WakeResult::Unsent,
            _ if self.power_on.was_on == Some(true) => WakeResult::WasOn,
            (_, true) => WakeResult::Done,
            (Contact::Acknowledged, _) => WakeResult::TvSilent,
            _ => WakeResult::NoTv,
        }
    }

    /// The wake's own frame has ended.
    pub(super) fn sent(
        &mut self,
        message: TvMessage,
        delivery: Delivery,
        is_placed: bool,
        now: Nanos,
    ) {
        let contact = self.power_on.contact;
        self.power_on.sent(message, delivery, is_placed, now);
        self.follow_contact(contact, now);
        match (message, delivery) {
            (TvMessage::ActiveSource, Delivery::Sent) => {
                self.screen.announced(now);
                self.is_audio_due = true;
            }
            (TvMessage::ActiveSource, _) => self.speak_at = now + PAUSE,
            (TvMessage::SystemAudio, _) => self.is_audio_due = false,
            _ => {}
        }
    }

    fn follow_contact(&mut self, before: Contact, now: Nanos) {
        if self.power_on.contact != before {
            self.screen.tv_is_waking(now);
            self.screen.forget();
        }
    }

    /// Takes in a frame of another device or of a program. `home` is where the adapter is or was.
    pub(super) fn hear(
        &mut self,
        event: TvEvent,
        (home, is_placed): (Option<PhysAddr>, bool),
        now: Nanos,
    ) -> Heard {
        let contact = self.power_on.contact;
        let is_acknowledged = contact == Contact::Acknowledged;
        // A TV that takes frames and never answers may have been on all along.
        let may_have_been_on =
            is_acknowledged && !self.power_on.has_said_on && self.power_on.was_on.is_none();
        match event {
            TvEvent::Taken(_) => return Heard::Ends(WakeResult::OtherSource),
            TvEvent::Inactive(source) if Some(source) == home => {
                return Heard::Ends(WakeResult::Program)
            }
            TvEvent::Standby { is_from_sink, .. } => return self.hear_standby(is_from_sink, now),
            // A program's Active Source ends nothing, because a TV that is waking forgets it.
            TvEvent::Shown(_) => self.screen.is_yielded = false,
            TvEvent::Routed(route) if home.is_some_and(|it| route.allows(it)) => {
                self.screen.is_yielded = false;
            }
            TvEvent::Routed(_) if self.power_on.was_on == Some(true) => {
                return Heard::Ends(WakeResult::OtherInput)
            }
            TvEvent::Routed(_) if self.screen.is_in_grace(now) && !may_have_been_on => {
                // One that is still waking will be told when it is on.
                if self.power_on.power != Some(PowerStatus::GoingOn) {
                    self.screen.displaced(now);
                }
                return Heard::Habit;
            }
            TvEvent::Routed(_) if self.power_on.has_said_on => {
                return Heard::Ends(WakeResult::OtherInput)
            }
            TvEvent::Routed(_) => self.screen.is_yielded = true,
            TvEvent::SourceWanted if is_acknowledged => self.screen.wanted(now),
            TvEvent::ViewOn => {
                self.power_on.is_untouched &= self.power_on.was_on.is_none();
                self.power_on.acknowledged(is_placed, now);
                self.follow_contact(contact, now);
            }
            TvEvent::Refused => self.power_on.refused(),
            TvEvent::Power(power) if is_acknowledged => return self.hear_power(power, now),
            // Until then, what the TV says of its power is left over from before.
            TvEvent::Power(power) => self.power_on.learn(power, now),
            TvEvent::AudioSettled(is_settled) => self.is_audio_settled = is_settled,
            _ => {}
        }
        Heard::GoesOn
    }

    fn hear_standby(&mut self, is_from_sink: bool, now: Nanos) -> Heard {
        let is_expected = |down_at| now < down_at || !self.power_on.is_untouched;
        if self.power_on.left_down().is_some_and(is_expected) {
            Heard::Habit
        } else if is_from_sink && self.power_on.may_be_going_down(now) {
            self.power_on.went_down(now);
            self.is_audio_settled = false;
            Heard::Habit
        } else {
            Heard::Ends(WakeResult::SwitchedOff)
        }
    }

    fn hear_power(&mut self, power: PowerStatus, now: Nanos) -> Heard {
        if self.power_on.is_switched_off(power, now) {
            return Heard::Ends(WakeResult::SwitchedOff);
        }
        match power {
            PowerStatus::On if !self.power_on.has_said_on => self.screen.tv_has_woken(now),
            PowerStatus::GoingOn if !self.power_on.has_said_on => self.screen.tv_is_waking(now),
            PowerStatus::GoingOff => self.screen.tv_is_waking(now),
            _ => {}
        }
        self.power_on.learn(power, now);
        self.power_on.answered(power, now);
        Heard::GoesOn
    }

    /// The adapter has got its addresses, or has lost them.
    pub(super) fn moved(&mut self, is_placed: bool, now: Nanos) {
        self.power_on.moved(is_placed, now);
        self.screen.forget();
    }
}
