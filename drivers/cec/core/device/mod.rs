// SPDX-License-Identifier: GPL-2.0

//! What programs see: the nodes, their ioctls, sysfs and debugfs.

pub(crate) mod cec_device;
mod debugfs;
mod file;
mod ioctl;
pub(crate) mod numbers;
pub(crate) mod subsystem;
pub mod uapi;
