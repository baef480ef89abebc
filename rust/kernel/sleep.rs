// SPDX-License-Identifier: GPL-2.0

//! Being told before programs are frozen for a system sleep, and after they run again.

use crate::bindings;
use kernel::{prelude::*, sync::Arc, types::Opaque};

/// Something that follows system sleep.
pub trait SleepListener: Send + Sync {
    /// `true` comes before anything is frozen, `false` after everything has thawed.
    fn system_sleeping(&self, sleeping: bool);
}

#[pin_data]
#[repr(C)]
struct Inner<T> {
    #[pin]
    block: Opaque<bindings::notifier_block>,
    listener: Arc<T>,
}

/// Keeps a [`SleepListener`] informed. Dropping it waits for a running call.
pub struct SleepWatch<T>(#[cfg_attr(not(CONFIG_PM_SLEEP), expect(dead_code))] Pin<KBox<Inner<T>>>);

// SAFETY: The notifier chain does its own locking, and `T` is `Send` and `Sync`.
unsafe impl<T: SleepListener> Send for SleepWatch<T> {}
// SAFETY: A shared reference gives access to nothing.
unsafe impl<T: SleepListener> Sync for SleepWatch<T> {}

impl<T: SleepListener> SleepWatch<T> {
    /// Starts informing `listener`.
    pub fn new(listener: Arc<T>) -> Result<Self>
    where
        T: 'static,
    {
        let block = Opaque::new(bindings::notifier_block {
            notifier_call: Some(Self::notify),
            ..pin_init::zeroed()
        });
        let inner = KBox::pin(Inner { block, listener }, GFP_KERNEL)?;
        #[cfg(CONFIG_PM_SLEEP)]
        // SAFETY: The block is pinned, and `drop` unregisters it.
        kernel::error::to_result(unsafe { bindings::register_pm_notifier(inner.block.get()) })?;
        Ok(Self(inner))
    }

    /// # Safety
    ///
    /// `block` must be the first field of a live `Inner<T>`.
    unsafe extern "C" fn notify(
        block: *mut bindings::notifier_block,
        action: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: By the function's requirement.
        let listener = unsafe { &(*block.cast::<Inner<T>>()).listener };
        listener.system_sleeping(matches!(
            action as u32,
            bindings::PM_SUSPEND_PREPARE
                | bindings::PM_HIBERNATION_PREPARE
                | bindings::PM_RESTORE_PREPARE
        ));
        bindings::NOTIFY_DONE as c_int
    }
}

impl<T> Drop for SleepWatch<T> {
    fn drop(&mut self) {
        #[cfg(CONFIG_PM_SLEEP)]
        // SAFETY: `new` registered the block.
        unsafe {
            bindings::unregister_pm_notifier(self.0.block.get())
        };
    }
}
