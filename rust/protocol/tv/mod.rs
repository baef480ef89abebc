// SPDX-License-Identifier: GPL-2.0

//! The TV follows the machine: standby when that sleeps, and its picture when it wakes.
//!
//! [`Tv`] is a client of the adapter. It is told of state, frames, power and results, has a
//! deadline, and is polled for what it wants sent. It has at most one such frame on the way.

mod active_source;
mod answers;
mod event;
mod link;
mod message;
mod playback;
mod quiet;
mod settings;
mod standby;
mod status;
mod wake;
mod woken;

pub use settings::TvSettings;

use crate::{timing::*, *};
use core::mem::{replace, take};
use {
    active_source::*, event::TvEvent, link::*, message::*, quiet::*, standby::*, status::*,
    wake::*, woken::*,
};

/// An amplifier that is switched off and on drops hotplug twice, for up to 2 s.
const DEBOUNCE_MS: u32 = 5_000;
/// In so long a time without hearing the bus, too much can have been missed.
const LONG_DEAFNESS: Nanos = millis(30_000);

#[derive(Clone, Copy, Debug, Default)]
enum Task {
    #[default]
    None,
    Wake(Occasion, Wake),
    Standby(Standby),
}

/// Decides what to say to the TV, and when.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tv {
    settings: TvSettings,
    link: Link,

    source: ActiveSource,
    /// The active source that the host has been told of.
    published_source: Option<PhysAddr>,
    /// As the link has it, once the driver has probed.
    place: Option<PhysAddr>,
    /// Where the adapter is, or was last.
    home: Option<PhysAddr>,
    /// While the hardware is off, from when on the active source is no longer known.
    forget_at: Option<Nanos>,
    woken: Woken,
    quiet: Quiet,
    /// A device has told this one to stand by. The machine stays on, but says that it has obeyed.
    is_dormant: bool,

    task: Task,
    /// The bus has been told that the machine is in standby.
    owes_power_report: bool,
    /// For a source that has got another address just after its wake, or to undo a Standby.
    owed: Option<TvMessage>,
    unsent: Option<TvMessage>,
    /// The moment for `wake_on_boot` has passed.
    has_booted: bool,
    /// The user has put the machine to sleep.
    is_away: bool,
    /// That has changed what the TV shows, or has cut a wake short.
    has_left_screen: bool,
    is_refused: bool,
    last_wake: Option<(Occasion, WakeResult)>,
    last_standby: Option<StandbyResult>,
}

/// What the adapter tells it.
impl Tv {
    /// Takes in how things are.
    pub(crate) fn update(
        &mut self,
        state: &State,
        conditions: Conditions,
        host: &mut impl Host,
    ) -> Wishes {
        let now = host.now();
        self.link = Link::new(state, conditions, now);
        if conditions.is_probing {
            return Wishes::default();
        }
        let may_claim =
            self.settings.claim_playback && conditions.capabilities.has(Capabilities::LOG_ADDRS);
        let identity = playback::change(may_claim, state, conditions.owner);
        if identity.is_none() {
            self.follow_link(host);
        }
        let is_set = self.link.is_source && self.settings != TvSettings::default();
        // An announcement could wake a TV that is about to be asked whether it is still off.
        let is_asking = matches!(&self.task, Task::Wake(_, Wake { power_on: tv, .. }) if tv.must_ask() && tv.left_down().is_some());
        Wishes {
            identity,
            is_quiet: is_set && (self.quiet.holds() || is_asking),
            debounce_ms: if is_set { DEBOUNCE_MS } else { 0 },
        }
    }

    fn follow_link(&mut self, host: &mut impl Host) {
        let now = self.link.now;
        if !self.link.conditions.has_power || !self.link.has_roles {
            self.forget_at.get_or_insert(now + LONG_DEAFNESS);
        } else if self.forget_at.take().is_some_and(|at| at < now) {
            self.source = ActiveSource::default();
        }
        // A claim may have to wait for a TV that holds hotplug low, so the wake begins before it.
        let is_boot = self.link.is_source && !self.has_booted && !self.is_away;
        if is_boot && self.settings.wake_on_boot {
            self.has_booted = true;
            self.start_wake(Occasion::Boot, now);
        }
        self.set_place(self.link.place, now);
        if let (Task::Wake(_, wake), OwnAddress::Claimed(_)) = (&self.task, self.link.address) {
            if self.unsent.is_none() && wake.next(self.link.address, self.wants_audio()).is_none() {
                self.end_task(wake.result(true));
            }
        }
        if replace(&mut self.published_source, self.source.get()) != self.source.get() {
            host.active_source_changed();
        }
    }

    fn set_place(&mut self, place: Option<PhysAddr>, now: Nanos) {
        if place == self.place {
            return;
        }
        if let Some(old) = replace(&mut self.place, place) {
            self.source.leave(old, now);
        }
        if let Some(new) = place {
            self.woken.expire(now);
            let has_moved = self.source.join(new, self.woken.is_yes(), now);
            if has_moved && self.woken.is_yes() {
                self.owed = Some(TvMessage::ActiveSource);
            }
            self.home = place;
            self.has_booted = true;
        }
        if let Task::Wake(_, wake) = &mut self.task {
            wake.moved(place.is_some(), now);
        }
    }

    /// Takes in a frame of another device or of a program.
    pub(crate) fn frame_seen(&mut self, frame: &Frame, host: &mut impl Host) {
        let is_for_us = frame.is_broadcast() || self.link.addresses.contains(frame.destination());
        self.is_dormant &= !(is_for_us && frame.opcode() == Some(opcode::USER_CONTROL_PRESSED));
        let Some(event) = TvEvent::of(frame, self.home, self.link.addresses) else {
            return;
        };
        let now = host.now();
        self.source.hear(event, self.home);
        self.has_left_screen &= !matches!(event, TvEvent::Taken(_));
        let is_answered = matches!(event, TvEvent::SourceWanted) && self.screen().is_some();
        let heard = match &mut self.task {
            Task::Wake(_, wake) if !is_answered => {
                wake.hear(event, (self.home, self.place.is_some()), now)
            }
            _ => Heard::GoesOn,
        };
        if heard != Heard::Habit {
            self.woken.hear(event, self.home);
            self.quiet.hear(event, now);
        }
        if matches!(event, TvEvent::Shown(_) | TvEvent::Routed(_)) && self.screen().is_some() {
            self.is_dormant = false;
        }
        if let Heard::Ends(result) = heard {
            host.debug(format_args!("leaving the TV alone after {frame}"));
            self.end_task(result);
        }
    }

    /// Takes in the first step of a sleep, its end, or that it waits no longer.
    pub fn power(&mut self, step: Power, now: Nanos) {
        match step {
            Power::PowerOff if !self.settings.standby_on_suspend => {}
            Power::UserLeaves | Power::PowerOff => {
                self.has_left_screen = self.is_waking();
                self.end_task(WakeResult::Sleep);
                self.is_away = true;
                self.woken.expire(now);
                if self.is_following() {
                    self.task = Task::Standby(Standby::new(now));
                }
            }
            Power::Overdue => {
                self.end_task(WakeResult::Sleep);
                self.woken = Woken::No;
            }
            Power::Refused => self.is_refused = true,
            Power::Slept(time) => self.quiet.skip(time),
            Power::Awake => self.resume(now),
            _ => {}
        }
    }

    /// After a sleep that the system has refused, only what was done for it is undone.
    fn resume(&mut self, now: Nanos) {
        let has_slept = !take(&mut self.is_refused);
        if has_slept {
            // Anything may have been chosen meanwhile.
            self.source = ActiveSource::default();
        }
        self.woken = Woken::No;
        if !take(&mut self.is_away) {
            return;
        }
        self.end_task(WakeResult::Sleep);
        self.is_dormant = false;
        if self.settings.wake_on_resume && (has_slept || self.has_left_screen) {
            self.start_wake(Occasion::Resume, now);
        } else if self.settings.wake_on_resume {
            self.last_wake = Some((Occasion::Resume, WakeResult::Needless));
            if self.last_standby == Some(StandbyResult::AmplifierWasOn) {
                self.owed = Some(TvMessage::SystemAudio);
            }
        }
    }

    /// The frame that [`Self::poll`] gave has ended, or an answer has.
    pub(crate) fn transmit_done(
        &mut self,
        frame: &Frame,
        origin: Origin,
        status: TxStatus,
        now: Nanos,
    ) {
        let delivery = Delivery::of(status);
        let event = TvEvent::of(frame, self.home, LogAddrSet::EMPTY.with(frame.initiator()));
        let Some(message) = self.unsent.take_if(|_| origin == Origin::Client) else {
            // Unlike a program's frame, an answer does not end a wake.
            let counts = delivery == Delivery::Sent && self.is_following();
            if let Some(event) = event.filter(|_| counts) {
                self.source.hear(event, self.home);
            }
            return;
        };
        let duties = self.duties();
        // With no TV to acknowledge it, Standby goes on to the amplifier.
        let has_effect = delivery == Delivery::Sent
            || delivery == Delivery::Unheard && message == TvMessage::Standby;
        if let Some(event) = event.filter(|_| has_effect) {
            self.source.hear(event, self.home);
            self.woken.hear(event, self.home);
            self.quiet.hear(event, now);
        }
        self.owed.take_if(|it| has_effect && *it == message);
        match message {
            _ if !has_effect => {}
            TvMessage::ReportStandby => self.owes_power_report = true,
            TvMessage::Standby | TvMessage::InactiveSource => self.has_left_screen = true,
            TvMessage::ActiveSource if !self.is_waking() => {}
            _ if message.wakes() => self.woken.sent(now),
            _ => {}
        }
        match &mut self.task {
            Task::Wake(_, wake) => wake.sent(message, delivery, self.place.is_some(), now),
            Task::Standby(standby) => standby.sent(message, delivery, &duties),
            Task::None => {}
        }
    }

    fn start_wake(&mut self, occasion: Occasion, now: Nanos) {
        self.task = Task::Wake(occasion, Wake::new(self.quiet.down_at.take(), now));
        self.last_wake = Some((occasion, WakeResult::UnderWay));
        self.is_dormant = false;
    }

    /// `result` is for a wake, since the way to standby knows its own.
    fn end_task(&mut self, result: WakeResult) {
        match take(&mut self.task) {
            Task::Wake(occasion, wake) => {
                self.last_wake = Some((occasion, result));
                if result != WakeResult::OtherSource {
                    self.quiet.down_at = self.quiet.down_at.or(wake.power_on.left_down());
                }
            }
            Task::Standby(standby) => self.last_standby = Some(standby.result),
            Task::None => {}
        }
    }
}

/// What the adapter asks it.
impl Tv {
    /// When [`Self::poll`] is due.
    pub(crate) fn deadline(&self) -> Nanos {
        let (next, end) = match &self.task {
            Task::Standby(standby) => (standby.deadline(&self.link, &self.duties()), NEVER),
            Task::Wake(_, wake) => (self.next().map(|(at, _)| at), wake.until),
            Task::None => (self.next().map(|(at, _)| at), NEVER),
        };
        next.filter(|_| self.unsent.is_none())
            .map_or(end, |at| at.min(end))
    }

    /// The frame that is due, which the caller must send and report with [`Self::transmit_done`].
    pub(crate) fn poll(&mut self, host: &mut impl Host) -> Option<Frame> {
        let now = host.now();
        if let Task::Wake(_, wake) = &self.task {
            if wake.until <= now {
                let result = wake.result(self.place.is_some());
                host.debug(format_args!("the wake's time is up: {result}"));
                self.end_task(result);
            }
        }
        let message = loop {
            if now < self.deadline() {
                return None;
            }
            if let Some(message) = self.take_message(host) {
                break message;
            }
        };
        let frame = self.frame_of(message);
        host.debug(format_args!("sending {frame}, for the TV to follow"));
        self.unsent = Some(message);
        // A TV that may have been on shows somebody else until it is told otherwise.
        let was_off =
            matches!(&self.task, Task::Wake(_, wake) if wake.power_on.was_surely_off(now));
        if message.wakes() && was_off || message == TvMessage::ActiveSource {
            self.woken.queued();
        }
        Some(frame)
    }

    /// Whether the frame that [`Self::poll`] gave, or an answer, should still go out.
    pub(crate) fn wants(&self, frame: &Frame, origin: Origin) -> bool {
        // After the user has chosen another source, that answer would undo the choice.
        if origin == Origin::Answer {
            return self.screen().is_some() || frame.opcode() != Some(opcode::ACTIVE_SOURCE);
        }
        match (self.unsent, &self.task) {
            (Some(TvMessage::Standby), _) => self.is_away && self.duties().is_standby_due(),
            (Some(TvMessage::InactiveSource), _) => self.is_away && self.shown_place().is_some(),
            (Some(TvMessage::ReportStandby | TvMessage::AmplifierStandby), _) => self.is_away,
            (Some(TvMessage::ReportOn), _) => !self.is_away,
            (Some(TvMessage::KeyReleased), _) => true,
            (Some(message), Task::Wake(_, wake)) => wake.stands_by(message),
            (Some(TvMessage::ActiveSource), _) => self.is_following() && self.screen().is_some(),
            (Some(TvMessage::SystemAudio), _) => !self.is_away && self.quiet.holds(),
            _ => false,
        }
    }

    /// What is to be done with a received message, unless the core is to decide that.
    pub(crate) fn answer(&mut self, frame: &Frame) -> Option<Verdict> {
        if !self.is_following() || !self.link.is_source {
            return None;
        }
        // Some TVs press Power to switch on the source that they choose, and a machine that is on
        // would power off for it.
        if answers::is_power_key(frame) {
            return Some(Verdict::Informs);
        }
        let own = self
            .link
            .own()
            .filter(|_| !self.link.conditions.has_follower)?;
        if frame.opcode() == Some(opcode::STANDBY) && !frame.is_broadcast() {
            let reports = !replace(&mut self.is_dormant, true) && self.link.reports_power();
            self.owes_power_report |= reports;
            let report = self.frame_of(TvMessage::ReportStandby);
            return Some(Verdict::Handled(reports.then_some(report)));
        }
        let is_in_standby = self.is_away || self.is_dormant;
        answers::handle(frame, own, self.screen(), is_in_standby).map(Verdict::Handled)
    }

    pub(crate) fn before_sleep(&self) -> BeforeSleep {
        match &self.task {
            Task::Standby(standby) if standby.is_before_standby() => BeforeSleep::Standby,
            Task::None | Task::Wake(..) if self.unsent.is_none() => BeforeSleep::Nothing,
            _ => BeforeSleep::OtherFrames,
        }
    }

    fn is_following(&self) -> bool {
        self.settings != TvSettings::default() || self.is_waking()
    }

    /// The adapter's place, if it is the active source.
    fn shown_place(&self) -> Option<PhysAddr> {
        self.place.filter(|own| self.source.get() == Some(*own))
    }

    /// The same, if it may say so. On the way to sleep or after a Standby, that would wake the TV.
    fn screen(&self) -> Option<PhysAddr> {
        self.shown_place()
            .filter(|_| !self.is_away && !self.quiet.holds())
    }

    fn wants_audio(&self) -> bool {
        self.settings.wake_amplifier && !self.link.is_amplifier()
    }

    fn duties(&self) -> Duties {
        Duties {
            sends_standby: self.settings.standby_on_suspend,
            includes_amplifier: self.settings.wake_amplifier,
            is_shown: self.shown_place().is_some(),
            owes_standby: self.woken.is_yes() || self.source.has_just_left(self.link.now),
            is_quiet: self.quiet.holds(),
            is_heard: self.place.is_some() && self.source.sound() == self.place,
        }
    }

    fn frame_of(&self, message: TvMessage) -> Frame {
        let own = self.link.own().unwrap_or(LogAddr::UNREGISTERED);
        message.frame(own, self.place.unwrap_or(PhysAddr::INVALID))
    }

    /// What is said next while the machine is awake, and when.
    fn next(&self) -> Option<(Nanos, TvMessage)> {
        let (address, conditions) = (self.link.address, self.link.conditions);
        let is_silent = self.is_away || self.is_dormant || self.quiet.holds();
        let is_claimed = self.link.own().is_some();
        let may_inform = is_claimed && !is_silent;
        match &self.task {
            _ if !conditions.is_settled || conditions.is_probing => None,
            _ if may_inform && self.owes_power_report => Some((0, TvMessage::ReportOn)),
            Task::Wake(_, wake) => wake.next(address, self.wants_audio()),
            _ => self.owed.filter(|_| is_claimed).map(|message| (0, message)),
        }
    }

    /// Takes what is due. Where that turns out to be needless, it is not due any more.
    fn take_message(&mut self, host: &mut impl Host) -> Option<TvMessage> {
        let duties = self.duties();
        if let Task::Standby(standby) = &mut self.task {
            let message = standby.act(&self.link, &duties);
            if message.is_none() {
                host.debug(format_args!("Standby: {}", standby.result));
                self.end_task(WakeResult::Sleep);
            }
            return message;
        }
        let (_, message) = self.next()?;
        let is_needed = match message {
            TvMessage::ReportOn => {
                self.owes_power_report = false;
                self.is_following() && self.link.reports_power()
            }
            _ if self.is_waking() => true,
            _ => {
                self.owed = None;
                message == TvMessage::SystemAudio || self.is_following() && self.screen().is_some()
            }
        };
        is_needed.then_some(message)
    }
}
