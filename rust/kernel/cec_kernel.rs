// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers for the kernel facilities that the `kernel` crate lacks.
//!
//! This crate is linked into `cec_core.ko`. A wrapper for a subsystem that only some drivers use
//! is `#[inline]` or generic, so that `cec_core` does not come to depend on that subsystem. The
//! only others with that attribute are a few of one or two instructions.
//!
//! As with the `kernel` crate's registrations, a guard that is leaked leaves the kernel able to call
//! its module's code. The memory that it holds stays valid, but that module must not be unloaded.

pub mod bindings;
pub mod chips;
pub mod chrdev;
pub mod containers;
pub mod debugfs;
pub mod device;
pub mod gpio;
#[cfg(all(CONFIG_I2C = "y", has_i2c))]
pub mod i2c;
mod initcall;
pub mod irq;
#[cfg(CONFIG_HAS_IOMEM)]
pub mod mmio;
pub mod module;
pub mod mutex;
pub mod node;
pub mod of;
pub mod parameter;
pub mod privilege;
pub mod probe;
pub mod queue;
pub mod rc;
pub mod reset;
pub mod series;
pub mod sleep;
pub mod sysfs;
pub mod timer;
pub mod trace;
pub mod uapi;
pub mod wait;
pub mod wakeup;
pub mod work;

pub use chips::*;
pub use containers::{bound, singleton};
pub use irq::{edge as edge_irq, shared as shared_irq};

/// What `pr_info!` puts before a line. `module!` would define it.
const __LOG_PREFIX: &[u8] = b"cec_core\0";

/// In a `PhantomData`, keeps `T` from being taken for a type with other lifetimes. Whatever can be
/// both given a `T` and asked for one needs that.
type Invariant<T> = fn(T) -> T;
