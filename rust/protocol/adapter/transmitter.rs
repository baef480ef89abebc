// SPDX-License-Identifier: GPL-2.0

//! The one frame that the driver holds: attempts, signal-free times and the watchdog.

use super::*;

/// The attempts that CEC 2.0 recommends for a frame.
const ATTEMPTS: u8 = 4;
/// The attempts for a poll that only looks for a device, where no answer is the usual answer.
const PRESENCE_POLL_ATTEMPTS: u8 = 2;

/// How a frame has left the driver or the queue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    /// It is to be sent again.
    Retry,
    /// The driver has given its last result.
    Done,
    /// The same, but it had been called off, so no reply is waited for.
    DoneButAborted,
    /// There will be no result.
    Cancelled,
}

struct Sending {
    transmit: Transmit,
    attempts: u8,
    deadline: Nanos,
    /// What the driver has yet to be asked about it.
    recall: Option<Command>,
    /// The transmit has been called off, so it ends with this attempt.
    aborted: bool,
}

#[derive(Default)]
pub(super) struct Transmitter {
    sending: Option<Sending>,
    // Of the latest frame.
    token: u64,
    pub(super) handed_over_at: Nanos,
    /// Who sent the last frame on the wire, if it was this adapter.
    last_initiator: Option<LogAddr>,
    /// The ID of this adapter's last frame, if that is to be retried.
    retrying: Option<u64>,
}

impl Transmitter {
    pub(super) fn deadline(&self) -> Nanos {
        self.sending.as_ref().map_or(NEVER, |it| it.deadline)
    }

    pub(super) fn current(&self) -> Option<&Transmit> {
        Some(&self.sending.as_ref()?.transmit)
    }

    pub(super) fn current_mut(&mut self) -> Option<&mut Transmit> {
        Some(&mut self.sending.as_mut()?.transmit)
    }

    /// Another device has had its turn.
    pub(super) fn foreign_frame(&mut self) {
        self.last_initiator = None;
    }

    /// The command that hands `transmit` to the driver.
    pub(super) fn start(&mut self, transmit: Transmit, is_configured: bool, now: Nanos) -> Command {
        let frame = *transmit.frame();
        let mut allowed = ATTEMPTS;
        if frame.is_poll() && is_configured {
            allowed = PRESENCE_POLL_ATTEMPTS;
        }
        let attempts = allowed.saturating_sub(transmit.failed_attempts).max(1);
        let signal_free = if self.retrying == Some(transmit.id) {
            SignalFree::Retry
        } else if self.last_initiator == Some(frame.initiator()) {
            SignalFree::SameInitiator
        } else {
            SignalFree::NewInitiator
        };
        self.token += 1;
        self.handed_over_at = now;
        self.sending = Some(Sending {
            transmit,
            attempts,
            deadline: NEVER,
            recall: None,
            aborted: false,
        });
        Command::Transmit {
            token: Token(self.token),
            frame,
            attempts,
            signal_free,
        }
    }

    /// The driver has until `deadline` for the frame, unless it has less already.
    pub(super) fn limit(&mut self, deadline: Nanos) {
        if let Some(sending) = &mut self.sending {
            sending.deadline = sending.deadline.min(deadline);
        }
    }

    fn take(&mut self, token: Token) -> Option<Sending> {
        self.sending.take_if(|_| token == Token(self.token))
    }

    /// Takes the driver's result, unless the frame that came with `token` has ended.
    pub(super) fn done(
        &mut self,
        token: Token,
        mut report: TxReport,
        at: Nanos,
    ) -> Option<(Transmit, Ending)> {
        let sending = self.take(token)?;
        let (mut transmit, made) = (sending.transmit, report.failed_attempts().max(1));
        let is_final = TxStatus::OK | TxStatus::MAX_RETRIES | TxStatus::ABORTED | TxStatus::TIMEOUT;
        let could_retry = made < sending.attempts && !report.status.has(is_final);
        let ending = if sending.aborted {
            Ending::DoneButAborted
        } else if could_retry {
            Ending::Retry
        } else {
            Ending::Done
        };
        if ending != Ending::Retry && !report.status.has(TxStatus::OK) {
            report.status |= TxStatus::MAX_RETRIES;
            if could_retry {
                report.status |= TxStatus::ABORTED;
            }
        }
        transmit.message.tx.add(report);
        transmit.message.tx_at = at;
        transmit.failed_attempts = transmit.failed_attempts.saturating_add(made);
        self.last_initiator = Some(transmit.frame().initiator());
        self.retrying = (ending == Ending::Retry).then_some(transmit.id);
        Some((transmit, ending))
    }

    /// The driver has let go of the frame without a result. Unless the frame has been called off,
    /// it ends with `status`, or with none is sent later.
    pub(super) fn returned(
        &mut self,
        token: Token,
        status: Option<TxStatus>,
        now: Nanos,
    ) -> Option<(Transmit, Ending)> {
        let sending = self.take(token)?;
        let status = sending.aborted.then_some(TxStatus::ABORTED).or(status);
        Some(match status {
            Some(status) => sending.transmit.cancel(status, now),
            None => (sending.transmit, Ending::Retry),
        })
    }

    /// The hardware has been switched off, and has forgotten any frame that it held.
    pub(super) fn switched_off(&mut self, now: Nanos) -> Option<(Transmit, Ending)> {
        self.last_initiator = None;
        self.retrying = None;
        self.returned(Token(self.token), Some(TxStatus::ABORTED), now)
    }

    /// Asks for the frame back, in case it has not started.
    pub(super) fn recall(&mut self) {
        if let Some(sending) = &mut self.sending {
            sending.recall.get_or_insert(Command::Withdraw);
        }
    }

    /// Calls the frame off, and gives up on its result at `deadline` if the watchdog has not.
    pub(super) fn abort(&mut self, deadline: Nanos) {
        self.limit(deadline);
        if let Some(sending) = self.sending.as_mut().filter(|it| !it.aborted) {
            sending.aborted = true;
            self.recall();
        }
    }

    /// The timeout is reported only once the driver has let go, so that a frame does not start
    /// after its sender was told that it failed.
    pub(super) fn expire(&mut self, now: Nanos) {
        if let Some(sending) = self.sending.as_mut().filter(|it| it.deadline <= now) {
            sending.deadline = NEVER;
            sending.recall = Some(Command::GiveUp(Token(self.token)));
        }
    }

    pub(super) fn has_command(&self) -> bool {
        self.sending.as_ref().is_some_and(|it| it.recall.is_some())
    }

    pub(super) fn next_command(&mut self) -> Option<Command> {
        self.sending.as_mut()?.recall.take()
    }
}
