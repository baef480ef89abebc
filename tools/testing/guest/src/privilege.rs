// SPDX-License-Identifier: GPL-2.0

//! Acting with fewer privileges. The raw system calls change only the calling thread.

use crate::check;
use std::{panic, thread};

pub const CAP_NET_ADMIN: u32 = 12;
pub const CAP_SYS_RAWIO: u32 = 17;

fn in_thread<T: Send>(action: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| scope.spawn(action).join())
        .unwrap_or_else(|why| panic::resume_unwind(why))
}

/// Runs `action` as an ordinary user.
pub fn as_user<T: Send>(action: impl FnOnce() -> T + Send) -> T {
    const USER: libc::c_long = 1000;
    #[cfg(target_pointer_width = "32")]
    let calls = [libc::SYS_setresgid32, libc::SYS_setresuid32];
    #[cfg(target_pointer_width = "64")]
    let calls = [libc::SYS_setresgid, libc::SYS_setresuid];
    in_thread(|| {
        for call in calls {
            // SAFETY: Neither call takes a pointer.
            check(unsafe { libc::syscall(call, USER, USER, USER) }).unwrap();
        }
        action()
    })
}

/// Runs `action` as root with one capability.
pub fn with_only<T: Send>(capability: u32, action: impl FnOnce() -> T + Send) -> T {
    const VERSION_3: u32 = 0x2008_0522;
    in_thread(|| {
        let mut header = [VERSION_3, 0];
        // Effective, permitted and inheritable, for the low and for the high 32 capabilities.
        let sets = [1u32 << capability, 1 << capability, 0, 0, 0, 0];
        // SAFETY: Both arrays have the layout that version 3 of `capset` takes.
        check(unsafe { libc::syscall(libc::SYS_capset, header.as_mut_ptr(), sets.as_ptr()) })
            .unwrap();
        action()
    })
}
