// SPDX-License-Identifier: GPL-2.0

//! What the core says and does on a device's behalf.

use super::{
    pool::{Owner, Transfer},
    Adapter, Host, Note,
};
use crate::{opcode::*, Frame, LogAddr, Message, Role};

// The reasons in a Feature Abort.
const UNRECOGNIZED_OPCODE: u8 = 0;
const REFUSED: u8 = 4;

/// What is left to do with a message after the core has seen it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Handled,
    /// Followers get it, but it needs no answer.
    Informs,
    /// Followers get it, and with none it is rejected.
    NeedsFollower,
}

impl<H: Host> Adapter<H> {
    pub(super) fn process(&mut self, frame: &Frame) -> Verdict {
        let anonymous = frame.initiator() == LogAddr::UNREGISTERED;
        match frame.padded()[1] {
            USER_CONTROL_PRESSED | USER_CONTROL_RELEASED => {
                self.pass_on_key(frame);
                Verdict::Informs
            }
            // Philips TVs release ordinary keys with this.
            VENDOR_REMOTE_BUTTON_UP if self.pass_on_key(frame) => Verdict::Informs,
            _ if self.answer_as_source(frame) => Verdict::Handled,
            _ if self.handles.passthrough || frame.is_broadcast() => Verdict::Informs,
            // These have directed answers, and the sender has no address to direct them to.
            GET_CEC_VERSION | GIVE_OSD_NAME | GIVE_DEVICE_POWER_STATUS | ABORT if anonymous => {
                Verdict::Handled
            }
            GET_CEC_VERSION
            | GIVE_OSD_NAME
            | GIVE_PHYSICAL_ADDR
            | GIVE_DEVICE_VENDOR_ID
            | GIVE_FEATURES
            | ABORT => {
                self.answer(frame);
                Verdict::Handled
            }
            FEATURE_ABORT => Verdict::Informs,
            _ => Verdict::NeedsFollower,
        }
    }

    fn answer(&mut self, request: &Frame) {
        let me = request.destination();
        let Some((role, _)) = self.claimed_roles().find(|(_, address)| *address == me) else {
            return;
        };
        let reply = |opcode| Frame::poll(me, request.initiator()).followed_by(&[opcode]);
        let answer = match request.padded()[1] {
            GET_CEC_VERSION => Some(reply(CEC_VERSION).followed_by(&[self.identity.version])),
            GIVE_OSD_NAME => self
                .identity
                .name()
                .map(|name| reply(SET_OSD_NAME).followed_by(name)),
            GIVE_PHYSICAL_ADDR => Some(self.phys_addr_report(me, &role)),
            GIVE_DEVICE_VENDOR_ID => self.vendor_report(me),
            GIVE_FEATURES => self.features_report(me, &role),
            _ if role.is_switch() => return,
            _ => return self.reject(request, REFUSED),
        };
        match answer {
            Some(frame) => self.say(frame, Owner::Answer),
            None => self.reject_unrecognized(request),
        }
    }

    pub(super) fn reject_unrecognized(&mut self, request: &Frame) {
        self.reject(request, UNRECOGNIZED_OPCODE);
    }

    fn reject(&mut self, request: &Frame, reason: u8) {
        if request.initiator() != LogAddr::UNREGISTERED {
            let header = Frame::poll(request.destination(), request.initiator());
            let abort = header.followed_by(&[FEATURE_ABORT, request.padded()[1], reason]);
            self.say(abort, Owner::Answer);
        }
    }

    /// Tells the bus about each newly claimed address.
    pub(super) fn announce(&mut self) {
        if self.identity.is_cdc_only() {
            return;
        }
        for (role, me) in self.claimed_roles() {
            // CEC 2.0 wants the features first.
            let features = self
                .features_report(me, &role)
                .filter(|_| me != LogAddr::UNREGISTERED);
            let reports = [
                features,
                Some(self.phys_addr_report(me, &role)),
                self.vendor_report(me),
            ];
            reports
                .into_iter()
                .flatten()
                .for_each(|frame| self.say(frame, Owner::Announcement));
        }
    }

    /// Whether the bus has yet to hear of the last claim.
    pub(super) fn is_announcing(&self) -> bool {
        (self.unsent_core_frames()).any(|slot| self.transfers[slot].owner == Owner::Announcement)
    }

    fn claimed_roles(&self) -> impl Iterator<Item = (Role, LogAddr)> + use<H> {
        let roles = self.identity.roles.into_iter().zip(self.role_addresses);
        roles.filter_map(|(role, address)| Some((role, address?)))
    }

    fn phys_addr_report(&self, me: LogAddr, role: &Role) -> Frame {
        let [high, low] = self.phys_addr.0.to_be_bytes();
        broadcast(me, &[REPORT_PHYSICAL_ADDR, high, low, role.device_type])
    }

    fn vendor_report(&self, me: LogAddr) -> Option<Frame> {
        Some(broadcast(me, &[DEVICE_VENDOR_ID]).followed_by(&self.identity.vendor()?))
    }

    fn features_report(&self, me: LogAddr, role: &Role) -> Option<Frame> {
        let features = role.used_features().filter(|_| self.identity.is_cec2())?;
        Some(
            broadcast(
                me,
                &[
                    REPORT_FEATURES,
                    self.identity.version,
                    role.all_device_types,
                ],
            )
            .followed_by(features),
        )
    }

    pub(super) fn say(&mut self, frame: Frame, owner: Owner) {
        let transfer = Transfer::new(Message::new(frame), owner, false);
        // Without power the frame would wait for hotplug to return, which can take hours.
        if !self.has_power() || self.transfers.enqueue(transfer).is_err() {
            self.counters.dropped_answers = self.counters.dropped_answers.saturating_add(1);
            return self.host.note(Note::AnswerDropped(&frame));
        }
        // A program's frame that still waits for the wire could hold the answer up by 400 ms.
        let must_yield = |slot| !self.transfers[slot].is_core() && !self.has_its_turn(slot);
        if self.wire.slot_in_flight().is_some_and(must_yield) {
            self.recall_flight();
        }
    }
}

fn broadcast(from: LogAddr, bytes: &[u8]) -> Frame {
    Frame::poll(from, LogAddr::BROADCAST).followed_by(bytes)
}
