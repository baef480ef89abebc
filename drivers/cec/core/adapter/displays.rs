// SPDX-License-Identifier: GPL-2.0

//! Which adapter follows which display.

use super::{host::Connector, inbox::Report, state::AdapterState};
use cec_kernel::series::{prelude::*, text::CString};
use cec_protocol::PhysAddr;
use core::cmp::Reverse;
use kernel::{
    device::Device,
    sync::{aref::ARef, Arc},
};

/// What an adapter takes from its display.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    /// The physical address and the connector.
    Everything,
    /// The connector, because the hardware finds the physical address by itself.
    Connector,
}

/// One HDMI port of a display device. With no name it stands for any of the device's ports.
pub struct Output {
    /// The device's address.
    display: usize,
    /// Keeps another device from getting that address.
    held: Option<ARef<Device>>,
    name: Option<CString>,
}

impl Output {
    pub(crate) fn new(display: &Device, name: Option<&CStr>) -> Result<Self> {
        Ok(Self {
            held: Some(display.into()),
            ..Self::by_address(display, name)?
        })
    }

    /// For a caller that holds no reference to `display`, which may have been freed already.
    pub fn by_address(display: *const Device, name: Option<&CStr>) -> Result<Self> {
        Ok(Self {
            display: display.addr(),
            held: None,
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
    let outputs = sources.iter().filter(|source| source.port.is(&first.port));
    outputs.min_by_key(|source| Reverse((source.phys_addr.is_valid(), source.changed_at)))
}

struct FollowerEntry {
    id: u64,
    port: Output,
    adapter: Arc<AdapterState>,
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

    pub(crate) fn add_source(&mut self, port: Output, connector: Option<Connector>) -> Result<u64> {
        let id = self.next_number();
        let source = SourceEntry {
            id,
            port,
            phys_addr: PhysAddr::INVALID,
            changed_at: 0,
            connector,
        };
        self.sources.push(source, GFP_KERNEL)?;
        self.inform(None);
        Ok(id)
    }

    pub(crate) fn add_follower(
        &mut self,
        adapter: Arc<AdapterState>,
        port: Output,
        takes: Takes,
    ) -> Result<u64> {
        let id = self.next_number();
        let follower = FollowerEntry {
            id,
            port,
            adapter,
            takes,
            source: None,
        };
        self.followers.push(follower, GFP_KERNEL)?;
        self.inform(None);
        Ok(id)
    }

    /// The display that `adapter` follows, while that has not registered. A C driver's is not held.
    pub(crate) fn awaited_by(&self, adapter: &Arc<AdapterState>) -> Option<Option<&Device>> {
        let waits = |it: &&FollowerEntry| it.source.is_none() && Arc::ptr_eq(&it.adapter, adapter);
        Some(self.followers.iter().find(waits)?.port.held.as_deref())
    }

    pub(crate) fn remove(&mut self, id: u64) {
        self.sources.retain(|it| it.id != id);
        self.followers.retain(|it| it.id != id);
        self.inform(None);
    }

    pub(crate) fn set_phys_addr(&mut self, id: u64, address: PhysAddr) {
        let now = self.next_number();
        let source = self.sources.iter_mut().find(|it| it.id == id);
        if let Some(source) = source.filter(|it| it.phys_addr != address) {
            source.phys_addr = address;
            source.changed_at = now;
        }
        self.inform(Some(id));
    }

    /// Tells each follower whose source has come or gone, or is the one that `changed`.
    fn inform(&mut self, changed: Option<u64>) {
        for follower in &mut self.followers {
            let source = source_of(&self.sources, &follower.port);
            let id = source.map(|source| source.id);
            let is_new = core::mem::replace(&mut follower.source, id) != id;
            if follower.takes == Takes::Everything && (is_new || id.is_some() && id == changed) {
                let address = source.map_or(PhysAddr::INVALID, |it| it.phys_addr);
                follower.adapter.report(Report::PhysAddr(address));
            }
            if is_new {
                let connector = source.and_then(|it| it.connector);
                follower.adapter.report(Report::Connector(connector));
            }
        }
    }
}
