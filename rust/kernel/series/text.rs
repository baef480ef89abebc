// SPDX-License-Identifier: GPL-2.0

//! C strings. Linux 6.18 has a `CStr` of its own, which is not the type of `c"..."`.

pub use core::ffi::CStr;
#[cfg(has_core_cstr)]
pub use kernel::str::{as_char_ptr_in_const_context, CStrExt, CString};
#[cfg(not(has_core_cstr))]
pub use stand_ins::*;

use kernel::str::BStr;

/// `text` as the functions of the `kernel` crate take it.
#[inline]
pub const fn for_kernel(text: &CStr) -> &kernel::str::CStr {
    #[cfg(not(has_core_cstr))]
    let text = {
        let bytes = text.to_bytes_with_nul();
        // SAFETY: The bytes end with their only NUL.
        unsafe { kernel::str::CStr::from_bytes_with_nul_unchecked(bytes) }
    };
    text
}

/// `text` for formatting.
#[inline]
pub fn shown(text: &CStr) -> &BStr {
    BStr::from_bytes(text.to_bytes())
}

#[cfg(not(has_core_cstr))]
mod stand_ins {
    use core::{ffi::CStr, fmt, ops::Deref};
    use kernel::{alloc::AllocError, error::Result, ffi::c_char};

    /// The address of `text`, for C.
    pub const fn as_char_ptr_in_const_context(text: &CStr) -> *const c_char {
        text.as_ptr().cast()
    }

    /// Conversions to and from the kernel's `char *`, which is unsigned.
    pub trait CStrExt {
        /// The address, for C.
        fn as_char_ptr(&self) -> *const c_char;

        /// The string at `start`.
        ///
        /// # Safety
        ///
        /// It must end with a NUL, and not change during `'a`.
        unsafe fn from_char_ptr<'a>(start: *const c_char) -> &'a Self;
    }

    impl CStrExt for CStr {
        #[inline]
        fn as_char_ptr(&self) -> *const c_char {
            as_char_ptr_in_const_context(self)
        }

        unsafe fn from_char_ptr<'a>(start: *const c_char) -> &'a Self {
            // SAFETY: By the method's requirement.
            unsafe { Self::from_ptr(start.cast()) }
        }
    }

    /// A [`CStr`] on the heap.
    pub struct CString(kernel::str::CString);

    impl CString {
        /// `EINVAL` if the text has a NUL in it.
        pub fn try_from_fmt(text: fmt::Arguments<'_>) -> Result<Self> {
            kernel::str::CString::try_from_fmt(text).map(Self)
        }
    }

    impl TryFrom<&CStr> for CString {
        type Error = AllocError;

        fn try_from(text: &CStr) -> Result<Self, AllocError> {
            super::for_kernel(text).try_into().map(Self)
        }
    }

    impl Deref for CString {
        type Target = CStr;

        fn deref(&self) -> &CStr {
            // SAFETY: The bytes end with their only NUL.
            unsafe { CStr::from_bytes_with_nul_unchecked(self.0.to_bytes_with_nul()) }
        }
    }
}
