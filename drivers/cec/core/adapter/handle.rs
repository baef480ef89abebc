// SPDX-License-Identifier: GPL-2.0

//! What an open file does with its mailbox.

use super::{
    host::KernelHost,
    mailbox::Mailbox,
    room::Room,
    state::{AdapterState, Protocol},
};
use cec_kernel::{
    containers::table::Block,
    timer,
    wait::{Sleep, WaitQueue},
};
use cec_protocol::{
    timing::millis, Event, Follower, Handle, HandleId, Host, Message, Mode, Refusal,
    LINE_QUEUE_LEN, MAX_AWAITED_REPLIES, PIN_QUEUE_LEN, RECEIVE_QUEUE_LEN,
};
use kernel::{prelude::*, sync::Arc};

/// A mailbox that the adapter serves until this is dropped.
pub(crate) struct OpenHandle {
    pub(crate) state: Arc<AdapterState>,
    pub(crate) id: HandleId,
    mailbox: Arc<Mailbox<KernelHost>>,
}

impl OpenHandle {
    pub(crate) fn new(state: Arc<AdapterState>) -> Result<Self> {
        let (mut key, mut block) = (Mailbox::new()?, None);
        let mailbox = key.clone_arc();
        let id = loop {
            let mut protocol = state.protocol.lock();
            state.checked(protocol.check_present())?;
            match protocol.host.mailboxes.insert(key, &mut block) {
                Ok(number) => {
                    protocol.open(HandleId(number));
                    break HandleId(number);
                }
                Err((refused, wanted)) => {
                    drop(protocol);
                    (key, block) = (refused, Some(Block::new(wanted, GFP_KERNEL_ACCOUNT)?));
                }
            }
        };
        Ok(Self { state, id, mailbox })
    }

    pub(crate) fn waiters(&self) -> &WaitQueue {
        &self.mailbox.waiters
    }

    /// Runs `look` under the lock, once the mailbox has all that is due to it.
    pub(crate) fn look<R>(&self, look: impl FnOnce(&mut Protocol) -> R) -> Result<R, Refusal> {
        loop {
            let mut protocol = self.state.protocol.lock();
            protocol.check_present()?;
            if protocol.has_backlog() {
                let is_up_to_date = protocol.catch_up(self.id);
                self.state.follow_up(&mut protocol);
                if !is_up_to_date {
                    continue;
                }
            }
            return Ok(look(&mut protocol));
        }
    }

    /// Offers room for `places` items to `offer` until that lacks none. The caller pays for it.
    fn provide<T>(
        &self,
        places: usize,
        offer: impl Fn(&mut Protocol, &mut Option<Room<T>>) -> bool,
    ) -> Result {
        let mut room = None;
        while !offer(&mut self.state.protocol.lock(), &mut room) {
            room = Some(Room::new(places, GFP_KERNEL_ACCOUNT)?);
        }
        Ok(())
    }

    pub(super) fn provide_message_queue(&self) -> Result {
        self.provide(RECEIVE_QUEUE_LEN, |protocol, room| {
            (protocol.host.handle(self.id)).is_none_or(|it| it.provide_message_queue(room))
        })
    }

    pub(super) fn provide_wait_room(&self) -> Result {
        self.provide(MAX_AWAITED_REPLIES, |protocol, room| {
            (protocol.host.handle(self.id)).is_none_or(|it| it.provide_wait_room(room))
        })
    }

    /// Changes the mode, unless the driver fails to start monitoring.
    pub(crate) fn set_mode(&self, mode: Mode, may_monitor: bool) -> Result {
        let (id, follower, mut edges) = (self.id, mode.follower, None);
        if follower == Follower::MonitorPin && may_monitor {
            self.provide(PIN_QUEUE_LEN, Protocol::provide_pin_journal)?;
            edges = Some(Room::new(PIN_QUEUE_LEN, GFP_KERNEL_ACCOUNT)?);
        } else if follower != Follower::No && (may_monitor || !follower.is_monitor()) {
            self.provide(RECEIVE_QUEUE_LEN, |it, room| {
                it.provide_journal(follower, room)
            })?;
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
        let message = self.take(timeout_ms, |it| it.host.handle(self.id)?.take_message())?;
        hand_over(&message)
            .inspect_err(|_| self.put_back(|it| it.restore_message(message, timer::now())))
    }

    /// The same for the oldest event.
    pub(crate) fn dequeue_event(
        &self,
        timeout_ms: Option<u32>,
        hand_over: impl FnOnce(&Event) -> Result,
    ) -> Result {
        let take = |protocol: &mut Protocol| match protocol.provide_line_queue(self.id, &mut None) {
            true => protocol.host.handle(self.id)?.take_event().map(Some),
            false => Some(None),
        };
        let event = loop {
            match self.take(timeout_ms, take)? {
                Some(event) => break event,
                None => self.provide(LINE_QUEUE_LEN, |it, room| {
                    it.provide_line_queue(self.id, room)
                })?,
            }
        };
        hand_over(&event).inspect_err(|_| self.put_back(|it| it.restore_event(event)))
    }

    fn take<T>(
        &self,
        timeout_ms: Option<u32>,
        take: impl Fn(&mut Protocol) -> Option<T>,
    ) -> Result<T> {
        let attempt = || self.look(&take).transpose();
        let taken = match (attempt(), timeout_ms) {
            (Some(taken), _) => taken,
            (None, None) => return Err(EAGAIN),
            (None, Some(ms)) => {
                let deadline = (ms != 0).then(|| timer::now() + millis(ms));
                self.waiters()
                    .wait(Sleep::Interruptible, deadline, attempt)?
            }
        };
        self.state.checked(taken)
    }

    #[cold]
    fn put_back(&self, restore: impl FnOnce(&mut Handle<KernelHost>)) {
        self.state.update(|protocol| {
            protocol.host.handle(self.id).map(restore);
            // Another thread may have gone to sleep on the queue while it was empty.
            protocol.host.wake_handle(self.id);
        });
    }
}

impl Drop for OpenHandle {
    fn drop(&mut self) {
        let close = |protocol: &mut Protocol| {
            protocol.prepare_to_close(self.id).then(|| {
                protocol.close(self.id);
                protocol.host.mailboxes.remove(self.id.0)
            })
        };
        while self.state.update(close).is_none() {}
    }
}
