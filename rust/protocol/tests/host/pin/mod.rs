// SPDX-License-Identifier: GPL-2.0

//! The pin engine on a simulated wire.

mod boards;
mod captures;
mod disturbances;
mod faults;
mod injected;
mod language;
mod out_of_spec;
mod rig;
mod timing;
mod traffic;

use crate::seeded::for_each_input;
use cec_protocol::pin::Sensing;
use host_models::{checks::line, wire::Wire};

/// At address 0.
const TV: usize = 0;
/// At address 4.
const PLAYER: usize = 1;
/// Has no address, and reports every frame.
const MONITOR: usize = 2;

const LONGEST: &str = "40:a0:00:ff:55:aa:01:80:7f:fe:12:34:56:78:9a:bc";

/// A wire that has been free for a while.
fn wire_with(sensing: Sensing) -> Wire {
    let mut wire = Wire::new(0);
    for address in [Some(0), Some(4), None] {
        wire.attach(address, sensing);
    }
    wire.run_millis(50);
    wire
}

fn wire() -> Wire {
    wire_with(Sensing::Interrupt)
}

#[test]
fn damaged_frames_noise_and_requests_at_any_moment() {
    let (mut read, mut damaged) = (0, 0);
    let ran_all = for_each_input(2000, 1024, |input| {
        let found = line::check(input);
        (read, damaged) = (read + found.0, damaged + found.1);
    });
    assert!(!ran_all || read > 500 && damaged > 500, "{read} {damaged}");
}
