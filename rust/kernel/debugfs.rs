// SPDX-License-Identifier: GPL-2.0

//! Text files in debugfs that take lines of commands.
//!
//! Those of `kernel::debugfs` set no owner, so a module can be unloaded under an open one. These
//! all run code of `cec_core`, which an open file keeps loaded.

use kernel::{prelude::*, seq_file::SeqFile, sync::Arc};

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
}

/// A directory. Dropping it removes its files and waits for their running methods.
///
/// As is usual with debugfs, nothing fails because debugfs is absent or does not make an entry.
///
/// # Invariants
///
/// `dentry` is null, an error pointer, or a directory. This removes it if `owned` is set, and
/// otherwise holds a reference to it and has put no file in it.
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
    fn create(name: &CStr, parent: *mut crate::bindings::dentry) -> Self {
        let mut dir = Self {
            dentry: core::ptr::null_mut(),
            owned: true,
            files: KVec::new(),
        };
        #[cfg(CONFIG_DEBUG_FS)]
        {
            // SAFETY: The name is a string; `parent` is null, an error pointer or a directory.
            dir.dentry = unsafe { crate::bindings::debugfs_create_dir(name.as_char_ptr(), parent) };
        }
        dir
    }

    /// Creates `name` at the top of debugfs.
    pub fn new(name: &CStr) -> Self {
        Self::create(name, core::ptr::null_mut())
    }

    /// Finds `name` at the top of debugfs, to make subdirectories in, or else creates it.
    pub fn shared(name: &CStr) -> Self {
        #[cfg(CONFIG_DEBUG_FS)]
        {
            // SAFETY: The name is a string.
            let dentry = unsafe {
                crate::bindings::debugfs_lookup(name.as_char_ptr(), core::ptr::null_mut())
            };
            if !dentry.is_null() {
                // INVARIANT: The lookup took a reference.
                return Self {
                    dentry,
                    owned: false,
                    files: KVec::new(),
                };
            }
        }
        Self::new(name)
    }

    /// Creates a subdirectory.
    pub fn subdir(self: &Arc<Self>, name: &CStr) -> Subdir {
        Subdir {
            dir: Self::create(name, self.dentry),
            _parent: self.clone(),
        }
    }

    /// Adds a file with these permission bits.
    pub fn add(&mut self, name: &CStr, mode: u16, file: Arc<dyn TextFile>) -> Result {
        if !self.owned {
            return Err(EPERM);
        }
        self.files.push(KBox::new(file, GFP_KERNEL)?, GFP_KERNEL)?;
        #[cfg(CONFIG_DEBUG_FS)]
        if let Some(file) = self.files.last() {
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
        // SAFETY: By the type invariant.
        unsafe {
            match self.owned {
                true => crate::bindings::debugfs_remove(self.dentry),
                false => crate::bindings::dput(self.dentry),
            }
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
