// SPDX-License-Identifier: GPL-2.0

//! A vendor's driver that is built into the kernel. Its device is its display too, and it is on no bus.

#![forbid(unsafe_code)]

use cec_core::{
    notifier::{self, Following, Takes},
    Adapter, AdapterOps, Capabilities, LogAddrSet, Registration, Transmit,
};
use cec_kernel::series::drivers::{impl_platform_driver, PlatformDriver};
use kernel::{device::Bound, platform, prelude::*, sync::Arc};

kernel::module_platform_driver! {
    type: Vendor,
    name: "cec_vendor",
    description: "Follows a display",
    license: "GPL",
}

struct Hardware;

impl AdapterOps for Hardware {
    fn enable(&self, _: bool) -> Result {
        Ok(())
    }

    fn set_addresses(&self, _: LogAddrSet) -> Result {
        Ok(())
    }

    fn transmit(&self, _: Transmit) -> Result {
        Err(EIO)
    }
}

struct Vendor {
    _following: Following,
    _registration: Registration,
}

impl_platform_driver!(Vendor);

impl PlatformDriver for Vendor {
    fn bind(device: &platform::Device<Bound>) -> Result<Self> {
        let adapter = Adapter::new(c"vendor", Capabilities::DEFAULTS, 1)?;
        let (device, hardware) = (device.as_ref(), Arc::new(Hardware, GFP_KERNEL)?);
        Ok(Self {
            _following: notifier::follow(&adapter, device, None, Takes::Everything)?,
            _registration: Registration::new(&adapter, device, hardware)?,
        })
    }
}
