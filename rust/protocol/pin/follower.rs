// SPDX-License-Identifier: GPL-2.0

//! The engine as a follower: acknowledging, objecting and delivering.

use super::{
    engine::Activity,
    inject::{Fault, Rows, Switch},
    limits::{ACK_BIT, ACK_LOW, EARLY, LAST_OBJECTION, LOW_DRIVE},
    receiver::{Flaw, Heard},
    script::Script,
    Engine, Port, Report,
};
use crate::{timing::BITS_PER_BYTE, Frame, LogAddr, Nanos};

/// What `rx-add-byte` adds.
const SPURIOUS_BYTE: u8 = 0x55;

impl<R: Rows> Engine<R> {
    /// When the frame being received is over if no edge comes first.
    pub(super) fn reception_deadline(&self) -> Option<Nanos> {
        if let Activity::Sending { .. } = self.activity {
            return None;
        }
        let rising = self.filter.is_high() && self.filter.settles_at().is_some();
        let deadline = self.receiver.deadline(rising)?;
        // An edge that has yet to settle may be the next bit.
        let settled = self.filter.settles_at().map_or(0, |at| at + EARLY);
        Some(deadline.max(settled))
    }

    pub(super) fn conclude_reception(&mut self, due: Nanos, port: &mut impl Port) {
        let is_due = self.reception_deadline().is_some_and(|at| at <= due);
        if is_due && self.filter.settles_at().is_none() {
            let heard = match self.receiver.conclude() {
                Some(Heard::Broken(_)) if !self.filter.is_high() => {
                    Some(Heard::Broken(Flaw::LowDrive))
                }
                heard => heard,
            };
            self.react(heard, port);
        }
    }

    /// The wire has just fallen. An answer cannot wait until the edge has proved real.
    pub(super) fn bit_begins(&mut self, now: Nanos, port: &mut impl Port) {
        // A wire that was never seen to settle high is bouncing within the previous bit.
        let Some(bit) = self
            .receiver
            .bit_at(now)
            .filter(|_| self.filter.settles_at().is_some())
        else {
            return;
        };
        let opcode = self.receiver.opcode();
        if self.faults.fires_at(Fault::RxLowDrive, opcode, bit) {
            self.drive_low(port);
        } else if bit % BITS_PER_BYTE == ACK_BIT {
            self.acknowledge(now, port);
        } else if bit == 0 {
            self.compete(port);
        }
    }

    fn acknowledge(&mut self, now: Nanos, port: &mut impl Port) {
        let Some(to) = self.receiver.destination().filter(|to| self.is_for_us(*to)) else {
            return;
        };
        let opcode = self.receiver.opcode();
        self.refusing = self.refusing || self.faults.fire(Fault::RxNack, opcode).is_some();
        // For a broadcast the meaning is reversed: pulling refuses it.
        if self.refusing == (to == LogAddr::BROADCAST) {
            self.hold(now + ACK_LOW, port);
        }
    }

    /// Sends a poll over the frame that is starting, if that has been asked for.
    fn compete(&mut self, port: &mut impl Port) {
        if let Some(header) = self.faults.fire(Fault::RxArbLost, None) {
            let [from, to] = [header >> 4, header].map(LogAddr::from_nibble);
            let mut script = Script::plain(Frame::poll(from, to));
            let first_bit = script.next_pulse(&mut self.faults);
            self.send((script, first_bit), false, port);
        }
    }

    pub(super) fn react(&mut self, heard: Option<Heard>, port: &mut impl Port) {
        if let Activity::Sending { .. } = self.activity {
            return;
        }
        match heard {
            None => {}
            Some(Heard::Start) => {
                (self.spoke_last, self.refusing) = (false, false);
                self.faults.next_reception();
            }
            Some(Heard::Stray) => self.counters.stray_pulses += 1,
            Some(Heard::Frame(frame)) => self.deliver(frame, port),
            Some(Heard::Broken(flaw)) => {
                self.counters.broken(flaw);
                self.object(port);
            }
        }
    }

    /// Has the initiator repeat a frame that could not be read. A mere observer keeps out of it.
    fn object(&mut self, port: &mut impl Port) {
        let is_follower = !self.addresses.is_empty()
            && self
                .receiver
                .destination()
                .is_none_or(|to| self.is_for_us(to));
        let in_time = port.now() <= self.receiver.bit_began() + LAST_OBJECTION;
        if is_follower && in_time && !self.faults.is_on(Switch::RxNoLowDrive) {
            self.drive_low(port);
        }
    }

    fn drive_low(&mut self, port: &mut impl Port) {
        let now = port.now();
        self.hold(now + LOW_DRIVE, port);
        self.receiver.skip(now);
        self.counters.low_drives_sent += 1;
    }

    fn hold(&mut self, until: Nanos, port: &mut impl Port) {
        port.pull(true);
        self.activity = Activity::Holding { until };
    }

    fn is_for_us(&self, to: LogAddr) -> bool {
        to == LogAddr::BROADCAST || self.addresses.contains(to)
    }

    fn deliver(&mut self, mut frame: Frame, port: &mut impl Port) {
        self.counters.frames_heard += 1;
        self.counters.overlong_frames += u64::from(self.receiver.is_overlong());
        if self.refusing || !(self.monitor_all || self.is_for_us(frame.destination())) {
            return;
        }
        let opcode = frame.opcode();
        if frame.len() < Frame::MAX_LEN && self.faults.fire(Fault::RxAddByte, opcode).is_some() {
            frame = frame.followed_by(&[SPURIOUS_BYTE]);
        }
        if let Some(shorter) = Frame::from_prefix(frame.padded(), frame.len() - 1) {
            if self.faults.fire(Fault::RxRemoveByte, opcode).is_some() {
                frame = shorter;
            }
        }
        port.report(Report::Received(frame));
    }
}
