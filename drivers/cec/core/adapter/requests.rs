// SPDX-License-Identifier: GPL-2.0

//! The requests that both programs and drivers make, and the waiting that goes with them.

use super::{host::Waiters, state::AdapterState};
use cec_kernel::{privilege::Privilege, timer, wait::Sleep};
use cec_protocol::{
    timing::millis, HandleId, Identity, Message, MessageFlags, Nanos, Request, Sender,
};
use kernel::{prelude::*, sync::Arc};

/// Longer than any callback of the kernel's drivers takes on working hardware.
const SLOW_CALLBACK: Nanos = millis(3_000);

/// A program that makes a request. `None` stands for the driver.
pub(crate) struct Program {
    pub(crate) id: HandleId,
    pub(crate) waiters: Arc<Waiters>,
}

/// A driver may hold locks and has no way to restart, so no signal or freezer ends its waits.
fn sleep_of(caller: Option<&Program>) -> Sleep {
    caller.map_or(Sleep::Uninterruptible, |_| Sleep::Killable)
}

impl AdapterState {
    pub(crate) fn set_identity(&self, caller: Option<&Program>, identity: &Identity) -> Result {
        let (driver, handle) = (self.lock_driver(), caller.map(|it| it.id));
        let (accepted, hardware) = driver.apply(|it| it.set_identity(handle, identity));
        self.checked(accepted)?;
        if identity.role_count == 0 {
            return Ok(());
        }
        hardware
            .inspect_err(|_| _ = driver.apply(|it| it.set_identity(handle, &Identity::default())))
    }

    pub(crate) fn wait_for_claim(&self, caller: Option<&Program>) -> Result {
        let present = self.wait(&self.waiters, sleep_of(caller), None, |protocol| {
            // A claim waits for the end of a sleep, which a driver's wait would hold up.
            let gives_up = caller.is_none() && !protocol.is_awake();
            (!protocol.state().claiming || gives_up).then(|| protocol.check_present())
        })?;
        self.checked(present)
    }

    pub(crate) fn transmit(
        &self,
        caller: Option<&Program>,
        request: &Request,
        blocking: bool,
    ) -> Result<Message> {
        let is_raw = request.flags.has(MessageFlags::RAW);
        let sender = Sender {
            handle: caller.map(|it| it.id),
            blocking,
            may_send_raw: is_raw && (caller.is_none() || Privilege::RawIo.is_held()),
            sequence: 0,
        };
        let mut protocol = self.lock();
        let (message, id) = self.checked(protocol.transmit(sender, request))?;
        // A driver may hold a lock that its own `transmit` takes.
        if caller.is_some() && protocol.has_command() {
            protocol.unlock_for_commands();
            self.start_transmit();
        } else {
            drop(protocol);
        }
        let Some(id) = id else { return Ok(message) };
        // Only a fatal signal ends a program's wait. Any other would lose the frame or send it twice.
        let queue = caller.map_or(&self.waiters, |it| &it.waiters.sleepers);
        loop {
            let deadline = caller.is_none().then(|| timer::now() + SLOW_CALLBACK);
            let result = self.wait(queue, sleep_of(caller), deadline, |it| it.collect(id));
            if result.is_err() && (caller.is_some() || self.is_stuck_in_callback()) {
                self.lock().abandon(id);
                return Err(caller.map_or(ETIMEDOUT, |_| EINTR));
            } else if result.is_ok() {
                return result;
            }
        }
    }

    /// A driver may be waiting for its frame with a lock that its callbacks take.
    fn is_stuck_in_callback(&self) -> bool {
        let since = self.lock().host.calling_since;
        let time = since.map_or(0, |at| timer::now() - at);
        if time > SLOW_CALLBACK / 2 {
            let text = "a callback has not returned; does the driver transmit under its lock?";
            self.log.fault(format_args!("{text}"));
        }
        time > 10 * SLOW_CALLBACK
    }
}
