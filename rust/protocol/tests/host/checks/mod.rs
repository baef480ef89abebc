// SPDX-License-Identifier: GPL-2.0

//! Checks that take any bytes as their input and panic if a property does not hold.
//!
//! The seeded tests give them random bytes, and `tools/testing/fuzz` gives them a fuzzer's.

pub mod adapter;
pub mod amplifier;
pub mod board;
pub mod choices;
pub mod edid;
pub mod evening;
pub mod injection;
pub mod line;
pub mod model;
pub mod noise;
pub mod recordings;
pub mod rudeness;
pub mod sender;
pub mod stalls;
pub mod television;
pub mod waveform;
pub mod wire;
