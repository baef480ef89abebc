// SPDX-License-Identifier: GPL-2.0

//! Where adapters appear: under the major number, on the bus, and in debugfs.

use super::{
    cec_device::CecDevice,
    debugfs,
    file::OpenFile,
    numbers::{self, NodeNumber, Numbers},
};
use cec_kernel::{
    chrdev::Region,
    debugfs::{Dir, Subdir},
    module::Exporter,
    node::{Node, Subsystem},
    series::text::CString,
    singleton::{Published, Singleton},
};
use kernel::{device::Device, prelude::*, sync::Arc};

/// Leaves the C framework the names that it will use first.
const FIRST_NUMBER_BESIDE_C: usize = 16;

static SUBSYSTEM: Singleton<CecSubsystem> = Singleton::new();

pub(crate) struct CecSubsystem {
    region: Region,
    bus: Arc<Subsystem>,
    debugfs: Arc<Dir>,
    _numbers: Published<Numbers>,
    /// The kernel's C framework came first, and owns the bus and the debugfs directory.
    is_beside_c: bool,
    /// Last, so that it stays loaded until the rest is gone.
    _c_framework: Option<Exporter>,
}

/// An adapter's entries in `/dev`, sysfs and debugfs.
pub(crate) type Entries = (Node<CecDevice>, Subdir);

/// How many more adapters can be registered.
pub fn free_nodes() -> Result<usize> {
    numbers::count_free(CecSubsystem::first_number()?)
}

impl CecSubsystem {
    pub(crate) fn start() -> Result<Published<Self>> {
        let c_framework = Exporter::of(c"cec_allocate_adapter");
        let is_beside_c = match cfg!(CONFIG_CEC_CORE = "y") {
            // That symbol is built in either way, and may be our own.
            true => !cfg!(CONFIG_CEC_RUST_COMPAT),
            false => c_framework.is_some(),
        };
        let bus = if is_beside_c {
            pr_info!("the C framework is loaded too; nodes start at cec{FIRST_NUMBER_BESIDE_C}\n");
            Subsystem::class(c"cec")?
        } else {
            Subsystem::bus(c"cec")?
        };
        let subsystem = Self {
            _numbers: numbers::start()?,
            region: Region::register::<OpenFile>(c"cec", numbers::COUNT as u32)?,
            bus: Arc::new(bus, GFP_KERNEL)?,
            debugfs: Arc::new(Dir::shared(c"cec"), GFP_KERNEL)?,
            is_beside_c,
            _c_framework: c_framework,
        };
        SUBSYSTEM.publish(Arc::new(subsystem, GFP_KERNEL)?)
    }

    fn first_number() -> Result<usize> {
        let is_beside_c = SUBSYSTEM.get()?.is_beside_c;
        Ok(if is_beside_c {
            FIRST_NUMBER_BESIDE_C
        } else {
            0
        })
    }

    pub(crate) fn reserve_number() -> Result<NodeNumber> {
        NodeNumber::reserve(Self::first_number()?)
    }

    /// Shows `device` to programs until the result and `number` are dropped, in that order.
    pub(crate) fn add(device: CecDevice, parent: &Device, number: &NodeNumber) -> Result<Entries> {
        let (this, device) = (SUBSYSTEM.get()?, Arc::new(device, GFP_KERNEL)?);
        let name = CString::try_from_fmt(fmt!("cec{}", number.get()))?;
        number.open_as(device.clone());
        let files = debugfs::fill(this.debugfs.subdir(&name), &device.state)?;
        let devt = this.region.device_number(number.get());
        let node = Node::add(this.bus.clone(), parent, &name, devt, device.clone())?;
        #[cfg(not(without_tv))]
        {
            let source_file = node.polled_file(super::cec_device::ACTIVE_SOURCE)?;
            device.state.lock().host.source_file = Some(source_file);
        }
        Ok((node, files))
    }
}
