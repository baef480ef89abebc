// SPDX-License-Identifier: GPL-2.0

// Stands in for what is used of the modules that `adapt` leaves out of the `kernel` crate.

mod dma {
    pub(crate) trait Device {}
}

mod mm {
    pub struct MmWithUser;

    impl MmWithUser {
        pub(crate) unsafe fn from_raw<'a>(_: *const bindings::mm_struct) -> &'a Self {
            &Self
        }
    }
}

/// Warns if the condition holds, and returns it. The kernel's own needs assembly of its series.
#[macro_export]
macro_rules! warn_on {
    ($condition:expr) => {{
        let condition: bool = $condition;
        // SAFETY: It has no requirement.
        unsafe { $crate::bindings::WARN_ON(condition) }
    }};
}
