// SPDX-License-Identifier: GPL-2.0

//! Support for the programs that run in the test VM. A test starts with `use cec_guest::*`.
//!
//! What a test examines comes back as a `Result` with an [`Errno`]. What only sets a test up
//! panics when it fails.

pub mod arguments;
mod device;
pub mod displays;
mod epoll;
mod errno;
mod event;
pub mod gpio;
mod identity;
pub mod input;
pub mod kmsg;
pub mod memory;
mod message;
pub mod modules;
pub mod privilege;
pub mod sim;
pub mod stopwatch;
mod system;
mod task;
pub mod tools;

/// `<linux/cec.h>`. The ioctls have no `CEC_` or `CEC_ADAP_` in their names.
#[allow(non_camel_case_types)]
pub mod uapi {
    include!(concat!(env!("OUT_DIR"), "/uapi.rs"));
}

pub use device::*;
pub use epoll::*;
pub use errno::*;
pub use event::*;
pub use identity::*;
pub use message::*;
pub use system::*;
pub use task::*;
pub use uapi::*;
