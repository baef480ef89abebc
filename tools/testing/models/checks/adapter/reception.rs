// SPDX-License-Identifier: GPL-2.0

//! What comes in from the bus, and who must get it.

use super::{audit::is_received, generate, requests::is_exclusive_follower, Scenario};
use cec_protocol::{opcode::*, *};

impl Scenario<'_> {
    pub(super) fn receive(&mut self) {
        let frame = generate::incoming(&mut self.choices, self.rig.adapter.state().addresses);
        for _ in 0..self.choices.one_of(&[1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 18, 60]) {
            let own = self.rig.adapter.state().addresses;
            if self.admit(&frame, true) {
                self.check_recipients(&frame, own);
            }
        }
    }

    /// As a driver with its own handler receives, so that other inputs come in between.
    pub(super) fn receive_in_halves(&mut self) {
        if let Some(admitted) = self.admitted.take() {
            self.rig.adapter.dispatch(&admitted);
            self.reached.count("dispatched later");
            self.audit_delivery();
        } else {
            let frame = generate::incoming(&mut self.choices, self.rig.adapter.state().addresses);
            self.admit(&frame, false);
        }
    }

    /// The reply to a request comes while the driver still holds that.
    pub(super) fn reply_early(&mut self) {
        let Some(own) = self.rig.adapter.state().addresses.iter().next() else {
            return;
        };
        let index = self.any_program();
        let sender = Sender {
            handle: Some(self.programs[index].id),
            blocking: self.choices.any(),
            may_send_raw: false,
            sequence: 0,
        };
        let request = Frame::poll(own, LogAddr::TV).followed_by(&[GIVE_DEVICE_POWER_STATUS]);
        let request = Request {
            reply: 0x90,
            ..request.into()
        };
        self.submit(sender, &request);
        self.rig.run_commands();
        self.pass_time(timing::millis(200));
        self.audit();
        let dispatch = self.choices.any();
        self.admit(
            &Frame::poll(LogAddr::TV, own).followed_by(&[0x90, 0]),
            dispatch,
        );
    }

    /// Returns whether what has been delivered is about this frame, and no other.
    fn admit(&mut self, frame: &Frame, dispatch: bool) -> bool {
        let was_holding = self.held_back.is_some();
        self.ledger.unmarked_replies.extend(self.held_back);
        let admitted = self.rig.adapter.admit(frame, self.rig.now());
        if let Some(admitted) = admitted.as_ref().filter(|_| dispatch) {
            self.rig.adapter.dispatch(admitted);
        }
        self.audit_delivery();
        let shown = self
            .witness
            .fresh
            .iter()
            .filter(|message| is_received(message));
        let is_held = admitted.is_some() && shown.count() == usize::from(was_holding);
        if is_held {
            let status = self.rig.adapter.to_string();
            assert!(
                status.contains("transmitting") && self.held_back.is_none(),
                "{status}"
            );
            self.held_back = Some(*frame);
            self.reached.count("held back");
        }
        if !dispatch {
            self.admitted = admitted;
        }
        !was_holding && !is_held
    }

    fn check_recipients(&mut self, frame: &Frame, addresses: LogAddrSet) {
        let identity = self.rig.adapter.state().identity;
        let anonymous = frame.initiator() == LogAddr::UNREGISTERED;
        let has_our_address = !anonymous && addresses.contains(frame.initiator());
        let heard = self.is_present();
        let for_us = heard && (frame.is_broadcast() || addresses.contains(frame.destination()));
        let copy = self
            .witness
            .fresh
            .iter()
            .find(|message| is_received(message));
        let mut recipients = self.programs.iter().flat_map(|program| &program.fresh);
        if copy.is_none() && !recipients.any(is_received) {
            let has_sent = |sent: &Frame| sent.bytes().starts_with(frame.bytes());
            if has_our_address && self.rig.driver.given.iter().rev().take(64).any(has_sent) {
                return self.reached.count("echo");
            }
        }
        assert_eq!(copy.map(|copy| copy.frame), for_us.then_some(*frame));
        self.reached
            .count_if(has_our_address && for_us, "twin shown");

        let understood = for_us
            && !has_our_address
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
            assert_eq!(effects.woken.contains(&program.id), is_due);
            (0..count)
                .filter(|_| is_due)
                .for_each(|_| program.expect_edge(line));
        }
    }
}
