// SPDX-License-Identifier: GPL-2.0

//! What an open file does with its mailbox.

use super::{
    host::{KernelHost, Mailbox, Waiters},
    room::Room,
    state::{AdapterState, Protocol},
};
use cec_kernel::{timer, wait::Sleep};
use cec_protocol::{
    timing::millis, Event, Follower, Handle, HandleId, Host, Line, Message, Mode,
    MAX_AWAITED_REPLIES, PIN_QUEUE_LEN, RECEIVE_QUEUE_LEN,
};
use kernel::{prelude::*, sync::Arc};

/// Of the hotplug and 5 V lines.
pub(crate) type Levels = [(Line, Option<bool>); 2];

/// A mailbox that the adapter serves until this is dropped.
pub(crate) struct OpenHandle {
    pub(crate) state: Arc<AdapterState>,
    pub(crate) id: HandleId,
    pub(crate) waiters: Arc<Waiters>,
}

impl OpenHandle {
    pub(crate) fn new(state: Arc<AdapterState>, levels: Option<Levels>) -> Result<Self> {
        let waiters = Arc::pin_init(Waiters::new(), GFP_KERNEL_ACCOUNT)?;
        let mailbox = Mailbox {
            queues: Handle::new(Room::default()),
            waiters: waiters.clone(),
        };
        let mailbox = KBox::new(mailbox, GFP_KERNEL_ACCOUNT)?;
        let mut protocol = state.lock();
        state.checked(protocol.check_present())?;
        let id = protocol.host.add(mailbox)?;
        for (line, high) in levels.into_iter().flatten() {
            protocol.set_initial_level(line, high);
        }
        protocol.open(id);
        drop(protocol);
        Ok(Self { state, id, waiters })
    }

    /// Offers room for `places` items to `offer` until that lacks none. The caller pays for it.
    fn provide<T>(
        &self,
        places: usize,
        offer: fn(&mut Handle<KernelHost>, &mut Option<Room<T>>) -> bool,
    ) -> Result {
        let mut room = None;
        while (self.state.lock().host.handle(self.id)).is_some_and(|it| !offer(it, &mut room)) {
            room = Some(Room::new(places, GFP_KERNEL_ACCOUNT)?);
        }
        Ok(())
    }

    pub(super) fn provide_message_queue(&self) -> Result {
        self.provide(RECEIVE_QUEUE_LEN, Handle::provide_message_queue)
    }

    pub(super) fn provide_wait_room(&self) -> Result {
        self.provide(MAX_AWAITED_REPLIES, Handle::provide_wait_room)
    }

    /// Changes the mode, unless the driver fails to start monitoring.
    pub(crate) fn set_mode(&self, mode: Mode, may_monitor: bool) -> Result {
        let (id, follower, mut edges) = (self.id, mode.follower, None);
        if follower == Follower::MonitorPin && may_monitor {
            edges = Some(Room::new(PIN_QUEUE_LEN, GFP_KERNEL_ACCOUNT)?);
        } else if follower != Follower::No && (may_monitor || !follower.is_monitor()) {
            self.provide_message_queue()?;
        }
        let driver = self.state.lock_driver();
        let (old, hardware) = driver.apply(|protocol| {
            if let Some(handle) = protocol.host.handle(id) {
                handle.provide_pin_queue(&mut edges);
            }
            protocol.set_mode(id, mode, may_monitor)
        });
        let old = self.state.checked(old)?;
        if !matches!(follower, Follower::MonitorAll | Follower::MonitorPin) {
            return Ok(());
        }
        hardware.inspect_err(|_| _ = driver.apply(|protocol| protocol.set_mode(id, old, true)))
    }

    /// Gives the oldest message to `hand_over`, and keeps it if that fails. With no `timeout_ms`
    /// it does not wait, and with one of 0 it waits without limit.
    pub(crate) fn receive(
        &self,
        timeout_ms: Option<u32>,
        hand_over: impl FnOnce(&Message) -> Result,
    ) -> Result {
        let message = self.take(timeout_ms, Handle::take_message)?;
        hand_over(&message)
            .inspect_err(|_| self.put_back(|it| it.restore_message(message, timer::now())))
    }

    /// The same for the oldest event.
    pub(crate) fn dequeue_event(
        &self,
        timeout_ms: Option<u32>,
        hand_over: impl FnOnce(&Event) -> Result,
    ) -> Result {
        let event = self.take(timeout_ms, Handle::take_event)?;
        hand_over(&event).inspect_err(|_| self.put_back(|it| it.restore_event(event)))
    }

    fn take<T>(
        &self,
        timeout_ms: Option<u32>,
        take: fn(&mut Handle<KernelHost>) -> Option<T>,
    ) -> Result<T> {
        let deadline = (timeout_ms.filter(|ms| *ms != 0)).map(|ms| timer::now() + millis(ms));
        let attempt = |protocol: &mut Protocol| match self.state.checked(protocol.check_present()) {
            Ok(()) => (protocol.host.handle(self.id).and_then(take).map(Ok))
                .or(timeout_ms.is_none().then_some(Err(EAGAIN))),
            Err(error) => Some(Err(error)),
        };
        (self.state).wait(
            (&self.waiters.sleepers, Sleep::Interruptible),
            deadline,
            attempt,
        )?
    }

    fn put_back(&self, restore: impl FnOnce(&mut Handle<KernelHost>)) {
        let mut protocol = self.state.lock();
        protocol.host.handle(self.id).map(restore);
        // Another thread may have gone to sleep on the queue while it was empty.
        protocol.host.wake_handle(self.id);
    }
}

impl Drop for OpenHandle {
    fn drop(&mut self) {
        let mut protocol = self.state.lock();
        protocol.close(self.id);
        protocol.host.remove(self.id);
    }
}
