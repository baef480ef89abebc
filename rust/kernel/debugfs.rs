// SPDX-License-Identifier: GPL-2.0

//! Text files in debugfs that take lines of commands.
//!
//! Those of `kernel::debugfs` set no owner, so a module can be unloaded under an open one. These
//! all run code of `cec_core`, which an open file keeps loaded.

use crate::{
    bindings::{S_IFMT, S_IFREG},
    series::prelude::*,
};
use kernel::{seq_file::SeqFile, sync::Arc};

#[cfg(CONFIG_DEBUG_FS)]
mod operations;

/// The contents of a file. Both methods may sleep.
pub trait TextFile: Send + Sync {
    /// Prints the contents. May be called again with more room.
    fn show(&self, out: &SeqFile) -> Result;

    /// Takes whole lines, of which the last may lack its newline.
    fn store(&self, _text: &[u8]) -> Result {
        Err(EPERM)
    }

    /// Whether `start` could be a good line that a program has cut in two, so that it is worth
    /// waiting for the rest. Otherwise it is stored at once, and its writer gets the error.
    fn could_begin_line(&self, start: &[u8]) -> bool {
        is_short_command(start)
    }
}

/// Whether `line` has at most 255 bytes, apart from white space and a comment.
pub fn is_short_command(line: &[u8]) -> bool {
    let command = line.iter().take_while(|byte| **byte != b'#');
    command.filter(|byte| !byte.is_ascii_whitespace()).count() < 256
}

/// A directory. Dropping it removes its files and waits for their running methods.
///
/// As is usual with debugfs, nothing fails because debugfs is absent or does not make an entry.
///
/// # Invariants
///
/// `dentry` is null or a directory, to which this holds a reference, because whoever owns a
/// directory above can remove it. It has put no file in it unless `owned` is set.
pub struct Dir {
    dentry: *mut crate::bindings::dentry,
    owned: bool,
    /// What the files' inodes point to.
    files: KVec<KBox<Arc<dyn TextFile>>>,
}

// SAFETY: debugfs does its own locking.
unsafe impl Send for Dir {}
// SAFETY: As above.
unsafe impl Sync for Dir {}

#[cfg_attr(not(CONFIG_DEBUG_FS), allow(unused_variables, unused_mut))]
impl Dir {
    /// One in which nothing is ever made.
    fn absent() -> Self {
        Self {
            dentry: core::ptr::null_mut(),
            owned: true,
            files: KVec::new(),
        }
    }

    /// A null `parent` is the top of debugfs.
    ///
    /// # Safety
    ///
    /// Any other must be a directory to which the caller holds a reference.
    unsafe fn create(name: &CStr, parent: *mut crate::bindings::dentry) -> Self {
        let mut dir = Self::absent();
        #[cfg(CONFIG_DEBUG_FS)]
        // SAFETY: By the function's requirement. The new directory may be removed with its parent
        // at once, so the reference comes from looking it up.
        unsafe {
            let made = crate::bindings::debugfs_create_dir(name.as_char_ptr(), parent);
            if kernel::error::from_err_ptr(made).is_ok() {
                dir.dentry = crate::bindings::debugfs_lookup(name.as_char_ptr(), parent);
            }
        }
        dir
    }

    /// Creates `name` at the top of debugfs.
    pub fn new(name: &CStr) -> Self {
        // SAFETY: The parent is null.
        unsafe { Self::create(name, core::ptr::null_mut()) }
    }

    /// Finds `name` at the top of debugfs, to make subdirectories in, or else creates it. If
    /// what has that name is no directory, or once its owner has removed it, they are not made.
    pub fn shared(name: &CStr) -> Self {
        #[cfg(CONFIG_DEBUG_FS)]
        {
            // SAFETY: The name is a string.
            let dentry = unsafe {
                crate::bindings::debugfs_lookup(name.as_char_ptr(), core::ptr::null_mut())
            };
            if !dentry.is_null() {
                let mut found = Self::absent();
                found.owned = false;
                // SAFETY: The lookup gave a reference to an entry that has an inode.
                // INVARIANT: It is kept only for a directory.
                unsafe {
                    match u32::from((*(*dentry).d_inode).i_mode) & S_IFMT {
                        crate::bindings::S_IFDIR => found.dentry = dentry,
                        _ => crate::bindings::dput(dentry),
                    }
                }
                return found;
            }
        }
        Self::new(name)
    }

    /// Creates a subdirectory.
    pub fn subdir(self: &Arc<Self>, name: &CStr) -> Subdir {
        Subdir {
            dir: match self.dentry.is_null() {
                true => Self::absent(),
                // SAFETY: By the type invariant.
                false => unsafe { Self::create(name, self.dentry) },
            },
            _parent: self.clone(),
        }
    }

    /// Adds a file with these permission bits. `EINVAL` if `mode` is that of another kind of entry.
    pub fn add(&mut self, name: &CStr, mode: u16, file: Arc<dyn TextFile>) -> Result {
        if !self.owned {
            return Err(EPERM);
        }
        if !matches!(u32::from(mode) & S_IFMT, 0 | S_IFREG) {
            return Err(EINVAL);
        }
        self.files.push(KBox::new(file, GFP_KERNEL)?, GFP_KERNEL)?;
        #[cfg(CONFIG_DEBUG_FS)]
        if let Some(file) = self.files.last().filter(|_| !self.dentry.is_null()) {
            // SAFETY: By the type invariant, and `file` is freed only after `drop` has removed
            // the directory.
            unsafe { operations::create_file(name, mode, self.dentry, file) };
        }
        Ok(())
    }
}

#[cfg(CONFIG_DEBUG_FS)]
impl Drop for Dir {
    fn drop(&mut self) {
        use crate::series::atomic::{atomic_load, Acquire};

        if self.dentry.is_null() {
            return;
        }
        // SAFETY: By the type invariant. A directory that is removed with one above it is unhashed
        // only when its files have gone, and their methods have ended.
        unsafe {
            let hashed_at = (&raw mut (*self.dentry).d_hash.pprev).cast::<usize>();
            if self.owned && atomic_load(hashed_at, Acquire) != 0 {
                crate::bindings::debugfs_remove(self.dentry);
            }
            crate::bindings::dput(self.dentry);
        }
    }
}

/// A directory in another, which it keeps from being removed.
pub struct Subdir {
    dir: Dir,
    _parent: Arc<Dir>,
}

impl Subdir {
    /// As [`Dir::add`].
    pub fn add(&mut self, name: &CStr, mode: u16, file: Arc<dyn TextFile>) -> Result {
        self.dir.add(name, mode, file)
    }
}
