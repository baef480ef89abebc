// SPDX-License-Identifier: GPL-2.0

//! The kernel's allocator under Kbuild, and Rust's under Cargo.

#[cfg(not(kbuild))]
pub(crate) use in_cargo::*;
#[cfg(kbuild)]
pub(crate) use in_kernel::*;

#[cfg(kbuild)]
mod in_kernel {
    use crate::Refusal;
    use kernel::alloc::{flags::*, Allocator};
    // Only the last may use `vmalloc()`, which must not be freed in atomic context.
    pub(crate) use kernel::alloc::{KBox as Box, KVVec as LargeVec, KVec as Vec};

    /// Keeps the value out of the caller's stack frame.
    #[inline(never)]
    pub(crate) fn new_box<T>(make: impl FnOnce() -> T) -> Result<Box<T>, Refusal> {
        let place = Box::new_uninit(GFP_KERNEL_ACCOUNT).or(Err(Refusal::NoMemory))?;
        Ok(place.write(make()))
    }

    pub(crate) fn extend<T>(
        vec: &mut kernel::alloc::Vec<T, impl Allocator>,
        items: impl ExactSizeIterator<Item = T>,
    ) -> Result<(), Refusal> {
        let flags = GFP_KERNEL_ACCOUNT | __GFP_NOWARN;
        vec.reserve(items.len(), flags).or(Err(Refusal::NoMemory))?;
        items.for_each(|item| _ = vec.push_within_capacity(item));
        Ok(())
    }
}

#[cfg(not(kbuild))]
mod in_cargo {
    extern crate alloc;
    use crate::Refusal;
    pub(crate) use alloc::{boxed::Box, vec::Vec, vec::Vec as LargeVec};

    pub(crate) fn new_box<T>(make: impl FnOnce() -> T) -> Result<Box<T>, Refusal> {
        Ok(Box::new(make()))
    }

    pub(crate) fn extend<T>(
        vec: &mut Vec<T>,
        items: impl Iterator<Item = T>,
    ) -> Result<(), Refusal> {
        vec.extend(items);
        Ok(())
    }
}
