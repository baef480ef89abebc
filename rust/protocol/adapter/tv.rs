// SPDX-License-Identifier: GPL-2.0

//! Connects the [machine that has the TV follow](crate::tv) to the adapter's addresses and queues.

use super::{
    handles::Audience,
    pool::{Owner, Slot, Transfer},
    Adapter, Host, Phase, NEVER,
};
use crate::{
    opcode,
    tv::{News, Situation, Voice},
    Capabilities, Frame, LogAddr, Message, Nanos, PhysAddr, TvMemory, TvSettings, TxStatus,
};

impl<H: Host> Adapter<H> {
    /// When the TV follows the machine.
    pub fn tv_settings(&self) -> TvSettings {
        self.tv.settings()
    }

    /// Changes that. Switching a setting off ends a wake that it has begun.
    pub fn set_tv_settings(&mut self, settings: TvSettings) {
        self.tv.set_settings(settings);
        self.tell_tv_of_addresses();
    }

    /// The device whose picture the TV shows, or [`PhysAddr::INVALID`] if none is known to be.
    pub fn active_source(&self) -> PhysAddr {
        self.tv.active_source().unwrap_or(PhysAddr::INVALID)
    }

    /// As [`Self::prepare_for_sleep`], for a suspend, a hibernation or a power-off, which the TV
    /// is to follow. It takes no longer.
    pub fn prepare_for_absence(&mut self) {
        let now = self.host.now();
        self.tv.go_away(now);
        self.withdraw_outdated();
        self.prepare_for_sleep();
        self.speak_to_tv(now);
    }

    /// What an adapter that replaces this one needs, so that a hotplug neither cuts a wake short
    /// nor counts as a boot.
    pub fn tv_memory(&self) -> TvMemory {
        self.tv.memory(self.host.now())
    }

    /// Takes over from the adapter that this one replaces. The settings must be made first.
    pub fn recall_tv(&mut self, memory: TvMemory) {
        self.tv.recall(memory, self.host.now());
        self.withdraw_outdated();
    }

    /// The roles, the addresses or the hardware's power may have changed.
    pub(super) fn tell_tv_of_addresses(&mut self) {
        let now = self.host.now();
        if self.identity.source_role().is_some() {
            self.tv.became_source(now);
        }
        let has_place = self.is_configured() && self.has_power();
        self.tv.set_place(has_place.then_some(self.phys_addr), now);
        self.withdraw_outdated();
        self.notice_drained();
    }

    /// Takes in a frame that has been on the wire.
    pub(super) fn tell_tv_of(&mut self, frame: &Frame) {
        let Some(news) = News::of(frame) else { return };
        // The TV can send one device to standby and stay on.
        let is_for_another =
            || !frame.is_broadcast() && !self.addresses.contains(frame.destination());
        if matches!(news, News::Standby) && frame.initiator() == LogAddr::TV && is_for_another() {
            return;
        }
        let was_waking = self.tv.is_waking();
        self.tv.hear(news, || self.host.now());
        if was_waking && !self.tv.is_waking() {
            (self.host).explain(format_args!("leaving the TV alone after {frame}"));
        }
        if self.unsent_core_frames().next().is_some() {
            self.withdraw_outdated();
        }
    }

    /// The last attempt at the frame in `slot` has ended.
    pub(super) fn tell_tv_of_result(&mut self, slot: Slot) {
        let Transfer { message, owner, .. } = &self.transfers[slot];
        let (frame, sent) = (message.frame, message.tx.status.has(TxStatus::OK));
        if *owner == Owner::Tv {
            self.tv.said(&frame, sent, self.host.now());
            self.notice_drained();
        } else if sent {
            self.tell_tv_of(&frame);
        }
    }

    fn voice(&self) -> Voice {
        let Some(role) = self.identity.source_role().filter(|_| self.has_power()) else {
            return Voice::Mute;
        };
        let needs_hotplug = self.config.capabilities.has(Capabilities::NEEDS_HPD);
        match self.phase {
            Phase::Configured => (self.role_addresses[role])
                .or(self.addresses.iter().next())
                .map_or(Voice::Mute, Voice::Own),
            Phase::Unconfigured if !needs_hotplug => Voice::Anonymous,
            _ => Voice::Mute,
        }
    }

    pub(super) fn unsent_core_frames(&self) -> impl Iterator<Item = Slot> + '_ {
        self.transfers.core.iter().chain(self.wire.slot_in_flight())
    }

    fn situation(&self) -> Situation {
        let is_about_addresses = |slot| {
            matches!(
                self.transfers[slot].owner,
                Owner::Claim | Owner::Announcement
            )
        };
        Situation {
            voice: self.voice(),
            is_settled: self.is_awake() && !self.unsent_core_frames().any(is_about_addresses),
            has_program_frames: !self.transfers.programs.is_empty()
                || self.is_sending_for_program(),
        }
    }

    pub(super) fn tv_deadline(&self) -> Nanos {
        if self.tv.is_idle() || self.check_present().is_err() {
            return NEVER;
        }
        self.tv.deadline(self.situation()).unwrap_or(NEVER)
    }

    pub(super) fn speak_to_tv(&mut self, now: Nanos) {
        if self.tv_deadline() > now {
            return;
        }
        let was_waking = self.tv.is_waking();
        if let Some(frame) = self.tv.act(self.situation(), now) {
            (self.host).explain(format_args!("sending {frame}, for the TV to follow"));
            let transfer = Transfer::new(Message::new(frame), Owner::Tv, false);
            match self.transfers.enqueue(transfer) {
                Ok(_) => self.hardware.needed(),
                Err(_) => self.tv.said(&frame, false, now),
            }
        } else if was_waking {
            (self.host).explain(format_args!("the TV has not said that it is on; giving up"));
            self.withdraw_outdated();
        } else {
            (self.host).explain(format_args!("no Standby: this is not the active source"));
        }
        self.notice_drained();
    }

    /// A sleep has run out of time, and waits for a frame on the wire until `deadline` at most.
    pub(super) fn stop_speaking_to_tv(&mut self, deadline: Nanos) {
        self.tv.give_up();
        self.withdraw(deadline, |_, transfer| transfer.owner == Owner::Tv);
    }

    /// A frame that is sent after the user has chosen otherwise would undo that choice.
    pub(super) fn withdraw_outdated(&mut self) {
        self.withdraw(NEVER, |adapter, transfer| match transfer.owner {
            Owner::Tv => !adapter.tv.stands_by_frame(),
            Owner::Answer => {
                transfer.message.frame.opcode() == Some(opcode::ACTIVE_SOURCE)
                    && !adapter.tv.claims_screen()
            }
            _ => false,
        });
    }

    fn withdraw(&mut self, deadline: Nanos, picks: impl Fn(&Self, &Transfer) -> bool) {
        while let Some(slot) = {
            let mut unsent = self.unsent_core_frames();
            unsent.find(|slot| picks(self, &self.transfers[*slot]))
        } {
            // That one comes last.
            if self.wire.slot_in_flight() == Some(slot) {
                return self.abort_flight_by(deadline);
            }
            self.transfers.core.retain(|queued| *queued != slot);
            self.cancel(slot, TxStatus::ABORTED);
        }
    }

    /// Stands in for a follower, if there is none. Returns whether `frame` needs nothing more.
    pub(super) fn answer_as_source(&mut self, frame: &Frame) -> bool {
        if !self.tv.is_following()
            || self.handles.exclusive_follower.is_some()
            || self.handles.any(Audience::Followers)
        {
            return false;
        }
        let Voice::Own(own) = self.voice() else {
            return false;
        };
        let Some(answer) = self.tv.answer(frame, own) else {
            // The TV's answer to a wake's question must not be rejected, however late it comes.
            return matches!(News::of(frame), Some(News::Power(_)));
        };
        self.say(answer, Owner::Answer);
        true
    }
}
