// SPDX-License-Identifier: GPL-2.0

//! Being told before programs are frozen for a system sleep, after they run again, and before a
//! power-off.

use crate::{bindings, series::prelude::*};
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use kernel::{
    container_of,
    error::{from_err_ptr, to_result},
    sync::Arc,
    types::Opaque,
};

/// Something that follows system sleep.
pub trait SleepListener: Send + Sync {
    /// `true` comes before anything is frozen, `false` after everything has thawed.
    fn system_sleeping(&self, sleeping: bool);
    /// The sleep that has just been announced is a suspend or a hibernation, and not the loading of
    /// a hibernation's image.
    fn user_leaving(&self) {}
    /// The sleep is about to end. The monotonic clock has stood still for so many nanoseconds,
    /// unless the system has turned back before the devices' last phase.
    fn sleep_ending(&self, _slept: Option<u64>) {}
    /// The system powers off or halts, and will not reboot. No device has been shut down yet.
    fn powering_off(&self) {}
}

/// Times are kept in about milliseconds, which fit into an atomic on every processor.
const TIME_SHIFT: u32 = 20;

/// For how long the monotonic clock has stood still since the boot. It wraps around.
fn time_asleep() -> u32 {
    // SAFETY: It can be called with any time, and the offset exists.
    let time = unsafe { bindings::ktime_mono_to_any(0, bindings::tk_offsets_TK_OFFS_BOOT) };
    (time >> TIME_SHIFT) as u32
}

#[pin_data]
struct Inner<T> {
    #[pin]
    sleep: Opaque<bindings::notifier_block>,
    #[pin]
    shutdown: Opaque<bindings::notifier_block>,
    /// A notifier is not told whether the system has slept, but a device can tell.
    #[pin]
    domain: Opaque<bindings::dev_pm_domain>,
    has_slept: AtomicBool,
    /// What [`time_asleep`] was when the sleep began.
    asleep_before: AtomicU32,
    listener: Arc<T>,
}

/// Keeps a [`SleepListener`] informed, with the device `/sys/devices/cec_sleep`. Dropping it waits
/// for a running call.
pub struct SleepWatch<T>(Pin<KBox<Inner<T>>>, *mut bindings::device);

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
            domain: Opaque::zeroed(),
            has_slept: AtomicBool::new(false),
            asleep_before: AtomicU32::new(0),
            listener,
        };
        let inner = KBox::pin(inner, GFP_KERNEL)?;
        let (name, owner) = (c"cec_sleep".as_char_ptr(), core::ptr::null_mut());
        // SAFETY: The name is a C string, and a device needs no owner.
        let device = from_err_ptr(unsafe { bindings::__root_device_register(name, owner) })?;
        let this = Self(inner, device);
        #[cfg(CONFIG_PM_SLEEP)]
        // SAFETY: Nothing uses the domain yet. It is pinned, and `drop` unregisters its device.
        unsafe {
            let domain = this.0.domain.get();
            (*domain).ops.resume_noirq = Some(Self::resume_noirq);
            (*domain).ops.restore_noirq = Some(Self::resume_noirq);
            bindings::dev_pm_domain_set(device, domain);
        }
        #[cfg(CONFIG_PM_SLEEP)]
        // SAFETY: The block is pinned, and `drop` unregisters it.
        to_result(unsafe { bindings::register_pm_notifier(this.0.sleep.get()) })?;
        // SAFETY: As above.
        to_result(unsafe { bindings::register_reboot_notifier(this.0.shutdown.get()) })?;
        Ok(this)
    }

    /// # Safety
    ///
    /// The domain of `device` must be the field `domain` of a live `Inner<T>`.
    #[cfg(CONFIG_PM_SLEEP)]
    unsafe extern "C" fn resume_noirq(device: *mut bindings::device) -> c_int {
        // SAFETY: By the function's requirement.
        let inner =
            unsafe { &*container_of!(Opaque::cast_from((*device).pm_domain), Inner<T>, domain) };
        inner.has_slept.store(true, Relaxed);
        0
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
                inner.has_slept.store(false, Relaxed);
                inner.asleep_before.store(time_asleep(), Relaxed);
                inner.listener.system_sleeping(true);
                inner.listener.user_leaving();
            }
            bindings::PM_RESTORE_PREPARE => inner.listener.system_sleeping(true),
            _ => {
                let time = time_asleep().wrapping_sub(inner.asleep_before.load(Relaxed));
                let has_slept = inner.has_slept.swap(false, Relaxed);
                inner
                    .listener
                    .sleep_ending(has_slept.then(|| u64::from(time) << TIME_SHIFT));
                inner.listener.system_sleeping(false);
            }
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
        // SAFETY: The blocks are valid, and a chain ignores one that it does not have. `new` has
        // registered the device.
        unsafe {
            bindings::root_device_unregister(self.1);
            bindings::unregister_reboot_notifier(self.0.shutdown.get());
            #[cfg(CONFIG_PM_SLEEP)]
            bindings::unregister_pm_notifier(self.0.sleep.get());
        }
    }
}
