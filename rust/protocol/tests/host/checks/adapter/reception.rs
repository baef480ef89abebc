// SPDX-License-Identifier: GPL-2.0

//! What comes in from the bus, and who must get it.

use super::{audit::is_received, generate, requests::is_exclusive_follower, Scenario};
use cec_protocol::{opcode::*, *};

impl Scenario<'_> {
    pub(super) fn receive(&mut self) {
        let frame = generate::incoming(&mut self.choices, self.rig.adapter.state().addresses);
        for _ in 0..self.choices.one_of(&[1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 18, 60]) {
            self.rig.adapter.received(&frame, self.rig.now());
            self.audit_delivery();
            self.check_recipients(&frame);
        }
    }

    /// As a driver with its own handler receives, so that other inputs come in between.
    pub(super) fn receive_in_halves(&mut self) {
        if let Some(admitted) = self.admitted.take() {
            self.rig.adapter.dispatch(&admitted);
            self.reached.count("dispatched later");
        } else {
            let frame = generate::incoming(&mut self.choices, self.rig.adapter.state().addresses);
            self.admitted = self.rig.adapter.admit(&frame, self.rig.now());
        }
        self.audit_delivery();
    }

    fn check_recipients(&mut self, frame: &Frame) {
        let State {
            addresses,
            identity,
            ..
        } = self.rig.adapter.state();
        let anonymous = frame.initiator() == LogAddr::UNREGISTERED;
        let heard = self.is_present() && (anonymous || !addresses.contains(frame.initiator()));
        let for_us = heard && (frame.is_broadcast() || addresses.contains(frame.destination()));
        let copy = self
            .witness
            .fresh
            .iter()
            .find(|message| is_received(message));
        assert_eq!(copy.map(|copy| copy.frame), for_us.then_some(*frame));

        let understood = for_us
            && !addresses.is_empty()
            && !frame.is_poll()
            && is_acceptable(frame, identity.version == 6)
            && (!identity.flags.has(IdentityFlags::CDC_ONLY)
                || frame.opcode() == Some(CDC_MESSAGE));
        let left_to_core = match frame.padded()[1] {
            GET_CEC_VERSION
            | GIVE_OSD_NAME
            | GIVE_PHYSICAL_ADDR
            | GIVE_DEVICE_VENDOR_ID
            | GIVE_FEATURES
            | ABORT => true,
            opcode => opcode == GIVE_DEVICE_POWER_STATUS && anonymous,
        };
        // Whether followers get a private reply depends on who asked, so either will do.
        let is_private_reply = copy.is_some_and(|copy| {
            copy.sequence != 0 && !copy.flags.has(MessageFlags::REPLY_TO_FOLLOWERS)
        });
        let has_exclusive = self
            .programs
            .iter()
            .any(|program| is_exclusive_follower(&program.mode));

        for program in &self.programs {
            let is_due = match program.mode.follower {
                Follower::No | Follower::MonitorPin => false,
                Follower::Shared => understood && !left_to_core && !has_exclusive,
                Follower::Exclusive => understood && !left_to_core,
                Follower::Passthrough => understood,
                Follower::Monitor => for_us,
                Follower::MonitorAll => heard,
            };
            let copies = program
                .fresh
                .iter()
                .filter(|message| is_received(message))
                .count();
            let excused = is_private_reply && !program.monitors_frames() && copies == 0;
            assert!(
                excused || copies == usize::from(is_due),
                "{copies} of {frame} for {:?}",
                program.mode
            );
            self.reached
                .count_if(copies == 1 && !program.monitors_frames(), "followed");
            self.reached.count_if(copies == 1 && !for_us, "overheard");
        }
    }

    pub(super) fn change_line(&mut self) {
        let line = self
            .choices
            .one_of(&[Line::Cec, Line::Hotplug, Line::Power]);
        if line != Line::Cec && !self.known_lines.contains(&line) {
            self.known_lines.push(line);
        }
        let flood = if line == Line::Cec {
            PIN_QUEUE_LEN + 1
        } else {
            17
        };
        let (count, missed) = (
            self.choices.one_of(&[1, 1, 2, flood]),
            self.choices.one_in(8),
        );
        for edge in 0..count {
            self.rig
                .adapter
                .line_changed(line, edge % 2 == 1, self.rig.now(), missed);
        }
        let effects = self.audit();
        for program in self.programs.iter_mut().chain([&mut self.witness]) {
            let is_due = line != Line::Cec || program.mode.follower == Follower::MonitorPin;
            assert_eq!(effects.visited.contains(&program.id), is_due);
            assert_eq!(effects.woken.contains(&program.id), is_due);
            (0..count)
                .filter(|_| is_due)
                .for_each(|_| program.expect_edge(line));
        }
    }
}
