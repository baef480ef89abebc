// SPDX-License-Identifier: GPL-2.0

//! Any interleaving of an adapter's inputs, with the invariants checked after each.
//!
//! The model driver fails calls, and reports results late, never or inconsistently. Any input can
//! come in the middle of a call to it. The invariants are:
//!
//! - Transmits: Each accepted transmit ends exactly once and in order, and its owner is woken and
//!   gets one result. No timeout comes early. A refused request has no effect.
//! - Queues: No queue exceeds its bound, and each can still be filled after any sequence of
//!   inputs.
//! - Deliveries: Each monitor and follower gets the frames that its mode calls for. A frame
//!   causes no work for a handle that neither gets it nor waits for a reply.
//! - Drops: `LOST_MSGS` counts exactly the dropped messages. Dropped events set `DROPPED_EVENTS`.
//! - The driver: It holds one frame at a time, and gets none while it is off, suspended or
//!   without power. It never holds a frame that has been reported as failed.
//! - Addresses: The physical address always matches the changes so far. Once faults stop, every
//!   claim ends and is announced, and the hardware, the driver and the programs agree on the
//!   result.
//! - Idleness: An adapter that has nothing to wait for has no deadline.
//! - Removal: It ends every transmit, without needing a timer or a result from the driver.

mod audit;
mod ending;
mod generate;
mod hotplug;
mod ledger;
mod program;
mod reception;
mod requests;
mod steps;

pub use generate::{identity_of, tv_settings};

use super::choices::Choices;
use crate::rig::{Call, Effects, Log, Rig};
use cec_protocol::*;
use std::collections::BTreeMap;

/// How often each outcome came about.
#[derive(Debug, Default)]
pub struct Reached(pub BTreeMap<&'static str, u32>);

impl Reached {
    pub fn count_if(&mut self, happened: bool, outcome: &'static str) {
        if happened {
            *self.0.entry(outcome).or_default() += 1;
        }
    }

    pub fn count(&mut self, outcome: &'static str) {
        self.count_if(true, outcome);
    }
}

struct Scenario<'a> {
    choices: Choices<'a>,
    reached: &'a mut Reached,
    rig: Rig,
    /// A monitor that is always there. It tells a program's results from its monitor's copies.
    witness: program::Program,
    programs: Vec<program::Program>,
    ledger: ledger::Ledger,
    hotplug: hotplug::Expected,
    /// A message that the driver is looking at.
    admitted: Option<Admitted>,
    /// A frame that monitors have yet to see, because it may be a reply that came early.
    held_back: Option<Frame>,
    /// The hotplug and 5 V lines that have been reported, which a new handle is told about.
    known_lines: Vec<Line>,
    has_connector: bool,
    // As of the last audit.
    was_claiming: bool,
    had_room: bool,
    at_last_audit: (bool, Option<Nanos>, usize),
    active_source: PhysAddr,
}

/// Timestamps of edges last 73 years, and a reply's timeout can skip 49 days.
const END_OF_TIME: Nanos = 50 * 365 * timing::millis(86_400_000);

pub fn check(input: &[u8], reached: &mut Reached) {
    let mut choices = Choices::new(input);
    let mut rig = Rig::new(generate::config(&mut choices));
    rig.set_tv_settings(generate::tv_settings(&mut choices));
    // Chosen first, because nothing is left to choose with in the end.
    let ending = choices.one_of(&ending::Ending::ALL);
    let mut scenario = Scenario {
        choices,
        reached,
        witness: program::Program::witness(&mut rig),
        rig,
        programs: Vec::new(),
        ledger: Default::default(),
        hotplug: Default::default(),
        admitted: None,
        held_back: None,
        known_lines: Vec::new(),
        has_connector: false,
        was_claiming: false,
        had_room: false,
        at_last_audit: Default::default(),
        active_source: PhysAddr::INVALID,
    };
    scenario.open();
    scenario.audit();
    while !scenario.choices.are_used_up() && scenario.rig.now() < END_OF_TIME {
        scenario.step();
        scenario.audit();
    }
    scenario.end(ending);
}
