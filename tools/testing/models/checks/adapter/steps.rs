// SPDX-License-Identifier: GPL-2.0

//! Choosing the next input, and those that come from the driver and the clock.

use super::{generate, Call, Effects, Scenario};
use cec_protocol::{timing::millis, *};

impl Scenario<'_> {
    pub(super) fn step(&mut self) {
        match self.choices.any::<u8>() {
            0..=59 => self.driver_step(),
            60..=74 => self.rig.drain(),
            75..=114 => self.transmit(),
            115..=146 => self.receive(),
            147..=149 => self.reply_early(),
            150..=155 => self.receive_in_halves(),
            156..=173 => self.disturb_blocked(),
            174..=189 => self.read(),
            190..=201 => self.wait(),
            202..=211 => self.set_mode(),
            212..=216 => self.open(),
            217..=219 => self.close(),
            220..=223 => self.hotplug_storm(),
            224..=226 => self.set_debounce(),
            227..=230 => self.change_line(),
            231..=233 => self.stale_result(),
            234..=236 => self.settle(),
            237..=242 if self.rig.suspended => self.resume(),
            237..=247 if !self.rig.adapter.state().configured => self.reconfigure(),
            237..=247 => self.driver_step(),
            _ => self.rare_step(),
        }
    }

    fn rare_step(&mut self) {
        match self.choices.any::<u8>() {
            0..=59 => {
                let identity = generate::identity(&mut self.choices);
                self.set_identity(&identity);
            }
            60..=89 => {
                let address = generate::phys_addr(&mut self.choices);
                self.set_phys_addr(address);
            }
            90..=129 => {
                self.reached
                    .count_if(self.rig.driver.held.is_some(), "suspended during a frame");
                if self.choices.any() {
                    self.rig.prepare_for_absence();
                }
                self.rig.prepare_for_sleep();
                self.hotplug.is_sleeping = true;
                self.rig.set_suspended(true);
            }
            130..=179 => {
                let mask = self
                    .choices
                    .one_of(&[0x0001, 0x0011, 0x0911, 0x7fff, 0x0fff, 0]);
                self.rig.bus = LogAddrSet::from_mask(mask);
            }
            180..=199 => self.rig.adapter.results_to_discard = self.choices.within(0..=3),
            200..=219 => {
                self.has_connector = self.choices.any();
                self.rig.adapter.connector_changed(self.has_connector);
            }
            220..=224 => self.rig.adapter.counters.add(Counter::BadFrames, 1),
            225..=234 => self
                .rig
                .set_tv_settings(generate::tv_settings(&mut self.choices)),
            235..=253 => self.break_wire(),
            _ => self.remove(),
        }
    }

    pub(super) fn resume(&mut self) {
        self.rig.set_suspended(false);
        self.rig.wake_up();
        if std::mem::take(&mut self.hotplug.is_sleeping) {
            self.hotplug.lost_at = self.hotplug.lost_at.and(Some(self.rig.now()));
        }
    }

    pub(super) fn driver_step(&mut self) {
        match self.choices.within(0..=15) {
            0..=2 => self.advance_call(),
            3..=6 => {
                self.run_to_hardware_call();
                self.advance_call();
            }
            7..=8 => _ = self.rig.run_commands(),
            9..=11 => {
                self.rig.attempt();
                self.audit_delivery();
            }
            12..=13 => {
                let reported = self
                    .rig
                    .report(generate::report(&mut self.choices))
                    .is_some();
                self.reached
                    .count_if(reported && self.rig.call.is_some(), "result during a call");
                self.audit_delivery();
            }
            _ => {
                let lost = self.choices.one_in(3);
                if let Some(held) = &mut self.rig.driver.held {
                    (held.started, held.lost) = (true, lost);
                }
            }
        }
    }

    fn advance_call(&mut self) {
        self.rig.advance_call(!self.choices.one_in(5));
        if let Some(Call::Made(command, false)) = self.rig.call {
            self.reached.count(match command {
                Command::Enable(true) => "enabling failed",
                Command::Addresses(set) if !set.is_empty() => "setting addresses failed",
                Command::Transmit { .. } => "frame refused",
                _ => "another command failed",
            });
        }
    }

    /// Stops just before one of the rare calls, which single steps would seldom get to.
    fn run_to_hardware_call(&mut self) {
        use Command::{Addresses, Enable, GiveUp, Withdraw};
        for _ in 0..40 {
            if let Some(Call::Fetched(Addresses(_) | Enable(_) | GiveUp(_) | Withdraw)) =
                self.rig.call
            {
                return;
            }
            if !self.rig.advance_call(true) {
                self.rig.attempt();
            }
        }
    }

    /// Many attempts in a row fail in the same way.
    fn break_wire(&mut self) {
        let report = generate::report(&mut self.choices);
        for _ in 0..self.choices.one_of(&[4, 13, 60]) {
            self.rig.run_commands();
            self.rig.report(report);
        }
    }

    /// The driver speaks of a frame that it no longer holds, which must not touch any other.
    fn stale_result(&mut self) {
        let spent = &self.rig.driver.spent;
        // The adapter may not know yet that the driver has let go of the latest.
        let Some(last) = spent.len().checked_sub(2) else {
            return;
        };
        let token = spent[last - self.choices.within(0..=last.min(3))];
        if self.choices.any() {
            self.rig.adapter.transmit_done(
                token,
                generate::report(&mut self.choices),
                self.rig.now(),
            );
        } else {
            self.rig.adapter.take_back(token, None);
        }
        assert_eq!(
            Effects {
                logged: Vec::new(),
                ..self.audit()
            },
            Effects::default()
        );
    }

    fn wait(&mut self) {
        let to_deadline = self
            .rig
            .adapter
            .next_deadline()
            .map_or(0, |at| at.saturating_sub(self.rig.now()));
        let times = [
            0,
            millis(50),
            millis(1000),
            millis(2100),
            to_deadline.saturating_sub(1),
            to_deadline,
        ];
        let time = self.choices.one_of(&times);
        self.pass_time(time);
    }

    pub(super) fn pass_time(&mut self, time: Nanos) {
        self.rig.wait(time);
        // A timer that has been moved can still fire at its old time.
        self.rig.adapter.expire();
        self.reached
            .count_if(self.hotplug.expire(&self.rig), "held address let go");
    }

    pub(super) fn remove(&mut self) {
        self.reached.count_if(
            !self.ledger.blocked.is_empty(),
            "removed with callers blocked",
        );
        self.rig.adapter.remove();
        self.hotplug = Default::default();
        assert!(self.audit().adapter_woken);
    }
}
