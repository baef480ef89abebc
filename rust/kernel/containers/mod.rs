// SPDX-License-Identifier: GPL-2.0

//! Types that hold values.

pub mod bound;
pub mod resource;
pub mod singleton;
