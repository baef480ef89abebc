// SPDX-License-Identifier: GPL-2.0

//! The structs and constants of `<linux/cec.h>`.

use kernel::{
    prelude::*,
    transmute::{AsBytes, FromBytes},
};

#[allow(
    clippy::all,
    clippy::undocumented_unsafe_blocks,
    missing_docs,
    non_camel_case_types
)]
mod generated {
    use kernel::ffi;

    include!(concat!(
        env!("CEC_GENERATED"),
        "/rust/kernel/uapi_generated.rs"
    ));
}
pub use generated::*;

macro_rules! plain_data {
    ($($name:ident: $size:literal bytes,)*) => {$(
        // The same size for 32-bit programs, which therefore need no translation.
        static_assert!(size_of::<$name>() == $size);
        // SAFETY: The struct holds only integers, for which every bit pattern is valid.
        unsafe impl FromBytes for $name {}
        // SAFETY: bindgen makes the padding explicit fields. The unions are only built by
        // `Default`, which zeroes them, or from their `raw` member, which covers them.
        unsafe impl AsBytes for $name {}
    )*};
}

plain_data! {
    cec_caps: 76 bytes,
    cec_connector_info: 68 bytes,
    cec_event: 80 bytes,
    cec_log_addrs: 92 bytes,
    cec_msg: 56 bytes,
}
