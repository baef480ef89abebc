// SPDX-License-Identifier: GPL-2.0

//! Where a display driver and a separate CEC driver meet.
//!
//! The display driver registers a [`Source`] for each HDMI port and feeds it the physical address.
//! The CEC driver [`follow`]s the display's device. Either may come or go first.
//!
//! Everything here sleeps, but never waits for an adapter's driver, which learns of a change from
//! the adapter's worker. That driver may itself be waiting for the display's interrupt thread.

pub use crate::adapter::displays::{Output, Takes};

use crate::{device::registry::Registry, Adapter, Connector, PhysAddr};
use cec_kernel::series::prelude::*;
use kernel::{
    device::Device,
    sync::{aref::ARef, Arc},
};

/// Keeps a source or a follower in the registry.
struct Listing(Arc<Registry>, u64);

impl Drop for Listing {
    fn drop(&mut self) {
        self.0.displays.lock().remove(self.1);
    }
}

/// A display driver's end. When it is dropped, its followers lose their address and connector.
pub struct Source(Listing);

impl Source {
    /// Registers `port` of `display`, which has no physical address yet. A display with only one
    /// port need not name it. Of several sources with one name, followers hear the one that got
    /// its address last.
    pub fn register(
        display: &Device,
        port: Option<&CStr>,
        connector: Option<Connector>,
    ) -> Result<Self> {
        Self::register_output(Output::new(display, port)?, connector)
    }

    /// As [`Self::register`].
    pub fn register_output(port: Output, connector: Option<Connector>) -> Result<Self> {
        let registry = Registry::get()?;
        let id = registry.displays.lock().add_source(port, connector)?;
        Ok(Self(Listing(registry, id)))
    }

    /// Passes on the physical address, or [`PhysAddr::INVALID`] when hotplug is lost.
    pub fn set_phys_addr(&self, address: PhysAddr) {
        let Listing(registry, id) = &self.0;
        registry.displays.lock().set_phys_addr(*id, address);
    }
}

/// A CEC driver's end. When it is dropped, the adapter hears no more from the display.
pub struct Following {
    _listing: Listing,
}

/// Has `adapter` take from `port` of `display`, or with no name from its first port.
pub fn follow(
    adapter: &Adapter,
    display: &Device,
    port: Option<&CStr>,
    takes: Takes,
) -> Result<Following> {
    follow_output(adapter, Output::new(display, port)?, takes)
}

/// As [`follow`].
pub fn follow_output(adapter: &Adapter, port: Output, takes: Takes) -> Result<Following> {
    let (registry, state) = (Registry::get()?, adapter.0.clone());
    let id = registry.displays.lock().add_follower(state, port, takes)?;
    Ok(Following {
        _listing: Listing(registry, id),
    })
}

/// The display that the `hdmi-phandle` property of `device` names, if it has that property.
/// `EPROBE_DEFER` if the display's device has yet to be created.
#[inline]
pub fn display_of(device: &Device) -> Result<Option<ARef<Device>>> {
    cec_kernel::of::referenced_device(device, c"hdmi-phandle")
}
