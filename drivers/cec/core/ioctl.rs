// SPDX-License-Identifier: GPL-2.0

//! The eleven ioctls.

use crate::{
    file::OpenFile, requests::Caller, shared::Shared, storage::Storage, surroundings::Surroundings,
    uapi,
};
use cec_kernel::{
    privilege::Privilege,
    timer,
    uapi::{cec_caps, cec_connector_info, cec_event, cec_log_addrs, cec_msg},
    wait::Sleep,
};
use cec_protocol::{
    timing::millis, Capabilities, Follower, Handle, Host, Mode, PhysAddr, Refusal, PIN_QUEUE_LEN,
};
use kernel::{
    ioctl::{_IOR, _IOW, _IOWR},
    prelude::*,
    transmute::{AsBytes, FromBytes},
    uaccess::UserSlice,
};

const TYPE: u32 = b'a' as u32;
const ADAP_G_CAPS: u32 = _IOWR::<cec_caps>(TYPE, 0);
const ADAP_G_PHYS_ADDR: u32 = _IOR::<u16>(TYPE, 1);
const ADAP_S_PHYS_ADDR: u32 = _IOW::<u16>(TYPE, 2);
const ADAP_G_LOG_ADDRS: u32 = _IOR::<cec_log_addrs>(TYPE, 3);
const ADAP_S_LOG_ADDRS: u32 = _IOWR::<cec_log_addrs>(TYPE, 4);
const TRANSMIT: u32 = _IOWR::<cec_msg>(TYPE, 5);
const RECEIVE: u32 = _IOWR::<cec_msg>(TYPE, 6);
const DQEVENT: u32 = _IOWR::<cec_event>(TYPE, 7);
const G_MODE: u32 = _IOR::<u32>(TYPE, 8);
const S_MODE: u32 = _IOW::<u32>(TYPE, 9);
const ADAP_G_CONNECTOR_INFO: u32 = _IOR::<cec_connector_info>(TYPE, 10);

/// One ioctl in progress.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    file: &'a OpenFile,
    shared: &'a Shared,
    argument: UserPtr,
    blocking: bool,
}

impl<'a> Call<'a> {
    #[inline]
    pub(crate) fn new(file: &'a OpenFile, argument: UserPtr, blocking: bool) -> Self {
        Self {
            file,
            shared: file.shared(),
            argument,
            blocking,
        }
    }

    #[inline]
    pub(crate) fn run(self, command: u32) -> Result {
        if self.file.node.is_removed() {
            return Err(self.shared.name.refuse(Refusal::Removed));
        }
        match command {
            ADAP_G_CAPS => self.write(&self.file.node.caps),
            ADAP_G_PHYS_ADDR => self.get_phys_addr(),
            ADAP_S_PHYS_ADDR => self.set_phys_addr(),
            ADAP_G_LOG_ADDRS => self.get_log_addrs(),
            ADAP_S_LOG_ADDRS => self.set_log_addrs(),
            ADAP_G_CONNECTOR_INFO => self.get_connector_info(),
            TRANSMIT => self.transmit(),
            RECEIVE => self.receive(),
            DQEVENT => self.dequeue_event(),
            G_MODE => self.get_mode(),
            S_MODE => self.set_mode(),
            _ => Err(self.shared.name.explain(ENOTTY, "no such ioctl")),
        }
    }

    #[inline]
    fn read<T: FromBytes>(self) -> Result<T> {
        let value = UserSlice::new(self.argument, size_of::<T>())
            .reader()
            .read();
        value.map_err(|error| self.shared.name.explain(error, "cannot read the argument"))
    }

    #[inline]
    fn write<T: AsBytes>(self, value: &T) -> Result {
        let written = UserSlice::new(self.argument, size_of::<T>())
            .writer()
            .write(value);
        written.map_err(|error| self.shared.name.explain(error, "cannot write the argument"))
    }

    /// Makes sure that a result can replace the argument, while the request can still be refused.
    #[inline]
    fn prove_writable<T: AsBytes>(self, argument: &T) -> Result {
        self.write(argument)
    }

    #[inline]
    fn require(self, capability: Capabilities) -> Result {
        if self.file.node.capabilities().has(capability) {
            return Ok(());
        }
        Err((self.shared.name).explain(ENOTTY, "the adapter lacks the capability"))
    }

    fn get_phys_addr(self) -> Result {
        let address = self.shared.state.lock().phys_addr();
        self.write(&address.0)
    }

    fn set_phys_addr(self) -> Result {
        self.require(Capabilities::PHYS_ADDR)?;
        let address = PhysAddr(self.read()?);
        if address.is_valid() && !address.is_well_formed() {
            return Err(self.shared.name.refuse(Refusal::MalformedPhysAddr));
        }
        // The address holds even if the hardware fails; the claim's result tells of that.
        let (accepted, _hardware) = self.shared.lock_driver().apply(|state| {
            state.check_initiator(self.file.id())?;
            let changes = state.phys_addr() != address;
            state.set_phys_addr(address);
            Ok(changes)
        });
        if self.shared.checked(accepted)? && self.blocking {
            self.shared.wait_for_claim(Caller::Program(self.file))?;
        }
        Ok(())
    }

    #[inline]
    fn get_log_addrs(self) -> Result {
        match self.shared.log_addrs.try_copy_to(self.argument) {
            true => Ok(()),
            false => self.get_log_addrs_locked(),
        }
    }

    #[cold]
    fn get_log_addrs_locked(self) -> Result {
        let addresses = uapi::log_addrs_from(&self.shared.state.lock().state());
        self.write(&addresses)
    }

    fn set_log_addrs(self) -> Result {
        self.require(Capabilities::LOG_ADDRS)?;
        let request = self.read()?;
        self.prove_writable(&request)?;
        let identity = uapi::identity_from(&request);
        let caller = Caller::Program(self.file);
        self.shared.set_identity(caller, &identity)?;
        if self.blocking {
            self.shared.wait_for_claim(caller)?;
        }
        self.get_log_addrs()
    }

    fn get_connector_info(self) -> Result {
        self.require(Capabilities::CONNECTOR_INFO)?;
        let connector = self.shared.state.lock().host.connector;
        self.write(&uapi::connector_info_from(connector))
    }

    fn transmit(self) -> Result {
        self.require(Capabilities::TRANSMIT)?;
        let msg: cec_msg = self.read()?;
        if (msg.len, msg.timeout, msg.reply, msg.flags) == (1, 0, 0, 0) {
            let id = self.file.id();
            let answer = |frame| self.shared.state.lock().answer_own_poll(id, frame);
            if let Some(message) = uapi::frame_from(&msg).and_then(answer) {
                return self.write(&uapi::msg_from(&message));
            }
        }
        self.queue_transmit(&msg)
    }

    #[inline(never)]
    fn queue_transmit(self, msg: &cec_msg) -> Result {
        self.prove_writable(msg)?;
        let (caller, request) = (Caller::Program(self.file), uapi::request_from(msg));
        let message = self.shared.transmit(caller, &request, self.blocking)?;
        self.write(&uapi::msg_from(&message))
    }

    fn receive(self) -> Result {
        let timeout = self.read::<cec_msg>()?.timeout;
        if !self.blocking && !self.file.may_have_messages.get() {
            return Err(EAGAIN);
        }
        self.take_message(timeout)
    }

    #[inline(never)]
    fn take_message(self, timeout: u32) -> Result {
        let mut msg = cec_msg::default();
        self.take(timeout, |handle| {
            (self.file.may_have_messages).set(handle.queued_messages() > 1);
            msg = uapi::msg_from(handle.next_message()?);
            handle.take_message().map(drop)
        })?;
        (msg.timeout, msg.flags) = (timeout, 0);
        self.write(&msg).inspect_err(|_| {
            if let Some(message) = uapi::message_from(&msg) {
                self.put_back(|handle| handle.restore_message(message, timer::now()));
            }
        })
    }

    fn dequeue_event(self) -> Result {
        let event = self.take(0, Handle::take_event)?;
        let written = self.write(&uapi::event_from(&event));
        written.inspect_err(|_| self.put_back(|handle| handle.restore_event(event)))
    }

    /// Takes something from a queue of this file. A `timeout_ms` of 0 waits without limit.
    #[inline]
    fn take<T>(
        self,
        timeout_ms: u32,
        mut take: impl FnMut(&mut Handle<Surroundings>) -> Option<T>,
    ) -> Result<T> {
        let id = self.file.id();
        if let Some(item) = self.shared.state.lock().host.handle(id).and_then(&mut take) {
            return Ok(item);
        }
        if !self.blocking {
            return Err(EAGAIN);
        }
        let deadline = (timeout_ms != 0).then(|| timer::now() + millis(timeout_ms));
        let taken = self.file.waiters.wait(Sleep::Interruptible, deadline, || {
            let mut state = self.shared.state.lock();
            let present = state.check_present();
            present
                .map(|()| state.host.handle(id).and_then(&mut take))
                .transpose()
        })?;
        self.shared.checked(taken)
    }

    #[cold]
    fn put_back(self, restore: impl FnOnce(&mut Handle<Surroundings>)) {
        let mut state = self.shared.state.lock();
        state.host.handle(self.file.id()).map(restore);
        // Another thread may have gone to sleep on the queue while it was empty.
        self.file.wake();
    }

    fn get_mode(self) -> Result {
        let mode = (self.shared.state.lock().host.handle(self.file.id())).map(|h| h.mode());
        self.write(&mode.unwrap_or_default().bits())
    }

    fn set_mode(self) -> Result {
        let (id, shared) = (self.file.id(), self.shared);
        let mode = shared.checked(Mode::new(self.read()?, self.file.node.capabilities()))?;
        let may_monitor = mode.follower.is_monitor() && Privilege::NetAdmin.is_held();
        let mut edges = None;
        if may_monitor && mode.follower == Follower::MonitorPin {
            edges = Some(Storage::new(PIN_QUEUE_LEN, GFP_KERNEL_ACCOUNT)?);
        }

        let driver = shared.lock_driver();
        let (old, hardware) = driver.apply(|state| {
            if let Some(handle) = state.host.handle(id) {
                handle.provide_pin_queue(&mut edges);
            }
            state.set_mode(id, mode, may_monitor)
        });
        let old = shared.checked(old)?;
        if !matches!(mode.follower, Follower::MonitorAll | Follower::MonitorPin) {
            return Ok(());
        }
        hardware.inspect_err(|_| _ = driver.apply(|state| state.set_mode(id, old, true)))
    }
}
