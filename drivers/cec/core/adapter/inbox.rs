// SPDX-License-Identifier: GPL-2.0

//! Where a driver's reports wait for the adapter's mutex, so that they can come from any context.

use super::host::{Connector, KernelHost};
use cec_protocol::*;

/// Four seconds of the shortest messages, which is more than a handle's queue holds.
const PLACES: usize = 72;
/// For a pin monitor: 0.4 s of unbroken traffic.
const CEC_LEVEL_PLACES: usize = 328;
/// One for each kind of report that is never dropped.
const RESERVED: usize = 5;
/// Frames that are queued here are numbered from this on, apart from those that the adapter numbers.
const FIRST_SEQUENCE: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub(crate) enum Report {
    /// With whether the driver has kept it from the core and the followers.
    Received(Frame, Nanos, bool),
    /// With its sequence number.
    Transmit(Request, u32),
    Result(Token, TxReport, Nanos),
    /// With whether earlier changes went unseen.
    Level(Line, bool, Nanos, bool),
    PhysAddr(PhysAddr),
    Connector(Option<Connector>),
}

impl Report {
    /// Whether `other` can be dropped for this, which says how things are now.
    fn outdates(&self, other: &Self) -> bool {
        match (self, other) {
            // The older frame has timed out, or the newer would not have been started.
            (Self::Result(token, ..), Self::Result(other, ..)) => token > other,
            (Self::Level(line, ..), Self::Level(other, ..)) => line == other,
            (Self::PhysAddr(_), Self::PhysAddr(_)) | (Self::Connector(_), Self::Connector(_)) => {
                true
            }
            _ => false,
        }
    }
}

#[derive(Default)]
pub(super) struct Losses {
    /// The frames that the driver could not pass on.
    pub(super) failed: u32,
    /// The frames that there was no room for.
    pub(super) frames: DroppedFrames,
    /// The other reports that there was no room for.
    pub(super) other_reports: u32,
}

pub(crate) struct Inbox {
    reports: Fifo<Report>,
    places: usize,
    losses: Losses,
    has_missed_cec_level: bool,
    /// As they were when the adapter last changed.
    pub(crate) rules: Rules,
    sequence: u32,
    /// The latest of those frames that asks for a reply.
    request: Option<Message>,
}

impl Inbox {
    pub(super) fn new(rules: Rules, has_levels: bool) -> Result<Self, Refusal> {
        let places = PLACES + CEC_LEVEL_PLACES * usize::from(has_levels);
        Ok(Self {
            reports: Fifo::new(places + RESERVED)?,
            places,
            losses: Losses::default(),
            has_missed_cec_level: false,
            rules,
            sequence: 0,
            request: None,
        })
    }

    pub(crate) fn push(&mut self, mut report: Report) {
        let (len, losses) = (self.reports.len(), &mut self.losses);
        match &mut report {
            _ if self.rules.is_removed => return,
            // A pin monitor sees the gap by a flag, and the levels leave room for the rest.
            Report::Level(Line::Cec, ..) if len + PLACES >= self.places => {
                return self.has_missed_cec_level = true
            }
            Report::Level(Line::Cec, .., missed) => {
                *missed |= core::mem::take(&mut self.has_missed_cec_level)
            }
            _ if len < self.places => {}
            Report::Received(frame, ..) => {
                return losses.frames.add(Some(frame), &self.rules.state)
            }
            newest => {
                let is_late = matches!(newest, Report::Result(..))
                    && self.reports.iter().any(|it| it.outdates(newest));
                while self.reports.take_first(|it| newest.outdates(it)).is_some() {}
                let dropped = len - self.reports.len() + usize::from(is_late);
                losses.other_reports = losses.other_reports.saturating_add(dropped as u32);
                match newest {
                    Report::Level(.., missed) => *missed |= dropped > 0,
                    _ if is_late => return,
                    _ => {}
                }
            }
        }
        self.reports.push_back(report);
    }

    pub(crate) fn lose_frame(&mut self) {
        self.losses.failed = self.losses.failed.saturating_add(1);
    }

    /// Counts a frame for which a queue before this one had no room.
    pub(crate) fn drop_frame(&mut self) {
        self.losses.frames.add(None, &self.rules.state);
    }

    /// Accepts a transmit of the driver's, if the adapter would have when it was last locked.
    pub(crate) fn transmit(&mut self, request: &Request, now: Nanos) -> Result<Message, Refusal> {
        let mut message = self.rules.check(request, true, now)?;
        self.sequence = self.sequence.wrapping_add(1) | FIRST_SEQUENCE;
        message.sequence = self.sequence;
        if message.tx.status == TxStatus::NONE {
            let is_transmit = |it: &&Report| matches!(it, Report::Transmit(..));
            let waiting = self.reports.iter().filter(is_transmit);
            if waiting.count() >= self.rules.free_places || self.reports.len() >= self.places {
                return Err(Refusal::QueueFull);
            }
            self.push(Report::Transmit(*request, message.sequence));
            if message.timeout_ms != 0 {
                self.request = Some(message);
            }
        }
        Ok(message)
    }

    /// Follows a change of the adapter, and forgets a request that has ended there.
    pub(super) fn update(&mut self, protocol: &Adapter<KernelHost>) {
        self.rules = protocol.rules();
        let sequence = self.request.map_or(0, |it| it.sequence);
        let is_it = |it: &Report| matches!(it, Report::Transmit(_, own) if *own == sequence);
        if sequence != 0 && !protocol.awaits_reply(sequence) && !self.reports.iter().any(is_it) {
            self.request = None;
        }
    }

    /// A received frame as the driver is to be offered it, if it is.
    pub(crate) fn offer(&mut self, frame: &Frame, at: Nanos) -> Option<Message> {
        self.rules.offer(frame, at, &mut self.request)
    }

    /// How many reports wait, and what has been lost since this was last asked.
    pub(super) fn take_count(&mut self) -> (usize, Losses) {
        (self.reports.len(), core::mem::take(&mut self.losses))
    }

    pub(super) fn pop(&mut self) -> Option<Report> {
        self.reports.pop_front()
    }
}
