// SPDX-License-Identifier: GPL-2.0

//! Allocating, registering, unregistering and deleting a `struct cec_adapter`.
//!
//! Drivers log through `devnode.dev` and keep the adapter alive with references to it. That device
//! has the name of the core's node, but is never added.
//!
//! However an adapter ends, it goes through the same steps in the same order: it is retired from
//! service, deleted once nothing holds that device, and freed by [`disposal`](crate::disposal).

use crate::{
    bindings::{self, cec_adap_ops, cec_adapter, device},
    disposal::dispose_of,
    shim::{Registered, Shim},
};
use cec_core::{Adapter, AdapterOps, Capabilities, InitialLevels, Options};
use cec_kernel::{module::Owner, series::prelude::*, work::Work};
use cec_protocol::Config;
use core::mem::offset_of;
use kernel::{
    device::{Bound, Device},
    error::{from_result, to_result},
    sync::atomic::Relaxed,
    sync::Arc,
};

/// How the names begin of the adapters that may be switched off and on to restore their registers:
/// the DisplayPort helper's, which are their connectors', and the TDA9950's. Neither driver has a
/// resume callback. In others, switching on need not undo all that switching off does: seco's
/// infrared receiver stays off.
const RESTARTABLE: [&[u8]; 2] = [b"DP-", b"tda9950"];

/// # Safety
///
/// As for `cec_allocate_adapter`.
pub(crate) unsafe fn allocate(
    ops: *const cec_adap_ops,
    private: *mut c_void,
    name: *const c_char,
    capabilities: u32,
    max_addresses: u8,
) -> Result<Arc<Shim>> {
    if ops.is_null() || name.is_null() || capabilities == 0 {
        return Err(EINVAL);
    }
    // SAFETY: The name is a string.
    let name = unsafe { CStr::from_char_ptr(name) };
    let adapter = Adapter::new(name, Capabilities::from_bits(capabilities), max_addresses)?;
    let capabilities = adapter.capabilities();
    // SAFETY: A driver's operations outlive its adapter.
    let shim = Arc::pin_init(unsafe { Shim::new(adapter, ops) }, GFP_KERNEL)?;
    // SAFETY: Nobody else has the struct yet.
    let raw = unsafe { &mut *shim.raw() };
    for (place, byte) in raw.name[..31].iter_mut().zip(name.to_bytes()) {
        *place = *byte;
    }
    raw.priv_ = private;
    raw.capabilities = capabilities.bits();
    raw.needs_hpd = capabilities.has(Capabilities::NEEDS_HPD);
    raw.available_log_addrs = max_addresses;
    raw.cec_pin_is_high = true;
    shim.mirror_state();
    Ok(shim)
}

/// Gives the driver its reference, or an error pointer.
pub(crate) fn into_raw(shim: Result<Arc<Shim>>) -> *mut cec_adapter {
    shim.map_or_else(Error::to_ptr, |shim| shim.into_raw().cast_mut().cast())
}

/// # Safety
///
/// `parent` must be bound to a driver, and the driver must not be using the adapter otherwise.
unsafe fn register(shim: Arc<Shim>, parent: *mut device) -> Result {
    let raw = shim.raw();
    // SAFETY: By the function's requirement. The core pins the module only while the adapter is
    // in service, and the watch below ends that before the module is freed.
    let (bound, owner, watchdog_ms) = unsafe {
        let driver = parent
            .as_ref()
            .and_then(|parent| parent.driver.as_ref())
            .ok_or(EINVAL)?;
        (*raw).owner = driver.owner;
        if (*raw).xfer_timeout_ms == 0 {
            (*raw).xfer_timeout_ms = Config::DEFAULT_WATCHDOG_MS;
        }
        (
            Device::<Bound>::from_raw(parent),
            Owner::from_raw(driver.owner),
            (*raw).xfer_timeout_ms,
        )
    };
    let mut options = Options::default().owner(owner).watchdog_ms(watchdog_ms);
    if shim.ops().adap_nb_transmit_canceled.is_some() {
        options = options.report_cancellations();
    }

    let watch = owner.watch(shim.clone(), Shim::orphaned)?;
    let mut registered = shim.registered.lock();
    let configured = Work::attach(shim.clone())?;
    let hardware: Arc<dyn AdapterOps> = match shim.pin.as_ref() {
        #[cfg(CONFIG_CEC_PIN)]
        Some(parts) => {
            options = options
                .quick_transmit()
                .initial_levels(InitialLevels::Asked);
            parts.hardware(shim.clone())?
        }
        _ => {
            // C drivers have sleep callbacks of their own, but none that stops a pin engine.
            options = options
                .driver_handles_sleep()
                .initial_levels(InitialLevels::None);
            // SAFETY: The name is only written when the adapter is allocated.
            let name = unsafe { (*raw).name };
            if !RESTARTABLE.iter().any(|prefix| name.starts_with(prefix)) {
                options = options.keep_on_in_restarts();
            }
            shim.clone()
        }
    };
    let registration = options.register(&shim.adapter, bound, hardware)?;
    // SAFETY: The driver does not use the device before the adapter is registered. The reference
    // from `device_initialize` is dropped by `cec_unregister_adapter`.
    unsafe {
        let (device, number) = (&raw mut (*raw).devnode.dev, registration.number());
        to_result(bindings::dev_set_name(
            device,
            c"cec%u".as_char_ptr(),
            number,
        ))?;
        (*device).parent = parent;
        (*device).driver_data = raw.cast();
        (*device).release = Some(release);
        bindings::device_initialize(device);
        (*raw).devnode.minor = number as c_int;
    }
    *registered = Some(Registered {
        _configured: configured,
        _registration: registration,
    });
    *shim.owner.lock() = Some(watch);
    shim.set_registered(true);
    Ok(())
}

impl Shim {
    /// Removes the node and ends all calls to the driver, unless that has been done.
    fn retire(&self) {
        // Held throughout, so that a second caller waits for the first.
        let mut registered = self.registered.lock();
        if registered.is_some() {
            self.set_registered(false);
        }
        self.stop_following();
        *registered = None;
    }

    /// The module of the parent's driver is going, and the adapter is still registered: DRM keeps
    /// a bridge's for as long as the card. No driver is left to switch off.
    fn orphaned(&self) {
        self.set_registered(false);
        let lock = self.lock();
        // SAFETY: The field is valid, and is written under `adap->lock`.
        unsafe { (*self.raw()).is_enabled = false };
        drop(lock);
        self.retire();
    }
}

/// # Safety
///
/// `raw` must be an adapter that is not in service, and the caller gives up the driver's reference.
unsafe fn delete(raw: *mut cec_adapter) {
    // SAFETY: By the function's requirement, this is the reference from `into_raw`.
    let shim = unsafe { Arc::from_raw(raw.cast::<Shim>()) };
    shim.stop_following();
    if let Some(free) = shim.ops().adap_free {
        // SAFETY: By `Shim`'s invariant, and this is the last call to the driver.
        unsafe { free(raw) };
    }
    shim.deleted.store(true, Relaxed);
    dispose_of(shim);
}

/// # Safety
///
/// Only for the driver core, once the last reference to a `devnode.dev` has gone.
unsafe extern "C" fn release(device: *mut device) {
    // SAFETY: The device is part of an adapter, and by unregistering that the driver has left
    // deleting it to this function.
    unsafe { delete(device.byte_sub(offset_of!(cec_adapter, devnode.dev)).cast()) };
}

c_api! {
    /// Makes an adapter, or returns an error pointer.
    fn cec_allocate_adapter(
        ops: *const cec_adap_ops,
        private: *mut c_void,
        name: *const c_char,
        capabilities: u32,
        max_addresses: u8,
    ) -> *mut cec_adapter {
        // SAFETY: By this function's requirement.
        into_raw(unsafe { allocate(ops, private, name, capabilities, max_addresses) })
    }

    /// Creates the adapter's node.
    fn cec_register_adapter(raw: *mut cec_adapter, parent: *mut device) -> c_int {
        // SAFETY: By this function's requirement.
        let result = unsafe { Shim::from_raw(raw).map_or(Ok(()), |shim| register(shim.into(), parent)) };
        from_result(|| result.map(|()| 0))
    }

    /// Removes the node, and deletes the adapter once `cec_get_device()` no longer holds it.
    fn cec_unregister_adapter(raw: *mut cec_adapter) {
        // SAFETY: By this function's requirement.
        let Some(shim) = (unsafe { Shim::from_raw(raw) }) else { return };
        shim.retire();
        let Some(watch) = shim.owner.lock().take() else { return };
        drop(watch);
        // SAFETY: `register` took this reference. `shim` is not used again.
        unsafe { bindings::put_device(&raw mut (*raw).devnode.dev) };
    }

    /// Deletes an adapter. One that has been registered is unregistered, which deletes it.
    fn cec_delete_adapter(raw: *mut cec_adapter) {
        // SAFETY: By this function's requirement, which also gives up the driver's reference.
        unsafe {
            match Shim::from_raw(raw).map(|shim| shim.is_registered() || shim.is_unregistered()) {
                Some(true) => cec_unregister_adapter(raw),
                Some(false) => delete(raw),
                None => {}
            }
        }
    }
}
