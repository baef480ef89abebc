// SPDX-License-Identifier: GPL-2.0

//! The kernel, as the protocol sees it.

use super::{keys::Keys, log::Log};
use crate::parameters::DEBUG;
use cec_kernel::{chrdev::poll, probe::Probes, sysfs::PolledFile, trace, wait::WaitQueue};
use cec_protocol::{Frame, Handle, Host, Key, Message, Nanos, Ready, State};
use core::fmt::Arguments;
use kernel::{prelude::*, sync::Arc};

/// The `debug` level for every frame.
const FRAMES: i32 = 2;

/// The DRM connector that an adapter belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Connector {
    /// The N of `/dev/dri/cardN`.
    pub card: u32,
    /// The connector's object ID.
    pub id: u32,
}

/// Those who wait on one open file.
#[pin_data]
pub(crate) struct Waiters {
    /// In an ioctl, for a message, an event or a result.
    #[pin]
    pub(crate) sleepers: WaitQueue,
    /// In poll or epoll. Only these can wait for room to transmit.
    #[pin]
    pub(crate) pollers: WaitQueue,
}

/// What the adapter's mutex guards besides the protocol's own state.
pub(crate) struct KernelHost {
    pub(super) log: Arc<Log>,
    /// The adapter's own waiters have yet to be woken.
    pub(super) wakes_adapter: bool,
    /// What the timer is set to.
    pub(crate) deadline: Option<Nanos>,
    /// When the callback began that has yet to return.
    pub(super) calling_since: Option<Nanos>,
    /// The N of `/dev/cecN`, once there is one.
    pub(crate) node: Option<u32>,
    pub(crate) connector: Option<Connector>,
    /// The system has said that it is going to sleep, and so will say when it has woken.
    pub(crate) is_sleeping: bool,
    pub(crate) devices: Devices,
}

/// The driver's probes while they run, and when to look at them again.
pub(crate) struct ProbeWatch {
    pub(crate) probes: Probes,
    pub(crate) next: Nanos,
    pub(crate) pause: Nanos,
}

/// What may sleep when it is dropped, and so is taken away when the adapter is unregistered.
#[derive(Default)]
pub(crate) struct Devices {
    pub(crate) probes: Option<ProbeWatch>,
    pub(crate) keys: Option<Keys>,
    /// The file `active_source`.
    pub(crate) source_file: Option<PolledFile>,
}

impl Host for KernelHost {
    type Waiters = Arc<Waiters>;

    fn now(&self) -> Nanos {
        cec_kernel::timer::now()
    }

    fn wake_handle(&mut self, handle: &Handle<Self>, ready: Ready) {
        if ready == Ready::Writable {
            return handle.waiters.pollers.wake(poll::WRITABLE);
        }
        handle.waiters.sleepers.wake_all();
        handle.waiters.pollers.wake_all();
    }

    fn wake_adapter(&mut self) {
        self.wakes_adapter = true;
    }

    fn key(&mut self, key: Key) {
        // A key that comes while programs are frozen would reach them after the resume, and a
        // Power key would put the system straight back to sleep.
        if !self.is_sleeping || key == Key::Released {
            self.devices.keys.as_ref().inspect(|keys| keys.report(key));
        }
    }

    fn active_source_changed(&mut self) {
        self.devices.source_file.as_ref().map(PolledFile::notify);
    }

    fn trace_received(&mut self, frame: &Frame) {
        self.node
            .inspect(|node| trace::received(*node, frame.bytes()));
        if DEBUG.get() >= FRAMES {
            self.debug(format_args!("received {frame}"));
        }
    }

    fn trace_sent(&mut self, message: &Message) {
        let (frame, status) = (message.frame, message.tx.status.bits());
        self.node
            .inspect(|node| trace::sent(*node, frame.bytes(), message.sequence, status));
        if DEBUG.get() >= FRAMES {
            self.debug(format_args!("sent {frame}: status {status:#04x}"));
        }
    }

    fn trace_state(&mut self, state: &State) {
        let (at, mask) = (state.phys_addr, state.addresses.mask());
        self.node.inspect(|node| trace::state(*node, at.0, mask));
        self.debug(format_args!("at {at}, address mask {mask:#06x}"));
    }

    fn debug(&mut self, text: Arguments<'_>) {
        self.log.name.debug(text);
    }

    fn warn(&mut self, text: Arguments<'_>) {
        self.log.fault(text);
    }
}
