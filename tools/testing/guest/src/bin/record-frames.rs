// SPDX-License-Identifier: GPL-2.0

//! Usage: record-frames FRAME...
//!
//! Has a player on the simulated wire send the frames, and hands the recording to the host.

use cec_guest::{gpio::Driver, *};

fn main() {
    prove_locking(false);
    let (_tv, player) = gpio::tv_and_player([Driver::Rust; 2], "");
    gpio::record(|| {
        sleep_ms(10);
        for frame in std::env::args().skip(1) {
            assert_eq!(player.transmit(&*frame).unwrap().tx(), CEC_TX_STATUS_OK);
        }
        sleep_ms(10);
    });
    export("wire.vcd", read(gpio::path("vcd")) + "\n");
}
