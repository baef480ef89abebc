// SPDX-License-Identifier: GPL-2.0

//! What programs ask for.

use super::{generate, ledger::Blocked, program::Program, Scenario};
use cec_protocol::*;

const MAX_PROGRAMS: usize = 6;

impl Scenario<'_> {
    pub(super) fn any_program(&mut self) -> usize {
        self.choices.within(0..=self.programs.len() - 1)
    }

    pub(super) fn open(&mut self) {
        if self.programs.len() < MAX_PROGRAMS && self.is_present() {
            let mut program = Program::open(&mut self.rig);
            self.known_lines
                .iter()
                .for_each(|line| program.expect_edge(*line));
            self.programs.push(program);
        }
    }

    pub(super) fn close(&mut self) {
        if self.programs.len() == 1 {
            return;
        }
        let index = self.any_program();
        let id = self.programs[index].id;
        // A blocked call keeps its file open, so its caller has to be killed first.
        while let Some(at) = self
            .ledger
            .blocked
            .iter()
            .position(|blocked| blocked.handle == Some(id))
        {
            self.abandon(at);
        }
        self.audit();
        self.programs.remove(index);
        self.rig.adapter.close(id);
        let owed = self.ledger.owed.len();
        self.ledger.owed.retain(|_, owner| *owner != id);
        self.reached
            .count_if(self.ledger.owed.len() < owed, "closed with results owed");
    }

    pub(super) fn set_mode(&mut self) {
        let index = self.any_program();
        let (id, old) = (self.programs[index].id, self.programs[index].mode);
        let (bits, admin) = (
            generate::mode_bits(&mut self.choices),
            !self.choices.one_in(8),
        );
        let mode = match Mode::new(bits, self.rig.adapter.config.capabilities) {
            Ok(mode) => mode,
            Err(refusal) => return self.refused(refusal),
        };
        assert_eq!(mode.bits(), bits);
        let mut others = self
            .programs
            .iter()
            .filter(|other| other.id != id)
            .map(|other| other.mode);
        let clashes = others.any(|other| {
            [mode, other]
                .iter()
                .all(|mode| mode.initiator == Initiator::Exclusive)
                || [mode, other].iter().all(is_exclusive_follower)
        });
        let allowed = self.is_present() && !clashes && (admin || !mode.follower.is_monitor());
        let result = self.rig.adapter.set_mode(id, mode, admin);
        assert_eq!(result.ok(), allowed.then_some(old));
        if let Err(refusal) = result {
            return self.refused(refusal);
        }
        self.programs[index].mode = mode;
        if mode.follower == Follower::MonitorPin && old.follower != Follower::MonitorPin {
            self.programs[index].expect_edge(Line::Cec);
        }
    }

    pub(super) fn read(&mut self) {
        let index = self.any_program();
        let program = &mut self.programs[index];
        match self.choices.within(0..=3) {
            0 | 1 => program.read_messages(&mut self.rig, 1),
            2 => program.read_messages(&mut self.rig, usize::MAX),
            _ => program.read_events(&mut self.rig, self.has_connector, self.reached),
        }
    }

    /// One request, or the same one many times while the wire keeps up or does not.
    pub(super) fn transmit(&mut self) {
        let index = self.any_program();
        let sender = Sender {
            handle: (!self.choices.one_in(8)).then_some(self.programs[index].id),
            blocking: self.choices.one_in(3),
            may_send_raw: !self.choices.one_in(4),
            sequence: 0,
        };
        let request = generate::request(&mut self.choices, self.rig.adapter.state().addresses);
        let times = self.choices.one_of(&[1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 20, 90]);
        let keeps_up = self.choices.any();
        for _ in 0..times {
            if !self.submit(sender, &request) {
                return;
            }
            if keeps_up {
                self.rig.drain();
            }
        }
    }

    /// Returns whether the request was accepted.
    pub(super) fn submit(&mut self, sender: Sender, request: &Request) -> bool {
        self.audit();
        let unsent = self.ledger.unsent.len();
        let result = self.rig.adapter.transmit(sender, request);
        match result {
            Ok(submitted) => {
                self.check_may_initiate(sender.handle);
                self.reached
                    .count_if(submitted.0.tx.status != TxStatus::NONE, "polled itself");
                self.ledger.accept(sender, submitted);
                true
            }
            Err(refusal) => {
                assert!(refusal != Refusal::QueueFull || unsent >= TRANSMIT_QUEUE_LEN);
                if refusal == Refusal::TooManyWaits {
                    let open = match sender.handle {
                        Some(id) => self.ledger.open_transmits_of(id),
                        None => self.audit_queues() + unsent,
                    };
                    assert!(open >= MAX_AWAITED_REPLIES);
                }
                self.refused(refusal);
                false
            }
        }
    }

    fn check_may_initiate(&self, id: Option<HandleId>) {
        let Some(sender) = self.programs.iter().find(|program| Some(program.id) == id) else {
            return;
        };
        let exclusive = self
            .programs
            .iter()
            .find(|program| program.mode.initiator == Initiator::Exclusive);
        assert_ne!(sender.mode.initiator, Initiator::No);
        assert!(
            exclusive.is_none_or(|holder| holder.id == sender.id)
                || is_exclusive_follower(&sender.mode)
        );
    }

    /// A blocked caller wakes up or is killed.
    pub(super) fn disturb_blocked(&mut self) {
        let Some(last) = self.ledger.blocked.len().checked_sub(1) else {
            return;
        };
        let at = last - self.choices.within(0..=last.min(3));
        match self.choices.within(0..=2) {
            0 => self.collect(at),
            1 => self.collect_all(),
            _ => self.abandon(at),
        }
    }

    pub(super) fn collect_all(&mut self) {
        (0..self.ledger.blocked.len())
            .rev()
            .for_each(|at| self.collect(at));
    }

    fn collect(&mut self, at: usize) {
        let blocked = self.ledger.blocked.remove(at);
        match self.rig.adapter.collect(blocked.ticket) {
            Some(result) => {
                assert!(blocked.woken, "its caller sleeps on: {result:?}");
                assert_eq!(result.sequence, blocked.sequence);
                assert_ne!(result.tx.status, TxStatus::NONE);
                self.ledger.check_result(&result, self.reached);
                self.reached.count("collected");
            }
            None => self.ledger.blocked.insert(
                at,
                Blocked {
                    woken: false,
                    ..blocked
                },
            ),
        }
    }

    fn abandon(&mut self, at: usize) {
        let Blocked {
            ticket, sequence, ..
        } = self.ledger.blocked.remove(at);
        self.reached
            .count_if(self.ledger.unsent.contains(&sequence), "abandoned unsent");
        self.rig.adapter.abandon(ticket);
        for message in self.audit().sent {
            assert_eq!(message.sequence, sequence, "another's frame was called off");
        }
    }
}

pub fn is_exclusive_follower(mode: &Mode) -> bool {
    matches!(mode.follower, Follower::Exclusive | Follower::Passthrough)
}
