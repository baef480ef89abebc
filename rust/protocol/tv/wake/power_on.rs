// SPDX-License-Identifier: GPL-2.0

//! Switching the TV on, and asking whether it is.

use super::super::{
    event::PowerStatus,
    message::{Delivery, TvMessage},
};
use crate::{timing::millis, Nanos};

/// Between questions, after a frame that has failed, and for the display driver to find the TV.
pub(super) const PAUSE: Nanos = millis(1_000);
/// Between an Image View On that the TV has acknowledged and the next.
const VIEW_ON_PAUSE: Nanos = millis(5_000);
/// How long a TV may take to wake. If it seems off after that, somebody may have switched it off.
const PATIENCE: Nanos = millis(10_000);

/// Whether the TV has been told to wake, since it was last seen going down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Contact {
    Untried,
    /// Nobody has its address: it has no CEC, or that is still starting.
    Unheard,
    Acknowledged,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PowerOn {
    pub(super) contact: Contact,
    /// Whether the TV was on before the wake, if it has said so or has been sent to standby.
    pub(super) was_on: Option<bool>,
    has_said_off: bool,
    /// Its next answer tells what it was.
    pub(super) is_untouched: bool,
    /// The answer since the last Image View On, key or hotplug.
    pub(super) power: Option<PowerStatus>,
    has_asked: bool,
    pub(super) has_said_on: bool,
    /// How often it has acknowledged Image View On.
    views_on: u8,
    is_due: bool,
    /// It has rejected the first. A later one it may reject because it is waking.
    has_refused: bool,
    /// Nothing has been sent for which it could be waking unnoticed.
    may_toggle: bool,
    has_pressed_on: bool,
    holds_key: bool,
    /// Until then it may still be going down after a Standby, whatever it says.
    down_at: Nanos,
    pub(super) patient_until: Nanos,
    // The earliest times for Image View On, for that without an address, and for a question.
    view_on_at: Nanos,
    anonymous_at: Nanos,
    ask_at: Nanos,
}

impl PowerOn {
    pub(super) fn new(down_at: Option<Nanos>, now: Nanos) -> Self {
        Self {
            contact: Contact::Untried,
            was_on: down_at.map(|_| false),
            has_said_off: false,
            is_untouched: true,
            power: None,
            has_asked: false,
            has_said_on: false,
            views_on: 0,
            is_due: true,
            has_refused: false,
            may_toggle: true,
            has_pressed_on: false,
            holds_key: false,
            down_at: down_at.unwrap_or(0),
            patient_until: now + PATIENCE,
            view_on_at: now,
            anonymous_at: now + PAUSE,
            ask_at: now,
        }
    }

    /// Whether a TV that goes down now does so because of the last Standby, and not for a user.
    pub(super) fn may_be_going_down(&self, now: Nanos) -> bool {
        now < self.down_at || matches!(self.power, Some(PowerStatus::Off | PowerStatus::GoingOff))
    }

    /// Whether nobody can have been watching it: it has said so, or has only just gone down.
    pub(crate) fn was_surely_off(&self, now: Nanos) -> bool {
        self.has_said_off || self.was_on == Some(false) && now < self.down_at + PATIENCE
    }

    /// If the room is off and has not been told to wake: when it will have gone down.
    pub(crate) fn left_down(&self) -> Option<Nanos> {
        (self.contact == Contact::Untried && self.was_on == Some(false)).then_some(self.down_at)
    }

    /// Whether it has yet to learn if the TV is on, before it does anything.
    pub(crate) fn must_ask(&self) -> bool {
        self.is_untouched && self.contact == Contact::Untried
    }

    /// From when on it is clear that the TV will not say whether it is on.
    pub(super) fn silent_from(&self) -> Option<Nanos> {
        match self.power {
            Some(PowerStatus::Unsaid) => Some(0),
            None if self.contact == Contact::Unheard => Some(0),
            None => self.has_asked.then_some(self.ask_at),
            _ => None,
        }
    }

    /// The question before Image View On, and then that, once the TV has had time to answer.
    pub(super) fn opening(&self) -> (Nanos, TvMessage) {
        if self.has_asked {
            return (self.ask_at, TvMessage::ImageViewOn);
        }
        (self.ask_at, TvMessage::GivePowerStatus)
    }

    pub(super) fn image_view_on_at(&self, has_address: bool) -> Option<Nanos> {
        let earliest = if has_address { 0 } else { self.anonymous_at };
        self.is_due.then_some(self.view_on_at.max(earliest))
    }

    pub(super) fn key(&self) -> Option<(Nanos, TvMessage)> {
        match self.power {
            _ if self.holds_key => Some((0, TvMessage::KeyReleased)),
            Some(PowerStatus::Off) if self.has_refused && self.may_toggle => {
                Some((0, TvMessage::PowerKey))
            }
            _ if self.has_pressed_on => None,
            Some(PowerStatus::Off) if self.views_on > 1 => Some((0, TvMessage::PowerOnKey)),
            _ if self.has_refused => Some((self.silent_from()?, TvMessage::PowerOnKey)),
            _ => None,
        }
    }

    pub(super) fn question_at(&self) -> Option<Nanos> {
        let is_open = match self.power {
            Some(PowerStatus::On) => self.ask_at < self.down_at,
            Some(PowerStatus::Unsaid) => false,
            _ => self.contact == Contact::Acknowledged,
        };
        is_open.then_some(self.ask_at)
    }

    pub(super) fn sent(
        &mut self,
        message: TvMessage,
        delivery: Delivery,
        is_placed: bool,
        now: Nanos,
    ) {
        let is_in_vain = message == TvMessage::GivePowerStatus
            && (self.has_asked || delivery == Delivery::Unheard);
        self.is_untouched &= !message.wakes() && !is_in_vain;
        match (message, delivery) {
            (TvMessage::ImageViewOn, Delivery::Sent) => self.acknowledged(is_placed, now),
            (TvMessage::ImageViewOn, _) => {
                self.view_on_at = now + PAUSE;
                if delivery == Delivery::Unheard && is_placed && self.contact == Contact::Untried {
                    self.contact = Contact::Unheard;
                    self.patient_until = now + PATIENCE;
                }
            }
            // Even a key that seems to have failed may have arrived.
            (TvMessage::PowerKey | TvMessage::PowerOnKey, _) => {
                self.may_toggle = false;
                self.holds_key = delivery == Delivery::Sent;
                self.has_pressed_on |= message == TvMessage::PowerOnKey;
                self.power.take_if(|it| *it == PowerStatus::Off);
                self.has_asked = false;
            }
            (TvMessage::KeyReleased, _) => self.holds_key = false,
            (TvMessage::GivePowerStatus, _) => {
                self.has_asked = true;
                self.ask_at = now + PAUSE;
            }
            (TvMessage::ActiveSource, Delivery::Sent) => self.may_toggle &= self.has_said_on,
            _ => {}
        }
    }

    /// The TV has acknowledged an Image View On, which may be a program's.
    pub(super) fn acknowledged(&mut self, is_placed: bool, now: Nanos) {
        if self.views_on == 0 {
            self.patient_until = now + PATIENCE;
        }
        self.views_on = self.views_on.saturating_add(1);
        self.contact = Contact::Acknowledged;
        self.power = None;
        self.has_asked = false;
        self.view_on_at = now + VIEW_ON_PAUSE;
        self.doubt(!is_placed, now);
    }

    pub(super) fn refused(&mut self) {
        self.has_refused |= self.views_on == 1;
    }

    /// Takes in what any answer says about the time before the wake.
    pub(super) fn learn(&mut self, power: PowerStatus, now: Nanos) {
        match power {
            PowerStatus::On if self.is_untouched && self.down_at <= now => self.was_on = Some(true),
            PowerStatus::On | PowerStatus::Unsaid => {}
            _ => self.was_on = Some(false),
        }
        self.has_said_off |= !matches!(power, PowerStatus::On | PowerStatus::Unsaid);
        if core::mem::take(&mut self.is_untouched) && self.contact == Contact::Untried {
            self.ask_at = now;
        }
    }

    pub(super) fn answered(&mut self, power: PowerStatus, now: Nanos) {
        match (self.power.replace(power), power) {
            (_, PowerStatus::GoingOn) | (Some(PowerStatus::Off), PowerStatus::On) => {
                self.down_at = 0
            }
            (_, PowerStatus::GoingOff) => self.start_anew(now + VIEW_ON_PAUSE, now),
            (Some(PowerStatus::GoingOff), PowerStatus::Off) => self.view_on_at = now,
            (Some(PowerStatus::On), PowerStatus::Off) => self.start_anew(now, now),
            _ => {}
        }
        self.has_said_on |= power == PowerStatus::On;
        self.doubt(
            matches!(power, PowerStatus::Off | PowerStatus::GoingOff),
            now,
        );
    }

    /// The TV was still going down, and so has ignored what it has acknowledged.
    pub(super) fn went_down(&mut self, now: Nanos) {
        self.start_anew(now + PAUSE, now);
        self.contact = Contact::Untried;
        self.was_on = Some(false);
        self.power = None;
        self.is_due = true;
    }

    fn start_anew(&mut self, view_on_at: Nanos, now: Nanos) {
        self.views_on = 0;
        self.has_refused = false;
        self.has_said_on = false;
        self.view_on_at = view_on_at;
        self.patient_until = now + PATIENCE;
    }

    /// The adapter has got its addresses, or has lost them.
    pub(super) fn moved(&mut self, is_placed: bool, now: Nanos) {
        self.power = None;
        self.has_asked = false;
        self.ask_at = now;
        self.anonymous_at = now + PAUSE;
        self.doubt(!is_placed, now);
    }

    fn doubt(&mut self, seems_off: bool, now: Nanos) {
        let may_insist = now < self.patient_until && (!self.has_said_on || now < self.down_at);
        self.is_due = self.contact != Contact::Acknowledged || seems_off && may_insist;
    }

    /// Whether a TV that says this has been switched off by somebody, after it had woken.
    pub(super) fn is_switched_off(&self, power: PowerStatus, now: Nanos) -> bool {
        matches!(power, PowerStatus::Off | PowerStatus::GoingOff)
            && self.has_said_on
            && now >= self.down_at
    }
}
