// SPDX-License-Identifier: GPL-2.0

//! Stands in for the TV's files and parameters in a build without `CONFIG_CEC_RUST_TV`.

pub(super) static ATTRIBUTES: [cec_kernel::node::Attribute<super::CecDevice>; 0] = [];

pub(super) fn default_settings() -> cec_protocol::TvSettings {
    cec_protocol::TvSettings
}
