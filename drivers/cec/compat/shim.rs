// SPDX-License-Identifier: GPL-2.0

//! A `struct cec_adapter`, and the adapter of the core that it stands for.
//!
//! Lock order: `registered`, the core's driver mutex, `adap->lock`, `devnode.lock`, `handover`, `hardware`.

use crate::{
    bindings::{cec_adap_ops, cec_adapter, cec_msg},
    PinParts,
};
use cec_core::{notifier::Following, uapi, Adapter, LogAddrSet, Registration, Transmit};
use cec_kernel::{
    module::OwnerWatch,
    new_work,
    series::{
        atomic::{atomic_load, atomic_store, AtomicFlag, Relaxed},
        raw_init, SetOnce,
    },
    work::{self, Work},
};
use kernel::{
    bindings::MAX_ERRNO,
    prelude::*,
    sync::{new_mutex, new_spinlock, ArcBorrow, Mutex, MutexGuard, SpinLock},
    types::Opaque,
    workqueue,
};

/// What the driver has been given.
#[derive(Default)]
pub(crate) struct Hardware {
    pub(crate) transmit: Option<Transmit>,
    pub(crate) addresses: LogAddrSet,
}

/// In the order of teardown.
pub(crate) struct Registered {
    pub(crate) _configured: work::Attached<Shim>,
    pub(crate) _registration: Registration,
}

/// The driver's `struct cec_adapter *` is a reference to an `Arc` of this.
///
/// # Invariants
///
/// `raw` is zeroed but for what this module sets. Its two mutexes are initialised, and its `ops`
/// points to operations that can be called with it until the adapter is deleted.
#[pin_data]
#[repr(C)]
pub(crate) struct Shim {
    #[pin]
    raw: Opaque<cec_adapter>,
    pub(crate) adapter: Adapter,
    #[pin]
    pub(crate) hardware: SpinLock<Hardware>,
    /// Held while `adap_transmit` runs. A result waits for this, and not for `adap->lock`, under
    /// which `adap_enable` may be waiting for the interrupt thread that reports it.
    #[pin]
    pub(crate) handover: Mutex<()>,
    /// The frame being sent, to which a driver may keep a pointer. Written under `adap->lock`.
    #[pin]
    pub(crate) message: Opaque<cec_msg>,
    /// Makes the `configured` call, which must come with no lock held.
    #[pin]
    pub(crate) configured: Work<Self>,
    /// Present while the adapter is in service.
    #[pin]
    pub(crate) registered: Mutex<Option<Registered>>,
    /// Present from when the driver registers the adapter until it unregisters it.
    #[pin]
    pub(crate) owner: Mutex<Option<OwnerWatch<Self>>>,
    #[pin]
    pub(crate) following: Mutex<Option<Following>>,
    pub(crate) pin: SetOnce<PinParts>,
    pub(crate) deleted: AtomicFlag,
    #[pin]
    pub(crate) disposal: workqueue::Work<Self>,
}

// SAFETY: The C API allows an adapter to be used from any thread.
unsafe impl Send for Shim {}
// SAFETY: As above. This module changes the C structs only under their locks.
unsafe impl Sync for Shim {}

impl Shim {
    /// # Safety
    ///
    /// `ops` must be valid for the adapter until it is deleted.
    pub(crate) unsafe fn new(adapter: Adapter, ops: *const cec_adap_ops) -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `raw` is pinned memory, all zeros is a valid `cec_adapter`, and a `Mutex<()>`
            // is a `struct mutex`.
            raw <- Opaque::ffi_init(|raw: *mut cec_adapter| unsafe {
                raw.write_bytes(0, 1);
                (*raw).ops = ops;
                let lock = (&raw mut (*raw).lock).cast::<Mutex<()>>();
                raw_init(lock, new_mutex!((), "adap->lock"));
                let lock = (&raw mut (*raw).devnode.lock).cast::<Mutex<()>>();
                raw_init(lock, new_mutex!((), "devnode.lock"));
            }),
            adapter,
            hardware <- new_spinlock!(Hardware::default()),
            handover <- new_mutex!(()),
            message: Opaque::zeroed(),
            configured <- new_work!("cec_configured"),
            registered <- new_mutex!(None),
            owner <- new_mutex!(None),
            following <- new_mutex!(None),
            pin: SetOnce::new(),
            deleted: AtomicFlag::new(false),
            disposal <- kernel::new_work!("cec_disposal"),
        })
    }

    /// `None` for the null and error pointers that drivers pass for an adapter that they lack, and
    /// for an adapter that has been deleted.
    ///
    /// # Safety
    ///
    /// Any other `raw` must come from `cec_allocate_adapter`, and not be freed during `'a`. It is
    /// freed once it has been deleted, and the probe or unbinding that deleted it has ended.
    pub(crate) unsafe fn from_raw<'a>(raw: *mut cec_adapter) -> Option<ArcBorrow<'a, Self>> {
        // `IS_ERR_OR_NULL()`, without a call for each frame.
        if raw.is_null() || raw.addr().wrapping_neg() <= MAX_ERRNO as usize {
            return None;
        }
        // SAFETY: By the function's requirement, the `Arc` is alive.
        let shim = unsafe { ArcBorrow::<Self>::from_raw(raw.cast()) };
        (!shim.deleted.load(Relaxed)).then_some(shim)
    }

    pub(crate) fn raw(&self) -> *mut cec_adapter {
        self.raw.get()
    }

    pub(crate) fn ops(&self) -> &cec_adap_ops {
        // SAFETY: By the type invariant.
        unsafe { &*(*self.raw()).ops }
    }

    /// Takes `adap->lock`.
    pub(crate) fn lock(&self) -> MutexGuard<'_, ()> {
        // SAFETY: By the type invariant.
        unsafe { Mutex::from_raw(&raw mut (*self.raw()).lock) }.lock()
    }

    /// Takes `devnode.lock`, which keeps the adapter from being registered or unregistered.
    pub(crate) fn lock_node(&self) -> MutexGuard<'_, ()> {
        // SAFETY: By the type invariant.
        unsafe { Mutex::from_raw(&raw mut (*self.raw()).devnode.lock) }.lock()
    }

    /// Sets what `cec_is_registered()` and `cec_get_device()` look at.
    pub(crate) fn set_registered(&self, registered: bool) {
        let _lock = self.lock_node();
        // SAFETY: By the type invariant, and the fields are written under their lock.
        unsafe {
            let node = &raw mut (*self.raw()).devnode;
            atomic_store(&raw mut (*node).registered, registered, Relaxed);
            atomic_store(&raw mut (*node).unregistered, !registered, Relaxed);
        }
    }

    pub(crate) fn is_registered(&self) -> bool {
        // SAFETY: The field is valid, and is written with single stores.
        unsafe { atomic_load(&raw mut (*self.raw()).devnode.registered, Relaxed) }
    }

    /// Once this is true, the driver is only told to switch off and to free.
    pub(crate) fn is_unregistered(&self) -> bool {
        // SAFETY: The field is valid, and is written with single stores.
        unsafe { atomic_load(&raw mut (*self.raw()).devnode.unregistered, Relaxed) }
    }

    /// Copies the core's state to the fields that drivers read.
    pub(crate) fn mirror_state(&self) {
        let _lock = self.lock();
        // Read under the lock, so that an older state never overwrites a newer.
        let state = self.adapter.state();
        let mut addresses = uapi::log_addrs_from(&state);
        // Unlike programs, drivers see each address as soon as it is claimed.
        for (number, address) in addresses.log_addr.iter_mut().zip(state.role_addresses) {
            *number = address.map_or(*number, |address| address.get());
        }
        let raw = self.raw();
        // SAFETY: The fields are valid, and `adap->lock` is held.
        unsafe {
            (*raw).phys_addr = state.phys_addr.0;
            (*raw).log_addrs = addresses;
            (*raw).is_configuring = state.claiming;
            (*raw).is_configured = state.configured;
        }
    }

    /// Detaches the adapter from its display, if it has one.
    pub(crate) fn stop_following(&self) {
        let following = self.following.lock().take();
        drop(following);
    }
}
