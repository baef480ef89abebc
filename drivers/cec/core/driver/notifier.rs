// SPDX-License-Identifier: GPL-2.0

//! Where a display driver and a separate CEC driver meet.
//!
//! The display driver registers a [`Source`] for each HDMI port and feeds it the physical address.
//! The CEC driver [`follow`]s the display's device. Either may come or go first.
//!
//! Everything here sleeps, but never waits for an adapter's driver, which learns of a change from
//! the adapter's worker. That driver may itself be waiting for the display's interrupt thread.

use super::adapter::Adapter;
use crate::adapter::host::Connector;
use cec_kernel::{
    series::{prelude::*, text::CString},
    singleton::{Published, Singleton},
};
use cec_protocol::PhysAddr;
use core::cmp::Reverse;
use kernel::{
    device::Device,
    sync::{aref::ARef, new_mutex, Arc, Mutex},
};

static DIRECTORY: Singleton<Mutex<Directory>> = Singleton::new();

pub(crate) fn start() -> Result<Published<Mutex<Directory>>> {
    DIRECTORY.publish(Arc::pin_init(new_mutex!(Directory::default()), GFP_KERNEL)?)
}

/// One HDMI port of a display device. With no name it stands for any of the device's ports.
pub struct Output {
    /// The device's address.
    display: usize,
    /// Keeps another device from getting that address.
    _held: Option<ARef<Device>>,
    name: Option<CString>,
}

impl Output {
    fn new(display: &Device, name: Option<&CStr>) -> Result<Self> {
        Ok(Self {
            _held: Some(display.into()),
            ..Self::by_address(display, name)?
        })
    }

    /// For a caller that holds no reference to `display`, which may have been freed already.
    pub fn by_address(display: *const Device, name: Option<&CStr>) -> Result<Self> {
        Ok(Self {
            display: display.addr(),
            _held: None,
            name: name.map(CString::try_from).transpose()?,
        })
    }

    fn matches(&self, other: &Self) -> bool {
        let names = self.name.as_deref().zip(other.name.as_deref());
        self.display == other.display && names.is_none_or(|(a, b)| a == b)
    }

    fn is(&self, other: &Self) -> bool {
        self.display == other.display && self.name.as_deref() == other.name.as_deref()
    }
}

struct SourceEntry {
    id: u64,
    port: Output,
    phys_addr: PhysAddr,
    /// Orders the sources by the last change of their address.
    changed_at: u64,
    connector: Option<Connector>,
}

/// The source that a follower of `port` hears. A display may register several outputs as one port.
/// Then it is the one that got an address last, or if none has one, that lost it last.
fn source_of<'a>(sources: &'a [SourceEntry], port: &Output) -> Option<&'a SourceEntry> {
    let first = sources.iter().find(|source| source.port.matches(port))?;
    (sources.iter().filter(|source| source.port.is(&first.port)))
        .min_by_key(|source| Reverse((source.phys_addr.is_valid(), source.changed_at)))
}

struct FollowerEntry {
    id: u64,
    port: Output,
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
    last_number: u64,
}

impl Directory {
    fn next_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }

    /// Tells each follower whose source has come or gone, or is the one that `changed`.
    fn inform(&mut self, changed: Option<u64>) {
        for follower in &mut self.followers {
            let source = source_of(&self.sources, &follower.port);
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
        }
    }
}

/// Keeps a source or a follower in the directory.
struct Listing {
    directory: Arc<Mutex<Directory>>,
    id: u64,
}

impl Listing {
    fn new(add: impl FnOnce(&mut Directory, u64) -> Result) -> Result<Self> {
        let directory = DIRECTORY.get()?;
        let mut locked = directory.lock();
        let id = locked.next_number();
        add(&mut locked, id)?;
        locked.inform(None);
        drop(locked);
        Ok(Self { directory, id })
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        let mut directory = self.directory.lock();
        directory.sources.retain(|it| it.id != self.id);
        directory.followers.retain(|it| it.id != self.id);
        directory.inform(None);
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
        let entry = |id| SourceEntry {
            id,
            port,
            phys_addr: PhysAddr::INVALID,
            changed_at: 0,
            connector,
        };
        Listing::new(|it, id| Ok(it.sources.push(entry(id), GFP_KERNEL)?)).map(Self)
    }

    /// Passes on the physical address, or [`PhysAddr::INVALID`] when hotplug is lost.
    pub fn set_phys_addr(&self, address: PhysAddr) {
        let mut directory = self.0.directory.lock();
        let now = directory.next_number();
        let source = directory.sources.iter_mut().find(|s| s.id == self.0.id);
        if let Some(source) = source.filter(|source| source.phys_addr != address) {
            (source.phys_addr, source.changed_at) = (address, now);
        }
        directory.inform(Some(self.0.id));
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
    let entry = |id| FollowerEntry {
        id,
        port,
        adapter: adapter.clone(),
        takes,
        source: None,
    };
    let _listing = Listing::new(|it, id| Ok(it.followers.push(entry(id), GFP_KERNEL)?))?;
    Ok(Following { _listing })
}

/// The display that the `hdmi-phandle` property of `device` names, if it has that property.
/// `EPROBE_DEFER` if the display's device has yet to be created.
#[inline]
pub fn display_of(device: &Device) -> Result<Option<ARef<Device>>> {
    cec_kernel::of::referenced_device(device, c"hdmi-phandle")
}
