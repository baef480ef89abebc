// SPDX-License-Identifier: GPL-2.0

//! The engine as a follower: acknowledging, objecting and delivering.

use super::{
    heard::{Flaw, Heard},
    inject::{Fault, Rows, Switch},
    limits::*,
    receiver::Receiver,
    script::Script,
    state::{Activity, Answer},
    Engine, Port, Report,
};
use crate::{Frame, LogAddr, Nanos};

/// What `rx-add-byte` adds.
const SPURIOUS_BYTE: u8 = 0x55;

impl<R: Rows> Engine<R> {
    /// The wire has just fallen. An answer cannot wait until the edge has proved real, so `ahead`
    /// is the receiver as it will be if it does.
    pub(super) fn bit_begins(&mut self, ahead: &Receiver, port: &mut impl Port) {
        if !ahead.is_in_bit() || self.hearing.forbids_pulling() {
            return;
        }
        let bits = ahead.bits();
        if (self.faults).fires_at(Fault::RxLowDrive, bits.opcode(), bits.bit()) {
            self.drive_low(port);
        } else if bits.at_acknowledge() {
            self.acknowledge(ahead, port);
        } else if bits.bit() == 0 {
            self.compete(port);
        }
    }

    /// Only ever prolongs a low wire, so an acknowledge that is driven is in time.
    fn acknowledge(&mut self, ahead: &Receiver, port: &mut impl Port) {
        let bits = ahead.bits();
        let Some(to) = bits.destination().filter(|to| self.is_for_us(*to)) else {
            return;
        };
        // Never twice in a row, so that even a deaf board lets every retry pass.
        let asks_again = to == LogAddr::BROADCAST
            && bits.is_spoiled()
            && !self.addresses.is_empty()
            && core::mem::take(&mut self.may_refuse);
        self.refusals += u64::from(asks_again);
        let answer = &mut self.answer;
        answer.refusing =
            answer.refusing || self.faults.fire(Fault::RxNack, bits.opcode()).is_some();
        let pulls = match to {
            // For a broadcast the meaning is reversed: pulling refuses it.
            LogAddr::BROADCAST => answer.refusing || asks_again,
            _ => {
                !answer.refusing
                    && !bits.is_spoiled()
                    && answer.acknowledged_bytes >= bits.whole_bytes()
            }
        };
        if pulls {
            answer.acknowledged_bytes = bits.whole_bytes() + 1;
            let fall = ahead.fall();
            let low = if self.board.conditions().is_late {
                SHORT_ACK_LOW
            } else {
                ACK_LOW
            };
            let until = fall.latest + low;
            self.hold(until, port);
        }
    }

    /// Ends an acknowledge or a low drive, if it is time to.
    pub(super) fn end_hold_if_due(&mut self, port: &mut impl Port) {
        let now = port.now();
        if !matches!(self.activity, Activity::Holding { until } if until <= now + EARLY) {
            return;
        }
        port.pull(false);
        self.activity = Activity::Nothing;
        self.settle(now, port);
        if port.now() + MAX_RISE >= self.receiver.fall().earliest + MIN_PERIOD {
            let heard = self.receiver.acknowledge_overran(now);
            self.react(heard, port);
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

    /// Passes the last change of level on, if it has lasted.
    pub(super) fn settle(&mut self, now: Nanos, port: &mut impl Port) {
        if let Some(edge) = self.filter.settle(now) {
            let heard = self.receiver.transition(edge, self.board.conditions());
            self.react(heard, port);
        }
    }

    pub(super) fn react(&mut self, heard: Option<Heard>, port: &mut impl Port) {
        if let Activity::Sending { .. } = self.activity {
            return;
        }
        match heard {
            None => {}
            Some(Heard::Start) => {
                (self.spoke_last, self.answer) = (false, Answer::default());
                self.board.frame_begins();
                self.faults.next_reception();
            }
            Some(Heard::Stray) => self.counters.stray_pulses += 1,
            Some(Heard::SlowOne) => self.board.forget_rise(),
            Some(Heard::Frame {
                frame,
                may_be_repeated,
            }) => self.accept(frame, may_be_repeated, port),
            Some(Heard::Unread) => {
                self.losses.unread_frames += 1;
                self.board.expect_lateness();
            }
            // The sender has given up for want of an acknowledge.
            Some(Heard::Broken(Flaw::Unfinished)) if self.has_missed_acknowledge() => {
                self.losses.missed_acknowledges += 1;
            }
            Some(Heard::Broken(flaw)) => {
                self.counters.broken(flaw);
                if !matches!(flaw, Flaw::LowDrive | Flaw::Unfinished) {
                    self.object(flaw, port);
                }
            }
        }
    }

    fn has_missed_acknowledge(&self) -> bool {
        let bits = self.receiver.bits();
        let is_ours = |to| to != LogAddr::BROADCAST && self.addresses.contains(to);
        bits.destination().is_some_and(is_ours)
            && !self.answer.refusing
            && self.answer.acknowledged_bytes < bits.whole_bytes()
    }

    /// Has the initiator repeat a frame that it has malformed. A mere observer keeps out of it.
    /// Until the frame is known to be ours, only a flaw that lateness cannot feign counts.
    fn object(&mut self, flaw: Flaw, port: &mut impl Port) {
        let now = port.now();
        let is_follower = match self.receiver.bits().destination() {
            _ if self.addresses.is_empty() => false,
            Some(to) => self.is_for_us(to),
            None => flaw == Flaw::ShortBit && !self.board.conditions().is_late,
        };
        let in_time = now <= self.receiver.fall().latest + LAST_OBJECTION;
        let is_barred = self.faults.is_on(Switch::RxNoLowDrive) || self.hearing.forbids_pulling();
        if is_follower && in_time && !is_barred {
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

    /// When it will be too late for a retry of the frame that is in doubt.
    pub(super) fn doubt_ends(&self) -> Option<Nanos> {
        let end = self.in_doubt.and(self.free_for(RETRY_WITHIN))?;
        Some(end.max(self.missed_at + RETRY_WITHIN))
    }

    /// Delivers a whole frame, unless its sender will bring it again or has brought it before.
    fn accept(&mut self, frame: Frame, may_be_repeated: bool, port: &mut impl Port) {
        self.counters.frames_heard += 1;
        self.counters.overlong_frames += u64::from(self.receiver.bits().is_overlong());
        self.may_refuse |= frame.is_broadcast();
        let is_for_us = self.is_for_us(frame.destination());
        if self.has_missed_acknowledge() {
            self.losses.missed_acknowledges += 1;
            return;
        }
        if self.answer.refusing || !(self.monitor_all || is_for_us) {
            return;
        }
        let before = (self.in_doubt).take_if(|before| before.initiator() == frame.initiator());
        if may_be_repeated && is_for_us && !self.addresses.is_empty() {
            self.in_doubt = Some(frame);
        }
        if before == Some(frame) {
            self.losses.repeats += 1;
        } else {
            self.deliver(frame, port);
        }
    }

    fn deliver(&mut self, mut frame: Frame, port: &mut impl Port) {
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
