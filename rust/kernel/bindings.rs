// SPDX-License-Identifier: GPL-2.0

//! `kernel::bindings`, and what `bindings.allow` adds to them.

#![allow(
    clippy::all,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unreachable_pub,
    unsafe_op_in_unsafe_fn,
    unused_imports
)]

pub use crate::series::missing_bindings::*;
pub use kernel::bindings::*;
use kernel::ffi;

// Only ever behind a pointer.
pub enum gpio_desc {}
pub enum input_dev {}
pub enum ir_raw_event_ctrl {}
pub enum irq_common_data {}
pub enum msi_msg {}
pub enum pm_qos_constraints {}
pub enum reset_control {}

include!(concat!(
    env!("CEC_GENERATED"),
    "/rust/kernel/bindings_generated.rs"
));
