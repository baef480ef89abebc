// SPDX-License-Identifier: GPL-2.0

//! Converting between the structs of `<linux/cec.h>` and the protocol's types.

use crate::adapter::host::Connector;
use cec_kernel::uapi::*;
use cec_protocol::{
    Event, EventKind, Frame, Identity, IdentityFlags, LogAddr, Message, MessageFlags, Request,
    Role, State,
};

/// The frame in `msg`, if its length is possible.
pub fn frame_from(msg: &cec_msg) -> Option<Frame> {
    Frame::from_prefix(&msg.msg, msg.len as usize)
}

/// What `msg` asks to have sent.
pub fn request_from(msg: &cec_msg) -> Request {
    Request {
        frame: frame_from(msg),
        reply: msg.reply,
        timeout_ms: msg.timeout,
        flags: MessageFlags::from_bits(msg.flags as u8),
    }
}

/// `message` as programs and C drivers see it.
pub fn msg_from(message: &Message) -> cec_msg {
    cec_msg {
        tx_ts: message.tx_at,
        rx_ts: message.rx_at,
        len: message.frame.len() as u32,
        timeout: message.timeout_ms,
        sequence: message.sequence,
        flags: message.flags.bits().into(),
        msg: *message.frame.padded(),
        reply: message.reply,
        rx_status: message.rx.bits(),
        tx_status: message.tx.status.bits(),
        tx_arb_lost_cnt: message.tx.arb_lost,
        tx_nack_cnt: message.tx.nack,
        tx_low_drive_cnt: message.tx.low_drive,
        tx_error_cnt: message.tx.error,
        ..Default::default()
    }
}

/// The identity that `request` asks for, unchecked.
pub fn identity_from(request: &cec_log_addrs) -> Identity {
    Identity {
        version: request.cec_version,
        vendor_id: request.vendor_id,
        flags: IdentityFlags::from_bits(request.flags),
        osd_name: request.osd_name,
        role_count: request.num_log_addrs,
        roles: core::array::from_fn(|role| Role {
            address_type: request.log_addr_type[role],
            device_type: request.primary_device_type[role],
            all_device_types: request.all_device_types[role],
            features: request.features[role],
        }),
    }
}

/// The identity and addresses in `state`. The roles have no address until a claim has succeeded.
pub fn log_addrs_from(state: &State) -> cec_log_addrs {
    let identity = &state.identity;
    let mut all = cec_log_addrs {
        log_addr_mask: state.addresses.mask(),
        cec_version: identity.version,
        num_log_addrs: identity.role_count,
        vendor_id: identity.vendor_id,
        flags: identity.flags.bits(),
        osd_name: identity.osd_name,
        ..Default::default()
    };
    for (n, role) in identity.roles.iter().enumerate() {
        let address = state.role_addresses[n].filter(|_| state.configured);
        all.log_addr[n] = address.map_or(CEC_LOG_ADDR_INVALID as u8, LogAddr::get);
        all.primary_device_type[n] = role.device_type;
        all.log_addr_type[n] = role.address_type;
        all.all_device_types[n] = role.all_device_types;
        all.features[n] = role.features;
    }
    all
}

/// `connector` as C drivers see it.
pub fn connector_info_from(connector: Option<Connector>) -> cec_connector_info {
    connector_bytes_from(connector).into()
}

pub(super) fn connector_bytes_from(connector: Option<Connector>) -> ConnectorBytes {
    let drm = connector.map(|Connector { card, id }| cec_drm_connector_info {
        card_no: card,
        connector_id: id,
    });
    ConnectorBytes {
        type_: drm.map_or(CEC_CONNECTOR_TYPE_NO_CONNECTOR, |_| CEC_CONNECTOR_TYPE_DRM),
        union: UnionBytes::of(&drm.unwrap_or_default()),
    }
}

pub(super) fn event_bytes_from(event: &Event) -> EventBytes {
    let (kind, union) = match event.kind {
        EventKind::State {
            phys_addr,
            addresses,
            has_connector,
        } => {
            let change = cec_event_state_change {
                phys_addr: phys_addr.0,
                log_addr_mask: addresses.mask(),
                have_conn_info: has_connector.into(),
            };
            (CEC_EVENT_STATE_CHANGE, UnionBytes::of(&change))
        }
        EventKind::LostMessages(count) => (CEC_EVENT_LOST_MSGS, UnionBytes::of(&count)),
        // The events of each line are numbered in pairs, in the order of `Line`.
        EventKind::Level(line, high) => (
            CEC_EVENT_PIN_CEC_LOW + 2 * line as u32 + u32::from(high),
            UnionBytes::of(&0u32),
        ),
    };
    EventBytes {
        ts: event.at,
        event: kind,
        flags: event.flags.bits().into(),
        union,
    }
}
