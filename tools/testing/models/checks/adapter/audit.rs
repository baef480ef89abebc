// SPDX-License-Identifier: GPL-2.0

//! The invariants that hold after every input.

use super::{Effects, Scenario};
use cec_protocol::*;

/// Whether a message is a frame that came in, as monitors and followers get it.
pub fn is_received(message: &Message) -> bool {
    message.rx == RxStatus::OK && message.tx.status == TxStatus::NONE
}

impl Scenario<'_> {
    pub(super) fn is_present(&self) -> bool {
        self.rig.adapter.check_present().is_ok()
    }

    /// Checks and returns what the adapter has done since the last audit.
    pub(super) fn audit(&mut self) -> Effects {
        let effects = std::mem::take(&mut self.rig.adapter.host.effects);
        self.audit_deliveries(&effects);
        self.audit_state(&effects);
        self.audit_change(&effects);
        effects
            .logged
            .iter()
            .for_each(|kind| self.reached.count(kind));
        self.reached.count_if(!effects.keys.is_empty(), "key");
        if !effects.sent.is_empty() || !effects.logged.is_empty() {
            self.audit_queues();
        }
        effects
    }

    fn audit_deliveries(&mut self, effects: &Effects) {
        self.witness.catch_up(&mut self.rig, effects);
        let is_shown = |frame: &mut Frame| {
            let mut shown = self
                .witness
                .fresh
                .iter()
                .filter(|message| is_received(message));
            shown.any(|message| message.frame == *frame)
        };
        self.held_back.take_if(is_shown);
        self.ledger.observe(effects, &self.witness.fresh);
        for program in &mut self.programs {
            program.catch_up(&mut self.rig, effects);
            let mut copies = self
                .witness
                .fresh
                .iter()
                .filter(|_| program.monitors_frames())
                .peekable();
            for message in &program.fresh {
                if copies.next_if_eq(&message).is_none() && !is_received(message) {
                    self.ledger.delivered(program.id, message, self.reached);
                }
            }
            assert_eq!(copies.next(), None, "{:?} missed a frame", program.id);
        }
    }

    fn audit_state(&mut self, effects: &Effects) {
        let state = *self.rig.adapter.state();
        assert_eq!(state.phys_addr, self.hotplug.address());
        if state.claiming || state.configured {
            assert!(state.phys_addr.is_valid() && state.identity.role_count > 0);
            assert!(!state.identity.flags.has(IdentityFlags::CONFIG_FAILED));
        }
        assert!(state.claiming || state.configured != state.addresses.is_empty());
        let mut of_roles: Vec<_> = state.role_addresses.into_iter().flatten().collect();
        of_roles.sort();
        assert!(state.addresses.iter().eq(of_roles), "{state:?}");

        let has_room = self.rig.adapter.is_writable();
        let claim_ended = self.was_claiming && !state.claiming;
        assert!(
            effects.adapter_woken || !claim_ended,
            "the claim ended unnoticed"
        );
        assert!(
            effects.writers_woken || self.had_room || !has_room,
            "room came unnoticed"
        );
        (self.was_claiming, self.had_room) = (state.claiming, has_room);

        let failed = state.identity.flags.has(IdentityFlags::CONFIG_FAILED);
        self.reached.count_if(claim_ended && failed, "claim failed");
        self.reached.count_if(
            claim_ended && state.addresses.iter().count() > 2,
            "three addresses claimed",
        );
        self.reached.count_if(
            claim_ended && state.addresses.contains(LogAddr::UNREGISTERED),
            "unregistered fallback",
        );
    }

    /// Checks the adapter's queues as `status` shows them. Returns how many it lists as waiting.
    pub(super) fn audit_queues(&mut self) -> usize {
        let status = self.rig.adapter.to_string();
        let count = |label| {
            status
                .lines()
                .filter(|line| line.starts_with(label))
                .count()
        };
        let (flying, queued, waiting) = (
            count("transmitting"),
            count("queued"),
            count("message waiting"),
        );
        let of_core = (flying + queued).checked_sub(self.ledger.unsent.len());
        assert!(
            of_core.is_some_and(|count| count <= CORE_QUEUE_LEN + 3),
            "{status}"
        );
        assert!(waiting <= MAX_AWAITED_REPLIES, "{status}");
        // Otherwise a frame could start after its sender was told that it had failed.
        if let Some(held) = self.rig.driver.held {
            assert!(
                status.contains(&format!("transmitting message: {} (", held.frame)),
                "{status}"
            );
        }
        let is_recovering = status.contains(" again\n") || self.rig.suspended;
        self.reached
            .count_if(status.contains("polled again"), "addresses in doubt");
        self.reached
            .count_if(status.contains("programmed again"), "restart pending");
        let is_waking_tv = status.contains("under way");
        self.reached.count_if(is_waking_tv, "waking the TV");
        let speaks_to_tv = is_waking_tv || status.contains("informing the TV");
        let is_busy = flying + waiting > 0 || is_recovering || speaks_to_tv;
        if !is_busy && self.hotplug.lost_at.is_none() {
            assert_eq!(self.rig.adapter.next_deadline(), None, "{status}");
        }
        waiting
    }

    /// Audits an input that only delivers, which must not wake the idle handles.
    pub(super) fn audit_delivery(&mut self) {
        let effects = self.audit();
        for program in self.programs.iter().filter(|it| it.fresh.is_empty()) {
            let is_blocked = self
                .ledger
                .blocked
                .iter()
                .any(|it| it.handle == Some(program.id));
            let may_wake = is_blocked || !effects.states.is_empty();
            assert!(
                may_wake || !effects.woken.contains(&program.id),
                "{:?} was woken",
                program.id
            );
        }
    }

    /// The host looks at the commands, the deadline and the rules only after a change.
    fn audit_change(&mut self, effects: &Effects) {
        let adapter = &mut self.rig.adapter;
        let now = (
            adapter.has_command(),
            adapter.next_deadline(),
            adapter.rules().free_places,
        );
        let before = std::mem::replace(&mut self.at_last_audit, now);
        if !std::mem::take(&mut adapter.has_changed) {
            assert!(before.0 >= now.0 && (before.1, before.2) == (now.1, now.2));
            assert!(effects.states.is_empty() && !effects.adapter_woken);
        }
        let source = adapter.tv().active_source();
        let is_new = std::mem::replace(&mut self.active_source, source) != source;
        assert!(!is_new || effects.source_changes > 0 || !self.is_present());
    }

    /// Audits a refused request, which must have changed nothing.
    pub(super) fn refused(&mut self, refusal: Refusal) {
        self.reached.count(refusal.reason());
        assert_eq!(self.audit(), Effects::default(), "{refusal:?}");
    }
}
