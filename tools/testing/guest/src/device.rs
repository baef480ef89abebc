// SPDX-License-Identifier: GPL-2.0

//! An open `/dev/cecN`.

use crate::{check, read, sleep_ms, uapi::*, Event, Result};
use std::{
    ffi::c_void,
    fs::{File, OpenOptions},
    iter,
    os::fd::{AsRawFd, RawFd},
    ptr,
    sync::Arc,
};

pub use libc::{POLLERR, POLLHUP, POLLIN, POLLOUT, POLLPRI, POLLRDNORM, POLLWRNORM};

/// The mode of a handle that transmits and follows.
pub const FOLLOWER: u32 = CEC_MODE_INITIATOR | CEC_MODE_FOLLOWER;

/// The size of an ioctl's argument.
pub fn argument_size(request: u32) -> usize {
    (request >> 16) as usize & 0x3fff
}

/// One filehandle. Its clones share it.
#[derive(Clone, Debug)]
pub struct Device {
    file: Arc<File>,
    /// The N of `/dev/cecN`.
    pub node: u32,
}

impl AsRawFd for Device {
    fn as_raw_fd(&self) -> RawFd {
        self.file.as_raw_fd()
    }
}

/// The system calls.
impl Device {
    pub fn try_open(node: u32) -> Result<Self> {
        let path = format!("/dev/cec{node}");
        let file = Arc::new(OpenOptions::new().read(true).write(true).open(path)?);
        Ok(Self { file, node })
    }

    /// Makes any ioctl with any argument.
    ///
    /// # Safety
    ///
    /// Whatever the request can write at `argument` must be free to take any bytes.
    pub unsafe fn ioctl_at(&self, request: u32, argument: *mut c_void) -> Result {
        // SAFETY: The caller vouches for the argument.
        check(unsafe { libc::ioctl(self.as_raw_fd(), request as _, argument) }).map(drop)
    }

    /// `T` is one of the header's types, for which any bytes are valid.
    fn ioctl<T>(&self, request: u32, mut argument: T) -> Result<T> {
        assert_eq!(size_of::<T>(), argument_size(request));
        // SAFETY: The argument has the size that the request names, and may take any bytes.
        unsafe { self.ioctl_at(request, ptr::from_mut(&mut argument).cast()) }?;
        Ok(argument)
    }

    pub fn caps(&self) -> Result<cec_caps> {
        self.ioctl(G_CAPS, Default::default())
    }

    pub fn phys_addr(&self) -> Result<u16> {
        self.ioctl(G_PHYS_ADDR, 0)
    }

    pub fn set_phys_addr(&self, address: u16) -> Result {
        self.ioctl(S_PHYS_ADDR, address).map(drop)
    }

    pub fn log_addrs(&self) -> Result<cec_log_addrs> {
        self.ioctl(G_LOG_ADDRS, Default::default())
    }

    pub fn set_log_addrs(&self, identity: impl Into<cec_log_addrs>) -> Result<cec_log_addrs> {
        self.ioctl(S_LOG_ADDRS, identity.into())
    }

    pub fn connector_info(&self) -> Result<cec_connector_info> {
        self.ioctl(G_CONNECTOR_INFO, Default::default())
    }

    pub fn transmit(&self, message: impl Into<cec_msg>) -> Result<cec_msg> {
        self.ioctl(TRANSMIT, message.into())
    }

    /// A timeout of 0 waits for ever.
    pub fn receive(&self, timeout_ms: u32) -> Result<cec_msg> {
        self.ioctl(RECEIVE, cec_msg::default().with_timeout(timeout_ms))
    }

    pub fn dequeue_event(&self) -> Result<cec_event> {
        self.ioctl(DQEVENT, Default::default())
    }

    pub fn mode(&self) -> Result<u32> {
        self.ioctl(G_MODE, 0)
    }

    pub fn set_mode(&self, mode: u32) -> Result {
        self.ioctl(S_MODE, mode).map(drop)
    }

    /// Returns which of `events` hold, with `POLLERR` and `POLLHUP`.
    pub fn try_poll(&self, events: i16, timeout_ms: i32) -> Result<i16> {
        let mut entry = libc::pollfd {
            fd: self.as_raw_fd(),
            events,
            revents: 0,
        };
        // SAFETY: `entry` is one valid entry.
        check(unsafe { libc::poll(&mut entry, 1, timeout_ms) })?;
        Ok(entry.revents)
    }
}

/// Shorthands, which panic when a call fails.
impl Device {
    #[track_caller]
    pub fn open(node: u32) -> Self {
        Self::try_open(node).unwrap()
    }

    #[track_caller]
    pub fn poll(&self, events: i16, timeout_ms: i32) -> i16 {
        self.try_poll(events, timeout_ms).unwrap()
    }

    /// Another handle of the same adapter: blocking, and in the default mode.
    #[track_caller]
    pub fn reopen(&self) -> Self {
        Self::open(self.node)
    }

    /// Sets `O_NONBLOCK`.
    pub fn nonblocking(self) -> Self {
        // SAFETY: `F_SETFL` takes no pointer.
        check(unsafe { libc::fcntl(self.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) }).unwrap();
        self
    }

    #[track_caller]
    pub fn with_mode(self, mode: u32) -> Self {
        self.set_mode(mode).unwrap();
        self
    }

    /// Claims addresses, waits until the announcements are over, and discards the events.
    #[track_caller]
    pub fn configured(self, phys_addr: u16, identity: impl Into<cec_log_addrs>) -> Self {
        self.set_phys_addr(phys_addr).unwrap();
        let claimed = self.set_log_addrs(identity).unwrap();
        assert_ne!(claimed.log_addr_mask, 0, "no address was claimed");
        sleep_ms(1000 * u64::from(claimed.num_log_addrs));
        self.events();
        self
    }

    /// The mask of the claimed addresses.
    #[track_caller]
    pub fn addresses(&self) -> u16 {
        self.log_addrs().unwrap().log_addr_mask
    }

    /// Takes the messages that are waiting.
    pub fn messages(&self) -> Vec<cec_msg> {
        iter::from_fn(|| (self.poll(POLLIN, 0) != 0).then(|| self.receive(0).unwrap())).collect()
    }

    /// Takes the messages that are waiting, as text.
    pub fn frames(&self) -> Vec<String> {
        self.messages().iter().map(cec_msg::frame).collect()
    }

    /// Takes the events that are waiting, each with its flags.
    pub fn events(&self) -> Vec<(Event, u32)> {
        iter::from_fn(|| (self.poll(POLLPRI, 0) != 0).then(|| self.dequeue_event().unwrap()))
            .map(|event| (event.decode(), event.flags))
            .collect()
    }

    /// The path of one of the adapter's files in debugfs.
    pub fn debugfs(&self, name: &str) -> String {
        format!("/sys/kernel/debug/cec/cec{}/{name}", self.node)
    }

    /// The path of one of the adapter's files in sysfs.
    pub fn sysfs(&self, name: &str) -> String {
        format!("/sys/bus/cec/devices/cec{}/{name}", self.node)
    }

    /// What follows `label: ` in the adapter's debugfs status.
    pub fn status(&self, label: &str) -> Option<String> {
        let status = read(self.debugfs("status"));
        let value = |line: &str| Some(line.strip_prefix(label)?.strip_prefix(": ")?.to_owned());
        status.lines().find_map(value)
    }
}
