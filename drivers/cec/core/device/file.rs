// SPDX-License-Identifier: GPL-2.0

//! An open `/dev/cecN`.

use super::{cec_device::CecDevice, ioctl::Ioctl, numbers};
use crate::adapter::handle::OpenHandle;
use cec_kernel::{
    chrdev::{poll, FileOps, PollTable},
    module::Pinned,
};
use kernel::{prelude::*, sync::Arc};

pub(super) struct OpenFile {
    handle: OpenHandle,
    device: Arc<CecDevice>,
    _driver_module: Option<Pinned>,
}

impl FileOps for OpenFile {
    fn open(minor: u32) -> Result<Arc<Self>> {
        let (device, _driver_module) = numbers::open(minor)?;
        let file = Self {
            handle: OpenHandle::new(device.state.clone(), device.levels())?,
            device,
            _driver_module,
        };
        Ok(Arc::new(file, GFP_KERNEL_ACCOUNT)?)
    }

    fn ioctl(&self, command: u32, argument: UserPtr, blocking: bool) -> Result {
        let ioctl = Ioctl {
            caps: &self.device.caps,
            handle: &self.handle,
            argument,
            blocking,
        };
        ioctl.run(command)
    }

    fn poll<'file>(&'file self, table: &PollTable<'file>) -> u32 {
        let handle = &self.handle;
        table.wait_on(&handle.waiters.pollers);
        let Ok(ready) = handle.state.lock().readiness(handle.id) else {
            return poll::HUNG_UP | poll::URGENT;
        };
        let bits_if = |holds, bits| if holds { bits } else { 0 };
        bits_if(ready.message, poll::READABLE)
            | bits_if(ready.event, poll::URGENT)
            | bits_if(ready.transmit, poll::WRITABLE)
    }
}
