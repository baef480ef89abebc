// SPDX-License-Identifier: GPL-2.0

//! The requests that both programs and drivers make, and the waiting that goes with them.

use crate::{file::OpenFile, shared::Shared, storage::Storage};
use cec_kernel::{privilege::Privilege, wait::Sleep};
use cec_protocol::{
    Host, Identity, Message, MessageFlags, Request, Sender, Ticket, MAX_AWAITED_REPLIES,
};
use kernel::prelude::*;

#[derive(Clone, Copy)]
pub(crate) enum Caller<'a> {
    Program(&'a OpenFile),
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

impl Shared {
    pub(crate) fn set_identity(&self, caller: Caller<'_>, identity: &Identity) -> Result {
        let driver = self.lock_driver();
        let (accepted, hardware) = driver.apply(|state| {
            if let Caller::Program(file) = caller {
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
        let present = self.waiters.wait(caller.sleep(), None, || {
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
                if request.may_await_reply() {
                    self.provide_wait_room(file)?;
                }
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

    /// Allocates a handle's room for waits when it first asks for a reply, which few ever do.
    fn provide_wait_room(&self, file: &OpenFile) -> Result {
        let id = file.id();
        if (self.state.lock().host.handle(id)).is_some_and(|handle| handle.has_wait_room()) {
            return Ok(());
        }
        let mut room = Some(Storage::new(MAX_AWAITED_REPLIES, GFP_KERNEL_ACCOUNT)?);
        if let Some(handle) = self.state.lock().host.handle(id) {
            handle.provide_wait_room(&mut room);
        }
        Ok(())
    }

    /// Only a fatal signal ends a program's wait. Any other would lose the frame or send it twice.
    fn wait_for_result(&self, caller: Caller<'_>, ticket: Ticket) -> Result<Message> {
        let queue = match caller {
            Caller::Program(file) => &file.waiters,
            Caller::Driver => &self.waiters,
        };
        let mut ticket = Some(ticket);
        let result = queue.wait(caller.sleep(), None, || {
            let collected = self.state.lock().collect(ticket.take()?);
            collected.map_err(|kept| ticket = Some(kept)).ok()
        });
        if let Some(ticket) = ticket {
            self.update(|state| state.abandon(ticket));
        }
        result.map_err(|_| EINTR)
    }
}
