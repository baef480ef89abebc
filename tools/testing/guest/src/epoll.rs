// SPDX-License-Identifier: GPL-2.0

//! An epoll instance, which lasts as long as the process.

use crate::check;
use std::os::fd::AsRawFd;

#[derive(Clone, Copy)]
pub struct Epoll(i32);

impl Epoll {
    #[expect(clippy::new_without_default, reason = "it takes a file descriptor")]
    pub fn new() -> Self {
        // SAFETY: It takes no pointer.
        Self(check(unsafe { libc::epoll_create1(0) }).unwrap())
    }

    pub fn control(self, operation: i32, file: &impl AsRawFd, events: i32) {
        let (events, fd) = (events as u32, file.as_raw_fd());
        let mut event = libc::epoll_event { events, u64: 0 };
        // SAFETY: `event` is valid for the call.
        check(unsafe { libc::epoll_ctl(self.0, operation, fd, &mut event) }).unwrap();
    }

    pub fn ready_within(self, ms: i32) -> i32 {
        let mut event = libc::epoll_event { events: 0, u64: 0 };
        // SAFETY: There is room for the one event.
        check(unsafe { libc::epoll_wait(self.0, &mut event, 1, ms) }).unwrap()
    }
}
