// SPDX-License-Identifier: GPL-2.0

//! Checks that take any bytes as their input and panic if a property does not hold.
//!
//! The seeded tests give them random bytes, and `tools/testing/fuzz` gives them a fuzzer's.

pub mod adapter;
pub mod choices;
pub mod edid;
pub mod injection;
pub mod line;
pub mod recovery;
pub mod tv;
