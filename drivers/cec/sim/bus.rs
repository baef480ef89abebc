// SPDX-License-Identifier: GPL-2.0

//! Who sends when, and who hears it: signal-free times, arbitration and acknowledgement.

use crate::Listener;
use cec_protocol::{
    timing::{frame_time, BITS_PER_BYTE},
    Frame, LogAddr, LogAddrSet, Nanos, Outcome, SignalFree,
};
use kernel::{prelude::*, sync::Arc};

/// One for each node number, and some for models of hardware.
const MAX_STATIONS: usize = 300;
/// The frames that wait to be sent by devices that are no adapters.
const STRANGER_QUEUE_LEN: usize = 256;
/// The station that stands for all those devices.
const STRANGERS: usize = 0;
/// Arbitration is over after the initiator's address.
const ARBITRATION_BITS: u32 = 4;

/// A frame and the attempts that it has left and has had.
#[derive(Clone, Copy)]
struct Job {
    frame: Frame,
    signal_free: SignalFree,
    attempts: u8,
    made: u8,
}

#[derive(Clone, Copy, Default)]
enum Activity {
    #[default]
    Idle,
    Waiting(Job),
    Sending {
        job: Job,
        until: Nanos,
        outcome: Outcome,
        /// What the other stations get out of the attempt.
        heard: Option<Frame>,
        /// The sender no longer cares.
        cancelled: bool,
    },
}

#[derive(Default)]
pub(crate) struct Station {
    listener: Option<Arc<dyn Listener>>,
    activity: Activity,
    /// When it last finished an attempt, which is all the timing there is off the wire.
    finished_at: Nanos,
    pub(crate) addresses: LogAddrSet,
    pub(crate) listening: bool,
    pub(crate) monitoring: bool,
    pub(crate) unplugged: bool,
    /// How the next attempts end, and how many of them.
    pub(crate) fault: Option<(Outcome, u32)>,
}

impl Station {
    pub(crate) fn send(&mut self, frame: Frame, signal_free: SignalFree, attempts: u8) -> Result {
        // A cancelled frame that is still on the wire keeps it busy through `free_at`.
        if self.is_busy() {
            return Err(EBUSY);
        }
        self.activity = Activity::Waiting(Job {
            frame,
            signal_free,
            attempts,
            made: 0,
        });
        Ok(())
    }

    fn is_busy(&self) -> bool {
        matches!(
            self.activity,
            Activity::Waiting(_)
                | Activity::Sending {
                    cancelled: false,
                    ..
                }
        )
    }

    /// Takes back a frame that has had no attempt.
    pub(crate) fn withdraw(&mut self) -> bool {
        let waiting = matches!(self.activity, Activity::Waiting(Job { made: 0, .. }));
        if waiting {
            self.activity = Activity::Idle;
        }
        waiting
    }

    pub(crate) fn cancel(&mut self) {
        match &mut self.activity {
            Activity::Sending { cancelled, .. } => *cancelled = true,
            activity => *activity = Activity::Idle,
        }
    }

    fn take_fault(&mut self) -> Option<Outcome> {
        let (outcome, count) = self.fault.take().filter(|(_, count)| *count > 0)?;
        self.fault = Some((outcome, count - 1));
        Some(outcome)
    }

    fn acknowledges(&self, address: LogAddr) -> bool {
        self.listening && !self.unplugged && self.addresses.contains(address)
    }

    fn hears(&self, frame: &Frame) -> bool {
        let wanted = self.monitoring || frame.is_broadcast();
        self.acknowledges(frame.destination()) || (wanted && self.listening && !self.unplugged)
    }
}

pub(crate) struct Bus {
    stations: KVec<Station>,
    stranger_frames: KVec<Frame>,
    /// When the last frame ended or will end.
    free_at: Nanos,
    held_low: bool,
}

impl Bus {
    pub(crate) fn new() -> Result<Self> {
        let mut stations = KVec::with_capacity(MAX_STATIONS, GFP_KERNEL)?;
        let strangers = Station {
            listening: true,
            ..Station::default()
        };
        stations.push(strangers, GFP_KERNEL)?;
        Ok(Self {
            stations,
            stranger_frames: KVec::with_capacity(STRANGER_QUEUE_LEN, GFP_KERNEL)?,
            free_at: 0,
            held_low: false,
        })
    }

    /// Adds a station, and returns its index.
    pub(crate) fn join(&mut self, listener: &Arc<dyn Listener>) -> Result<usize> {
        let len = self.stations.len();
        let index = (STRANGERS + 1..len).find(|index| self.stations[*index].listener.is_none());
        if index.is_none() {
            (self.stations.push_within_capacity(Station::default())).map_err(|_| ENOSPC)?;
        }
        let index = index.unwrap_or(len);
        self.stations[index].listener = Some(listener.clone());
        Ok(index)
    }

    /// Takes a station away, and returns what must be dropped outside the lock.
    pub(crate) fn leave(&mut self, index: usize) -> Station {
        core::mem::take(&mut self.stations[index])
    }

    pub(crate) fn station(&mut self, index: usize) -> &mut Station {
        &mut self.stations[index]
    }

    pub(crate) fn stranger_room(&self) -> usize {
        STRANGER_QUEUE_LEN - self.stranger_frames.len()
    }

    pub(crate) fn stranger_sends(&mut self, frame: Frame) -> Result {
        (self.stranger_frames.push_within_capacity(frame)).map_err(|_| EBUSY)
    }

    pub(crate) fn strangers_acknowledge(&mut self, addresses: LogAddrSet) {
        self.stations[STRANGERS].addresses = addresses;
    }

    /// Holding the wire low spoils the frame on it and keeps any other from starting.
    pub(crate) fn hold_low(&mut self, held: bool, now: Nanos) {
        if self.held_low {
            self.free_at = self.free_at.max(now);
        }
        self.held_low = held;
        for station in self.stations.iter_mut().filter(|s| held && !s.unplugged) {
            if let Activity::Sending { outcome, heard, .. } = &mut station.activity {
                (*outcome, *heard) = (Outcome::LowDrive, None);
            }
        }
    }

    /// Does what is due at `now`, and returns when the next thing is.
    pub(crate) fn advance(&mut self, now: Nanos) -> Option<Nanos> {
        for index in 0..self.stations.len() {
            self.finish_attempt(index, now);
        }
        if !self.stations[STRANGERS].is_busy() {
            if let Ok(frame) = self.stranger_frames.remove(0) {
                // Not busy, as just checked.
                let _ = self.stations[STRANGERS].send(frame, SignalFree::SameInitiator, 1);
            }
        }
        self.start_attempts(now);
        self.next_event()
    }

    pub(crate) fn next_event(&self) -> Option<Nanos> {
        let next = |station: &Station| match station.activity {
            Activity::Sending { until, .. } => Some(until),
            _ => self.ready_at(station).map(|(at, _)| at),
        };
        self.stations.iter().filter_map(next).min()
    }

    /// When a waiting station may start, and with what.
    fn ready_at(&self, station: &Station) -> Option<(Nanos, Job)> {
        let Activity::Waiting(job) = station.activity else {
            return None;
        };
        let free_at = match station.unplugged {
            true => station.finished_at,
            false if self.held_low => return None,
            false => self.free_at,
        };
        let signal_free = match station.finished_at < free_at {
            true => job.signal_free.after_foreign_frame(),
            false => job.signal_free,
        };
        Some((free_at + signal_free.duration(), job))
    }

    fn start_attempts(&mut self, now: Nanos) {
        let ready = |bus: &Self, index: usize| {
            let (at, job) = bus.ready_at(&bus.stations[index])?;
            (at <= now).then_some(job)
        };
        let contenders = (0..self.stations.len()).filter(|index| !self.stations[*index].unplugged);
        let initiators = contenders.filter_map(|i| Some((ready(self, i)?.frame.initiator(), i)));
        let winner = initiators.min().map(|(_, index)| index);

        let mut free_at = self.free_at;
        for index in 0..self.stations.len() {
            let Some(job) = ready(self, index) else {
                continue;
            };
            let lost = winner != Some(index) && !self.stations[index].unplugged;
            let forced = match lost {
                true => Some(Outcome::ArbitrationLost),
                false => self.stations[index].take_fault(),
            };
            let outcome = forced.unwrap_or_else(|| self.natural_outcome(index, &job.frame));
            let header = Frame::poll(job.frame.initiator(), job.frame.destination());
            let (bits, heard) = match outcome {
                Outcome::Sent => (job.frame.len() as u32 * BITS_PER_BYTE, Some(job.frame)),
                Outcome::ArbitrationLost => (ARBITRATION_BITS, None),
                // The sender stops after a header that nobody acknowledges.
                _ => (BITS_PER_BYTE, forced.is_none().then_some(header)),
            };
            let until = now + frame_time(bits);
            if winner == Some(index) {
                free_at = until;
            }
            self.stations[index].activity = Activity::Sending {
                job,
                until,
                outcome,
                heard: heard.filter(|_| winner == Some(index)),
                cancelled: false,
            };
        }
        self.free_at = free_at;
    }

    fn natural_outcome(&self, sender: usize, frame: &Frame) -> Outcome {
        // One stranger can acknowledge another.
        let mut others = (self.stations.iter().enumerate())
            .filter(|(index, _)| *index != sender || *index == STRANGERS);
        let acknowledged = !self.stations[sender].unplugged
            && others.any(|(_, station)| station.acknowledges(frame.destination()));
        match acknowledged || frame.is_broadcast() {
            true => Outcome::Sent,
            false => Outcome::Nack,
        }
    }

    fn finish_attempt(&mut self, index: usize, now: Nanos) {
        let station = &mut self.stations[index];
        let Activity::Sending {
            mut job,
            until,
            outcome,
            heard,
            cancelled,
        } = station.activity
        else {
            return;
        };
        if until > now {
            return;
        }
        station.finished_at = until;
        station.activity = Activity::Idle;
        job.made += 1;
        job.signal_free = SignalFree::Retry;
        match &station.listener {
            _ if cancelled => {}
            _ if outcome != Outcome::Sent && job.made < job.attempts => {
                station.activity = Activity::Waiting(job)
            }
            Some(listener) => listener.sent(outcome, job.made),
            None => {}
        }

        let Some(frame) = heard else { return };
        let others = (self.stations.iter().enumerate()).filter(|(other, _)| *other != index);
        for (_, station) in others.filter(|(_, station)| station.hears(&frame)) {
            if let Some(listener) = &station.listener {
                listener.received(&frame);
            }
        }
    }
}
