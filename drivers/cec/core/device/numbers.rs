// SPDX-License-Identifier: GPL-2.0

//! Which adapter has which `/dev/cecN`.

use super::cec_device::CecDevice;
use cec_kernel::{
    module::Pinned,
    singleton::{Published, Singleton},
};
use kernel::{
    prelude::*,
    sync::{new_spinlock, Arc, SpinLock},
};

pub(super) const COUNT: usize = 256;

pub(super) type Numbers = SpinLock<KVec<Use>>;
static NUMBERS: Singleton<Numbers> = Singleton::new();

#[derive(Clone)]
pub(super) enum Use {
    Free,
    /// The name is in use, but cannot be opened.
    Reserved,
    Open(Arc<CecDevice>),
}

pub(super) fn start() -> Result<Published<Numbers>> {
    let uses = KVec::from_elem(Use::Free, COUNT, GFP_KERNEL)?;
    NUMBERS.publish(Arc::pin_init(new_spinlock!(uses), GFP_KERNEL)?)
}

/// The device with this number, and a hold on its driver's module if that asked for one.
pub(super) fn open(number: u32) -> Result<(Arc<CecDevice>, Option<Pinned>)> {
    NUMBERS.with(|numbers| {
        let uses = numbers.lock();
        let Some(Use::Open(device)) = uses.get(number as usize) else {
            return Err(ENXIO);
        };
        // Under the lock, because the module is only known to be there while its device is.
        let owner = device.owner.map(|owner| owner.pin().ok_or(ENXIO));
        Ok((device.clone(), owner.transpose()?))
    })
}

/// How many numbers from `first` on are free.
pub(super) fn count_free(first: usize) -> Result<usize> {
    let is_free = |it: &&Use| matches!(it, Use::Free);
    NUMBERS.with(|numbers| Ok(numbers.lock().iter().skip(first).filter(is_free).count()))
}

/// The N of a `/dev/cecN`, which is free again when this is dropped.
pub(crate) struct NodeNumber(Arc<Numbers>, usize);

impl NodeNumber {
    /// Takes the lowest free number from `first` on.
    pub(super) fn reserve(first: usize) -> Result<Self> {
        let numbers = NUMBERS.get()?;
        let mut uses = numbers.lock();
        let Some(number) = (first..COUNT).find(|n| matches!(uses[*n], Use::Free)) else {
            let last = COUNT - 1;
            pr_err!("no node is free: cec{first} to cec{last} are in use\n");
            return Err(ENFILE);
        };
        uses[number] = Use::Reserved;
        Ok(Self(numbers.clone(), number))
    }

    pub(crate) fn get(&self) -> u32 {
        self.1 as u32
    }

    /// Lets programs open `device` under this number.
    pub(super) fn open_as(&self, device: Arc<CecDevice>) {
        self.0.lock()[self.1] = Use::Open(device);
    }
}

impl Drop for NodeNumber {
    fn drop(&mut self) {
        // Dropped once the lock has been released.
        let _device = core::mem::replace(&mut self.0.lock()[self.1], Use::Free);
    }
}
