// SPDX-License-Identifier: GPL-2.0

//! What programs see: the nodes, their ioctls, sysfs and debugfs.

pub(crate) mod chardev;
mod debugfs;
mod ioctl;
pub(crate) mod registry;
mod saved_settings;
mod sleep;
pub(crate) mod sysfs;
#[cfg_attr(without_tv, path = "tv/absent.rs")]
mod tv;
pub mod uapi;

use crate::adapter::state::AdapterState;
use cec_kernel::{module::Owner, uapi::cec_caps};
use kernel::sync::Arc;

/// Which levels of the hotplug and 5 V lines a new handle is told.
#[derive(Clone, Copy, Default)]
pub enum InitialLevels {
    /// The last that [`Adapter::line_changed`](crate::Adapter::line_changed) gave.
    #[default]
    Reported,
    /// What [`AdapterOps::level`](crate::AdapterOps::level) then says.
    Asked,
    /// None.
    None,
}

/// A registered adapter.
pub(crate) struct CecDevice {
    pub(crate) state: Arc<AdapterState>,
    pub(crate) caps: cec_caps,
    /// The module that an open file keeps loaded.
    pub(crate) owner: Option<Owner>,
    pub(crate) driver_handles_sleep: bool,
    pub(crate) initial_levels: InitialLevels,
}
