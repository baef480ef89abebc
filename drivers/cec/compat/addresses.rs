// SPDX-License-Identifier: GPL-2.0

//! The calls by which a driver sets addresses and names its connector.

use crate::{
    bindings::{
        self, cec_adapter, cec_connector_info, cec_log_addrs, drm_connector, edid,
        CEC_CONNECTOR_TYPE_DRM,
    },
    shim::Shim,
};
use cec_core::{uapi, Connector, PhysAddr};
use cec_protocol::{phys_addr_from_edid, phys_addr_offset_in_edid};
use core::slice;
use kernel::{error::from_result, prelude::*};

const EDID_BLOCK_LEN: usize = 128;
/// Where the base block says how many blocks follow it.
const EDID_EXTENSION_COUNT: usize = 126;

/// # Safety
///
/// `edid` must be null, or a base block followed by the extensions that it counts.
pub(crate) unsafe fn phys_addr_in(edid: *const edid) -> PhysAddr {
    let bytes = edid.cast::<u8>();
    if bytes.is_null() {
        return PhysAddr::INVALID;
    }
    // SAFETY: By the function's requirement.
    phys_addr_from_edid(unsafe {
        let blocks = 1 + usize::from(*bytes.add(EDID_EXTENSION_COUNT));
        slice::from_raw_parts(bytes, blocks * EDID_BLOCK_LEN)
    })
}

/// # Safety
///
/// `info` must be null or valid.
pub(crate) unsafe fn connector_in(info: *const cec_connector_info) -> Option<Connector> {
    // SAFETY: By the function's requirement, and the type says which member is in use.
    let drm = unsafe {
        let info = info
            .as_ref()
            .filter(|info| info.type_ == CEC_CONNECTOR_TYPE_DRM)?;
        info.__bindgen_anon_1.drm
    };
    Some(Connector {
        card: drm.card_no,
        id: drm.connector_id,
    })
}

impl Shim {
    /// A C driver counts on its callbacks having run, and its fields being current, on return.
    fn catch_up(&self, wait_for_claim: bool) {
        self.adapter.run_callbacks();
        if wait_for_claim && self.is_registered() {
            self.adapter.wait_for_claim();
        }
        self.mirror_state();
    }
}

c_api! {
    /// Sets the identity, or clears it if `request` is null or has no address.
    fn cec_s_log_addrs(raw: *mut cec_adapter, request: *mut cec_log_addrs, block: bool) -> c_int {
        // SAFETY: By this function's requirement.
        let (shim, request) = unsafe { (Shim::from_raw(raw), request.as_ref()) };
        from_result(|| {
            let shim = shim.ok_or(ENODEV)?;
            shim.adapter.set_identity(&request.map(uapi::identity_from).unwrap_or_default())?;
            shim.catch_up(block);
            Ok(0)
        })
    }

    /// Reports the physical address.
    fn cec_s_phys_addr(raw: *mut cec_adapter, address: u16, block: bool) {
        // SAFETY: By this function's requirement.
        if let Some(shim) = unsafe { Shim::from_raw(raw) } {
            shim.adapter.set_phys_addr(PhysAddr(address));
            shim.catch_up(block);
        }
    }

    /// Reports the physical address in an EDID, which may be null.
    fn cec_s_phys_addr_from_edid(raw: *mut cec_adapter, edid: *const edid) {
        // SAFETY: By this function's requirement.
        unsafe { cec_s_phys_addr(raw, phys_addr_in(edid).0, false) };
    }

    /// Names the adapter's connector, or with null none.
    fn cec_s_conn_info(raw: *mut cec_adapter, info: *const cec_connector_info) {
        // SAFETY: By this function's requirement.
        if let (Some(shim), connector) = unsafe { (Shim::from_raw(raw), connector_in(info)) } {
            shim.adapter.set_connector(connector);
        }
    }

    /// The physical address in `size` bytes of EDID. `offset`, unless null, gets its place or 0.
    fn cec_get_edid_phys_addr(edid: *const u8, size: c_uint, offset: *mut c_uint) -> u16 {
        // SAFETY: By this function's requirement.
        let (edid, offset) = unsafe {
            let edid = (!edid.is_null()).then(|| slice::from_raw_parts(edid, size as usize));
            (edid.unwrap_or_default(), offset.as_mut())
        };
        if let Some(offset) = offset {
            *offset = phys_addr_offset_in_edid(edid).unwrap_or(0) as c_uint;
        }
        phys_addr_from_edid(edid).0
    }

    /// Describes a DRM connector.
    fn cec_fill_conn_info_from_drm(info: *mut cec_connector_info, connector: *const drm_connector) {
        // SAFETY: By this function's requirement.
        unsafe {
            let drm = bindings::cec_compat_identify(connector);
            let connector = Connector { card: drm.card_no, id: drm.connector_id };
            info.write(uapi::connector_info_from(Some(connector)));
        }
    }
}
