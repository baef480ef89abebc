// SPDX-License-Identifier: GPL-2.0

//! Accepting or refusing a transmit.

use super::{Adapter, Host, Phase, Ticket};
use crate::{
    opcode, Capabilities, Frame, HandleId, LogAddr, Message, MessageFlags, Outcome, Refusal,
    Request, TxReport, TxStatus,
};

/// How long a device may take to answer.
const DEFAULT_REPLY_TIMEOUT_MS: u32 = 1000;

/// Who asks for a transmit.
#[derive(Clone, Copy, Debug)]
pub struct Sender {
    /// The program's handle, or `None` for the adapter's driver.
    pub handle: Option<HandleId>,
    /// Whether the sender will wait for the result with a [`Ticket`].
    pub blocking: bool,
    /// Whether the sender may use [`MessageFlags::RAW`].
    pub may_send_raw: bool,
}

/// An accepted transmit.
#[derive(Debug)]
pub struct Submitted {
    /// The transmit as accepted. Its status is set if it has ended already.
    pub message: Message,
    /// Given to a blocking sender, unless the transmit has ended already.
    pub ticket: Option<Ticket>,
}

impl Submitted {
    /// Whether the frame has yet to be sent.
    pub fn is_queued(&self) -> bool {
        self.message.tx.status == TxStatus::NONE
    }
}

/// Fills in the defaults and drops the flags that do not apply.
fn normalize(request: &Request) -> Result<Message, Refusal> {
    let mut message = Message::new(request.frame.ok_or(Refusal::BadLength)?);
    (message.reply, message.timeout_ms, message.flags) =
        (request.reply, request.timeout_ms, request.flags);

    if message.frame.opcode() != Some(opcode::VENDOR_COMMAND_WITH_ID) {
        message.flags = message.flags.without(MessageFlags::REPLY_VENDOR_ID);
    }
    if message.flags.has(MessageFlags::REPLY_VENDOR_ID) && message.frame.operands().len() < 4 {
        return Err(Refusal::ShortVendorCommand);
    }
    if message.timeout_ms == 0 && names_a_reply(&message) {
        message.timeout_ms = DEFAULT_REPLY_TIMEOUT_MS;
    }
    if message.timeout_ms == 0 {
        message.flags = message.flags.without(MessageFlags::REPLY_TO_FOLLOWERS);
    } else if message.frame.is_poll() {
        return Err(Refusal::ReplyToPoll);
    }
    Ok(message)
}

fn names_a_reply(message: &Message) -> bool {
    message.reply != 0 || message.flags.has(MessageFlags::REPLY_VENDOR_ID)
}

/// Some TVs drop hotplug in standby, so these frames need no address.
fn finds_or_wakes_tv(frame: &Frame) -> bool {
    frame.destination() == LogAddr::TV
        && matches!(
            frame.bytes(),
            [_] | [_, opcode::IMAGE_VIEW_ON | opcode::TEXT_VIEW_ON]
        )
}

impl Request {
    /// Whether this may ask to wait for a reply, so that its handle needs room for that.
    pub fn may_await_reply(&self) -> bool {
        self.timeout_ms != 0 || self.reply != 0 || self.flags.has(MessageFlags::REPLY_VENDOR_ID)
    }
}

impl<H: Host> Adapter<H> {
    /// Checks a request and queues it.
    pub fn transmit(&mut self, sender: Sender, request: &Request) -> Result<Submitted, Refusal> {
        self.check_present()?;
        let raw = request.flags.has(MessageFlags::RAW);
        if let Some(id) = sender.handle {
            if self.identity.role_count == 0 {
                return Err(Refusal::NoIdentity);
            }
            if self.is_claiming() && !raw {
                return Err(Refusal::StillClaiming);
            }
            self.check_initiator(id)?;
        }

        let mut message = normalize(request)?;
        if !raw {
            self.check_frame(&message.frame)?;
            if self.polls_self(&message.frame) {
                self.refuse_poll(&mut message);
                return Ok(Submitted {
                    message,
                    ticket: None,
                });
            }
            self.sign_cdc_message(&mut message.frame);
        } else if !sender.may_send_raw {
            return Err(Refusal::RawNeedsPrivilege);
        }
        self.check_reachable(&message)?;

        let place = self.accept(&mut message, sender.handle, sender.blocking)?;
        if let Some(handle) = sender.handle.and_then(|id| self.host.handle(id)) {
            handle.has_transmitted = true;
        }
        self.hardware.needed();
        Ok(Submitted {
            message,
            ticket: sender.blocking.then_some(Ticket(place)),
        })
    }

    /// Ends a poll of this adapter's own address, which involves no queue, timer or driver.
    ///
    /// `None` for any other frame, and if [`Self::transmit`] has a refusal to give.
    pub fn answer_own_poll(&mut self, id: HandleId, frame: Frame) -> Option<Message> {
        let is_allowed = self.is_configured() && self.check_initiator(id).is_ok();
        (is_allowed && self.polls_self(&frame) && self.check_frame(&frame).is_ok()).then(|| {
            let mut message = Message::new(frame);
            self.refuse_poll(&mut message);
            message
        })
    }

    fn polls_self(&self, frame: &Frame) -> bool {
        frame.is_poll() && self.addresses.contains(frame.destination())
    }

    /// Hardware differs in whether it acknowledges itself, so it is not asked.
    fn refuse_poll(&mut self, message: &mut Message) {
        message.tx = TxReport::after_retries(Outcome::Nack, 1);
        message.tx_at = self.host.now();
        message.sequence = self.transfers.next_sequence();
    }

    /// The checks that [`MessageFlags::RAW`] skips.
    fn check_frame(&self, frame: &Frame) -> Result<(), Refusal> {
        if self.identity.is_cdc_only() && frame.opcode() != Some(opcode::CDC_MESSAGE) {
            return Err(Refusal::NotCdc);
        }
        if frame.is_poll() {
            if frame.is_broadcast() {
                return Err(Refusal::BroadcastPoll);
            }
        } else if !frame.is_broadcast() && self.addresses.contains(frame.destination()) {
            return Err(Refusal::SentToSelf);
        } else if self.is_configured() && !self.addresses.contains(frame.initiator()) {
            return Err(Refusal::ForeignInitiator);
        }
        match self.phase {
            Phase::Unconfigured if !finds_or_wakes_tv(frame) => Err(Refusal::Unconfigured),
            _ => Ok(()),
        }
    }

    /// A CDC message names its sender by physical address, which the core knows best.
    fn sign_cdc_message(&self, frame: &mut Frame) {
        if frame.opcode() == Some(opcode::CDC_MESSAGE) {
            if let Some(initiator) = frame.operands_mut().first_chunk_mut() {
                *initiator = self.phys_addr.0.to_be_bytes();
            }
        }
    }

    fn check_reachable(&self, message: &Message) -> Result<(), Refusal> {
        let unconfigured = matches!(self.phase, Phase::Unconfigured);
        if self.config.capabilities.has(Capabilities::NEEDS_HPD)
            && (unconfigured || !self.has_power())
        {
            Err(Refusal::NoHotplug)
        } else if unconfigured && names_a_reply(message) {
            Err(Refusal::ReplyWhileUnconfigured)
        } else if self.identity.role_count == 0 {
            Err(Refusal::Disabled)
        } else {
            Ok(())
        }
    }
}
