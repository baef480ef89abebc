// SPDX-License-Identifier: GPL-2.0

//! What the current task is allowed to do.

use crate::bindings;

/// A capability in the initial user namespace.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Privilege {
    /// `CAP_NET_ADMIN`
    NetAdmin = bindings::CAP_NET_ADMIN,
    /// `CAP_SYS_RAWIO`
    RawIo = bindings::CAP_SYS_RAWIO,
}

impl Privilege {
    /// Whether the current task has it. The kernel audits the question, so ask only when needed.
    // As a symbol of its own, it gets no version from gendwarfksyms.
    #[inline]
    pub fn is_held(self) -> bool {
        // SAFETY: `self` is a valid capability number.
        unsafe { bindings::capable(self as i32) }
    }
}
