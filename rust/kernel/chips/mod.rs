// SPDX-License-Identifier: GPL-2.0

//! The platform data with which C bridge drivers hand out their CEC hardware.

pub mod dw_hdmi;
#[cfg(all(CONFIG_I2C = "y", has_i2c))]
pub mod tda998x;
