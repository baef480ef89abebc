// SPDX-License-Identifier: GPL-2.0

//! Keeping the processors out of idle states that they are too slow to leave.

#[cfg(CONFIG_CPU_IDLE)]
use crate::bindings;
use kernel::prelude::*;
#[cfg(CONFIG_CPU_IDLE)]
use kernel::types::Opaque;

/// A CPU latency request, which lasts until it is dropped. Everything about it sleeps.
///
/// # Invariants
///
/// The request has been added, and is never moved out of its box.
pub struct WakeupLimit(#[cfg(CONFIG_CPU_IDLE)] KBox<Opaque<bindings::pm_qos_request>>);

// SAFETY: The kernel locks its list of requests, and any thread may change or remove one.
unsafe impl Send for WakeupLimit {}

#[cfg(CONFIG_CPU_IDLE)]
impl WakeupLimit {
    /// `PM_QOS_DEFAULT_VALUE`
    const NONE: i32 = -1;

    /// A request that limits nothing yet.
    pub fn new() -> Result<Self> {
        let request = KBox::new(Opaque::zeroed(), GFP_KERNEL)?;
        // SAFETY: A request of zeros is one that has not been added.
        unsafe { bindings::cpu_latency_qos_add_request(request.get(), Self::NONE) };
        // INVARIANT: As just done.
        Ok(Self(request))
    }

    /// Allows only states that are left within so many nanoseconds, or any.
    pub fn set(&mut self, limit: Option<u64>) {
        let micros = |limit| (u32::try_from(limit).unwrap_or(u32::MAX) / 1000) as i32;
        // SAFETY: By the type invariant.
        unsafe {
            bindings::cpu_latency_qos_update_request(self.0.get(), limit.map_or(Self::NONE, micros))
        };
    }
}

#[cfg(CONFIG_CPU_IDLE)]
impl Drop for WakeupLimit {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::cpu_latency_qos_remove_request(self.0.get()) };
    }
}

/// This kernel has no idle states.
#[cfg(not(CONFIG_CPU_IDLE))]
#[allow(missing_docs)]
impl WakeupLimit {
    pub fn new() -> Result<Self> {
        Ok(Self())
    }

    pub fn set(&mut self, _limit: Option<u64>) {}
}
