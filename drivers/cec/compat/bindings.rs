// SPDX-License-Identifier: GPL-2.0

//! The types and prototypes of `<media/cec.h>` and its two companions.

#![allow(
    clippy::all,
    dead_code,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    unreachable_pub
)]

pub use cec_kernel::{bindings::*, uapi::*};
use kernel::ffi;

/// Types that are only ever behind a pointer. As C structs, they have C's names in CFI's hashes.
macro_rules! opaque {
    ($($name:ident),*) => {$(
        #[repr(C)]
        pub struct $name([u8; 0]);
    )*};
}
opaque!(cec_data, cec_fh, cec_notifier, cec_pin, drm_connector, edid);

include!(concat!(
    env!("CEC_GENERATED"),
    "/drivers/cec/compat/bindings_generated.rs"
));
