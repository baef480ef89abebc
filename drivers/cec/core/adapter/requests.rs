// SPDX-License-Identifier: GPL-2.0

//! The requests that both programs and drivers make, and the waiting that goes with them.

use super::{handle::OpenHandle, state::AdapterState};
use cec_kernel::{privilege::Privilege, wait::Sleep};
use cec_protocol::{Identity, Message, MessageFlags, Request, Sender, TransmitId};
use kernel::prelude::*;

#[derive(Clone, Copy)]
pub(crate) enum Caller<'a> {
    Program(&'a OpenHandle),
    /// It may hold locks and has no way to restart, so no signal or freezer ends its waits.
    Driver,
}

impl Caller<'_> {
    fn sleep(self) -> Sleep {
        match self {
            Self::Program(_) => Sleep::Killable,
            Self::Driver => Sleep::Uninterruptible,
        }
    }
}

impl AdapterState {
    pub(crate) fn set_identity(&self, caller: Caller<'_>, identity: &Identity) -> Result {
        let driver = self.lock_driver();
        let (accepted, hardware) = driver.apply(|protocol| {
            if let Caller::Program(handle) = caller {
                protocol.check_initiator(handle.id)?;
                protocol.configured_by(handle.id);
            }
            protocol.set_identity(identity)
        });
        self.checked(accepted)?;
        if identity.role_count == 0 {
            return Ok(());
        }
        hardware.inspect_err(|_| _ = driver.apply(|it| it.set_identity(&Identity::default())))
    }

    pub(crate) fn wait_for_claim(&self, caller: Caller<'_>) -> Result {
        let present = self.wait((&self.waiters, caller.sleep()), None, |protocol| {
            // A claim waits for the end of a sleep, which a driver's wait would hold up.
            let gives_up = matches!(caller, Caller::Driver) && !protocol.is_awake();
            (!protocol.is_claiming() || gives_up).then(|| protocol.check_present())
        })?;
        self.checked(present)
    }

    pub(crate) fn transmit(
        &self,
        caller: Caller<'_>,
        request: &Request,
        blocking: bool,
    ) -> Result<Message> {
        let (handle, may_send_raw) = match caller {
            Caller::Program(handle) => {
                if request.may_await_reply() {
                    handle.provide_wait_room()?;
                }
                if !blocking {
                    handle.provide_message_queue()?;
                }
                let raw = request.flags.has(MessageFlags::RAW);
                (Some(handle.id), raw && Privilege::RawIo.is_held())
            }
            Caller::Driver => (None, true),
        };
        let sender = Sender {
            handle,
            blocking,
            may_send_raw,
        };
        let mut protocol = self.lock();
        let submitted = self.checked(protocol.transmit(sender, request))?;
        // A driver may hold a lock that its own `transmit` takes.
        if (handle.is_some() || blocking) && protocol.has_command() {
            protocol.unlock_for_commands();
            self.start_transmit();
        } else {
            drop(protocol);
        }
        match submitted.ticket {
            Some(id) => self.wait_for_result(caller, id),
            None => Ok(submitted.message),
        }
    }

    /// Only a fatal signal ends a program's wait. Any other would lose the frame or send it twice.
    fn wait_for_result(&self, caller: Caller<'_>, id: TransmitId) -> Result<Message> {
        let queue = match caller {
            Caller::Program(handle) => &handle.waiters.sleepers,
            Caller::Driver => &self.waiters,
        };
        let mut id = Some(id);
        let result = self.wait((queue, caller.sleep()), None, |protocol| {
            (protocol.collect(id.take()?))
                .map_err(|kept| id = Some(kept))
                .ok()
        });
        if let Some(id) = id {
            self.lock().abandon(id);
        }
        result.map_err(|_| EINTR)
    }
}
