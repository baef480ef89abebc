// SPDX-License-Identifier: GPL-2.0

//! What the core says on a device's behalf.

use super::*;
use crate::opcode::*;

// The reasons in a Feature Abort.
const UNRECOGNIZED_OPCODE: u8 = 0;
const REFUSED: u8 = 4;

impl State {
    pub(super) fn answer(&self, request: &Frame) -> Verdict {
        let anonymous = request.initiator() == LogAddr::UNREGISTERED;
        match request.padded()[1] {
            _ if request.is_broadcast() => Verdict::Informs,
            FEATURE_ABORT | USER_CONTROL_PRESSED | USER_CONTROL_RELEASED => Verdict::Informs,
            // These have directed answers, and the sender has no address to direct them to.
            GET_CEC_VERSION | GIVE_OSD_NAME | GIVE_DEVICE_POWER_STATUS | ABORT if anonymous => {
                Verdict::Handled(None)
            }
            GET_CEC_VERSION | GIVE_OSD_NAME | ABORT => Verdict::Handled(self.reply_to(request)),
            GIVE_PHYSICAL_ADDR | GIVE_DEVICE_VENDOR_ID | GIVE_FEATURES => {
                Verdict::Handled(self.reply_to(request))
            }
            _ => Verdict::NeedsFollower(feature_abort(request, UNRECOGNIZED_OPCODE)),
        }
    }

    fn reply_to(&self, request: &Frame) -> Option<Frame> {
        let (me, identity) = (request.destination(), &self.identity);
        let (role, _) = self.claimed_roles().find(|(_, address)| *address == me)?;
        let reply = |opcode| Frame::poll(me, request.initiator()).followed_by(&[opcode]);
        let answer = match request.padded()[1] {
            GET_CEC_VERSION => Some(reply(CEC_VERSION).followed_by(&[identity.version])),
            GIVE_OSD_NAME => identity
                .name()
                .map(|it| reply(SET_OSD_NAME).followed_by(it)),
            GIVE_PHYSICAL_ADDR => Some(self.phys_addr_report(me, role)),
            GIVE_DEVICE_VENDOR_ID => self.vendor_report(me),
            GIVE_FEATURES => self.features_report(me, role),
            _ if role.is_switch() => return None,
            _ => return feature_abort(request, REFUSED),
        };
        answer.or_else(|| feature_abort(request, UNRECOGNIZED_OPCODE))
    }

    /// What tells the bus about each newly claimed address.
    pub(super) fn announcements(&self) -> impl Iterator<Item = Frame> + '_ {
        let is_silent = self.identity.is_cdc_only();
        let roles = self.claimed_roles().filter(move |_| !is_silent);
        let reports = roles.flat_map(|(role, me)| {
            let features = self.features_report(me, role);
            // CEC 2.0 wants the features first.
            let first = features.filter(|_| me != LogAddr::UNREGISTERED);
            let place = self.phys_addr_report(me, role);
            [first, Some(place), self.vendor_report(me)]
        });
        reports.flatten()
    }

    fn claimed_roles(&self) -> impl Iterator<Item = (&Role, LogAddr)> {
        let roles = self.identity.roles.iter().zip(self.role_addresses);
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
        let identity = &self.identity;
        let features = role.used_features().filter(|_| identity.is_cec2())?;
        let start = [REPORT_FEATURES, identity.version, role.all_device_types];
        Some(broadcast(me, &start).followed_by(features))
    }
}

fn feature_abort(request: &Frame, reason: u8) -> Option<Frame> {
    let header = Frame::poll(request.destination(), request.initiator());
    (!header.is_broadcast())
        .then(|| header.followed_by(&[FEATURE_ABORT, request.padded()[1], reason]))
}

fn broadcast(from: LogAddr, bytes: &[u8]) -> Frame {
    Frame::poll(from, LogAddr::BROADCAST).followed_by(bytes)
}
