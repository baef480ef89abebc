// SPDX-License-Identifier: GPL-2.0

//! What an adapter can be asked to present itself as.

use crate::uapi::*;
use std::ffi::c_char;

/// The physical address of an adapter that is not connected.
pub const NO_PHYS_ADDR: u16 = CEC_PHYS_ADDR_INVALID as u16;

/// A type of logical address, with the device types that usually go with it.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub enum Role {
    Tv = CEC_LOG_ADDR_TYPE_TV,
    Recorder = CEC_LOG_ADDR_TYPE_RECORD,
    Tuner = CEC_LOG_ADDR_TYPE_TUNER,
    Player = CEC_LOG_ADDR_TYPE_PLAYBACK,
    Audio = CEC_LOG_ADDR_TYPE_AUDIOSYSTEM,
    Specific = CEC_LOG_ADDR_TYPE_SPECIFIC,
    Unregistered = CEC_LOG_ADDR_TYPE_UNREGISTERED,
}

impl Role {
    fn device_types(self) -> (u32, u32) {
        match self {
            Self::Tv => (CEC_OP_PRIM_DEVTYPE_TV, CEC_OP_ALL_DEVTYPE_TV),
            Self::Recorder => (CEC_OP_PRIM_DEVTYPE_RECORD, CEC_OP_ALL_DEVTYPE_RECORD),
            Self::Tuner => (CEC_OP_PRIM_DEVTYPE_TUNER, CEC_OP_ALL_DEVTYPE_TUNER),
            Self::Player => (CEC_OP_PRIM_DEVTYPE_PLAYBACK, CEC_OP_ALL_DEVTYPE_PLAYBACK),
            Self::Audio => (
                CEC_OP_PRIM_DEVTYPE_AUDIOSYSTEM,
                CEC_OP_ALL_DEVTYPE_AUDIOSYSTEM,
            ),
            Self::Specific => (CEC_OP_PRIM_DEVTYPE_PROCESSOR, CEC_OP_ALL_DEVTYPE_SWITCH),
            Self::Unregistered => (CEC_OP_PRIM_DEVTYPE_SWITCH, CEC_OP_ALL_DEVTYPE_SWITCH),
        }
    }
}

/// A CEC 1.4 device with these roles, no name and no vendor. With no roles, it gives addresses up.
pub fn identity(roles: &[Role]) -> cec_log_addrs {
    let mut identity = cec_log_addrs {
        cec_version: CEC_OP_CEC_VERSION_1_4 as u8,
        num_log_addrs: roles.len() as u8,
        vendor_id: CEC_VENDOR_ID_NONE,
        ..Default::default()
    };
    for (index, role) in roles.iter().enumerate() {
        let (primary, all) = role.device_types();
        identity.log_addr_type[index] = *role as u8;
        identity.primary_device_type[index] = primary as u8;
        identity.all_device_types[index] = all as u8;
    }
    identity
}

impl From<Role> for cec_log_addrs {
    fn from(role: Role) -> Self {
        identity(&[role])
    }
}

impl cec_log_addrs {
    /// Follows CEC 2.0.
    pub fn cec2(self) -> Self {
        Self {
            cec_version: CEC_OP_CEC_VERSION_2_0 as u8,
            ..self
        }
    }

    /// Has this OSD name.
    pub fn with_name(mut self, name: &str) -> Self {
        for (place, byte) in self.osd_name.iter_mut().zip(name.bytes()) {
            *place = byte as c_char;
        }
        self
    }

    /// Has this vendor ID.
    pub fn with_vendor(self, vendor_id: u32) -> Self {
        Self { vendor_id, ..self }
    }

    /// Has these `CEC_LOG_ADDRS_FL_` flags.
    pub fn with_flags(self, flags: u32) -> Self {
        Self { flags, ..self }
    }
}

/// The text in a field that must end with a NUL.
#[track_caller]
pub fn text_of(field: &[c_char]) -> String {
    let end = field.iter().position(|c| *c == 0).expect("a NUL");
    field[..end].iter().map(|c| *c as u8 as char).collect()
}
