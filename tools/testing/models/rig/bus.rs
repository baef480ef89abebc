// SPDX-License-Identifier: GPL-2.0

//! A bus with true timing around a [`Rig`], and devices on it that have no manners.

use super::Rig;
use cec_protocol::{timing::*, *};

/// How long a device waits for an answer before it asks again.
const RESPONSE_TIME: Nanos = millis(1000);

/// What is wrong with the wire or the hardware.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The wire is held low, and no frame starts.
    Stuck,
    /// Every attempt ends in this way.
    Failing(Outcome),
    /// Every call to the driver fails.
    Unreachable,
}

/// Another device that uses an address of the adapter.
#[derive(Clone, Copy, Debug)]
pub struct Twin {
    pub address: LogAddr,
    /// It acknowledges that address, as a real device does.
    pub acknowledges: bool,
    /// It follows the adapter to any other.
    pub chases: bool,
    pub interval: Nanos,
}

pub struct Bus {
    pub rig: Rig,
    pub fault: Option<Fault>,
    /// The hardware sends and hears nothing until it has been switched off.
    pub registers_lost: bool,
    /// The opcode that the TV asks again as soon as it has its answer.
    pub pest: Option<u8>,
    pub twin: Option<Twin>,
    /// The addresses that well-behaved devices have.
    pub others: LogAddrSet,
    /// How long each answer to the pest took.
    pub answer_times: Vec<Nanos>,
    /// When the hardware was switched on.
    pub switched_on: Vec<Nanos>,
    asked_at: Option<Nanos>,
    twin_spoke_at: Option<Nanos>,
    /// Whoever has just sent waits longest for the next turn.
    peer_sent_last: bool,
}

impl Bus {
    pub fn new(rig: Rig) -> Self {
        Self {
            others: rig.bus,
            rig,
            fault: None,
            registers_lost: false,
            pest: None,
            twin: None,
            answer_times: Vec::new(),
            switched_on: Vec::new(),
            asked_at: None,
            twin_spoke_at: None,
            peer_sent_last: false,
        }
    }

    pub fn run_for(&mut self, time: Nanos) {
        let end = self.rig.now() + time;
        while self.rig.now() < end {
            self.step(end);
        }
        self.run_commands();
    }

    /// Puts one frame on the wire, or waits for something to happen, until `end` at most.
    pub fn step(&mut self, end: Nanos) {
        self.run_commands();
        self.rig.bus = self.others;
        let own = self.rig.adapter.state().addresses.iter().next();
        if let Some(twin) = &mut self.twin {
            let target = own.filter(|own| twin.chases && *own != LogAddr::UNREGISTERED);
            twin.address = target.unwrap_or(twin.address);
            if twin.acknowledges {
                self.rig.bus = self.others.with(twin.address);
            }
        }

        let now = self.rig.now();
        let is_sending = self.rig.driver.held.is_some()
            && !self.registers_lost
            && self.fault != Some(Fault::Stuck);
        let peer = self
            .next_peer_frame(own)
            .filter(|_| self.fault != Some(Fault::Stuck));
        match peer {
            Some((at, frame)) if at <= now && !(is_sending && self.peer_sent_last) => {
                self.peer_sends(frame)
            }
            _ if is_sending => self.adapter_sends(),
            _ => {
                let events = [peer.map(|(at, _)| at), self.rig.adapter.next_deadline()];
                let next = events.into_iter().flatten().fold(end, Nanos::min);
                self.rig.adapter.host.now = now.max(next);
            }
        }
        self.rig.wait(0);
    }

    fn run_commands(&mut self) {
        while self
            .rig
            .advance_call(self.fault != Some(Fault::Unreachable))
        {
            if self.rig.call == Some(super::Call::Made(Command::Enable(true), true)) {
                self.switched_on.push(self.rig.now());
                self.registers_lost = false;
            }
        }
    }

    fn next_peer_frame(&self, own: Option<LogAddr>) -> Option<(Nanos, Frame)> {
        let request = self.pest.zip(own).map(|(opcode, own)| {
            let at = self.asked_at.map_or(0, |at| at + RESPONSE_TIME);
            (at, Frame::poll(LogAddr::TV, own).followed_by(&[opcode]))
        });
        let chatter = self.twin.map(|twin| {
            let at = self.twin_spoke_at.map_or(0, |at| at + twin.interval);
            let header = Frame::poll(twin.address, LogAddr::BROADCAST);
            (at, header.followed_by(&[0x82, 0x20, 0x00]))
        });
        let now = self.rig.now();
        (chatter.into_iter().chain(request)).min_by_key(|(at, _)| now.max(*at))
    }

    fn peer_sends(&mut self, frame: Frame) {
        self.rig.adapter.host.now +=
            SignalFree::NewInitiator.duration() + frame_time(frame.len() as u32 * BITS_PER_BYTE);
        let (now, driver) = (self.rig.now(), &self.rig.driver);
        match frame.opcode() == self.pest {
            true => self.asked_at = Some(now),
            false => self.twin_spoke_at = Some(now),
        }
        self.peer_sent_last = true;
        let addresses = driver.addresses.unwrap_or_default();
        let is_heard = frame.is_broadcast() || addresses.contains(frame.destination());
        if is_heard && driver.enabled && !self.registers_lost {
            self.rig.receive(&frame);
        }
    }

    fn adapter_sends(&mut self) {
        self.rig.adapter.host.now += SignalFree::SameInitiator.duration();
        self.peer_sent_last = false;
        if let Some(Fault::Failing(outcome)) = self.fault {
            self.rig.adapter.host.now += frame_time(BITS_PER_BYTE);
            self.rig.report(outcome.into());
            return;
        }
        // As much hardware does, it acknowledges its own polls.
        let programmed = self.rig.driver.addresses.unwrap_or_default();
        self.rig.bus = programmed.iter().fold(self.rig.bus, LogAddrSet::with);
        let opcode = self.rig.attempt().and_then(|frame| frame.opcode());
        let answers = [opcode::CEC_VERSION, opcode::SET_OSD_NAME];
        if opcode.is_some_and(|opcode| answers.contains(&opcode)) {
            let asked_at = self.asked_at.take();
            (self.answer_times).extend(asked_at.map(|at| self.rig.now() - at));
        }
    }
}
