// SPDX-License-Identifier: GPL-2.0

//! All that the module has only once: the major number, the bus, the adapters and the displays.

use super::{debugfs, saved_settings::*, CecDevice};
use crate::adapter::{displays::Directory, log::Name};
use cec_kernel::debugfs::{Dir, Subdir};
use cec_kernel::module::{Exporter, Pinned};
use cec_kernel::{chrdev::*, node::*, series::text::CString, singleton::*};
use cec_protocol::Power;
use kernel::device::{Bound, Device};
use kernel::prelude::*;
use kernel::sync::{new_mutex, Arc, Mutex};

const NODES: u32 = 256;
/// Leaves the C framework the names that it will use first.
const FIRST_NUMBER_BESIDE_C: u32 = 16;

static REGISTRY: Singleton<Registry> = Singleton::new();

#[pin_data]
pub(crate) struct Registry {
    region: Region,
    bus: Arc<Subsystem>,
    debugfs: Arc<Dir>,
    first_number: u32,
    #[pin]
    pub(super) adapters: Mutex<Adapters>,
    #[pin]
    pub(crate) displays: Mutex<Directory>,
    /// Last, so that it stays loaded until the rest is gone.
    _c_framework: Option<Exporter>,
}

#[derive(Default)]
pub(super) struct Adapters {
    /// Each with the N of its `/dev/cecN`.
    pub(super) list: KVec<(u32, Place, Arc<CecDevice>)>,
    pub(super) is_sleeping: bool,
    pub(super) saved: SavedSettings,
}

/// How many more adapters can be registered.
pub fn free_nodes() -> Result<usize> {
    let registry = Registry::get()?;
    let taken = registry.adapters.lock().list.len();
    Ok((NODES - registry.first_number) as usize - taken)
}

impl Registry {
    /// `File` is what its nodes open as.
    pub(crate) fn start<File: FileOps>() -> Result<Published<Self>> {
        let _c_framework = Exporter::of(c"cec_allocate_adapter");
        // If that symbol is built in, it may be our own.
        let is_built_in = cfg!(CONFIG_CEC_CORE = "y") && !cfg!(CONFIG_CEC_RUST_COMPAT);
        let (bus, first_number) = if is_built_in
            || cfg!(CONFIG_CEC_CORE = "m") && _c_framework.is_some()
        {
            pr_info!("the C framework is loaded too; nodes start at cec{FIRST_NUMBER_BESIDE_C}\n");
            (Subsystem::class(c"cec")?, FIRST_NUMBER_BESIDE_C)
        } else {
            (Subsystem::bus(c"cec")?, 0)
        };
        let registry = try_pin_init!(Self {
            region: Region::register::<File>(c"cec", NODES)?,
            bus: Arc::new(bus, GFP_KERNEL)?,
            debugfs: Arc::new(Dir::shared(c"cec"), GFP_KERNEL)?,
            first_number,
            adapters <- new_mutex!(Adapters::default(), "cec_adapters"),
            displays <- new_mutex!(Directory::default(), "cec_displays"),
            _c_framework,
        });
        REGISTRY.publish(Arc::pin_init(registry, GFP_KERNEL)?)
    }

    pub(crate) fn get() -> Result<Arc<Self>> {
        REGISTRY.get()
    }

    /// The device with this number, and a hold on its driver's module if that asked for one.
    pub(super) fn open(&self, number: u32) -> Result<(Arc<CecDevice>, Option<Pinned>)> {
        let adapters = self.adapters.lock();
        let listed = adapters.list.iter().find(|it| it.0 == number);
        let (.., device) = listed.ok_or(ENXIO)?;
        // Under the lock, because the module is only known to be there while its device is.
        let owner = device.owner.map(|owner| owner.pin().ok_or(ENXIO));
        Ok((device.clone(), owner.transpose()?))
    }
}

/// Keeps an adapter in the registry, where programs can open it and system sleep reaches it.
pub(crate) struct Entry {
    registry: Arc<Registry>,
    pub(crate) device: Arc<CecDevice>,
    pub(crate) number: u32,
    place: Place,
    /// The settings that it started with, unless the user had made those.
    defaults: Option<Settings>,
}

impl Entry {
    /// Gives `device` the lowest free number, and the settings of its predecessor.
    pub(crate) fn add(device: Arc<CecDevice>, parent: &Device<Bound>) -> Result<Self> {
        let registry = Registry::get()?;
        let mut adapters = registry.adapters.lock();
        let (list, first) = (&adapters.list, registry.first_number);
        let Some(number) = (first..NODES).find(|n| list.iter().all(|it| it.0 != *n)) else {
            pr_err!(
                "no node is free: cec{first} to cec{} are in use\n",
                NODES - 1
            );
            return Err(ENFILE);
        };
        let name = Name::new(cec_kernel::device::physical_name(parent));
        let mut index = 0;
        while list.iter().any(|it| it.1 == Place::Device(name, index)) {
            index += 1;
        }
        let place = Place::Device(name, index);
        adapters.saved.reserve()?;
        let listed = (number, place, device.clone());
        adapters.list.push(listed, GFP_KERNEL)?;

        let mut protocol = device.state.lock();
        protocol.host.node = Some(number);
        protocol.host.is_sleeping = adapters.is_sleeping;
        if adapters.is_sleeping {
            protocol.power(Power::Announced);
        }
        let defaults = adapters.saved.restore(&mut protocol, place);
        drop((protocol, adapters));
        Ok(Self {
            registry,
            device,
            number,
            place,
            defaults,
        })
    }

    /// Its entries in `/dev`, sysfs and debugfs.
    pub(crate) fn add_files(&self, parent: &Device) -> Result<(Node<CecDevice>, Subdir)> {
        let Self {
            registry, device, ..
        } = self;
        let name = CString::try_from_fmt(fmt!("cec{}", self.number))?;
        let files = debugfs::fill(registry.debugfs.subdir(&name), device)?;
        let devt = registry.region.device_number(self.number);
        let node = Node::add(registry.bus.clone(), parent, &name, devt, device.clone())?;
        Ok((node, files))
    }

    /// Saves its settings for a successor, and has it refuse everything from now on.
    pub(crate) fn remove_adapter(&self) {
        let mut adapters = self.registry.adapters.lock();
        let mut protocol = self.device.state.lock();
        adapters.saved.save(&protocol, self.place, self.defaults);
        protocol.remove();
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        let mut adapters = self.registry.adapters.lock();
        adapters.list.retain(|it| it.0 != self.number);
    }
}
