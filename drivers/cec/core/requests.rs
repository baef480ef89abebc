// SPDX-License-Identifier: GPL-2.0

//! The requests that both programs and drivers make, and the waiting that goes with them.

use crate::{file::OpenFile, shared::Shared};
use cec_kernel::{
    privilege::Privilege,
    wait::{Sleep, WaitQueue},
};
use cec_protocol::{Identity, Message, MessageFlags, Refusal, Request, Sender, Ticket};
use kernel::prelude::*;

#[derive(Clone, Copy)]
pub(crate) enum Caller<'a> {
    Program(&'a OpenFile),
    /// It may hold locks and has no way to restart, so no signal or freezer ends its waits.
    Driver,
}

impl Shared {
    pub(crate) fn set_identity(&self, caller: Caller<'_>, identity: &Identity) -> Result {
        let driver = self.lock_driver();
        let (accepted, hardware) = driver.apply(|state| {
            if let Caller::Program(file) = caller {
                if state.is_claiming() {
                    return Err(Refusal::ClaimRunning);
                }
                state.check_initiator(file.id())?;
            }
            state.set_identity(identity)
        });
        self.checked(accepted)?;
        if identity.role_count == 0 {
            return Ok(());
        }
        hardware.inspect_err(|_| _ = driver.apply(|state| state.set_identity(&Identity::default())))
    }

    pub(crate) fn wait_for_claim(&self, caller: Caller<'_>) -> Result {
        let sleep = match caller {
            Caller::Program(_) => Sleep::Killable,
            Caller::Driver => Sleep::Uninterruptible,
        };
        let present = self.waiters.wait(sleep, None, || {
            let state = self.state.lock();
            (!state.is_claiming()).then(|| state.check_present())
        })?;
        self.checked(present)
    }

    #[inline]
    pub(crate) fn transmit(
        &self,
        caller: Caller<'_>,
        request: &Request,
        blocking: bool,
    ) -> Result<Message> {
        let (handle, may_send_raw) = match caller {
            Caller::Program(file) => {
                let raw = request.flags.has(MessageFlags::RAW);
                (Some(file.id()), raw && Privilege::RawIo.is_held())
            }
            Caller::Driver => (None, true),
        };
        let sender = Sender {
            handle,
            blocking,
            may_send_raw,
        };
        let mut state = self.state.lock();
        let submitted = state.transmit(sender, request);
        let has_command = self.settle_but_for_commands(&mut state);
        drop(state);
        if has_command {
            self.hurry();
        }
        let submitted = self.checked(submitted)?;
        match submitted.ticket {
            Some(ticket) => self.wait_for_result(caller, ticket),
            None => Ok(submitted.message),
        }
    }

    fn wait_for_result(&self, caller: Caller<'_>, ticket: Ticket) -> Result<Message> {
        let mut ticket = Some(ticket);
        let Caller::Program(file) = caller else {
            return self.collect(&self.waiters, Sleep::Uninterruptible, &mut ticket);
        };
        if let Ok(message) = self.collect(&file.waiters, Sleep::Interruptible, &mut ticket) {
            return Ok(message);
        }
        // A restart sends the frame again, so it is only allowed if this one never went out.
        ticket = self.update(|state| state.take_back(ticket.take()?).err());
        if ticket.is_none() {
            return Err(ERESTARTSYS);
        }
        let result = self.collect(&file.waiters, Sleep::Killable, &mut ticket);
        if let Some(ticket) = ticket {
            self.update(|state| state.abandon(ticket));
        }
        result.map_err(|_| EINTR)
    }

    /// Waits for a transmit's result. The ticket stays if a signal ends the wait.
    fn collect(
        &self,
        queue: &WaitQueue,
        sleep: Sleep,
        ticket: &mut Option<Ticket>,
    ) -> Result<Message> {
        queue.wait(sleep, None, || {
            let collected = self.state.lock().collect(ticket.take()?);
            collected.map_err(|kept| *ticket = Some(kept)).ok()
        })
    }
}
