// SPDX-License-Identifier: GPL-2.0

//! Waking the programs that poll a file in sysfs.

use crate::{bindings, device::as_raw, series::prelude::*};
use core::ptr::{null, NonNull};
use kernel::device::Device;

/// A file in sysfs. It may outlive its removal, after which there is nobody to wake.
///
/// # Invariants
///
/// This owns a reference to the node, which is a regular file.
pub struct PolledFile(NonNull<bindings::kernfs_node>);

// SAFETY: kernfs does its own locking, and counts references atomically.
unsafe impl Send for PolledFile {}
// SAFETY: As above.
unsafe impl Sync for PolledFile {}

impl PolledFile {
    /// # Safety
    ///
    /// `device` must stay added during the call, and `name` must be one of its attributes.
    pub(crate) unsafe fn of(device: &Device, name: &CStr) -> Result<Self> {
        // SAFETY: An added device has a directory.
        let node = unsafe {
            bindings::kernfs_find_and_get_ns((*as_raw(device)).kobj.sd, name.as_char_ptr(), null())
        };
        // INVARIANT: The search has taken a reference, and an attribute is a regular file.
        NonNull::new(node).map(Self).ok_or(ENOENT)
    }

    /// Has `poll()` report `POLLPRI` to those who have not read the file since.
    pub fn notify(&self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::kernfs_notify(self.0.as_ptr()) };
    }
}

impl Clone for PolledFile {
    fn clone(&self) -> Self {
        // SAFETY: By the type invariant.
        unsafe { bindings::kernfs_get(self.0.as_ptr()) };
        // INVARIANT: That was another reference.
        Self(self.0)
    }
}

impl Drop for PolledFile {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::kernfs_put(self.0.as_ptr()) };
    }
}
