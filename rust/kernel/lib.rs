// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers for the kernel facilities that the `kernel` crate lacks.
//!
//! This crate is linked into `cec_core.ko`. A wrapper for a subsystem that only some drivers use
//! is `#[inline]` or generic, so that `cec_core` does not come to depend on that subsystem.

pub mod bindings;
pub mod chrdev;
pub mod debugfs;
pub mod device;
pub mod module;
pub mod node;
pub mod of;
pub mod parameter;
pub mod privilege;
pub mod rc;
pub mod singleton;
pub mod sleep;
pub mod timer;
pub mod uapi;
pub mod wait;
pub mod work;
