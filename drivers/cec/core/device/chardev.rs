// SPDX-License-Identifier: GPL-2.0

//! An open `/dev/cecN`.

use super::{ioctl::Ioctl, registry::Registry, CecDevice, InitialLevels};
use crate::adapter::{host::Waiters, requests::Program};
use cec_kernel::{chrdev::*, module::Pinned, wait::WaitQueue};
use cec_protocol::Line;
use kernel::{prelude::*, sync::Arc};

pub(crate) struct OpenFile {
    program: Program,
    device: Arc<CecDevice>,
    _driver_module: Option<Pinned>,
}

impl FileOps for OpenFile {
    fn open(minor: u32) -> Result<Arc<Self>> {
        let (device, _driver_module) = Registry::get()?.open(minor)?;
        let waiters =
            pin_init!(Waiters { sleepers <- WaitQueue::new(), pollers <- WaitQueue::new() });
        let waiters = Arc::pin_init(waiters, GFP_KERNEL_ACCOUNT)?;
        let state = &device.state;
        let levels = [Line::Hotplug, Line::Power].map(|line| match device.initial_levels {
            InitialLevels::Asked => Some((line, state.driver.lock().as_ref()?.ops.level(line))),
            InitialLevels::None => Some((line, None)),
            InitialLevels::Reported => None,
        });
        let mut protocol = state.lock();
        for (line, high) in levels.into_iter().flatten() {
            protocol.handles.levels[line as usize] = high;
        }
        let id = state.checked(protocol.open(waiters.clone()))?;
        drop(protocol);
        let file = Self {
            program: Program { id, waiters },
            device,
            _driver_module,
        };
        Ok(Arc::new(file, GFP_KERNEL_ACCOUNT)?)
    }

    fn ioctl(&self, command: u32, argument: UserPtr, blocking: bool) -> Result {
        let ioctl = Ioctl {
            device: &self.device,
            program: &self.program,
            argument,
            blocking,
        };
        ioctl.run(command)
    }

    fn poll<'file>(&'file self, table: &PollTable<'file>) -> u32 {
        table.wait_on(&self.program.waiters.pollers);
        let mut protocol = self.device.state.lock();
        let (is_present, is_writable) = (protocol.check_present(), protocol.is_writable());
        let Ok(handle) = is_present.and(protocol.handles.get(self.program.id)) else {
            return poll::HUNG_UP | poll::URGENT;
        };
        let bits_if = |holds, bits| if holds { bits } else { 0 };
        bits_if(!handle.messages.is_empty(), poll::READABLE)
            | bits_if(handle.events.peek().is_some(), poll::URGENT)
            | bits_if(is_writable, poll::WRITABLE)
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        self.device.state.lock().close(self.program.id);
    }
}
