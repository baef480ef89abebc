// SPDX-License-Identifier: GPL-2.0

//! What programs, the driver, the user and the clock can ask of an adapter, and tell it.

use super::{
    early_reply::Admitted,
    handles::{DroppedFrames, Group, Readiness},
    hardware::{Command, Token},
    host::Host,
    hotplug::Hotplug,
    note::Note,
    replies::answers,
    routing::Adapter,
    rules::received,
    settings::{SavedSettings, Settings},
    sleep::{Device, Sleep},
    status::{Counter, List, Listed, Status, LISTED_WAITS, MAX_LISTED},
    transfer::{HandleId, Origin, Outgoing, Sender, Submitted, Transfer, TransmitId},
};
use crate::{
    timing::{least_time, millis, NEVER},
    Buffer, EventFlags, Follower, Frame, Identity, Line, Message, MessageFlags, Mode, Nanos,
    PhysAddr, Refusal, Request, Ring, RxStatus, TvOptions, TxReport, TxStatus,
};
use core::fmt;

/// Handles.
impl<H: Host> Adapter<H> {
    /// Refuses once the adapter has been removed.
    pub fn check_present(&self) -> Result<(), Refusal> {
        (!self.claim.is_removed())
            .then_some(())
            .ok_or(Refusal::Removed)
    }

    /// Takes on the new handle that the host keeps under `id`.
    pub fn open(&mut self, id: HandleId) {
        self.handles.open(&mut self.host, id, &self.claim.state());
    }

    /// Replaces the level of `line` that new handles are told. With `None`, they are told none.
    pub fn set_initial_level(&mut self, line: Line, high: Option<bool>) {
        self.handles.set_level(line, high);
    }

    /// Lets go of a handle, after which the host may drop it. Its frames are still sent, but their
    /// replies are not waited for.
    pub fn close(&mut self, id: HandleId) {
        self.handles.remove(&mut self.host, id);
        self.tv.playback.closed(id.0);
        let (replies, mut recipients) = self.replies();
        replies.close(&mut recipients, id);
        self.settle();
    }

    /// Changes a handle's mode, and returns the one that it had.
    pub fn set_mode(
        &mut self,
        id: HandleId,
        mode: Mode,
        may_monitor: bool,
    ) -> Result<Mode, Refusal> {
        self.check_present()?;
        if mode.follower.is_monitor() && !may_monitor {
            return Err(Refusal::MonitorNeedsPrivilege);
        }
        let old = self.handles.set_mode(&mut self.host, id, mode)?;
        if matches!(mode.follower, Follower::MonitorAll | Follower::MonitorPin) {
            self.hardware.try_again();
        }
        self.settle();
        Ok(old)
    }

    /// Refuses unless the handle may transmit and configure.
    pub fn check_initiator(&mut self, id: HandleId) -> Result<(), Refusal> {
        self.check_present()?;
        let mode = self.host.handle(id).ok_or(Refusal::Removed)?.mode();
        self.handles.check_initiator(mode)
    }

    /// What the handle could do without blocking.
    pub fn readiness(&mut self, id: HandleId) -> Result<Readiness, Refusal> {
        self.check_present()?;
        let transmit = self.rules().is_writable();
        let handle = self.host.handle(id).ok_or(Refusal::Removed)?;
        Ok(Readiness {
            message: handle.queued_messages() > 0,
            event: handle.events.peek().is_some(),
            transmit,
        })
    }
}

/// Addresses.
impl<H: Host> Adapter<H> {
    /// The physical address.
    pub fn phys_addr(&self) -> PhysAddr {
        self.state().phys_addr
    }

    /// Whether logical addresses are being claimed.
    pub fn is_claiming(&self) -> bool {
        self.state().claiming
    }

    /// Sets what the adapter presents itself as, and starts the claim if there is a physical
    /// address. An identity with no roles gives the addresses up, and ends a claim.
    pub fn set_identity(&mut self, identity: &Identity) -> Result<(), Refusal> {
        self.check_present()?;
        let max_addresses = self.config.max_addresses;
        let identity = match identity.role_count {
            0 if self.state().identity.role_count == 0 => return Ok(()),
            0 => *identity,
            _ if self.tv.playback.is_claimed() => identity.checked(max_addresses)?,
            _ => self.claim.check(identity, max_addresses)?,
        };
        self.tv.playback.replaced();
        self.change_identity(identity);
        self.settle();
        Ok(())
    }

    /// The next [`Self::set_identity`] is this handle's. While it is open, `claim_playback` leaves an
    /// adapter with no roles as it is.
    #[doc(hidden)]
    pub fn configured_by(&mut self, id: HandleId) {
        self.tv.playback.configured_by(id.0);
    }

    /// Changes the physical address at once, and claims logical addresses anew.
    pub fn set_phys_addr(&mut self, address: PhysAddr) {
        self.change_phys_addr(address);
        self.settle();
    }

    /// Takes the physical address from the driver. A loss is debounced.
    pub fn report_phys_addr(&mut self, address: PhysAddr) {
        let (state, needs_hotplug) = (self.state(), self.config.needs_hotplug());
        // Hardware that stops without hotplug cannot go on with a claim, or with announcing it.
        let is_established =
            state.configured && !self.has_unsent(|it| it.origin == Origin::Announcement);
        let can_hold = state.phys_addr.is_valid() && (is_established || !needs_hotplug);
        if address.is_valid() || !can_hold || !self.hotplug.hold(self.host.now()) {
            self.change_phys_addr(address);
        } else if needs_hotplug {
            self.hardware.lost_power();
            self.cancel_all();
        }
        self.settle();
    }

    /// The adapter's display connector has become known, changed or gone.
    pub fn connector_changed(&mut self, known: bool) {
        self.handles.set_has_connector(known);
        self.post_state();
    }

    /// Ends everything. The commands that follow switch the hardware off.
    pub fn remove(&mut self) {
        (self.hotplug, self.sleep) = (Hotplug::default(), Sleep::default());
        self.claim.remove();
        self.recheck.forget();
        self.addresses_lost();
        self.tv.give_up();
        self.settle();
    }
}

/// Transmitting.
impl<H: Host> Adapter<H> {
    /// Checks a request and queues it.
    pub fn transmit(&mut self, sender: Sender, request: &Request) -> Result<Submitted, Refusal> {
        self.transmit_numbered(sender, request, 0)
    }

    /// The same, with the sequence number that the sender has been told, or 0 for the next.
    #[doc(hidden)]
    pub fn transmit_numbered(
        &mut self,
        sender: Sender,
        request: &Request,
        sequence: u32,
    ) -> Result<Submitted, Refusal> {
        self.check_present()?;
        let rules = self.rules();
        if let Some(id) = sender.handle {
            if rules.state.identity.role_count == 0 {
                return Err(Refusal::NoIdentity);
            }
            if rules.state.claiming && !rules.is_healed && !request.flags.has(MessageFlags::RAW) {
                return Err(Refusal::StillClaiming);
            }
            self.check_initiator(id)?;
        }
        let mut message = rules.check(request, sender.may_send_raw, self.host.now())?;
        if message.tx.status != TxStatus::NONE {
            message.sequence = self.queue.next_sequence();
            return Ok(Submitted {
                message,
                ticket: None,
            });
        }
        let kept_by = self.replies.find_place(&mut self.host, sender, &message)?;
        let origin = sender.handle.map_or(Origin::Driver, |_| Origin::Program);
        let queued = self.queue.push(
            Message {
                sequence,
                ..message
            },
            origin,
            kept_by,
        );
        let Outgoing { id, message, .. } = queued.ok_or(Refusal::QueueFull)?;
        let transfer = Transfer {
            handle: sender.handle,
            blocking: sender.blocking,
            kept_by,
            ..Transfer::unowned(id, message)
        };
        self.replies.add(&mut self.host, transfer);
        self.settle();
        let ticket = sender.blocking.then_some(TransmitId(transfer.key()));
        Ok(Submitted { message, ticket })
    }

    /// Whether the transmit that [`Self::transmit_numbered`] was given can still get a reply.
    #[doc(hidden)]
    pub fn awaits_reply(&self, sequence: u32) -> bool {
        self.replies.is_open(sequence)
    }

    /// The result of a blocking transmit, or its ID back if it has not ended.
    pub fn collect(&mut self, id: TransmitId) -> Result<Message, TransmitId> {
        self.replies.collect(&mut self.host, id.0).ok_or(id)
    }

    /// Calls a transmit off, as far as that is possible, for a caller that will not collect it.
    pub fn abandon(&mut self, TransmitId(key): TransmitId) {
        let (replies, mut recipients) = self.replies();
        replies.abandon(&mut recipients, key);
        self.cancel(NEVER, &|it| it.id == key.id);
        self.settle();
    }

    /// The driver's result for the frame that came with `token`.
    pub fn transmit_done(&mut self, token: Token, report: TxReport, at: Nanos) {
        if self.results_to_discard > 0 {
            self.results_to_discard -= 1;
            return;
        }
        let report = report.sanitized();
        let Some(returned) = self.transmitter.done(token, report, at) else {
            self.counters.add(Counter::LateResults, 1);
            return self.host.note(Note::LateResult);
        };
        self.counters.add_attempts(&report);
        self.restarts.frame_ended();
        self.queue.count_turn(&returned.0, true, self.host.now());
        self.conflicts.remember_sent(*returned.0.frame(), at);
        self.frame_returned(returned);
        self.settle();
    }

    /// The driver has handed back the frame that came with `token`, unsent.
    pub fn withdrawn(&mut self, token: Token) {
        if let Some(returned) = self.transmitter.returned(token, None, self.host.now()) {
            self.frame_returned(returned);
            self.settle();
        }
    }
}

/// Receiving.
impl<H: Host> Adapter<H> {
    /// A frame has been received. This is [`Self::admit`] and then [`Self::dispatch`].
    pub fn received(&mut self, frame: &Frame, at: Nanos) {
        if let Some(admitted) = &self.admit(frame, at) {
            self.dispatch(admitted);
        }
    }

    /// Gives a received frame to the monitors and to a transmit that waits for it.
    pub fn admit(&mut self, frame: &Frame, at: Nanos) -> Option<Admitted> {
        let (rules, sending) = (
            self.rules(),
            self.transmitter.current().map(Outgoing::frame),
        );
        let has_our_address = rules.is_from_our_address(frame);
        if rules.is_removed || has_our_address && self.conflicts.is_echo(frame, at, sending) {
            return None;
        }
        self.release_early_reply();
        self.host.note(Note::Received(frame));
        self.transmitter.foreign_frame();
        self.tell_tv_of(frame);

        let (mut message, mut matched) = (received(frame, at), None);
        if has_our_address {
            self.conflict_heard(frame);
        } else if rules.is_for_us(frame) && !rules.is_well_formed(frame) {
            self.host.note(Note::Ignored(frame));
        } else if rules.is_for_us(frame) && !frame.is_poll() {
            matched = self.match_reply(&mut message);
        }
        let early_for = (self.request_in_flight_for(&message))
            .filter(|_| rules.admits(frame) && matched.is_none());
        if early_for.is_some() {
            self.early_reply.hold(message);
        } else if rules.is_for_us(frame) {
            self.handles.show_monitors(&mut self.host, &message);
        } else {
            self.handles
                .deliver(&mut self.host, Group::AllMonitors, &message);
        }
        self.settle();
        let is_reply = matched == Some(true);
        rules.admits(frame).then_some(Admitted {
            message,
            is_reply,
            is_early: early_for.is_some(),
            sequence: early_for.unwrap_or(message.sequence),
        })
    }

    fn conflict_heard(&mut self, frame: &Frame) {
        // A poll is how a device asks whether the address is free.
        if !frame.is_poll() {
            self.counters.add(Counter::Conflicts, 1);
            match self.handles.exclusive_follower() {
                Some(_) => (self.host).warn(format_args!(
                    "another device sent {frame} from our address, which a program holds"
                )),
                None => (self.host)
                    .explain(format_args!("another device sent {frame} from our address")),
            }
            self.conflicts.heard(frame.initiator(), self.host.now());
            self.recheck_if_due(self.host.now());
        }
    }

    /// The sequence number of the frame that the driver holds, if `message` could be its reply.
    fn request_in_flight_for(&self, message: &Message) -> Option<u32> {
        let (request, since) = self.transmitter.current_since()?;
        let earliest = since + least_time(request.frame()) + least_time(&message.frame);
        let could_be = message.rx_at >= earliest
            && answers(&message.frame, &request.message, self.state().addresses)
            && (self.replies.find(&self.host, request.key())).is_some_and(|it| it.wants_reply());
        could_be.then_some(request.message.sequence)
    }

    /// Has the core act on a message, or passes it to the followers.
    pub fn dispatch(&mut self, admitted: &Admitted) {
        if !(admitted.is_early && self.early_reply.hold_from_followers(&admitted.message)) {
            self.act_on(admitted);
            self.settle();
        }
    }

    /// Counts a frame that was received, and could not be made sense of or passed on.
    pub fn receive_failed(&mut self) {
        self.counters.add(Counter::BadFrames, 1);
    }

    /// Counts frames that the host had no room for, and tells those who would have got them.
    pub fn frames_dropped(&mut self, dropped: DroppedFrames) {
        self.counters.add(Counter::BadFrames, dropped.count());
        self.reports_dropped(dropped.count());
        self.handles.post_dropped(&mut self.host, dropped);
    }

    /// Counts reports of the driver's that the host could not pass on.
    #[doc(hidden)]
    pub fn reports_dropped(&mut self, count: u32) {
        self.counters.add(Counter::DroppedReports, count);
    }

    /// A line has changed its level. `missed` says that earlier changes went unseen.
    pub fn line_changed(&mut self, line: Line, high: bool, at: Nanos, missed: bool) {
        let flags = match missed {
            true => EventFlags::DROPPED_EVENTS,
            false => EventFlags::NONE,
        };
        (self.handles).post_level(&mut self.host, (line, high), at, flags);
    }
}

/// Calls to the driver.
impl<H: Host> Adapter<H> {
    /// Whether the hardware is switched on.
    pub fn is_enabled(&self) -> bool {
        self.hardware.is_enabled()
    }

    /// While the driver is probing, the adapter starts nothing of its own accord: no claim, no
    /// wake of the TV and no recovery.
    pub fn set_probing(&mut self, is_probing: bool) {
        self.is_probing = is_probing;
        self.settle();
    }

    /// Whether [`Self::next_command`] has one.
    pub fn has_command(&self) -> bool {
        let has_one = self.transmitter.has_command()
            || self.replies.has_cancellation()
            || self.hardware.has_command(&self.hardware_needs())
            || self.next_frame().is_some();
        has_one && self.may_call_driver()
    }

    fn may_call_driver(&self) -> bool {
        (self.sleep).may_call_driver(self.is_enabled(), self.driver_transmits())
    }

    fn next_frame(&self) -> Option<u64> {
        let needs = self.hardware_needs();
        let next = self
            .queue
            .next(|origin| self.may_send(origin), self.host.now())?;
        (self.is_enabled() && !needs.sleep && !needs.is_sending).then_some(next.id)
    }

    /// The next call to make to the driver.
    pub fn next_command(&mut self) -> Option<Command> {
        if !self.may_call_driver() {
            return None;
        }
        self.next_command_but_transmit().or_else(|| {
            let (id, now) = (self.next_frame()?, self.host.now());
            let outgoing = self.queue.remove(&|it| it.id == id)?;
            self.queue.count_turn(&outgoing, false, now);
            let command = self
                .transmitter
                .start(outgoing, self.state().configured, now);
            self.settle();
            Some(command)
        })
    }

    /// As [`Self::next_command`], for a caller that leaves transmits to another. It gives commands
    /// to a suspended driver too.
    pub fn next_command_but_transmit(&mut self) -> Option<Command> {
        (self.hardware.first_command())
            .or_else(|| self.transmitter.next_command())
            .or_else(|| self.replies.take_cancellation().map(Command::Cancelled))
            .or_else(|| self.hardware.next_command(&self.hardware_needs()))
    }

    /// The driver has carried out `command`, or has failed to.
    pub fn command_done(&mut self, command: &Command, ok: bool) {
        let now = self.host.now();
        match *command {
            Command::Transmit { .. } if ok => self
                .transmitter
                .accepted(now + millis(self.config.watchdog_ms)),
            Command::Transmit { token, .. } => {
                if let Some(refused) =
                    self.transmitter
                        .returned(token, Some(TxStatus::ABORTED), now)
                {
                    self.frame_returned(refused);
                }
            }
            Command::GiveUp(token) => self.timed_out(token, now),
            Command::MonitorPin(false) => self.handles.set_level(Line::Cec, None),
            Command::Enable(true) if ok => self.restarts.call_off(),
            Command::Enable(failed) => {
                self.hardware.switched_off(failed);
                if let Some(forgotten) = self.transmitter.switched_off(now) {
                    self.frame_returned(forgotten);
                }
                self.host.wake_adapter();
                if failed {
                    self.programming_failed(now);
                    self.cancel_all();
                }
            }
            Command::MonitorAll(true) | Command::MonitorPin(true) if !ok => {
                self.restarts.programming_failed(now)
            }
            // Unless the addresses have changed again during the call.
            Command::Addresses(set) if set == self.state().addresses && !set.is_empty() => match ok
            {
                true => self.claim.programmed(),
                false => self.programming_failed(now),
            },
            _ => {}
        }
        self.settle();
    }

    fn timed_out(&mut self, token: Token, now: Nanos) {
        if let Some(returned) = self
            .transmitter
            .returned(token, Some(TxStatus::TIMEOUT), now)
        {
            self.counters.add(Counter::Timeouts, 1);
            self.host.note(Note::TimedOut(returned.0.frame()));
            self.conflicts.remember_sent(*returned.0.frame(), now);
            self.queue.count_turn(&returned.0, true, now);
            self.restarts.frame_timed_out(now);
            self.restart_if_due(now);
            self.frame_returned(returned);
        }
    }

    /// Addresses that have been claimed stay, for when the hardware works again.
    fn programming_failed(&mut self, now: Nanos) {
        self.restarts.programming_failed(now);
        if self.is_claiming() {
            let conclusion = self.claim.fail();
            self.claim_ended(conclusion);
        }
    }

    /// Has a restart give the hardware its addresses and monitor modes again, and leave it on.
    #[doc(hidden)]
    pub fn keep_on_in_restarts(&mut self) {
        self.hardware.keep_on_in_restarts();
    }

    fn restart_deadline(&self) -> Nanos {
        if self.is_probing {
            return NEVER;
        }
        self.restarts.deadline()
    }

    fn restart_if_due(&mut self, now: Nanos) {
        if self.restart_deadline() <= now {
            self.restarts.call_off();
            self.counters.add(Counter::Restarts, 1);
            (self.host).explain(format_args!("programming the hardware again"));
            self.hardware.restart();
        }
    }
}

/// Time.
impl<H: Host> Adapter<H> {
    /// When [`Self::expire`] is due.
    pub fn next_deadline(&self) -> Option<Nanos> {
        let deadlines = [
            self.transmitter.deadline(),
            self.replies.deadline(),
            self.hotplug_deadline(),
            self.sleep.deadline(self.tv.holds_up_sleep()),
            self.restart_deadline(),
            self.conflicts.deadline(),
            if self.can_recheck() {
                self.recheck.deadline()
            } else {
                NEVER
            },
            self.tv.deadline(&self.tv_situation()),
        ];
        deadlines.into_iter().min().filter(|first| *first != NEVER)
    }

    /// A display that gives up its address as it suspends has the whole sleep to get it back.
    fn hotplug_deadline(&self) -> Nanos {
        match self.sleep.is_awake() {
            true => self.hotplug.deadline(),
            false => NEVER,
        }
    }

    /// Acts on the deadlines that have passed.
    pub fn expire(&mut self) {
        let now = self.host.now();
        if let Some(deadline) = self.sleep.expire(self.tv.holds_up_sleep(), now) {
            // Until programs are frozen the sleep can still fail, which is to cost them nothing.
            let is_frozen = self.sleep.is_frozen();
            self.tv.give_up();
            self.cancel(deadline, &|it| {
                it.origin == Origin::Tv || is_frozen && !it.is_core()
            });
            if is_frozen {
                self.transmitter.abort(deadline);
            }
        }
        self.transmitter.expire(now);
        let (replies, mut recipients) = self.replies();
        replies.end_waits(&mut recipients, now, RxStatus::TIMEOUT);
        if self.hotplug_deadline() <= now {
            self.change_phys_addr(PhysAddr::INVALID);
        }
        self.restart_if_due(now);
        self.recheck_if_due(now);
        self.settle();
        self.speak_to_tv(now);
    }

    fn speak_to_tv(&mut self, now: Nanos) {
        let situation = self.tv_situation();
        if let Some(frame) = self
            .tv
            .act(&situation, now, &mut |why| self.host.explain(why))
        {
            if self
                .queue
                .push(Message::new(frame), Origin::Tv, None)
                .is_none()
            {
                self.tv.said(&frame, TxStatus::ABORTED, now);
            }
        }
        self.settle();
    }
}

/// System sleep. The host prepares for it while every device still works, and wakes the adapter up
/// once they all work again. In between it may have the hardware suspended.
impl<H: Host> Adapter<H> {
    /// A sleep begins while programs still run, and the TV follows it if the `user_leaves`. The host
    /// is woken when the adapter no longer [`Self::has_standby_to_send`], within 2 s.
    #[doc(hidden)]
    pub fn announce_sleep(&mut self, user_leaves: bool) {
        let now = self.host.now();
        if user_leaves && self.sleep.is_awake() {
            self.tv.go_away(now);
        }
        self.sleep.announce(now);
        if (self.transmitter.current()).is_some_and(|it| !self.may_send(it.origin)) {
            self.transmitter.recall();
        }
        self.host.wake_adapter();
        self.settle();
        self.speak_to_tv(now);
    }

    /// Gives the queued frames 1.5 s to go out, or what is left of that, and then aborts the rest.
    /// The host is woken when [`Self::is_ready_for_sleep`], which takes 2 s at most.
    pub fn prepare_for_sleep(&mut self) {
        self.announce_sleep(false);
        self.sleep.freeze();
        self.recheck.suspect(self.state().addresses);
        self.settle();
    }

    /// As [`Self::prepare_for_sleep`], for a suspend, a hibernation or a power-off, which the TV
    /// is to follow. It takes no longer.
    pub fn prepare_for_absence(&mut self) {
        self.announce_sleep(true);
        self.prepare_for_sleep();
    }

    #[doc(hidden)]
    pub fn has_standby_to_send(&self) -> bool {
        !self.is_awake() && self.tv.holds_up_sleep()
    }

    /// Whether [`Self::prepare_for_sleep`] has been called, and no wake since.
    #[doc(hidden)]
    pub fn is_frozen(&self) -> bool {
        self.sleep.is_frozen()
    }

    /// Whether no sleep has begun.
    #[doc(hidden)]
    pub fn is_awake(&self) -> bool {
        self.sleep.is_awake()
    }

    /// Switches the hardware off for a system sleep, once the frame on the wire has ended, or back
    /// on with its addresses. Programs see no change, and queued frames wait.
    pub fn set_suspended(&mut self, suspended: bool) {
        self.hardware.try_again();
        self.sleep.set_device(Device::Working);
        if suspended {
            self.sleep.set_device(Device::SuspendedOff);
            self.transmitter.recall();
        }
        self.settle();
    }

    /// The driver is about to suspend its hardware by itself.
    #[doc(hidden)]
    pub fn driver_suspended(&mut self) {
        self.sleep.set_device(Device::Suspended);
    }

    /// The driver can be called again. Hardware that has been switched off stays so until the wake.
    #[doc(hidden)]
    pub fn driver_resumed(&mut self) {
        self.sleep.resume_device();
    }

    /// Programs the hardware anew, which may have lost its registers, and checks that no device has
    /// taken an address meanwhile. Does nothing without [`Self::prepare_for_sleep`].
    pub fn wake_up(&mut self) {
        let now = self.host.now();
        if self.sleep.is_frozen() {
            self.hardware.restart();
        }
        if self.sleep.wake_up() {
            self.hotplug.renew(now);
            self.recheck_if_due(now);
            self.tv.come_back(now);
            self.settle();
        }
    }
}

/// What the user sets and reads.
impl<H: Host> Adapter<H> {
    /// The user's settings.
    pub fn settings(&self) -> Settings {
        Settings {
            debounce: self.hotplug.debounce(),
            tv: self.tv.settings(),
        }
    }

    /// Changes them, with effect on a loss of hotplug that is being ridden out and on a wake.
    pub fn set_settings(&mut self, settings: Settings) {
        self.hotplug.set_debounce(settings.debounce);
        self.tv.set_settings(settings.tv);
        if self.hotplug_deadline() <= self.host.now() {
            self.change_phys_addr(PhysAddr::INVALID);
        }
        self.settle();
    }

    /// Starts a new adapter off with what its predecessor has saved, or else with `defaults`.
    #[doc(hidden)]
    pub fn restore_settings(&mut self, saved: Option<SavedSettings>, defaults: Settings) {
        let made = saved.and_then(|saved| saved.settings);
        self.default_settings = made.is_none().then_some(defaults);
        self.set_settings(made.unwrap_or(defaults));
        if let Some(saved) = saved {
            self.tv.recall(saved.tv, self.host.now());
            self.settle();
        }
    }

    /// What the successor needs if this adapter is removed now, so that a hotplug neither cuts a
    /// wake short nor counts as a boot.
    #[doc(hidden)]
    pub fn save_settings(&self) -> SavedSettings {
        let is_made = self.default_settings != Some(self.settings()) || self.tv.has_own_options();
        SavedSettings {
            settings: is_made.then(|| self.settings()),
            tv: self.tv.memory(self.host.now()),
        }
    }

    /// The rest of the TV's settings.
    #[doc(hidden)]
    pub fn tv_options(&self) -> TvOptions {
        self.tv.options()
    }

    /// Changes them for the user.
    #[doc(hidden)]
    pub fn set_tv_options(&mut self, options: TvOptions) {
        self.tv.set_options(options);
        self.settle();
    }

    /// Changes them, unless [`Self::restore_settings`] has brought the user's.
    #[doc(hidden)]
    pub fn set_default_tv_options(&mut self, options: TvOptions) {
        self.tv.set_default_options(options);
        self.settle();
    }

    /// Starts a wake of the TV, and returns whether the adapter is a source, which can.
    #[doc(hidden)]
    pub fn wake_tv(&mut self) -> bool {
        let is_source = self.tv.wake_now(&self.tv_situation(), self.host.now());
        self.settle();
        is_source
    }

    /// Whether a wake is under way.
    #[doc(hidden)]
    pub fn is_waking_tv(&self) -> bool {
        self.tv.is_waking()
    }

    /// The device whose picture the TV shows, or [`PhysAddr::INVALID`] if none is known to be.
    pub fn active_source(&self) -> PhysAddr {
        self.tv.active_source().unwrap_or(PhysAddr::INVALID)
    }

    /// Copies what `status` shows, so that it can be formatted without the host's lock. `room` has
    /// [`MAX_LISTED`] places.
    pub fn status<B: Buffer<Item = Option<Listed>>>(&self, room: B) -> Status<B> {
        let (mut listed, mut waits) = (Ring::new(room), self.replies.waits(&self.host));
        let mut list = |list, message: &Message| _ = listed.push_back(Listed::new(list, message));
        let queued = self.queue.core_frames().chain(self.queue.program_frames());
        (self.transmitter.current()).inspect(|it| list(List::Sending, &it.message));
        queued.for_each(|it| list(List::Queued, &it.message));
        (waits.by_ref().take(LISTED_WAITS)).for_each(|it| list(List::Waiting, &it.message));

        let (mut counters, follower) = (self.counters.clone(), self.handles.exclusive_follower());
        counters.add(Counter::AllMonitors, self.handles.count(Group::AllMonitors));
        counters.add(Counter::PinMonitors, self.handles.count(Group::PinMonitors));
        let (is_held, is_restarting) =
            (self.hotplug.is_holding(), self.restarts.deadline() != NEVER);
        let is_rechecking = self.recheck.is_pending() || self.conflicts.deadline() != NEVER;
        let is_passthrough = follower == Some(Follower::Passthrough);
        Status {
            enabled: self.is_enabled(),
            state: self.state(),
            conditions: [
                ("phys_addr is held while hotplug is low", is_held),
                ("logical addresses will be polled again", is_rechecking),
                ("hardware will be programmed again", is_restarting),
                ("waking the TV", self.tv.is_waking()),
                ("has CEC follower", follower == Some(Follower::Exclusive)),
                ("has CEC follower (in passthrough mode)", is_passthrough),
                ("has CEC initiator", self.handles.has_exclusive_initiator()),
            ],
            tv: self.tv.record(&self.tv_situation()),
            counters,
            pending: self.queue.len(),
            has_more_waits: waits.next().is_some(),
            listed,
        }
    }
}

impl<H: Host> fmt::Display for Adapter<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.status([None; MAX_LISTED]).fmt(f)
    }
}
