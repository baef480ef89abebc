// SPDX-License-Identifier: GPL-2.0

//! What the core says and does on a device's behalf.

use super::{transfers::Owner, Adapter, Host, Note};
use crate::{opcode::*, Capabilities, Frame, IdentityFlags, LogAddr, Message, Role};

// The reasons in a Feature Abort.
const UNRECOGNIZED_OPCODE: u8 = 0;
const REFUSED: u8 = 4;

/// A remote-control key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// The key with this scancode of the `rc-cec` keymap went down, or is still down.
    Pressed(u16),
    /// The key went up.
    Released,
}

impl Key {
    /// The key for the operands of User Control Pressed.
    fn pressed(operands: &[u8]) -> Option<Self> {
        const PLAY_FUNCTION: u8 = 0x60;
        match *operands {
            [PLAY_FUNCTION, mode, ..] => {
                Some(Self::Pressed(u16::from_be_bytes([PLAY_FUNCTION, mode])))
            }
            // These select a channel, a medium or an input, which a key event cannot carry.
            [0x56 | 0x57 | 0x67..=0x6a, ..] | [] => None,
            [code, ..] => Some(Self::Pressed(code.into())),
        }
    }
}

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
    #[inline(always)]
    pub(super) fn process(&mut self, frame: &Frame) -> Verdict {
        let anonymous = frame.initiator() == LogAddr::UNREGISTERED;
        match frame.padded()[1] {
            USER_CONTROL_PRESSED | USER_CONTROL_RELEASED => {
                if !anonymous {
                    self.pass_on_key(frame);
                }
                Verdict::Informs
            }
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

    fn pass_on_key(&mut self, frame: &Frame) {
        let key = match frame.opcode() {
            Some(USER_CONTROL_PRESSED) => Key::pressed(frame.operands()),
            _ => Some(Key::Released),
        };
        let allowed = self.config.capabilities.has(Capabilities::RC)
            && self.identity.flags.has(IdentityFlags::ALLOW_RC_PASSTHRU);
        if let Some(key) = key.filter(|_| allowed) {
            self.host.key(key);
        }
    }

    #[inline(never)]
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
        let mut unsent = self.transfers.core.iter().chain(self.wire.slot_in_flight());
        unsent.any(|slot| self.transfers[slot].owner == Owner::Announcement)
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

    fn say(&mut self, frame: Frame, owner: Owner) {
        let mut message = Message::new(frame);
        // Without power the frame would wait for hotplug to return, which can take hours.
        if !self.has_power() || self.transfers.enqueue(&mut message, owner, false).is_err() {
            self.counters.dropped_answers = self.counters.dropped_answers.saturating_add(1);
            return self.host.note(Note::AnswerDropped(&frame));
        }
        // A program's frame that still waits for the wire could hold the answer up by 400 ms.
        if self
            .wire
            .slot_in_flight()
            .is_some_and(|slot| !self.transfers[slot].is_core())
        {
            self.recall_flight();
        }
    }
}

fn broadcast(from: LogAddr, bytes: &[u8]) -> Frame {
    Frame::poll(from, LogAddr::BROADCAST).followed_by(bytes)
}
