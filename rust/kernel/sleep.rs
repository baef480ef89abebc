// SPDX-License-Identifier: GPL-2.0

//! Being told before programs are frozen for a system sleep, after they run again, and before a
//! power-off.

use crate::bindings;
use kernel::{container_of, error::to_result, prelude::*, sync::Arc, types::Opaque};

/// Something that follows system sleep.
pub trait SleepListener: Send + Sync {
    /// `true` comes before anything is frozen, `false` after everything has thawed.
    fn system_sleeping(&self, sleeping: bool);
    /// The sleep that has just been announced is a suspend or a hibernation, and not the loading of
    /// a hibernation's image.
    fn user_leaving(&self) {}
    /// The system powers off or halts, and will not reboot. No device has been shut down yet.
    fn powering_off(&self) {}
}

#[pin_data]
struct Inner<T> {
    #[pin]
    sleep: Opaque<bindings::notifier_block>,
    #[pin]
    shutdown: Opaque<bindings::notifier_block>,
    listener: Arc<T>,
}

/// Keeps a [`SleepListener`] informed. Dropping it waits for a running call.
pub struct SleepWatch<T>(Pin<KBox<Inner<T>>>);

// SAFETY: The notifier chains do their own locking, and `T` is `Send` and `Sync`.
unsafe impl<T: SleepListener> Send for SleepWatch<T> {}
// SAFETY: A shared reference gives access to nothing.
unsafe impl<T: SleepListener> Sync for SleepWatch<T> {}

impl<T: SleepListener> SleepWatch<T> {
    /// Starts informing `listener`.
    pub fn new(listener: Arc<T>) -> Result<Self>
    where
        T: 'static,
    {
        let block = |notifier_call| {
            Opaque::new(bindings::notifier_block {
                notifier_call,
                ..pin_init::zeroed()
            })
        };
        let inner = Inner {
            sleep: block(Some(Self::notify_sleep)),
            shutdown: block(Some(Self::notify_shutdown)),
            listener,
        };
        let this = Self(KBox::pin(inner, GFP_KERNEL)?);
        #[cfg(CONFIG_PM_SLEEP)]
        // SAFETY: The block is pinned, and `drop` unregisters it.
        to_result(unsafe { bindings::register_pm_notifier(this.0.sleep.get()) })?;
        // SAFETY: As above.
        to_result(unsafe { bindings::register_reboot_notifier(this.0.shutdown.get()) })?;
        Ok(this)
    }

    /// # Safety
    ///
    /// `block` must be the field `sleep` of a live `Inner<T>`.
    unsafe extern "C" fn notify_sleep(
        block: *mut bindings::notifier_block,
        action: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: By the function's requirement.
        let inner = unsafe { &*container_of!(Opaque::cast_from(block), Inner<T>, sleep) };
        match action as u32 {
            bindings::PM_SUSPEND_PREPARE | bindings::PM_HIBERNATION_PREPARE => {
                inner.listener.system_sleeping(true);
                inner.listener.user_leaving();
            }
            action => (inner.listener).system_sleeping(action == bindings::PM_RESTORE_PREPARE),
        }
        bindings::NOTIFY_DONE as c_int
    }

    /// # Safety
    ///
    /// `block` must be the field `shutdown` of a live `Inner<T>`.
    unsafe extern "C" fn notify_shutdown(
        block: *mut bindings::notifier_block,
        action: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: By the function's requirement.
        let inner = unsafe { &*container_of!(Opaque::cast_from(block), Inner<T>, shutdown) };
        if matches!(action as u32, bindings::SYS_POWER_OFF | bindings::SYS_HALT) {
            inner.listener.powering_off();
        }
        bindings::NOTIFY_DONE as c_int
    }
}

impl<T> Drop for SleepWatch<T> {
    fn drop(&mut self) {
        // SAFETY: The blocks are valid, and a chain ignores one that it does not have.
        unsafe {
            bindings::unregister_reboot_notifier(self.0.shutdown.get());
            #[cfg(CONFIG_PM_SLEEP)]
            bindings::unregister_pm_notifier(self.0.sleep.get());
        }
    }
}
