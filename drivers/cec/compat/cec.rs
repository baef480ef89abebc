// SPDX-License-Identifier: GPL-2.0

//! The kernel's C API for CEC drivers, on top of `cec_core`.
//!
//! This module translates, and takes no decision of the protocol.

/// Defines functions of the C API, and checks each against its prototype in the header.
macro_rules! c_api {
    ($($(#[$meta:meta])* fn $name:ident($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block)*) => {$(
        $(#[$meta])*
        ///
        /// # Safety
        ///
        /// The caller must keep to what the header documents for this function.
        #[no_mangle]
        pub(crate) unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? $body

        const _: [unsafe extern "C" fn($($type),*) $(-> $result)?; 2] = [$name, crate::bindings::$name];
    )*};
}

mod addresses;
mod bindings;
mod callbacks;
mod disposal;
mod lifecycle;
#[cfg(CONFIG_CEC_NOTIFIER)]
mod notifier;
#[cfg(CONFIG_CEC_PIN)]
mod pin;
mod shim;
mod traffic;

use cec_core::parameters::{DEBUG, DEBUG_PHYS_ADDR};
use cec_kernel::{queue::OwnedQueue, singleton::Published, writable_parameter};
use kernel::prelude::*;
#[cfg(CONFIG_CEC_PIN)]
use pin::PinParts;

/// This kernel has no C driver for a pin.
#[cfg(not(CONFIG_CEC_PIN))]
type PinParts = core::convert::Infallible;

cec_kernel::subsystem_module! {
    type: Compat,
    name: "cec",
    description: "The C driver API of HDMI-CEC, on cec_core",
    license: "GPL",
}

writable_parameter!("debug": "int" = DEBUG, "The same as cec_core.debug");
writable_parameter!("debug_phys_addr": "bool" = DEBUG_PHYS_ADDR, "The same as cec_core.debug_phys_addr");

struct Compat {
    _disposal: Published<OwnedQueue>,
}

impl Compat {
    fn start() -> Result<Self> {
        Ok(Self {
            _disposal: disposal::start()?,
        })
    }
}
