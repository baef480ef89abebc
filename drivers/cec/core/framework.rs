// SPDX-License-Identifier: GPL-2.0

//! What all adapters share: the major number, the subsystem and the table of nodes.

use crate::{file::OpenFile, legacies::Legacies, node::Node, notifier::Directory};
use cec_kernel::{
    chrdev::Region,
    debugfs::Dir,
    module::{Exporter, Pinned},
    node::Subsystem,
    singleton::{Published, Singleton},
};
use kernel::{
    prelude::*,
    sync::{new_mutex, new_spinlock, Arc, Mutex, SpinLock},
};

const NODE_NUMBERS: usize = 256;
/// Leaves the C framework the names that it will use first.
const FIRST_NUMBER_BESIDE_C: usize = 16;

static FRAMEWORK: Singleton<Framework> = Singleton::new();

#[derive(Clone)]
enum Place {
    Free,
    /// The name is in use, but cannot be opened.
    Reserved,
    Open(Arc<Node>),
}

#[pin_data]
pub(crate) struct Framework {
    pub(crate) region: Region,
    pub(crate) subsystem: Arc<Subsystem>,
    pub(crate) debugfs: Arc<Dir>,
    #[pin]
    nodes: SpinLock<KVec<Place>>,
    #[pin]
    pub(crate) notifier: Mutex<Directory>,
    #[pin]
    pub(crate) legacies: Mutex<Legacies>,
    /// The kernel's C framework, which owns the bus and the debugfs directory if it came first.
    /// Last, so that it stays loaded until the rest is gone.
    c_framework: Option<Exporter>,
}

impl Framework {
    pub(crate) fn start() -> Result<Published<Self>> {
        let c_framework = Exporter::of(c"cec_allocate_adapter");
        let subsystem = match c_framework {
            None => Subsystem::bus(c"cec")?,
            Some(_) => {
                pr_info!(
                    "the C framework is loaded too; nodes start at cec{FIRST_NUMBER_BESIDE_C}\n"
                );
                Subsystem::class(c"cec")?
            }
        };
        let framework = try_pin_init!(Self {
            region: Region::register::<OpenFile>(c"cec", NODE_NUMBERS as u32)?,
            subsystem: Arc::new(subsystem, GFP_KERNEL)?,
            debugfs: Arc::new(Dir::shared(c"cec"), GFP_KERNEL)?,
            nodes <- new_spinlock!(KVec::from_elem(Place::Free, NODE_NUMBERS, GFP_KERNEL)?),
            notifier <- new_mutex!(Directory::default()),
            legacies <- new_mutex!(Legacies::new()?),
            c_framework,
        });
        FRAMEWORK.publish(Arc::pin_init(framework, GFP_KERNEL)?)
    }

    #[inline]
    pub(crate) fn get() -> Result<Arc<Self>> {
        FRAMEWORK.get()
    }

    /// The node with this number, and a hold on its driver's module if that asked for one.
    #[inline]
    pub(crate) fn open(number: u32) -> Result<(Arc<Node>, Option<Pinned>)> {
        FRAMEWORK.with(|framework| framework.find(number))
    }

    #[inline]
    fn find(&self, number: u32) -> Result<(Arc<Node>, Option<Pinned>)> {
        let nodes = self.nodes.lock();
        let Some(Place::Open(node)) = nodes.get(number as usize) else {
            return Err(ENXIO);
        };
        // Under the lock, because the module is only known to be there while its node is.
        let owner = node
            .owner
            .map(|owner| owner.pin().ok_or(ENXIO))
            .transpose()?;
        Ok((node.clone(), owner))
    }
}

/// The N of a `/dev/cecN`, which is free again when this is dropped.
pub(crate) struct NodeNumber {
    framework: Arc<Framework>,
    number: usize,
}

impl NodeNumber {
    /// Takes the lowest free number.
    pub(crate) fn reserve(framework: &Arc<Framework>) -> Result<Self> {
        let first = framework
            .c_framework
            .as_ref()
            .map_or(0, |_| FIRST_NUMBER_BESIDE_C);
        let mut nodes = framework.nodes.lock();
        let Some(number) = (first..NODE_NUMBERS).find(|n| matches!(nodes[*n], Place::Free)) else {
            pr_err!(
                "no node is free: cec{first} to cec{} are in use\n",
                NODE_NUMBERS - 1
            );
            return Err(ENFILE);
        };
        nodes[number] = Place::Reserved;
        Ok(Self {
            framework: framework.clone(),
            number,
        })
    }

    pub(crate) fn get(&self) -> u32 {
        self.number as u32
    }

    /// Lets programs open `node` under this number.
    pub(crate) fn open_as(&self, node: Arc<Node>) {
        self.framework.nodes.lock()[self.number] = Place::Open(node);
    }
}

impl Drop for NodeNumber {
    fn drop(&mut self) {
        // Dropped once the lock has been released.
        let _node = core::mem::replace(&mut self.framework.nodes.lock()[self.number], Place::Free);
    }
}
