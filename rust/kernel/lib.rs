// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers for the kernel facilities that the `kernel` crate lacks.
//!
//! This crate is linked into `cec_core.ko`. A wrapper for a subsystem that only some drivers use
//! is `#[inline]` or generic, so that `cec_core` does not come to depend on that subsystem.

pub mod bindings;
pub mod bound;
pub mod chrdev;
pub mod debugfs;
pub mod device;
pub mod dw_hdmi;
pub mod edge_irq;
pub mod gpio;
#[cfg(CONFIG_I2C = "y")]
pub mod i2c;
pub mod inline_vec;
pub mod lease;
pub mod module;
pub mod node;
pub mod of;
pub mod parameter;
pub mod privilege;
pub mod queue;
pub mod rc;
pub mod relaxed;
pub mod shared_irq;
pub mod singleton;
pub mod sleep;
pub mod snapshot;
pub mod spinlock;
#[cfg(CONFIG_I2C = "y")]
pub mod tda998x;
pub mod timer;
#[doc(hidden)]
pub mod trace;
pub mod uapi;
pub mod unbind;
pub mod wait;
pub mod work;
