// SPDX-License-Identifier: GPL-2.0

//! `claim_playback`: the core is a player while no program has said what the adapter is.

use crate::{Identity, IdentityFlags, Owner, PhysAddr, Role, State};

/// What `cec-ctl --playback --osd-name Linux` asks for.
fn player() -> Identity {
    const HDMI_LICENSING: u32 = 0x00_0c03;
    let mut identity = Identity {
        vendor_id: HDMI_LICENSING,
        flags: IdentityFlags::ALLOW_RC_PASSTHRU,
        osd_name: *b"Linux\0\0\0\0\0\0\0\0\0\0",
        role_count: 1,
        ..Identity::default()
    };
    identity.roles[0] = Role {
        address_type: 3,
        device_type: 4,
        all_device_types: 0x10,
        features: [0; 12],
    };
    identity
}

/// The identity that the adapter must now take, if that changes.
pub(super) fn change(is_allowed: bool, state: &State, owner: Owner) -> Option<Identity> {
    // The root is a TV.
    let is_wanted = is_allowed && state.phys_addr != PhysAddr::ROOT;
    let has_roles = state.identity.role_count > 0;
    match owner {
        // An open handle that has cleared the roles may want there to be none.
        Owner::Nobody | Owner::Client if is_wanted && !has_roles => Some(player()),
        // libcec leaves a switch's identity behind if it is killed as it starts.
        Owner::LostFollower if is_wanted => Some(player()),
        Owner::Client if !is_wanted && has_roles => Some(Identity::default()),
        _ => None,
    }
}
