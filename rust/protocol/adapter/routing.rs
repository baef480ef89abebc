// SPDX-License-Identifier: GPL-2.0

//! The adapter's parts, and what passes between them.

use super::{
    answers::{Answers, Verdict},
    claim::{Claim, Conclusion},
    conflict::Conflicts,
    early_reply::{Admitted, EarlyReply, UnseenBy},
    handles::{Group, Handles},
    hardware::{Hardware, Needs},
    host::Host,
    hotplug::Hotplug,
    keys::Keys,
    note::Note,
    queue::TransmitQueue,
    recheck::Recheck,
    replies::{Recipients, Replies},
    restart::Restarts,
    rules::Rules,
    search::Finding,
    settings::Settings,
    sleep::Sleep,
    status::{Counter, Counters},
    transfer::{Ending, Origin, Outgoing, Transfer},
    transmitter::Transmitter,
};
use crate::{
    state::RoleAddresses,
    timing::{least_time, NEVER},
    tv::{Situation, Tv},
    Capabilities, Config, Follower, Frame, Identity, IdentityFlags, LogAddr, Message, MessageFlags,
    Nanos, PhysAddr, RxStatus, State, TxStatus,
};

/// The state of one adapter.
// Rust 1.99 copies the large queue over the stack, unless it comes first and a number follows it.
#[repr(C)]
pub struct Adapter<H: Host> {
    pub(super) queue: TransmitQueue,
    /// How many of the driver's results to discard, so that those frames time out.
    pub results_to_discard: u32,
    /// The embedder, which also keeps the handles.
    pub host: H,
    /// The adapter's properties.
    pub config: Config,

    // The addresses.
    pub(super) claim: Claim,
    pub(super) conflicts: Conflicts,
    pub(super) recheck: Recheck,
    pub(super) hotplug: Hotplug,
    // A frame's way out, after the queue.
    pub(super) transmitter: Transmitter,
    pub(super) replies: Replies<H>,
    pub(super) early_reply: EarlyReply,
    // Who gets what comes in.
    pub(super) handles: Handles,
    keys: Keys,
    pub(super) tv: Tv,
    // The hardware.
    pub(super) hardware: Hardware,
    pub(super) restarts: Restarts,
    pub(super) sleep: Sleep,
    /// The driver is not ready for anything that it or a program has not asked for.
    pub(super) is_probing: bool,

    pub(super) counters: Counters,
    /// What the adapter started with, unless the user had set that.
    pub(super) default_settings: Option<Settings>,
    was_writable: bool,
}

impl<H: Host> Adapter<H> {
    /// An unconfigured adapter, given room for [`TRANSFER_SLOTS`](crate::TRANSFER_SLOTS) transfers.
    // So that the result is built where it will stay: a copy would be large for a kernel's stack.
    #[inline(always)]
    pub fn new(host: H, config: Config, transfers: H::Buffer<Transfer>) -> Self {
        Self {
            host,
            config,
            results_to_discard: 0,
            claim: Claim::new(),
            conflicts: Conflicts::default(),
            recheck: Recheck::default(),
            hotplug: Hotplug::default(),
            queue: TransmitQueue::EMPTY,
            transmitter: Transmitter::default(),
            replies: Replies::new(transfers),
            early_reply: EarlyReply::default(),
            handles: Handles::default(),
            keys: Keys::default(),
            tv: Tv::default(),
            hardware: Hardware::default(),
            restarts: Restarts::default(),
            sleep: Sleep::default(),
            is_probing: false,
            counters: Counters::default(),
            default_settings: None,
            was_writable: false,
        }
    }

    /// The addresses and what they were claimed for.
    pub fn state(&self) -> State {
        self.claim.state()
    }

    #[doc(hidden)]
    pub fn rules(&self) -> Rules {
        Rules {
            state: self.state(),
            config: self.config,
            is_removed: self.claim.is_removed(),
            is_healed: self.claim.is_healed(),
            has_power: self.has_power(),
            free_places: self.queue.free_places(),
        }
    }

    /// Whether every frame of a program or the driver has ended, any Standby for the TV too, and
    /// the driver holds none.
    pub fn is_ready_for_sleep(&self) -> bool {
        (!self.sleep.drains() || self.queue.program_frames().next().is_none())
            && self.transmitter.current().is_none()
            && !self.tv.holds_up_sleep()
    }

    pub(super) fn may_send(&self, origin: Origin) -> bool {
        self.sleep.may_send(origin, self.tv.is_before_standby())
    }

    pub(super) fn driver_transmits(&self) -> bool {
        self.has_unsent(|it| it.origin == Origin::Driver)
    }

    fn has_power(&self) -> bool {
        let has_hotplug = self.state().phys_addr.is_valid() && !self.hotplug.is_holding();
        has_hotplug || !self.config.needs_hotplug()
    }

    /// The identity is the exclusive follower's, which may not follow a change: libcec does not.
    pub(super) fn can_recheck(&self) -> bool {
        let is_free = self.handles.exclusive_follower().is_none() && !self.state().claiming;
        is_free && self.sleep.is_awake() && self.has_power() && !self.is_probing
    }

    pub(super) fn has_unsent(&self, picks: fn(&Outgoing) -> bool) -> bool {
        let queued = self.queue.core_frames().chain(self.queue.program_frames());
        queued.chain(self.transmitter.current()).any(picks)
    }

    pub(super) fn hardware_needs(&self) -> Needs {
        let state = self.state();
        let monitor_all = self.handles.count(Group::AllMonitors) > 0;
        let monitor_pin = self.handles.count(Group::PinMonitors) > 0;
        let is_in_use = state.identity.role_count > 0 || monitor_all || monitor_pin;
        Needs {
            running: is_in_use && self.has_power() && !self.claim.is_removed(),
            addresses: self.recheck.acknowledged(state.addresses),
            sleep: self.sleep.keeps_hardware_off(self.driver_transmits()),
            monitor_all,
            monitor_pin,
            has_queued_frames: self.queue.len() > 0,
            is_sending: self.transmitter.current().is_some(),
        }
    }

    pub(super) fn tv_situation(&self) -> Situation {
        let is_about_addresses =
            |it: &Outgoing| matches!(it.origin, Origin::Poll | Origin::Announcement);
        Situation {
            state: self.state(),
            has_power: self.has_power(),
            needs_hotplug: self.config.needs_hotplug(),
            is_settled: self.sleep.is_awake()
                && !self.is_probing
                && !self.has_unsent(is_about_addresses),
            has_program_frames: self.has_unsent(|it| !it.is_core()),
            has_follower: self.handles.has_follower(),
        }
    }

    pub(super) fn replies(&mut self) -> (&mut Replies<H>, Recipients<'_, H>) {
        let recipients = Recipients {
            host: &mut self.host,
            handles: &self.handles,
            counters: &mut self.counters,
            reports_cancellations: self.config.reports_cancellations,
        };
        (&mut self.replies, recipients)
    }

    /// Lets each part go on from what an input has changed, until all wait for the next.
    pub(super) fn settle(&mut self) {
        let now = self.host.now();
        self.claim_playback();
        loop {
            if !self.is_probing {
                self.tv.follow(&self.tv_situation(), now);
            }
            let (state, can_poll) = (self.state(), self.can_recheck());
            let poll = &mut |address| self.queue.push_poll(address);
            if let Some(conclusion) = self.claim.advance(&mut *poll) {
                self.claim_ended(conclusion);
            } else if let Some(found) = self.recheck.advance((&state, can_poll), now, poll) {
                self.adopt(found);
            } else {
                break;
            }
        }
        let (stands_by_frame, stands_by) = (self.tv.stands_by_frame(), self.tv.stands_by_answers());
        let may_answer = self.may_send(Origin::Answer);
        self.cancel(NEVER, &|it| match it.origin {
            Origin::Tv => !stands_by_frame,
            Origin::Answer => !may_answer || !stands_by(it.frame()),
            _ => false,
        });
        if !self.hardware_needs().running {
            self.restarts.call_off();
        }
        if self.is_ready_for_sleep() {
            self.sleep.drained();
        }
        if !self.sleep.is_awake() && !self.tv.holds_up_sleep() {
            self.host.wake_adapter();
        }
        let is_writable = self.rules().is_writable();
        if !core::mem::replace(&mut self.was_writable, is_writable) && is_writable {
            self.host.wake_adapter();
        }
    }

    // The addresses.

    /// Tells every handle, and the driver, what the addresses are now.
    pub(super) fn post_state(&mut self) {
        let state = self.state();
        self.handles.post_state(&mut self.host, &state);
        self.host
            .note(Note::State(state.phys_addr, state.addresses));
        self.host.wake_adapter();
        self.hardware.state_changed();
    }

    pub(super) fn change_phys_addr(&mut self, address: PhysAddr) {
        let old = self.state().phys_addr;
        if self.hotplug.is_holding() || address != old {
            self.hardware.try_again();
        }
        self.hotplug.stop_holding();
        if address == old || self.claim.is_removed() {
            return;
        }
        if old.is_valid() {
            self.claim.set_phys_addr(PhysAddr::INVALID);
            self.claim.release();
            self.recheck.forget();
            self.addresses_lost();
        }
        if address.is_valid() {
            self.claim.set_phys_addr(address);
            self.post_state();
            self.start_claim();
        } else if self.config.needs_hotplug() {
            self.hardware.lost_power();
        }
    }

    /// Takes an identity that has been checked, in place of any that the adapter has.
    pub(super) fn change_identity(&mut self, identity: Identity) {
        let has_roles = identity.role_count > 0;
        if has_roles && self.config.needs_hotplug() && self.hotplug.is_holding() {
            // A claim on a held address would wait for hardware that is not running.
            self.change_phys_addr(PhysAddr::INVALID);
        }
        let state = self.state();
        self.claim.release();
        self.recheck.forget();
        if state.claiming || state.configured {
            self.addresses_lost();
        } else if !has_roles {
            self.cancel_all();
        }
        if has_roles {
            self.claim.set_identity(identity);
            self.hardware.try_again();
            self.start_claim();
        } else {
            self.claim.clear_identity();
        }
        self.hardware.state_changed();
    }

    // Its identities would add to the stack frame of `settle`.
    #[inline(never)]
    fn claim_playback(&mut self) {
        let is_in_service = !self.is_probing && !self.claim.is_removed();
        if is_in_service && self.config.capabilities.has(Capabilities::LOG_ADDRS) {
            if let Some(identity) = self.tv.change_of_identity(&self.state()) {
                self.change_identity(identity);
            }
        }
    }

    pub(super) fn start_claim(&mut self) {
        self.recheck = Recheck::default();
        self.claim.start();
    }

    pub(super) fn claim_ended(&mut self, conclusion: Conclusion) {
        if conclusion.succeeded {
            self.post_state();
            self.hardware.configured();
            for frame in Answers::new(&self.state()).announcements() {
                self.say(frame, Origin::Announcement);
            }
        } else {
            self.recheck.forget();
            self.addresses_lost();
        }
        if conclusion.is_incomplete {
            self.recheck.complete_later(self.host.now());
        }
    }

    pub(super) fn addresses_lost(&mut self) {
        self.conflicts.forget();
        self.cancel_all();
        self.post_state();
        self.hardware.unconfigured();
    }

    pub(super) fn recheck_if_due(&mut self, now: Nanos) {
        if let Some(contested) = self.conflicts.take_due(now) {
            self.recheck.suspect(contested);
        }
        if self.recheck.deadline() <= now && self.can_recheck() {
            self.recheck.start(&self.state());
        }
    }

    fn adopt(&mut self, found: RoleAddresses) {
        let state = self.state();
        let held = state.addresses.without(LogAddr::UNREGISTERED);
        let moves = held.iter().any(|address| !found.contains(&Some(address)));
        if moves {
            (self.host).explain(format_args!(
                "another device has a logical address of ours; moving"
            ));
            // Programs notice that they have lost an address only if there is none.
            self.claim.release();
            self.addresses_lost();
        } else if state.configured {
            self.hardware.unconfigured();
        }
        self.claim.adopt(found, !moves);
        self.hardware.state_changed();
    }

    // A frame's way out.

    pub(super) fn say(&mut self, frame: Frame, origin: Origin) {
        // Without power the frame would wait for hotplug to return, which can take hours.
        if !self.has_power() || self.queue.push(Message::new(frame), origin, None).is_none() {
            self.counters.add(Counter::DroppedAnswers, 1);
            return self.host.note(Note::AnswerDropped(&frame));
        }
        // A program's frame that still waits for the wire could hold the answer up by 400 ms.
        let must_yield =
            |it: &Outgoing| !it.is_core() && !self.queue.has_its_turn(it, self.host.now());
        if self.transmitter.current().is_some_and(must_yield) {
            self.transmitter.recall();
        }
    }

    /// Calls off the frames that are picked. The driver has until `deadline` to end one of them.
    pub(super) fn cancel(&mut self, deadline: Nanos, picks: &dyn Fn(&Outgoing) -> bool) {
        while let Some(queued) = self.queue.remove(picks) {
            self.sending_ended(queued.cancel(TxStatus::ABORTED, self.host.now()));
        }
        if self.transmitter.current().is_some_and(picks) {
            self.transmitter.abort(deadline);
        }
    }

    /// Calls off every transmit.
    pub(super) fn cancel_all(&mut self) {
        self.cancel(NEVER, &|_| true);
        let (replies, mut recipients) = self.replies();
        replies.end_waits(&mut recipients, NEVER, RxStatus::ABORTED);
    }

    /// The driver has let go of a frame.
    pub(super) fn frame_returned(&mut self, (outgoing, ending): (Outgoing, Ending)) {
        let mut awaits_reply = false;
        if ending == Ending::Retry {
            self.queue.put_back(outgoing);
        } else {
            if !outgoing.was_sent() {
                self.release_early_reply();
            }
            awaits_reply = self.sending_ended((outgoing, ending));
        }
        if let Some((mut message, unseen)) = self.early_reply.take() {
            let started = outgoing
                .message
                .tx_at
                .saturating_sub(least_time(outgoing.frame()));
            let can_be_reply = awaits_reply && message.rx_at > started;
            let is_reply = can_be_reply && self.match_reply(&mut message) == Some(true);
            self.pass_on(message, unseen, is_reply);
        }
    }

    /// Tells whom it concerns of the last attempt. Returns whether a reply is now waited for.
    fn sending_ended(&mut self, (outgoing, ending): (Outgoing, Ending)) -> bool {
        let (state, frame) = (self.state(), outgoing.frame());
        self.host.note(Note::Sent(&outgoing.message));
        self.handles
            .show_monitors(&mut self.host, &outgoing.message);
        match outgoing.origin {
            Origin::Tv => (self.tv).said(frame, outgoing.message.tx.status, self.host.now()),
            _ if !outgoing.was_sent() => {}
            Origin::Answer => self.tv.answered(frame),
            _ => self.tell_tv_of(frame),
        }
        self.recheck.poll_ended(&outgoing, state.addresses);
        match self.claim.poll_ended(&outgoing) {
            Some(Finding::Free) => self.hardware.state_changed(),
            Some(Finding::Undecided) => self.host.note(Note::PollUndecided(frame.destination())),
            Some(Finding::Taken) | None => {}
        }
        let can_get_reply = state.configured || self.claim.is_healed();
        let (replies, mut recipients) = self.replies();
        !outgoing.is_core()
            && replies.sending_ended(&mut recipients, (&outgoing, ending), can_get_reply)
    }

    // A frame's way in.

    pub(super) fn tell_tv_of(&mut self, frame: &Frame) {
        let (is_for_us, now) = (self.rules().is_for_us(frame), self.host.now());
        (self.tv).hear(frame, is_for_us, now, &mut |why| self.host.explain(why));
    }

    pub(super) fn match_reply(&mut self, received: &mut Message) -> Option<bool> {
        let ours = self.state().addresses;
        let (replies, mut recipients) = self.replies();
        replies.match_reply(&mut recipients, received, ours)
    }

    pub(super) fn release_early_reply(&mut self) {
        if let Some((message, unseen)) = self.early_reply.release() {
            self.pass_on(message, unseen, false);
        }
    }

    fn pass_on(&mut self, message: Message, unseen: UnseenBy, is_reply: bool) {
        if unseen != UnseenBy::Nobody {
            self.handles.show_monitors(&mut self.host, &message);
        }
        if unseen == UnseenBy::MonitorsAndFollowers {
            self.act_on(&Admitted {
                message,
                is_reply,
                is_early: true,
                sequence: message.sequence,
            });
        }
    }

    /// Has the core act on a message, or passes it to the followers.
    pub(super) fn act_on(&mut self, admitted: &Admitted) {
        let (message, frame) = (&admitted.message, &admitted.message.frame);
        // The address may have been lost while the driver looked at the message.
        if !self.rules().is_for_us(frame) {
            return;
        }
        let is_only_a_reply =
            admitted.is_reply && !message.flags.has(MessageFlags::REPLY_TO_FOLLOWERS);
        let answer = match self.judge(frame) {
            Verdict::Handled(answer) => answer,
            _ if is_only_a_reply => None,
            _ if self.handles.has_follower() => {
                return self.handles.deliver_to_followers(&mut self.host, message)
            }
            Verdict::NeedsFollower(abort) if !admitted.is_reply && !admitted.is_early => abort,
            _ => None,
        };
        if let Some(answer) = answer {
            self.say(answer, Origin::Answer);
        }
    }

    fn judge(&mut self, frame: &Frame) -> Verdict {
        let state = self.state();
        let allows_keys = self.config.capabilities.has(Capabilities::RC)
            && state.identity.flags.has(IdentityFlags::ALLOW_RC_PASSTHRU)
            && !self.tv.withholds_key(frame, &state);
        if let Some(key) = self.keys.hear(frame, allows_keys) {
            self.host.key(key);
            return Verdict::Informs;
        }
        match self.tv.handle(frame, &self.tv_situation()) {
            Some(answer) => Verdict::Handled(answer),
            _ if self.handles.exclusive_follower() == Some(Follower::Passthrough) => {
                Verdict::Informs
            }
            _ => Answers::new(&state).to(frame),
        }
    }
}
