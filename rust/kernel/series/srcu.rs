// SPDX-License-Identifier: GPL-2.0

//! A stand-in for `kernel::sync::Srcu`.

use crate::bindings;
use kernel::{
    error::to_result,
    prelude::*,
    types::{NotThreadSafe, Opaque},
};

/// Creates an [`Srcu`](crate::series::Srcu). All have one lock class.
#[macro_export]
macro_rules! new_srcu {
    ($($name:literal)?) => {
        $crate::series::Srcu::new()
    };
}

/// Read-side critical sections that may sleep. Dropping it waits for them.
///
/// # Invariants
///
/// `raw` is initialised.
#[pin_data(PinnedDrop)]
pub struct Srcu {
    #[pin]
    raw: Opaque<bindings::srcu_struct>,
}

// SAFETY: An `srcu_struct` can be used from any thread.
unsafe impl Send for Srcu {}
// SAFETY: As above, also concurrently.
unsafe impl Sync for Srcu {}

impl Srcu {
    #[doc(hidden)]
    pub fn new() -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            // SAFETY: `slot` is pinned memory for an `srcu_struct`.
            raw <- Opaque::try_ffi_init(|slot| to_result(unsafe { bindings::cec_srcu_init(slot) })),
        })
    }

    /// Begins a critical section, which lasts until the result is dropped.
    pub fn read_lock(&self) -> Reader<'_> {
        Reader {
            srcu: self,
            // SAFETY: By the type invariant.
            index: unsafe { bindings::cec_srcu_read_lock(self.raw.get()) },
            _this_task: NotThreadSafe,
        }
    }

    /// Sleeps until the critical sections that have begun have ended.
    pub fn synchronize(&self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::synchronize_srcu(self.raw.get()) };
    }
}

#[pinned_drop]
impl PinnedDrop for Srcu {
    fn drop(self: Pin<&mut Self>) {
        // With a reader that was leaked, the clean-up would leave work pending on freed memory.
        self.synchronize();
        // SAFETY: By the type invariant, and there is no reader.
        unsafe { bindings::cleanup_srcu_struct(self.raw.get()) };
    }
}

/// A critical section.
pub struct Reader<'a> {
    srcu: &'a Srcu,
    index: c_int,
    _this_task: NotThreadSafe,
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        // SAFETY: `read_lock` got this index from that `srcu_struct`.
        unsafe { bindings::cec_srcu_read_unlock(self.srcu.raw.get(), self.index) };
    }
}
