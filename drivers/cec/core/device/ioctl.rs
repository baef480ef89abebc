// SPDX-License-Identifier: GPL-2.0

//! The eleven ioctls.

use super::{uapi, CecDevice};
use crate::adapter::{host::KernelHost, requests::Program, state::Protocol};
use cec_kernel::uapi::{cec_msg, ioctls::*, EventBytes};
use cec_kernel::{privilege::Privilege, timer, wait::Sleep};
use cec_protocol::{timing::millis, Capabilities, Follower, Handle, Mode, PhysAddr, Refusal};
use kernel::{
    prelude::*,
    transmute::{AsBytes, FromBytes},
    uaccess::UserSlice,
};

/// One ioctl in progress.
pub(super) struct Ioctl<'a> {
    pub(super) device: &'a CecDevice,
    pub(super) program: &'a Program,
    pub(super) argument: UserPtr,
    pub(super) blocking: bool,
}

impl Ioctl<'_> {
    pub(super) fn run(&self, command: u32) -> Result {
        let id = self.program.id;
        let result = match command {
            CEC_ADAP_G_CAPS => self.get(|_| self.device.caps),
            CEC_ADAP_G_PHYS_ADDR => self.get(|it| it.state().phys_addr.0),
            CEC_ADAP_S_PHYS_ADDR => self.set_phys_addr(),
            CEC_ADAP_G_LOG_ADDRS => self.get(|it| uapi::log_addrs_from(it.state())),
            CEC_ADAP_S_LOG_ADDRS => self.set_log_addrs(),
            CEC_ADAP_G_CONNECTOR_INFO => self.get_connector_info(),
            CEC_TRANSMIT => self.transmit(),
            CEC_RECEIVE => self.receive(),
            CEC_DQEVENT => self.dequeue_event(),
            CEC_G_MODE => self.get(|it| it.handles.get(id).map_or(0, |it| it.mode().bits())),
            CEC_S_MODE => self.set_mode(),
            _ => Err(self.device.fail(ENOTTY, "no such ioctl")),
        };
        // Whatever else is wrong, the adapter's removal comes first.
        if !matches!(result, Ok(()) | Err(EAGAIN | ENODEV)) {
            let state = &self.device.state;
            state.checked(state.lock().check_present())?;
        }
        result
    }

    fn slice<T>(&self) -> UserSlice {
        UserSlice::new(self.argument, size_of::<T>())
    }

    fn read<T: FromBytes>(&self) -> Result<T> {
        let result = self.slice::<T>().reader().read();
        result.map_err(|error| self.device.fail(error, "cannot read the argument"))
    }

    fn write<T: AsBytes>(&self, value: &T) -> Result {
        let result = self.slice::<T>().writer().write(value);
        result.map_err(|error| self.device.fail(error, "cannot write the argument"))
    }

    /// Reads an argument that the result will replace. Writing it back shows that this can be
    /// done, while nothing has been sent or taken from a queue.
    fn read_writable<T: FromBytes + AsBytes>(&self) -> Result<T> {
        let argument = self.read()?;
        self.write(&argument).map(|()| argument)
    }

    fn get<T: AsBytes>(&self, value_of: impl FnOnce(&mut Protocol) -> T) -> Result {
        let mut protocol = self.device.state.lock();
        self.device.state.checked(protocol.check_present())?;
        let value = value_of(&mut protocol);
        drop(protocol);
        self.write(&value)
    }

    fn require(&self, capability: Capabilities) -> Result {
        if !self.device.state.capabilities.has(capability) {
            return Err(self.device.fail(ENOTTY, "the adapter lacks the capability"));
        }
        Ok(())
    }

    fn set_phys_addr(&self) -> Result {
        self.require(Capabilities::PHYS_ADDR)?;
        let (state, address) = (&self.device.state, PhysAddr(self.read()?));
        if address.is_valid() && !address.is_well_formed() {
            return state.checked(Err(Refusal::MalformedPhysAddr));
        }
        // The address holds even if the hardware fails; the claim's result tells of that.
        let (accepted, _hardware) = state.lock_driver().apply(|protocol| {
            protocol.check_initiator(self.program.id)?;
            let changes = protocol.state().phys_addr != address;
            protocol.set_phys_addr(address);
            Ok(changes)
        });
        if state.checked(accepted)? && self.blocking {
            state.wait_for_claim(Some(self.program))?;
        }
        Ok(())
    }

    fn set_log_addrs(&self) -> Result {
        self.require(Capabilities::LOG_ADDRS)?;
        let (state, caller) = (&self.device.state, Some(self.program));
        state.set_identity(caller, &uapi::identity_from(&self.read_writable()?))?;
        if self.blocking {
            state.wait_for_claim(caller)?;
        }
        self.run(CEC_ADAP_G_LOG_ADDRS)
    }

    fn get_connector_info(&self) -> Result {
        self.require(Capabilities::CONNECTOR_INFO)?;
        self.get(|it| uapi::connector_bytes_from(it.host.connector))
    }

    fn transmit(&self) -> Result {
        self.require(Capabilities::TRANSMIT)?;
        let (state, request) = (
            &self.device.state,
            uapi::request_from(&self.read_writable()?),
        );
        let message = state.transmit(Some(self.program), &request, self.blocking)?;
        self.write(&uapi::msg_from(&message))
    }

    fn receive(&self) -> Result {
        let timeout = self.read_writable::<cec_msg>()?.timeout;
        let msg = uapi::msg_from(&self.take(timeout, |it| it.messages.pop_front())?);
        self.write(&cec_msg {
            timeout,
            flags: 0,
            ..msg
        })
    }

    fn dequeue_event(&self) -> Result {
        self.read_writable::<EventBytes>()?;
        let event = self.take(0, |it| it.events.pop())?;
        self.write(&uapi::event_bytes_from(&event))
    }

    /// Takes from one of the handle's queues. A `timeout_ms` of 0 is no limit.
    fn take<T>(
        &self,
        timeout_ms: u32,
        take: impl Fn(&mut Handle<KernelHost>) -> Option<T>,
    ) -> Result<T> {
        let (state, queue) = (&self.device.state, &self.program.waiters.sleepers);
        let deadline = (timeout_ms != 0).then(|| timer::now() + millis(timeout_ms));
        state.wait(queue, Sleep::Interruptible, deadline, |protocol| {
            let is_present = protocol.check_present();
            match is_present
                .and(protocol.handles.get(self.program.id))
                .map(&take)
            {
                Ok(None) => (!self.blocking).then_some(Err(EAGAIN)),
                taken => state.checked(taken).transpose(),
            }
        })?
    }

    /// Changes the mode, unless the driver fails to start monitoring.
    fn set_mode(&self) -> Result {
        let (state, id) = (&self.device.state, self.program.id);
        let mode = state.checked(Mode::new(self.read()?, state.capabilities))?;
        let may_monitor = mode.follower.is_monitor() && Privilege::NetAdmin.is_held();
        let driver = state.lock_driver();
        let (old, hardware) = driver.apply(|it| it.set_mode(id, mode, may_monitor));
        let old = state.checked(old)?;
        if !matches!(mode.follower, Follower::MonitorAll | Follower::MonitorPin) {
            return Ok(());
        }
        hardware.inspect_err(|_| _ = driver.apply(|it| it.set_mode(id, old, true)))
    }
}
