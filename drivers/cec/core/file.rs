// SPDX-License-Identifier: GPL-2.0

//! An open `/dev/cecN`.

use crate::{
    framework::Framework,
    handle_table::{Entry, HandleTable},
    node::Node,
    shared::Shared,
    surroundings::Storage,
};
use cec_kernel::{
    chrdev::{poll, FileOps, PollTable},
    module::Pinned,
    wait::WaitQueue,
};
use cec_protocol::{Handle, HandleId, RECEIVE_QUEUE_LEN};
use kernel::{
    prelude::*,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc,
    },
};

#[pin_data]
pub(crate) struct OpenFile {
    pub(crate) node: Arc<Node>,
    /// Set before `open` returns.
    id: Atomic<u32>,
    /// Those who wait for this file's messages, events or transmits.
    #[pin]
    pub(crate) waiters: WaitQueue,
    _driver_module: Option<Pinned>,
}

impl OpenFile {
    #[inline]
    pub(crate) fn shared(&self) -> &Shared {
        &self.node.shared
    }

    #[inline]
    pub(crate) fn id(&self) -> HandleId {
        HandleId(self.id.load(Relaxed))
    }
}

impl FileOps for OpenFile {
    fn open(minor: u32) -> Result<Arc<Self>> {
        let (node, driver_module) = Framework::get()?.open(minor)?;
        let file = pin_init!(Self {
            node,
            id: Atomic::new(0),
            waiters <- WaitQueue::new(),
            _driver_module: driver_module,
        });
        let file = Arc::pin_init(file, GFP_KERNEL_ACCOUNT)?;
        let messages = Storage::new(RECEIVE_QUEUE_LEN, GFP_KERNEL_ACCOUNT)?;
        let mut entry = Entry {
            handle: KBox::new_uninit(GFP_KERNEL_ACCOUNT)?.write(Handle::new(messages)),
            file: file.clone(),
        };

        let shared = file.shared();
        let mut spare = HandleTable::default();
        loop {
            let mut state = shared.state.lock();
            shared.checked(state.check_present())?;
            state.host.handles.grow_into(&mut spare);
            match state.host.handles.insert(entry) {
                Ok(id) => {
                    file.id.store(id.0, Relaxed);
                    state.open(id);
                    break;
                }
                Err(refused) => entry = refused,
            }
            let handles = state.host.handles.capacity();
            drop(state);
            spare = HandleTable::larger_than(handles)?;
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
        if table.wants(poll::WRITABLE) {
            table.wait_on(&self.shared().waiters);
        }
        let Ok(ready) = self.shared().state.lock().readiness(self.id()) else {
            return poll::HUNG_UP | poll::URGENT;
        };
        let bits_if = |holds, bits| if holds { bits } else { 0 };
        bits_if(ready.message, poll::READABLE)
            | bits_if(ready.event, poll::URGENT)
            | bits_if(ready.transmit, poll::WRITABLE)
    }
}
