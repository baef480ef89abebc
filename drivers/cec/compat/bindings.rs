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

// Only ever behind a pointer.
pub enum cec_data {}
pub enum cec_fh {}
pub enum cec_notifier {}
pub enum cec_pin {}
pub enum drm_connector {}
pub enum edid {}

include!(concat!(
    env!("CEC_GENERATED"),
    "/drivers/cec/compat/bindings_generated.rs"
));
