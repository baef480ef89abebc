// SPDX-License-Identifier: GPL-2.0

//! Which transmits an adapter accepts.

use super::*;

/// How long a device may take to answer.
const DEFAULT_REPLY_TIMEOUT_MS: u32 = 1000;

/// All that this depends on. A copy answers a driver that cannot wait for the adapter.
#[derive(Clone, Copy)]
pub struct Rules {
    /// The addresses.
    pub state: State,
    /// Whether the adapter has been removed.
    pub is_removed: bool,
    /// In the transmit queue.
    pub free_places: usize,
    /// It has got its addresses in the background, and a program may still take it to have none.
    is_healed: bool,
    needs_hotplug: bool,
    has_power: bool,
}

impl<H: Host> Adapter<H> {
    /// The rules as they are now.
    pub fn rules(&self) -> Rules {
        Rules {
            state: self.claim.state,
            is_removed: self.claim.is_removed(),
            free_places: self.queue.free_places(),
            is_healed: self.claim.is_healed,
            needs_hotplug: self.config.needs_hotplug(),
            has_power: self.has_power(),
        }
    }
}

/// Fills in the defaults and drops the flags that do not apply.
fn normalize(request: &Request) -> Result<Message, Refusal> {
    let mut message = Message::new(request.frame.ok_or(Refusal::BadLength)?);
    message.reply = request.reply;
    message.timeout_ms = request.timeout_ms;
    message.flags = request.flags;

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
    let opcode = frame.bytes().get(1..).unwrap_or_default();
    frame.destination() == LogAddr::TV
        && matches!(opcode, [] | [opcode::IMAGE_VIEW_ON | opcode::TEXT_VIEW_ON])
}

impl Rules {
    /// What a program must meet first, and the driver need not.
    pub(super) fn check_program(&self, request: &Request) -> Result<(), Refusal> {
        if self.state.identity.role_count == 0 {
            Err(Refusal::NoIdentity)
        } else if self.state.claiming && !self.is_healed && !request.flags.has(MessageFlags::RAW) {
            Err(Refusal::StillClaiming)
        } else {
            Ok(())
        }
    }

    fn is_unconfigured(&self) -> bool {
        !self.state.configured && !self.state.claiming
    }

    /// The transmit that `request` asks for. Its status is set if it needs no wire.
    pub fn check(
        &self,
        request: &Request,
        may_send_raw: bool,
        now: Nanos,
    ) -> Result<Message, Refusal> {
        if self.is_removed {
            return Err(Refusal::Removed);
        }
        let mut message = normalize(request)?;
        if !message.flags.has(MessageFlags::RAW) {
            self.check_frame(&message.frame)?;
            // Hardware differs in whether it acknowledges itself, so it is not asked.
            if message.frame.is_poll() && self.state.is_for_us(&message.frame) {
                message.tx = TxReport::after_retries(Outcome::Nack, 1);
                message.tx_at = now;
                return Ok(message);
            }
            self.sign_cdc_message(&mut message.frame);
        } else if !may_send_raw {
            return Err(Refusal::RawNeedsPrivilege);
        }
        if self.needs_hotplug && (self.is_unconfigured() || !self.has_power) {
            Err(Refusal::NoHotplug)
        } else if self.is_unconfigured() && names_a_reply(&message) {
            Err(Refusal::ReplyWhileUnconfigured)
        } else if self.state.identity.role_count == 0 {
            Err(Refusal::Disabled)
        } else if self.free_places == 0 {
            Err(Refusal::QueueFull)
        } else {
            Ok(message)
        }
    }

    /// The checks that [`MessageFlags::RAW`] skips.
    fn check_frame(&self, frame: &Frame) -> Result<(), Refusal> {
        let (state, is_poll) = (&self.state, frame.is_poll());
        let is_ours = state.addresses.contains(frame.initiator());
        let may_be_anonymous = self.is_healed && frame.initiator() == LogAddr::UNREGISTERED;
        if state.identity.is_cdc_only() && frame.opcode() != Some(opcode::CDC_MESSAGE) {
            Err(Refusal::NotCdc)
        } else if is_poll && frame.is_broadcast() {
            Err(Refusal::BroadcastPoll)
        } else if !is_poll && !frame.is_broadcast() && self.state.is_for_us(frame) {
            Err(Refusal::SentToSelf)
        } else if !is_poll && state.configured && !is_ours && !may_be_anonymous {
            Err(Refusal::ForeignInitiator)
        } else if self.is_unconfigured() && !finds_or_wakes_tv(frame) {
            Err(Refusal::Unconfigured)
        } else {
            Ok(())
        }
    }

    /// A CDC message names its sender by physical address, which the core knows best.
    fn sign_cdc_message(&self, frame: &mut Frame) {
        if frame.opcode() == Some(opcode::CDC_MESSAGE) {
            if let Some(initiator) = frame.operands_mut().first_chunk_mut() {
                *initiator = self.state.phys_addr.0.to_be_bytes();
            }
        }
    }
}
