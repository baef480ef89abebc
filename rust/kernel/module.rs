// SPDX-License-Identifier: GPL-2.0

//! Keeping other modules loaded.

use crate::bindings;
use kernel::prelude::*;

/// The module that the calling code is linked into, once this is inlined.
pub(crate) const THIS_MODULE: *mut bindings::module = &raw mut bindings::__this_module;

/// A module that is in memory, though perhaps on its way out. Null stands for built-in code.
#[derive(Clone, Copy)]
pub struct Owner(*mut bindings::module);

// SAFETY: A module's reference count can be changed from any thread.
unsafe impl Send for Owner {}
// SAFETY: As above.
unsafe impl Sync for Owner {}

impl Owner {
    /// # Safety
    ///
    /// `module` must be null, or stay in memory for as long as [`Self::pin`] can be called.
    #[inline]
    pub unsafe fn from_raw(module: *mut bindings::module) -> Self {
        Self(module)
    }

    /// Keeps the module from being unloaded, unless that has begun.
    #[inline]
    pub fn pin(self) -> Option<Pinned> {
        #[cfg(CONFIG_MODULE_UNLOAD)]
        // SAFETY: By the requirement of `from_raw`.
        if !unsafe { bindings::try_module_get(self.0) } {
            return None;
        }
        Some(Pinned(self))
    }
}

/// A reference that keeps a module loaded.
pub struct Pinned(#[cfg_attr(not(CONFIG_MODULE_UNLOAD), expect(dead_code))] Owner);

impl Drop for Pinned {
    #[inline]
    fn drop(&mut self) {
        #[cfg(CONFIG_MODULE_UNLOAD)]
        // SAFETY: `Owner::pin` took the reference.
        unsafe {
            bindings::module_put(self.0 .0)
        };
    }
}

/// Keeps whichever module exports a symbol loaded.
pub struct Exporter(&'static CStr);

impl Exporter {
    /// Pins the exporter of `symbol`, if a loaded module or the kernel exports it.
    pub fn of(symbol: &'static CStr) -> Option<Self> {
        // SAFETY: `symbol` is a valid string.
        let address = unsafe { bindings::__symbol_get(symbol.as_char_ptr()) };
        (!address.is_null()).then(|| Self(symbol))
    }
}

impl Drop for Exporter {
    fn drop(&mut self) {
        #[cfg(CONFIG_MODULE_UNLOAD)]
        // SAFETY: `Self::of` took the reference, so the symbol still exists.
        unsafe {
            bindings::__symbol_put(self.0.as_char_ptr())
        };
    }
}
