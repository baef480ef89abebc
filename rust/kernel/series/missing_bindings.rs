// SPDX-License-Identifier: GPL-2.0

//! What only some kernels have in `kernel::bindings`.

#![allow(missing_docs, non_camel_case_types)]

/// Only ever behind a pointer.
#[cfg(not(has_gpio_device))]
pub enum gpio_device {}

/// Only ever behind a pointer.
#[cfg(not(has_gpio_device))]
pub enum gpio_chip {}
