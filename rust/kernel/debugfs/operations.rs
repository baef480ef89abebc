// SPDX-License-Identifier: GPL-2.0

//! The file operations of a [`TextFile`].
//!
//! debugfs keeps a file from being removed during `open`, `read` and `write`, so its `TextFile` is
//! alive in those. An open file's `private_data` is a `seq_file` whose `private` is an [`Open`].

use super::TextFile;
use crate::{bindings, module::THIS_MODULE, series::prelude::*};
use kernel::{
    error::{from_result, to_result},
    seq_file::SeqFile,
    sync::{new_mutex, Arc, Mutex},
    uaccess::UserSlice,
};

/// The most that one write takes.
const MAX_WRITE: usize = 64 * 1024;
/// Programs that copy a long text write it in multiples of this, cutting a line in two.
const BLOCK: usize = 1024;

#[pin_data]
struct Open {
    file: *const Arc<dyn TextFile>,
    /// The start of a line whose rest is expected. Never longer than [`MAX_WRITE`].
    #[pin]
    unfinished: Mutex<KVVec<u8>>,
}

impl Open {
    fn write(&self, file: &dyn TextFile, written: UserSlice, len: usize) -> Result {
        if len == 0 {
            return Ok(());
        }
        let mut unfinished = self.unfinished.lock();
        let mut text = core::mem::take(&mut *unfinished);
        written.read_all(&mut text, GFP_KERNEL_ACCOUNT)?;
        let last_line = text.iter().rposition(|byte| b"\r\n".contains(byte));
        let (mut lines, mut rest) = text.split_at(last_line.map_or(0, |at| at + 1));
        if len % BLOCK != 0 || !file.could_begin_line(rest) {
            lines = &text;
            rest = &[];
        }
        if rest.len() > MAX_WRITE {
            return Err(EINVAL);
        }
        unfinished.extend_from_slice(rest, GFP_KERNEL_ACCOUNT)?;
        // Even with no lines, so that a file which takes none says so.
        file.store(lines).inspect_err(|_| unfinished.clear())
    }
}

const OPERATIONS: &bindings::file_operations = &bindings::file_operations {
    owner: THIS_MODULE,
    open: Some(open),
    read: Some(bindings::seq_read),
    llseek: Some(bindings::seq_lseek),
    write: Some(write),
    release: Some(release),
    ..pin_init::zeroed()
};

/// # Safety
///
/// `parent` must be a directory, and `file` must stay until it is removed.
pub(super) unsafe fn create_file(
    name: &CStr,
    mode: u16,
    parent: *mut bindings::dentry,
    file: &Arc<dyn TextFile>,
) {
    let (name, data) = (
        name.as_char_ptr(),
        core::ptr::from_ref(file).cast_mut().cast(),
    );
    // SAFETY: By the function's requirement.
    unsafe { bindings::cec_debugfs_create_file(name, mode, parent, data, OPERATIONS) };
}

/// # Safety
///
/// `file` must have been opened by [`open`] and not been released.
unsafe fn open_of(file: *mut bindings::file) -> *mut Open {
    // SAFETY: By the function's requirement.
    unsafe {
        (*(*file).private_data.cast::<bindings::seq_file>())
            .private
            .cast()
    }
}

/// # Safety
///
/// Only for debugfs, as the `open` operation.
unsafe extern "C" fn open(inode: *mut bindings::inode, file: *mut bindings::file) -> c_int {
    from_result(|| {
        // SAFETY: The inode is valid.
        let text_file = unsafe { (*inode).i_private }.cast_const().cast();
        let state = pin_init!(Open { file: text_file, unfinished <- new_mutex!(KVVec::new()) });
        let state = KBox::pin_init(state, GFP_KERNEL_ACCOUNT)?;
        // SAFETY: The file is being opened. The box is not moved out of, and is freed here or in
        // `release`.
        unsafe {
            let state = KBox::into_raw(Pin::into_inner_unchecked(state));
            to_result(bindings::single_open(file, Some(show), state.cast()))
                .inspect_err(|_| drop(KBox::from_raw(state)))?;
        }
        Ok(0)
    })
}

/// # Safety
///
/// Only for `seq_read` and `seq_lseek`, on a file that [`open`] opened.
unsafe extern "C" fn show(out: *mut bindings::seq_file, _: *mut c_void) -> c_int {
    // SAFETY: By the function's requirement and the module's documentation.
    let (file, out) = unsafe {
        (
            &*(*(*out).private.cast::<Open>()).file,
            SeqFile::from_raw(out),
        )
    };
    from_result(|| file.show(out).map(|()| 0))
}

/// # Safety
///
/// Only for debugfs, as the `write` operation.
unsafe extern "C" fn write(
    file: *mut bindings::file,
    text: *const c_char,
    len: usize,
    _: *mut bindings::loff_t,
) -> isize {
    // SAFETY: By the function's requirement and the module's documentation.
    let (state, file) = unsafe { (&*open_of(file), &**(*open_of(file)).file) };
    let len = len.min(MAX_WRITE);
    let text = UserSlice::new(UserPtr::from_ptr(text.cast_mut().cast()), len);
    from_result(|| state.write(file, text, len).map(|()| len as isize))
}

/// # Safety
///
/// Only for debugfs, as the `release` operation.
unsafe extern "C" fn release(inode: *mut bindings::inode, file: *mut bindings::file) -> c_int {
    // SAFETY: This is the file's last operation, so it takes back the box from `open`. The
    // `TextFile` is only used while `debugfs_file_get` keeps it from being removed.
    unsafe {
        let state = KBox::from_raw(open_of(file));
        let dentry = bindings::cec_file_dentry(file);
        let last_line = state.unfinished.lock();
        if !last_line.is_empty() && bindings::debugfs_file_get(dentry) == 0 {
            // Nobody is left to take an error, and `store` logs a bad line.
            let _ = (*state.file).store(&last_line);
            bindings::debugfs_file_put(dentry);
        }
        bindings::single_release(inode, file)
    }
}
