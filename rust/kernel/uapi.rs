// SPDX-License-Identifier: GPL-2.0

//! The structs and constants of `<linux/cec.h>`.

use kernel::{
    prelude::*,
    transmute::{AsBytes, FromBytes},
};

#[allow(
    clippy::all,
    clippy::undocumented_unsafe_blocks,
    missing_docs,
    non_camel_case_types
)]
mod generated {
    use kernel::ffi;

    include!(concat!(
        env!("CEC_GENERATED"),
        "/rust/kernel/uapi_generated.rs"
    ));
}
pub use generated::*;

/// The ioctls' numbers, which bindgen cannot work out.
#[allow(missing_docs, reason = "the names are those of the header")]
pub mod ioctls {
    use super::{cec_caps, cec_connector_info, cec_event, cec_log_addrs, cec_msg};
    use kernel::ioctl::{_IOR, _IOW, _IOWR};

    const TYPE: u32 = b'a' as u32;
    pub const CEC_ADAP_G_CAPS: u32 = _IOWR::<cec_caps>(TYPE, 0);
    pub const CEC_ADAP_G_PHYS_ADDR: u32 = _IOR::<u16>(TYPE, 1);
    pub const CEC_ADAP_S_PHYS_ADDR: u32 = _IOW::<u16>(TYPE, 2);
    pub const CEC_ADAP_G_LOG_ADDRS: u32 = _IOR::<cec_log_addrs>(TYPE, 3);
    pub const CEC_ADAP_S_LOG_ADDRS: u32 = _IOWR::<cec_log_addrs>(TYPE, 4);
    pub const CEC_TRANSMIT: u32 = _IOWR::<cec_msg>(TYPE, 5);
    pub const CEC_RECEIVE: u32 = _IOWR::<cec_msg>(TYPE, 6);
    pub const CEC_DQEVENT: u32 = _IOWR::<cec_event>(TYPE, 7);
    pub const CEC_G_MODE: u32 = _IOR::<u32>(TYPE, 8);
    pub const CEC_S_MODE: u32 = _IOW::<u32>(TYPE, 9);
    pub const CEC_ADAP_G_CONNECTOR_INFO: u32 = _IOR::<cec_connector_info>(TYPE, 10);
}

macro_rules! plain_data {
    ($($name:ident: $size:literal bytes $(, $as_bytes:ident)?;)*) => {$(
        // The same size for 32-bit programs, which therefore need no translation.
        static_assert!(size_of::<$name>() == $size);
        // SAFETY: The struct holds only integers, for which every bit pattern is valid.
        unsafe impl FromBytes for $name {}
        $(
            // SAFETY: It has no union, and bindgen makes any padding an explicit field.
            unsafe impl $as_bytes for $name {}
        )?
    )*};
}

plain_data! {
    cec_caps: 76 bytes, AsBytes;
    cec_log_addrs: 92 bytes, AsBytes;
    cec_msg: 56 bytes, AsBytes;
    cec_drm_connector_info: 8 bytes, AsBytes;
    cec_event_lost_msgs: 4 bytes, AsBytes;
    cec_event_state_change: 6 bytes, AsBytes;
    // Safe code can set a small member of their unions, and leave the rest uninitialised.
    cec_connector_info: 68 bytes;
    cec_event: 80 bytes;
    ConnectorBytes: 68 bytes, AsBytes;
    EventBytes: 80 bytes, AsBytes;
}

/// The union of a [`cec_event`] or a [`cec_connector_info`], with every byte set.
#[repr(transparent)]
pub struct UnionBytes([u8; 64]);

impl UnionBytes {
    /// `member`, and then zeros.
    pub fn of(member: &impl AsBytes) -> Self {
        let mut bytes = [0; 64];
        for (place, byte) in bytes.iter_mut().zip(member.as_bytes()) {
            *place = *byte;
        }
        Self(bytes)
    }
}

/// A [`cec_event`] that can be copied to a program.
#[allow(missing_docs, reason = "the fields are those of the C struct")]
#[repr(C)]
pub struct EventBytes {
    pub ts: u64,
    pub event: u32,
    pub flags: u32,
    pub union: UnionBytes,
}

/// A [`cec_connector_info`] that can be copied to a program.
#[allow(missing_docs, reason = "the fields are those of the C struct")]
#[repr(C)]
pub struct ConnectorBytes {
    pub type_: u32,
    pub union: UnionBytes,
}

impl From<ConnectorBytes> for cec_connector_info {
    fn from(bytes: ConnectorBytes) -> Self {
        // The sizes are the same.
        Self::from_bytes_copy(bytes.as_bytes()).unwrap_or_default()
    }
}
