// SPDX-License-Identifier: GPL-2.0

//! Peers that never stop asking, a greedy program and passing faults, coming and going in any order.
//!
//! Every accepted frame must end within a bounded time. Once it is all over, the adapter must have
//! an address that works, and fall silent.

use super::{
    adapter::{identity_of, Reached},
    choices::Choices,
};
use crate::rig::{Bus, Fault, Rig, Twin};
use cec_protocol::{timing::millis, *};
use std::collections::BTreeMap;

/// Both queues full, and every frame running into the watchdog.
const FRAME_BOUND: Nanos =
    (TRANSMIT_QUEUE_LEN + CORE_QUEUE_LEN + 4) as Nanos * millis(Config::DEFAULT_WATCHDOG_MS);
/// The longest back-off, and a claim.
const HEALING_TIME: Nanos = millis(30_000);
/// A twin's last frame is looked into a minute later at most.
const CALMING_TIME: Nanos = millis(65_000);

struct Run<'a> {
    choices: Choices<'a>,
    reached: &'a mut Reached,
    bus: Bus,
    polite: HandleId,
    greedy: HandleId,
    /// What the greedy handle sends whenever there is room.
    greed: Option<Request>,
    amplifier_had_twin: bool,
    /// When each frame that has yet to end was accepted.
    unsent: BTreeMap<u32, Nanos>,
}

pub fn check(input: &[u8], reached: &mut Reached) {
    let mut choices = Choices::new(input);
    let mut rig = Rig::new(Config {
        capabilities: Capabilities::DEFAULTS,
        max_addresses: 4,
        watchdog_ms: Config::DEFAULT_WATCHDOG_MS,
        reports_cancellations: choices.any(),
        stays_on_in_restarts: false,
    });
    let types: [&[u8]; 3] = [&[3], &[4], &[4, 3]];
    let identity = Identity {
        version: choices.one_of(&[5, 6]),
        flags: IdentityFlags::from_bits(choices.within(0..=1)),
        osd_name: *b"A lengthy name\0",
        ..identity_of(choices.one_of(&types))
    };
    rig.adapter.set_identity(None, &identity).unwrap();
    rig.report_phys_addr(PhysAddr(0x1000));
    let mut run = Run {
        choices,
        reached,
        polite: rig.open().0,
        greedy: rig.open().0,
        bus: Bus::new(rig),
        greed: None,
        amplifier_had_twin: false,
        unsent: BTreeMap::new(),
    };
    while !run.choices.are_used_up() {
        run.change_something();
        let time = run.choices.one_of(&[0, 50, 300, 2_000, 8_000, 60_000]);
        run.pass(millis(time));
    }
    run.end();
}

impl Run<'_> {
    fn own_address(&self) -> LogAddr {
        let own = self.bus.rig.adapter.state().addresses.iter().next();
        own.unwrap_or(LogAddr::UNREGISTERED)
    }

    fn change_something(&mut self) {
        let (choices, own) = (&mut self.choices, self.bus.rig.adapter.state().addresses);
        match choices.within(0..=9) {
            0 => self.bus.pest = choices.one_of(&[None, Some(0x9f), Some(0x46)]),
            1 => {
                let faults = [
                    Fault::Stuck,
                    Fault::Failing(Outcome::LowDrive),
                    Fault::Failing(Outcome::ArbitrationLost),
                    Fault::Unreachable,
                ];
                self.bus.fault = Some(choices.one_of(&faults));
            }
            2 | 3 => self.bus.fault = None,
            4 => {
                let address = own.without(LogAddr::UNREGISTERED).iter().last();
                self.bus.twin = address.filter(|_| !choices.one_in(3)).map(|address| Twin {
                    address,
                    acknowledges: !choices.one_in(3),
                    chases: choices.any(),
                    interval: millis(choices.one_of(&[200, 5_000])),
                });
            }
            5 => {
                let operands = vec![0; choices.one_of(&[0, 14])];
                let request = Request {
                    timeout_ms: choices.one_of(&[0, u32::MAX]),
                    ..Frame::new(&[&[0, 0x89], &operands[..]].concat())
                        .unwrap()
                        .into()
                };
                self.greed = (!choices.one_in(4)).then_some(request);
            }
            6 => (self.bus.rig).report_phys_addr(PhysAddr(choices.one_of(&[0x1000, 0x2000]))),
            7 => self.sleep(),
            8 => self.bus.registers_lost = true,
            _ => self.ask_politely(),
        }
    }

    fn sleep(&mut self) {
        let start = self.bus.rig.now();
        self.bus.rig.prepare_for_sleep();
        while !self.bus.rig.adapter.is_ready_for_sleep() {
            self.step(self.bus.rig.now() + millis(10));
            // The model's steps are whole frames, so it can overshoot by one.
            assert!(
                self.bus.rig.now() - start < millis(2_500),
                "sleep is held up"
            );
        }
        self.audit();
        assert!(self.unsent.is_empty(), "left for after the resume");
        self.bus.registers_lost = self.choices.any();
        self.bus.rig.wake_up();
        self.reached.count("slept");
    }

    fn submit(&mut self, id: HandleId, request: Request) -> Result<(), Refusal> {
        let header = Frame::poll(self.own_address(), LogAddr::TV);
        let frame = request
            .frame
            .map(|frame| header.followed_by(&frame.bytes()[1..]));
        let sender = Sender {
            handle: Some(id),
            blocking: false,
            may_send_raw: false,
            sequence: 0,
        };
        let request = Request { frame, ..request };
        let accepted = self.bus.rig.adapter.transmit(sender, &request)?.0;
        self.unsent.insert(accepted.sequence, self.bus.rig.now());
        Ok(())
    }

    fn ask_politely(&mut self) {
        let request = Request {
            reply: 0x90,
            ..Frame::new(&[0, 0x8f]).unwrap().into()
        };
        let result = self.submit(self.polite, request);
        assert_ne!(result, Err(Refusal::TooManyWaits));
        assert_ne!(result, Err(Refusal::TooManyResults));
    }

    fn pass(&mut self, time: Nanos) {
        let end = self.bus.rig.now() + time;
        while self.bus.rig.now() < end {
            while let Some(request) = self.greed {
                if let Err(refusal) = self.submit(self.greedy, request) {
                    self.reached.count(refusal.reason());
                    break;
                }
            }
            self.step(end);
        }
    }

    fn step(&mut self, end: Nanos) {
        self.bus.step(end);
        self.amplifier_had_twin |= self
            .bus
            .twin
            .is_some_and(|twin| twin.acknowledges && twin.address.get() == 5);
        self.audit();
    }

    fn audit(&mut self) {
        self.bus.rig.driver.cancelled.clear();
        self.bus.rig.driver.spent.clear();
        for sent in std::mem::take(&mut self.bus.rig.adapter.host.effects).sent {
            let since = self.unsent.remove(&sent.sequence);
            assert!(since.is_none_or(|since| sent.tx_at - since <= FRAME_BOUND));
            let got_through = since.is_some() && sent.tx.status.has(TxStatus::OK);
            (self.reached).count_if(got_through && self.bus.pest.is_some(), "sent beside a pest");
        }
        let now = self.bus.rig.now();
        for (sequence, since) in &self.unsent {
            assert!(now - since <= FRAME_BOUND, "frame {sequence} never ends");
        }
    }

    fn end(mut self) {
        let was_configured = self.bus.rig.adapter.state().configured;
        (self.bus.fault, self.bus.pest, self.greed) = (None, None, None);
        let twin = self.bus.twin.take();
        self.reached.count_if(!was_configured, "had no address");
        self.reached.count_if(twin.is_some(), "had a twin");
        // Only sending shows that the registers are gone.
        for _ in 0..3 {
            self.pass(HEALING_TIME);
            self.ask_politely();
            self.ask_politely();
        }
        self.pass(HEALING_TIME);

        let state = *self.bus.rig.adapter.state();
        for (role, address) in state
            .identity
            .roles
            .iter()
            .zip(state.role_addresses)
            .take(state.identity.role_count.into())
        {
            let has_address = address.is_some_and(|address| address != LogAddr::UNREGISTERED);
            // A claim that finds the only address of an amplifier taken has met a full bus.
            let is_excused = role.address_type == 4 && self.amplifier_had_twin;
            assert!(has_address || is_excused, "{state:?}");
            self.reached.count_if(has_address, "healed");
        }
        let own = state.addresses.without(LogAddr::UNREGISTERED);
        assert_eq!(self.bus.rig.driver.addresses, Some(own));
        assert!(!state.configured || !self.bus.registers_lost);

        self.bus.rig.adapter.close(self.greedy);
        self.pass(CALMING_TIME);
        let rig = &mut self.bus.rig;
        assert!(self.unsent.is_empty() && rig.driver.held.is_none());
        assert_eq!(rig.adapter.next_deadline(), None, "{}", rig.adapter);
    }
}
