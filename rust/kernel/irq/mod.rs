// SPDX-License-Identifier: GPL-2.0

//! Interrupts that are requested by number.
//!
//! A number is taken only from a device that vouches for it, and only for as long as that does:
//!
//! | The number is from | Until |
//! | --- | --- |
//! | `Gpio::irq` | The line is dropped |
//! | `i2c::try_irq`, `dw_hdmi::Resources::of` | The device is unbound |
//! | The platform device that the caller is probing | That is unbound |
//!
//! Requesting any other fails with `ENXIO`. An interrupt that is still requested at the end of that
//! time is freed then, and its guard does nothing from then on.

pub mod edge;
pub(crate) mod grant;
mod request;
pub mod shared;

pub use grant::Grants;
