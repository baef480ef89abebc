// SPDX-License-Identifier: GPL-2.0

//! Memory-mapped registers that a `'static` value can hold, such as an adapter's hardware.
//!
//! `kernel::io::mem::IoMem` borrows its device from Linux 7.2 on. The `Devres` that lifts that has
//! another type in each series, and on 6.18 it [can hang an unbinding](crate::containers::resource).

use crate::{
    bindings,
    containers::bound::WhileBound,
    series::atomic::{AtomicFlag, Relaxed},
};
use kernel::{device::Bound, error::from_err_ptr, platform, prelude::*};

const WIDTH: usize = size_of::<u32>();

/// The registers in a region of a platform device. Once that is unbound, writes do nothing
/// and reads give 0. So it is at an offset that is too large or not aligned, and the first such
/// attempt is logged.
///
/// Reading and writing work in any context. Dropping it sleeps.
///
/// # Invariants
///
/// `size` bytes are mapped at `start`, which is aligned for a `u32`, while the device is bound.
pub struct Registers {
    start: WhileBound<*mut c_void>,
    size: usize,
    has_refused: AtomicFlag,
}

// SAFETY: Any task can access registers, also while another does.
unsafe impl Send for Registers {}
// SAFETY: As above.
unsafe impl Sync for Registers {}

impl Registers {
    /// Reserves and maps the region `index` of `device`, which is that entry of its node's `reg`.
    /// `EINVAL` if it has no such region of at least `size` bytes, and `EBUSY` if that is in use.
    #[inline]
    pub fn map(device: &platform::Device<Bound>, index: u32, size: usize) -> Result<Self> {
        let region = (device.resource_by_index(index)).map(|it| (it.start(), it.size()));
        if !region.is_some_and(|(start, has)| start as usize % WIDTH == 0 && has as usize >= size) {
            let device: &kernel::device::Device<Bound> = device.as_ref();
            dev_err!(
                device,
                "region {index} must be aligned, and have {size} bytes\n"
            );
            return Err(EINVAL);
        }
        // `platform::Device` is a transparent wrapper.
        let raw = core::ptr::from_ref(device).cast_mut().cast();
        // SAFETY: The device is bound.
        let start = from_err_ptr(unsafe { bindings::devm_platform_ioremap_resource(raw, index) })?;
        // INVARIANT: Managed resources are released in reverse, so the loan ends before the mapping.
        Ok(Self {
            start: WhileBound::new(device.as_ref(), start)?,
            size,
            has_refused: AtomicFlag::new(false),
        })
    }

    #[inline]
    fn access<T, R: Default>(&self, offset: usize, action: impl FnOnce(*mut c_void) -> R) -> R {
        let width = size_of::<T>();
        if offset % width == 0 && offset / width < self.size / width {
            let action = |start: &*mut c_void| action(start.wrapping_byte_add(offset));
            return self.start.with(action).unwrap_or_default();
        }
        if !self.has_refused.xchg(true, Relaxed) {
            pr_warn!("there is no register at offset {offset:#x}\n");
        }
        R::default()
    }
}

macro_rules! accessors {
    ($($type:ty: $read:ident = $c_read:ident, $write:ident = $c_write:ident;)*) => {
        impl Registers {$(
            /// Reads the register at `offset`, which is in bytes.
            #[inline]
            pub fn $read(&self, offset: usize) -> $type {
                // SAFETY: By the type invariant, `access` gives an address that is mapped and aligned.
                self.access::<$type, _>(offset, |address| unsafe { bindings::$c_read(address) })
            }

            /// Writes the register at `offset`, which is in bytes.
            #[inline]
            pub fn $write(&self, value: $type, offset: usize) {
                // SAFETY: As above.
                self.access::<$type, _>(offset, |at| unsafe { bindings::$c_write(value, at) });
            }
        )*}
    };
}

accessors! {
    u8: read8 = readb, write8 = writeb;
    u16: read16 = readw, write16 = writew;
    u32: read32 = readl, write32 = writel;
}
