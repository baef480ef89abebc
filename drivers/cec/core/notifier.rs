// SPDX-License-Identifier: GPL-2.0

//! Where a display driver and a separate CEC driver meet.
//!
//! The display driver registers a [`Source`] for each HDMI port and feeds it the physical address.
//! The CEC driver [`follow`]s the display's device. Either may come or go first. Everything here
//! sleeps, and must not be called from an [`AdapterOps`](crate::AdapterOps) method.

use crate::{framework::Framework, Adapter, Connector, PhysAddr};
use kernel::{
    device::Device,
    prelude::*,
    str::CString,
    sync::{aref::ARef, Arc},
};

/// One HDMI port of a display device. With no name it stands for any of the device's ports.
struct Port {
    device: ARef<Device>,
    name: Option<CString>,
}

impl Port {
    fn new(device: &Device, name: Option<&CStr>) -> Result<Self> {
        Ok(Self {
            device: device.into(),
            name: name.map(CString::try_from).transpose()?,
        })
    }

    fn matches(&self, other: &Self) -> bool {
        let names = self.name.as_deref().zip(other.name.as_deref());
        core::ptr::eq(&*self.device, &*other.device) && names.is_none_or(|(a, b)| a == b)
    }
}

struct SourceEntry {
    id: u64,
    port: Port,
    phys_addr: PhysAddr,
    connector: Option<Connector>,
}

struct FollowerEntry {
    id: u64,
    port: Port,
    adapter: Adapter,
    takes: Takes,
    /// The source that the adapter last heard from.
    source: Option<u64>,
}

/// The sources and followers that exist.
#[derive(Default)]
pub(crate) struct Directory {
    sources: KVec<SourceEntry>,
    followers: KVec<FollowerEntry>,
    last_id: u64,
}

impl Directory {
    fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    /// Tells each follower whose source has come or gone, or is the one that `changed`.
    fn inform(&mut self, changed: Option<u64>) {
        for follower in &mut self.followers {
            let source = self.sources.iter().find(|s| s.port.matches(&follower.port));
            let id = source.map(|source| source.id);
            let is_new = core::mem::replace(&mut follower.source, id) != id;
            if !is_new && (id.is_none() || id != changed) {
                continue;
            }
            if follower.takes == Takes::Everything {
                (follower.adapter).set_phys_addr(source.map_or(PhysAddr::INVALID, |s| s.phys_addr));
            }
            if is_new {
                follower
                    .adapter
                    .set_connector(source.and_then(|source| source.connector));
            }
            // The display may cut the CEC block's power as soon as it has reported the loss.
            follower.adapter.flush();
        }
    }
}

/// A display driver's end. When it is dropped, its followers lose their address and connector.
pub struct Source {
    framework: Arc<Framework>,
    id: u64,
}

impl Source {
    /// Registers `port` of `display`, which has no physical address yet. A display with only one
    /// port need not name it.
    pub fn register(
        display: &Device,
        port: Option<&CStr>,
        connector: Option<Connector>,
    ) -> Result<Self> {
        let framework = Framework::get()?;
        let mut directory = framework.notifier.lock();
        let id = directory.new_id();
        let entry = SourceEntry {
            id,
            port: Port::new(display, port)?,
            phys_addr: PhysAddr::INVALID,
            connector,
        };
        directory.sources.push(entry, GFP_KERNEL)?;
        directory.inform(None);
        drop(directory);
        Ok(Self { framework, id })
    }

    /// Passes on the physical address, or [`PhysAddr::INVALID`] when hotplug is lost.
    pub fn set_phys_addr(&self, address: PhysAddr) {
        let mut directory = self.framework.notifier.lock();
        if let Some(source) = directory.sources.iter_mut().find(|s| s.id == self.id) {
            source.phys_addr = address;
        }
        directory.inform(Some(self.id));
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        let mut directory = self.framework.notifier.lock();
        directory.sources.retain(|source| source.id != self.id);
        directory.inform(None);
    }
}

/// What an adapter takes from its display.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    /// The physical address and the connector.
    Everything,
    /// The connector, because the hardware finds the physical address by itself.
    Connector,
}

/// A CEC driver's end. When it is dropped, the adapter hears no more from the display.
pub struct Following {
    framework: Arc<Framework>,
    id: u64,
}

/// Has `adapter` take from `port` of `display`, or with no name from its first port.
pub fn follow(
    adapter: &Adapter,
    display: &Device,
    port: Option<&CStr>,
    takes: Takes,
) -> Result<Following> {
    let framework = Framework::get()?;
    let mut directory = framework.notifier.lock();
    let id = directory.new_id();
    let entry = FollowerEntry {
        id,
        port: Port::new(display, port)?,
        adapter: adapter.clone(),
        takes,
        source: None,
    };
    directory.followers.push(entry, GFP_KERNEL)?;
    directory.inform(None);
    drop(directory);
    Ok(Following { framework, id })
}

impl Drop for Following {
    fn drop(&mut self) {
        (self.framework.notifier.lock().followers).retain(|follower| follower.id != self.id);
    }
}

/// The display that the `hdmi-phandle` property of `device` names, if it has that property.
/// `EPROBE_DEFER` if the display's device has yet to be created.
#[inline]
pub fn display_of(device: &Device) -> Result<Option<ARef<Device>>> {
    cec_kernel::of::referenced_device(device, c"hdmi-phandle")
}
