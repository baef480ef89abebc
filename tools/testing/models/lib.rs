// SPDX-License-Identifier: GPL-2.0

//! Models of what surrounds the protocol: a kernel, a bus, a TV and a board with a pin.
//!
//! The host tests, the fuzzer and the grid run the protocol in them. The guest tests use the devices.

pub mod amplifier;
pub mod board;
pub mod checks;
pub mod fixture;
pub mod noise;
pub mod recordings;
pub mod rig;
pub mod sender;
pub mod stalls;
pub mod television;
pub mod waveform;
pub mod wire;
