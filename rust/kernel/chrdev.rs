// SPDX-License-Identifier: GPL-2.0

//! A major number whose nodes offer ioctl and poll. `MiscDevice` has no poll.

use crate::{
    bindings,
    module::{is_kept_by_this_module, THIS_MODULE},
    series::prelude::*,
    wait::WaitQueue,
};
use core::marker::PhantomData;
use kernel::{error::from_result, fs::LocalFile, sync::Arc};

/// The `EPOLL*` bits.
pub mod poll {
    /// There is something to read.
    pub const READABLE: u32 = 0x001 | 0x040;
    /// There is an exceptional condition.
    pub const URGENT: u32 = 0x002;
    /// There is room to write.
    pub const WRITABLE: u32 = 0x004 | 0x100;
    /// The device is gone.
    pub const HUNG_UP: u32 = 0x008 | 0x010;
}

/// An open file.
pub trait FileOps: Send + Sync + Sized + 'static {
    /// Opens the node with this minor number.
    fn open(minor: u32) -> Result<Arc<Self>>;
    /// The file's last user is gone.
    fn release(&self) {}
    /// Carries out an ioctl whose argument is a pointer, also for a 32-bit program.
    fn ioctl(&self, command: u32, argument: UserPtr, blocking: bool) -> Result;
    /// Tells `table` what to wait on, and returns the [`poll`] bits that hold.
    fn poll<'file>(&'file self, table: &PollTable<'file>) -> u32;
}

/// A caller of poll, select or epoll.
pub struct PollTable<'file> {
    file: *mut bindings::file,
    /// May be null.
    table: *mut bindings::poll_table,
    /// Invariant, so that only a queue that lasts as long as the file can be waited on.
    _file: PhantomData<fn(&'file ()) -> &'file ()>,
}

impl<'file> PollTable<'file> {
    /// Has the caller woken with `queue`.
    pub fn wait_on(&self, queue: &'file WaitQueue) {
        // SAFETY: The file and table are those of the poll call. The queue outlives the file, and
        // the kernel takes its entries off before it releases the file.
        unsafe { bindings::poll_wait(self.file, queue.head.get(), self.table) };
    }
}

/// A major number and its first minors, all of which open as the same kind of file.
pub struct Region {
    major: u32,
    minors: u32,
    name: &'static CStr,
}

impl Region {
    /// Takes a free major number, listed as `name` in `/proc/devices`.
    pub fn register<T: FileOps>(name: &'static CStr, minors: u32) -> Result<Self> {
        let operations = Operations::<T>::TABLE;
        if !is_kept_by_this_module(core::ptr::from_ref(operations).addr()) {
            return Err(ENOTSUPP);
        }
        // SAFETY: The name and the operations are static.
        let major =
            unsafe { bindings::__register_chrdev(0, 0, minors, name.as_char_ptr(), operations) };
        Ok(Self {
            major: u32::try_from(major).map_err(|_| Error::from_errno(major))?,
            minors,
            name,
        })
    }

    /// The `dev_t` of one node.
    pub fn device_number(&self, minor: u32) -> bindings::dev_t {
        (self.major << bindings::MINORBITS) | minor
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: `register` registered this range.
        unsafe {
            bindings::__unregister_chrdev(self.major, 0, self.minors, self.name.as_char_ptr())
        };
    }
}

/// The VFS calls these with a valid file. From `open` until `release`, its `private_data` is an
/// `Arc<T>`.
struct Operations<T>(PhantomData<T>);

impl<T: FileOps> Operations<T> {
    const TABLE: &'static bindings::file_operations = &bindings::file_operations {
        owner: THIS_MODULE,
        open: Some(Self::open),
        release: Some(Self::release),
        unlocked_ioctl: Some(Self::ioctl),
        compat_ioctl: crate::series::COMPAT_IOCTL,
        poll: Some(Self::poll),
        ..pin_init::zeroed()
    };

    /// # Safety
    ///
    /// Only for the VFS, as the `open` operation.
    unsafe extern "C" fn open(inode: *mut bindings::inode, file: *mut bindings::file) -> c_int {
        from_result(|| {
            // SAFETY: The inode is valid.
            let minor = unsafe { (*inode).i_rdev } & bindings::MINORMASK;
            let data = T::open(minor)?.into_raw();
            // SAFETY: The file is valid, and not yet shared.
            unsafe { (*file).private_data = data.cast_mut().cast() };
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// Only for the VFS, as the `release` operation.
    unsafe extern "C" fn release(_: *mut bindings::inode, file: *mut bindings::file) -> c_int {
        // SAFETY: `open` stored the `Arc`, and this is the file's last operation.
        unsafe { Arc::<T>::from_raw((*file).private_data.cast()) }.release();
        0
    }

    /// # Safety
    ///
    /// Only for the VFS, as the `unlocked_ioctl` operation.
    unsafe extern "C" fn ioctl(file: *mut bindings::file, command: c_uint, arg: c_ulong) -> c_long {
        // SAFETY: The file is open, and stays with this thread for the call.
        let (data, file) = unsafe {
            (
                &*(*file).private_data.cast::<T>(),
                LocalFile::from_raw_file(file),
            )
        };
        let blocking = file.flags() & bindings::O_NONBLOCK == 0;
        match data.ioctl(command, UserPtr::from_addr(arg), blocking) {
            Ok(()) => 0,
            Err(error) => error.to_errno() as c_long,
        }
    }

    /// # Safety
    ///
    /// Only for the VFS, as the `poll` operation.
    unsafe extern "C" fn poll(file: *mut bindings::file, table: *mut bindings::poll_table) -> u32 {
        // SAFETY: The file is open.
        let data = unsafe { &*(*file).private_data.cast::<T>() };
        data.poll(&PollTable {
            file,
            table,
            _file: PhantomData,
        })
    }
}
