// SPDX-License-Identifier: GPL-2.0

//! An open `/dev/cecN`.

use crate::{
    framework::Framework,
    handle_table::{Entry, HandleTable},
    node::Node,
    shared::Shared,
    surroundings::Surroundings,
};
use cec_kernel::{
    chrdev::{poll, FileOps, PollTable},
    lease::Leasable,
    module::Pinned,
    relaxed::Relaxed,
    wait::WaitQueue,
};
use cec_protocol::{Handle, HandleId};
use kernel::{prelude::*, sync::Arc};

#[pin_data]
pub(crate) struct OpenFile {
    pub(crate) node: Arc<Node>,
    /// Set before `open` returns.
    id: Relaxed<u32>,
    /// Those who wait for this file's messages, events or transmits.
    #[pin]
    pub(crate) waiters: WaitQueue,
    /// Spares a program that polls an empty queue the lock. Changed under the lock.
    pub(crate) may_have_messages: Relaxed<bool>,
    /// The adapter's table has the lease. As part of this, it makes an open file one allocation.
    handle: Leasable<Handle<Surroundings>>,
    _driver_module: Option<Pinned>,
}

impl OpenFile {
    #[inline]
    pub(crate) fn shared(&self) -> &Shared {
        &self.node.shared
    }

    #[inline]
    pub(crate) fn id(&self) -> HandleId {
        HandleId(self.id.get())
    }

    /// Something has been queued. Call it under the adapter's lock.
    #[inline]
    pub(crate) fn wake(&self) {
        self.may_have_messages.set(true);
        self.waiters.wake_all();
    }
}

impl FileOps for OpenFile {
    fn open(minor: u32) -> Result<Arc<Self>> {
        let (node, driver_module) = Framework::open(minor)?;
        let file = pin_init!(Self {
            node,
            id: Relaxed::default(),
            waiters <- WaitQueue::new(),
            may_have_messages: Relaxed::default(),
            handle: Leasable::new(Handle::new(Default::default())),
            _driver_module: driver_module,
        });
        let file = Arc::pin_init(file, GFP_KERNEL_ACCOUNT)?;
        let mut entry = Entry::take(file.clone(), |file| &file.handle).ok_or(EBUSY)?;

        let shared = file.shared();
        let mut spare = None;
        loop {
            let mut state = shared.state.lock();
            shared.checked(state.check_present())?;
            if let Some(spare) = &mut spare {
                state.host.handles.grow_into(spare);
            }
            match state.host.handles.insert(entry) {
                Ok(id) => {
                    file.id.set(id.0);
                    state.open(id);
                    break;
                }
                Err(refused) => entry = refused,
            }
            let handles = state.host.handles.capacity();
            drop(state);
            spare = Some(HandleTable::larger_than(handles)?);
        }
        Ok(file)
    }

    fn release(&self) {
        let id = self.id();
        // Freed once the lock has been released.
        let _entry = self.shared().update(|state| {
            state.close(id);
            state.host.handles.remove(id)
        });
    }

    #[inline]
    fn ioctl(&self, command: u32, argument: UserPtr, blocking: bool) -> Result {
        crate::ioctl::Call::new(self, argument, blocking).run(command)
    }

    fn poll<'file>(&'file self, table: &PollTable<'file>) -> u32 {
        table.wait_on(&self.waiters);
        // Whatever is asked for now: epoll joins the queues only once, and can be changed later.
        table.wait_on(&self.shared().waiters);
        let Ok(ready) = self.shared().state.lock().readiness(self.id()) else {
            return poll::HUNG_UP | poll::URGENT;
        };
        let bits_if = |holds, bits| if holds { bits } else { 0 };
        bits_if(ready.message, poll::READABLE)
            | bits_if(ready.event, poll::URGENT)
            | bits_if(ready.transmit, poll::WRITABLE)
    }
}
