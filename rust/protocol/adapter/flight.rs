// SPDX-License-Identifier: GPL-2.0

//! The one frame that the driver holds: attempts, signal-free times and the watchdog.

use super::{
    pool::{Slot, Stage},
    Adapter, Command, Host, Note, NEVER,
};
use crate::{
    timing::{least_time, millis},
    LogAddr, Nanos, RxStatus, SignalFree, TxReport, TxStatus,
};

/// The attempts that CEC 2.0 recommends for a frame.
const ATTEMPTS: u8 = 4;
/// The attempts for a poll that only looks for a device, where no answer is the usual answer.
const PRESENCE_POLL_ATTEMPTS: u8 = 2;

/// Names one handing-over of a frame to the driver. No two are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token(u64);

/// What the driver is to be asked about the frame that it holds.
#[derive(Clone, Copy, PartialEq)]
enum Recall {
    Withdraw,
    GiveUp,
}

struct Flight {
    slot: Slot,
    token: Token,
    attempts: u8,
    /// When it was handed over, if it asks for a reply.
    asked_at: Option<Nanos>,
    deadline: Nanos,
    recall: Option<Recall>,
    /// The transmit has been called off, so it ends with this attempt.
    aborted: bool,
}

/// The frame that this adapter last put on the wire.
#[derive(Clone, Copy)]
struct Previous {
    initiator: Option<LogAddr>,
    /// Its sequence number, if it is to be retried.
    retrying: Option<u32>,
}

#[derive(Default)]
pub(super) struct Wire {
    flight: Option<Flight>,
    previous: Option<Previous>,
    tokens_issued: u64,
}

impl Wire {
    pub(super) fn deadline(&self) -> Nanos {
        self.flight.as_ref().map_or(NEVER, |flight| flight.deadline)
    }

    pub(super) fn slot_in_flight(&self) -> Option<Slot> {
        self.flight.as_ref().map(|flight| flight.slot)
    }

    /// The frame in flight if it asks for a reply, and when it was handed over.
    pub(super) fn request_in_flight(&self) -> Option<(Slot, Nanos)> {
        let flight = self.flight.as_ref()?;
        Some((flight.slot, flight.asked_at?))
    }

    /// Another device has had its turn.
    pub(super) fn foreign_frame(&mut self) {
        if let Some(previous) = &mut self.previous {
            previous.initiator = None;
        }
    }

    fn land(&mut self, token: Token) -> Option<Flight> {
        self.flight.take_if(|flight| flight.token == token)
    }
}

impl<H: Host> Adapter<H> {
    /// Hands the next frame to the driver.
    pub(super) fn launch(&mut self) -> Option<Command> {
        let slot = self.next_turn()?;
        let configured = self.is_configured();
        let transfer = &mut self.transfers[slot];
        transfer.stage = Stage::Flying;
        let frame = transfer.message.frame;
        let allowed = if frame.is_poll() && configured {
            PRESENCE_POLL_ATTEMPTS
        } else {
            ATTEMPTS
        };
        let attempts = allowed.saturating_sub(transfer.failed_attempts).max(1);
        let signal_free = match self.wire.previous {
            Some(previous) if previous.retrying == Some(transfer.message.sequence) => {
                SignalFree::Retry
            }
            Some(previous) if previous.initiator == Some(frame.initiator()) => {
                SignalFree::SameInitiator
            }
            _ => SignalFree::NewInitiator,
        };

        self.wire.tokens_issued = self.wire.tokens_issued.wrapping_add(1);
        let token = Token(self.wire.tokens_issued);
        self.wire.flight = Some(Flight {
            slot,
            token,
            attempts,
            asked_at: transfer.wants_reply().then(|| self.host.now()),
            deadline: NEVER,
            recall: None,
            aborted: false,
        });
        Some(Command::Transmit {
            token,
            frame,
            attempts,
            signal_free,
        })
    }

    /// The driver has taken the frame, or has refused it.
    pub(super) fn launched(&mut self, token: Token, accepted: bool) {
        if !accepted {
            if let Some(flight) = self.wire.land(token) {
                self.cancel(flight.slot, TxStatus::ABORTED);
                self.landed(None);
            }
        } else if let Some(flight) = self
            .wire
            .flight
            .as_mut()
            .filter(|flight| flight.token == token)
        {
            let watchdog = self.host.now() + millis(self.config.watchdog_ms);
            flight.deadline = flight.deadline.min(watchdog);
        }
    }

    /// The driver's result for the frame that came with `token`.
    pub fn transmit_done(&mut self, token: Token, report: TxReport, at: Nanos) {
        if self.results_to_discard > 0 {
            self.results_to_discard -= 1;
            return;
        }
        let Some(Flight {
            slot,
            attempts,
            aborted,
            ..
        }) = self.wire.land(token)
        else {
            self.counters.late_results = self.counters.late_results.saturating_add(1);
            return self.host.note(Note::LateResult);
        };
        self.restarts.frame_ended();
        self.count_turn(slot, true);
        let mut report = report.sanitized();
        self.counters.add(&report);

        let sent = report.status.has(TxStatus::OK);
        let made = report.failed_attempts().max(1);
        let is_final = TxStatus::OK | TxStatus::MAX_RETRIES | TxStatus::ABORTED | TxStatus::TIMEOUT;
        let could_retry = made < attempts && !report.status.has(is_final);
        let retry = could_retry && !aborted && self.transfers.requeue(slot);
        if !sent && !retry {
            report.status |= TxStatus::MAX_RETRIES;
            if could_retry {
                report.status |= TxStatus::ABORTED;
            }
        }

        let transfer = &mut self.transfers[slot];
        transfer.message.tx.add(report);
        transfer.message.tx_at = at;
        transfer.failed_attempts = transfer.failed_attempts.saturating_add(made);
        let (frame, wants_reply) = (transfer.message.frame, sent && transfer.wants_reply());
        self.conflicts.remember_sent(frame, at);
        self.wire.previous = Some(Previous {
            initiator: Some(frame.initiator()),
            retrying: retry.then_some(transfer.message.sequence),
        });
        if retry {
            return self.landed(None);
        }
        if !wants_reply {
            self.release_early_reply();
        }

        let place = self.sending_ended(slot);
        if wants_reply && aborted {
            self.end_without_reply(place, RxStatus::ABORTED);
        } else if wants_reply && self.is_configured() {
            self.await_reply(place);
            return self.landed(Some(at.saturating_sub(least_time(&frame))));
        } else {
            self.finish(place, false);
        }
        self.landed(None);
    }

    /// What follows once the driver has let go of a frame, and that has been dealt with. A request
    /// that now waits for its reply was on the wire from `request_started` at the latest.
    fn landed(&mut self, request_started: Option<Nanos>) {
        self.hardware.flight_ended();
        self.settle_early_reply(request_started);
        self.notice_drained();
    }

    pub(super) fn is_sending_for_program(&self) -> bool {
        (self.wire.slot_in_flight()).is_some_and(|slot| !self.transfers[slot].is_core())
    }

    /// The driver has handed back the frame that came with `token`, unsent.
    pub fn withdrawn(&mut self, token: Token) {
        if let Some(flight) = self.wire.land(token) {
            if flight.aborted || !self.transfers.requeue(flight.slot) {
                self.cancel(flight.slot, TxStatus::ABORTED);
            }
            self.landed(None);
        }
    }

    /// Asks for the frame back, in case it has not started.
    pub(super) fn recall_flight(&mut self) {
        if let Some(flight) = &mut self.wire.flight {
            flight.recall.get_or_insert(Recall::Withdraw);
            self.hardware.attend();
        }
    }

    pub(super) fn abort_flight(&mut self) {
        self.abort_flight_by(NEVER);
    }

    /// Calls the frame off, and gives up on its result at `deadline` if the watchdog has not.
    pub(super) fn abort_flight_by(&mut self, deadline: Nanos) {
        if let Some(flight) = &mut self.wire.flight {
            (flight.aborted, flight.deadline) = (true, flight.deadline.min(deadline));
        }
        self.recall_flight();
    }

    pub(super) fn expire_flight(&mut self, now: Nanos) {
        if let Some(flight) = self
            .wire
            .flight
            .as_mut()
            .filter(|flight| flight.deadline <= now)
        {
            flight.deadline = NEVER;
            flight.recall = Some(Recall::GiveUp);
            self.hardware.attend();
        }
    }

    pub(super) fn recall_command(&mut self) -> Option<Command> {
        let flight = self.wire.flight.as_mut()?;
        Some(match flight.recall.take()? {
            Recall::Withdraw => Command::Withdraw,
            Recall::GiveUp => Command::GiveUp(flight.token),
        })
    }

    /// The timeout is reported only now that the driver has let go, so that a frame does not start
    /// after its sender was told that it failed.
    pub(super) fn given_up(&mut self, token: Token) {
        if let Some(flight) = self.wire.land(token) {
            self.counters.timeouts = self.counters.timeouts.saturating_add(1);
            let (frame, now) = (self.transfers[flight.slot].message.frame, self.host.now());
            self.host.note(Note::TimedOut(&frame));
            self.conflicts.remember_sent(frame, now);
            self.count_turn(flight.slot, true);
            self.restarts.frame_timed_out(now);
            self.restart_if_due(now);
            self.release_early_reply();
            self.cancel(
                flight.slot,
                if flight.aborted {
                    TxStatus::ABORTED
                } else {
                    TxStatus::TIMEOUT
                },
            );
            self.landed(None);
        }
    }

    /// The hardware has been switched off, and has forgotten any frame that it held.
    pub(super) fn ground(&mut self) {
        self.wire.previous = None;
        if let Some(flight) = self.wire.flight.take() {
            self.cancel(flight.slot, TxStatus::ABORTED);
            self.landed(None);
        }
    }
}
