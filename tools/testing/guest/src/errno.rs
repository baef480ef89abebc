// SPDX-License-Identifier: GPL-2.0

//! Error numbers that can be compared.

use std::{fmt, io};

/// What a failed system call left in `errno`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Errno(pub i32);

/// The result of a system call.
pub type Result<T = ()> = std::result::Result<T, Errno>;

macro_rules! errnos {
    ($($name:ident)*) => {
        $(pub const $name: Errno = Errno(libc::$name);)*

        impl fmt::Debug for Errno {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match *self {
                    $($name => f.write_str(stringify!($name)),)*
                    Self(other) => write!(f, "{}", io::Error::from_raw_os_error(other)),
                }
            }
        }
    };
}

errnos! {
    EACCES EAGAIN EBUSY EFAULT EINTR EINVAL EIO ENODEV ENOENT ENOMEM ENONET ENOTTY ENXIO EPERM
    ETIMEDOUT
}

impl From<io::Error> for Errno {
    fn from(error: io::Error) -> Self {
        Self(error.raw_os_error().unwrap_or(libc::EIO))
    }
}

/// Turns the -1 of a failed system call into its `errno`.
pub fn check<T: PartialEq + From<i8>>(returned: T) -> Result<T> {
    if returned == T::from(-1) {
        return Err(io::Error::last_os_error().into());
    }
    Ok(returned)
}
