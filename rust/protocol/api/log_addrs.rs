// SPDX-License-Identifier: GPL-2.0

//! What a device says it is, and the logical addresses that follow from that.

use super::flags::flags;
use crate::{LogAddrSet, PhysAddr, Refusal};

/// The most logical addresses that one adapter holds.
pub const MAX_ROLES: usize = 4;

const VERSION_1_4: u8 = 5;
const VERSION_2_0: u8 = 6;
const NO_VENDOR: u32 = u32::MAX;

// Logical address types.
const TV: u8 = 0;
const RECORDER: u8 = 1;
const TUNER: u8 = 2;
const PLAYER: u8 = 3;
const AUDIO_SYSTEM: u8 = 4;
const SPECIFIC: u8 = 5;
const UNREGISTERED: u8 = 6;

// Primary device types.
const RESERVED_DEVICE: u8 = 2;
const SWITCH_DEVICE: u8 = 6;
const LAST_DEVICE: u8 = 7;

flags! {
    /// Options of an [`Identity`].
    IdentityFlags: u32 {
        /// Use the unregistered address when no other is free.
        ALLOW_UNREG_FALLBACK = 1,
        /// Turn remote-control keys into input events.
        ALLOW_RC_PASSTHRU = 2,
        /// Take part in capability discovery and control, and nothing else.
        CDC_ONLY = 4,
        /// Set by the core: the last claim got no address.
        CONFIG_FAILED = 8,
    }
}

/// One function of a device, which gets one logical address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Role {
    /// A `CEC_LOG_ADDR_TYPE_*` value.
    pub address_type: u8,
    /// A `CEC_OP_PRIM_DEVTYPE_*` value.
    pub device_type: u8,
    /// `CEC_OP_ALL_DEVTYPE_*` bits.
    pub all_device_types: u8,
    /// The remote-control profile, then the device features. Each ends with a byte whose top bit
    /// is clear.
    pub features: [u8; 12],
}

impl Role {
    /// The feature bytes in use, if both lists end.
    pub(crate) fn used_features(&self) -> Option<&[u8]> {
        let mut list_ends = (0..self.features.len()).filter(|at| self.features[*at] & 0x80 == 0);
        self.features.get(..=list_ends.nth(1)?)
    }

    pub(crate) fn is_switch(&self) -> bool {
        self.device_type == SWITCH_DEVICE
    }

    /// The addresses set aside for this role.
    pub(crate) fn addresses(&self, phys_addr: PhysAddr) -> LogAddrSet {
        LogAddrSet::from_mask(match self.address_type {
            TV if phys_addr == PhysAddr::ROOT => 1 << 0,
            RECORDER => (1 << 1) | (1 << 2) | (1 << 9),
            TUNER => (1 << 3) | (1 << 6) | (1 << 7) | (1 << 10),
            PLAYER => (1 << 4) | (1 << 8) | (1 << 11),
            AUDIO_SYSTEM => 1 << 5,
            TV | SPECIFIC => 1 << 14,
            _ => 0,
        })
    }

    /// The addresses to try when all of [`Self::addresses`] are taken.
    pub(crate) fn spare_addresses(&self, phys_addr: PhysAddr, cec2: bool) -> LogAddrSet {
        LogAddrSet::from_mask(match self.address_type {
            TV if phys_addr == PhysAddr::ROOT => 1 << 14,
            AUDIO_SYSTEM | UNREGISTERED => 0,
            _ if cec2 => (1 << 12) | (1 << 13),
            _ => 0,
        })
    }
}

/// What an adapter presents itself as. One with no roles leaves the adapter unconfigured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity {
    /// A `CEC_OP_CEC_VERSION_*` value.
    pub version: u8,
    /// The IEEE OUI, or all ones for none.
    pub vendor_id: u32,
    /// The options.
    pub flags: IdentityFlags,
    /// The name for on-screen menus, ending in NUL.
    pub osd_name: [u8; 15],
    /// How many of `roles` are in use.
    pub role_count: u8,
    /// The device's functions.
    pub roles: [Role; MAX_ROLES],
}

impl Default for Identity {
    fn default() -> Self {
        Self {
            version: VERSION_2_0,
            vendor_id: NO_VENDOR,
            flags: IdentityFlags::NONE,
            osd_name: [0; 15],
            role_count: 0,
            roles: [Role::default(); MAX_ROLES],
        }
    }
}

impl Identity {
    /// Checks a request for an adapter that holds up to `max_roles` addresses, and clears the
    /// parts that have no meaning.
    pub(crate) fn checked(mut self, max_roles: u8) -> Result<Self, Refusal> {
        self.flags = self.flags.without(IdentityFlags::CONFIG_FAILED);
        self.osd_name[14] = 0;
        if self.is_cdc_only() {
            // `cec_is_cdc_only()` in <linux/cec.h> looks for one unregistered switch.
            self.role_count = 1;
            self.roles[0] = Role {
                address_type: UNREGISTERED,
                device_type: SWITCH_DEVICE,
                ..Role::default()
            };
            self.osd_name[0] = 0;
            self.vendor_id = NO_VENDOR;
        }
        if self.role_count > max_roles {
            return Err(Refusal::TooManyAddresses);
        }
        if self.vendor_id != NO_VENDOR && self.vendor_id > 0xff_ffff {
            return Err(Refusal::BadVendorId);
        }
        if !matches!(self.version, VERSION_1_4 | VERSION_2_0) {
            return Err(Refusal::BadVersion);
        }
        for (role, index) in self.roles.iter_mut().zip(0..) {
            if index >= self.role_count {
                *role = Role::default();
            } else if role.address_type > UNREGISTERED {
                return Err(Refusal::BadAddressType);
            } else if role.device_type > LAST_DEVICE || role.device_type == RESERVED_DEVICE {
                return Err(Refusal::BadDeviceType);
            } else {
                let used = role.used_features().map(<[u8]>::len);
                role.features[used.ok_or(Refusal::UnterminatedFeatures)?..].fill(0);
            }
        }
        self.check_combination().map(|()| self)
    }

    fn check_combination(&self) -> Result<(), Refusal> {
        let roles = self.active_roles();
        let count = |kind| roles.iter().filter(|it| it.address_type == kind).count();
        let is_cec2_pair = roles.len() == 2
            && count(TV) + count(AUDIO_SYSTEM) == 1
            && count(PLAYER) + count(RECORDER) == 1;

        if roles.len() < 2 {
            Ok(())
        } else if count(UNREGISTERED) > 0 {
            Err(Refusal::UnregisteredNotAlone)
        } else if roles.iter().any(|role| count(role.address_type) > 1) {
            Err(Refusal::RepeatedAddressType)
        } else if count(RECORDER) > 0 && count(PLAYER) > 0 {
            Err(Refusal::RecorderAndPlayer)
        } else if self.is_cec2() && !is_cec2_pair {
            Err(Refusal::BadCec2Combination)
        } else {
            Ok(())
        }
    }

    /// Gives up the roles. Programs can still read their details and the flags.
    pub(crate) fn clear(&mut self) {
        self.role_count = 0;
        self.osd_name[0] = 0;
        self.vendor_id = NO_VENDOR;
        self.version = VERSION_2_0;
    }

    /// The roles in use.
    pub fn active_roles(&self) -> &[Role] {
        &self.roles[..usize::from(self.role_count).min(MAX_ROLES)]
    }

    pub(crate) fn is_cec2(&self) -> bool {
        self.version >= VERSION_2_0
    }

    pub(crate) fn is_cdc_only(&self) -> bool {
        self.flags.has(IdentityFlags::CDC_ONLY)
    }

    /// Whether the unregistered address will do when no other has been claimed.
    pub(crate) fn accepts_unregistered(&self) -> bool {
        self.flags.has(IdentityFlags::ALLOW_UNREG_FALLBACK)
            || self.roles[0].address_type == UNREGISTERED
    }

    /// The index of the role that offers the TV a picture. A TV and a switch have none.
    pub fn source_role(&self) -> Option<usize> {
        let find = |types: &[u8]| {
            let mut roles = self.active_roles().iter();
            roles.position(|role| types.contains(&role.address_type))
        };
        let source = find(&[PLAYER, RECORDER, TUNER]).or(find(&[AUDIO_SYSTEM, SPECIFIC]));
        source.filter(|_| find(&[TV]).is_none())
    }

    pub(crate) fn vendor(&self) -> Option<[u8; 3]> {
        let [_, oui @ ..] = self.vendor_id.to_be_bytes();
        (self.vendor_id != NO_VENDOR).then_some(oui)
    }

    pub(crate) fn name(&self) -> Option<&[u8]> {
        let name = self.osd_name.split(|byte| *byte == 0).next();
        name.filter(|it| !it.is_empty())
    }
}
