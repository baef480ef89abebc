// SPDX-License-Identifier: GPL-2.0

//! Work that can be queued from any context and stopped for good.
//!
//! `kernel::workqueue::Work` takes a reference each time it is queued, and cannot be cancelled.

use crate::{
    bindings,
    queue::OwnedQueue,
    series::{
        self,
        atomic::{null_pointer, Acquire, AtomicPointer, Full, Release},
    },
    singleton::{Published, Singleton},
    Invariant,
};
use core::{marker::PhantomData, ptr::null_mut};
use kernel::{
    prelude::*,
    sync::{Arc, LockClassKey},
    types::Opaque,
};

/// The kernel's queue of high priority has a worker for each CPU, which a real-time task on the CPU
/// of the interrupt would starve.
static QUEUE: Singleton<OwnedQueue> = Singleton::new();

/// Makes the queue of every [`Work`], for `cec_core` to keep.
pub fn start() -> Result<Published<OwnedQueue>> {
    QUEUE.publish(Arc::new(OwnedQueue::urgent(c"cec")?, GFP_KERNEL)?)
}

/// # Safety
///
/// `work` must be set up.
unsafe fn queue_raw(work: *mut bindings::work_struct) {
    let any_cpu = bindings::wq_misc_consts_WORK_CPU_UNBOUND as c_int;
    // The queue is there for as long as any module can call this one.
    let _ = QUEUE.with(|queue| {
        // SAFETY: By the function's requirement, and the queue is alive.
        Ok(unsafe { bindings::queue_work_on(any_cpu, queue.as_raw(), work) })
    });
}

/// Something that contains a [`Work`]. `ID` tells several apart.
pub trait HasWork<const ID: u64 = 0>: Send + Sync + Sized {
    /// The work item.
    fn work(&self) -> &Work<Self, ID>;
    /// Does the work. May sleep, and never runs twice at once.
    fn run(&self);
}

/// A work item of high priority, which runs on whichever CPU is free, also while the system suspends.
/// Queueing it does nothing unless it is [`Attached`].
///
/// # Invariants
///
/// `work` is set up to call `Self::run`. It is disabled, and not running, unless `owner` points
/// to a live `T`.
#[pin_data]
#[repr(C)]
pub struct Work<T, const ID: u64 = 0> {
    #[pin]
    work: Opaque<bindings::work_struct>,
    owner: AtomicPointer,
    _owner: PhantomData<Invariant<T>>,
}

// SAFETY: A `work_struct` can be queued and disabled from any thread.
unsafe impl<T, const ID: u64> Send for Work<T, ID> {}
// SAFETY: As above, also concurrently.
unsafe impl<T, const ID: u64> Sync for Work<T, ID> {}

/// Creates a [`Work`] with a lock class of its own.
#[macro_export]
macro_rules! new_work {
    ($name:literal) => {
        $crate::work::Work::new(::kernel::c_str!($name), ::kernel::static_lock_class!())
    };
}

impl<T: HasWork<ID>, const ID: u64> Work<T, ID> {
    /// Use [`new_work!`](crate::new_work).
    pub fn new(name: &'static CStr, class: Pin<&'static LockClassKey>) -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `slot` is pinned memory for a `work_struct`; the name and class are static.
            work <- Opaque::ffi_init(|slot| unsafe {
                let name = name.as_char_ptr();
                bindings::init_work_with_key(slot, Some(Self::run), false, name, series::raw_class(class));
                bindings::disable_work(slot);
            }),
            owner: null_pointer(),
            _owner: PhantomData,
        })
    }

    /// Lets the work item of `owner` call it. `EBUSY` if it does already.
    pub fn attach(owner: Arc<T>) -> Result<Attached<T, ID>>
    where
        T: 'static,
    {
        let work = owner.work();
        let pointer = Arc::as_ptr(&owner).cast_mut().cast();
        (work.owner.cmpxchg(null_mut(), pointer, Full)).map_err(|_| EBUSY)?;
        // SAFETY: By the type invariant, the item is set up, and it was disabled.
        // INVARIANT: `Attached` keeps `owner` until it has disabled the item again.
        unsafe { bindings::enable_work(work.work.get()) };
        Ok(Attached {
            work: core::ptr::from_ref(work),
            _owner: owner,
        })
    }

    /// # Safety
    ///
    /// `work` must be the first field of a live `Self`, and enabled.
    unsafe extern "C" fn run(work: *mut bindings::work_struct) {
        // SAFETY: By the function's requirement, and then by the type invariant.
        unsafe { &*(*work.cast::<Self>()).owner.load(Acquire).cast::<T>() }.run();
    }
}

impl<T, const ID: u64> Work<T, ID> {
    /// Has the work run at least once more.
    pub fn queue(&self) {
        // SAFETY: By the type invariant, the item is set up.
        unsafe { queue_raw(self.work.get()) };
    }
}

/// Lets a [`Work`] call its owner. Dropping it discards queued work and sleeps until running work
/// has ended.
pub struct Attached<T, const ID: u64 = 0> {
    /// Borrowed from `_owner`.
    work: *const Work<T, ID>,
    _owner: Arc<T>,
}

// SAFETY: This is an `Arc<T>` and a shared reference into it.
unsafe impl<T: Send + Sync, const ID: u64> Send for Attached<T, ID> {}
// SAFETY: As above.
unsafe impl<T: Send + Sync, const ID: u64> Sync for Attached<T, ID> {}

impl<T, const ID: u64> Drop for Attached<T, ID> {
    fn drop(&mut self) {
        // SAFETY: `_owner` is still alive, and by `Work`'s invariant the item is set up.
        let work = unsafe {
            bindings::disable_work_sync((*self.work).work.get());
            &*self.work
        };
        work.owner.store(null_mut(), Release);
    }
}
