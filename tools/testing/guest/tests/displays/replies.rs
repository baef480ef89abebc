// SPDX-License-Identifier: GPL-2.0

//! A late interrupt of the dongle, in which the helper reports a frame before a result.

use super::*;
use crate::common::power_request;

/// The TV's core answers this within 100 ms.
fn ask_with_one_interrupt(player: &Device) -> cec_msg {
    set("irq_delay_ms", 200);
    let request = msg("40:9f").with_reply(CEC_MSG_CEC_VERSION);
    let result = player.transmit(request).unwrap();
    assert_eq!(result.tx(), CEC_TX_STATUS_OK);
    result
}

#[test]
fn the_c_core_misses_the_reply() {
    let rig = Rig::load(Helper::Dongle, Core::C);
    let result = ask_with_one_interrupt(&rig.player());
    assert_eq!(result.rx(), CEC_RX_STATUS_TIMEOUT);
}

#[test]
fn the_reply_counts_and_an_earlier_frame_does_not() {
    let rig = Rig::load(Helper::Dongle, Core::Rust);
    let player = rig.player();
    // Reported before the request, while it is on the wire, and together with its result.
    for (delay_ms, pause_ms) in [(0, 10), (20, 0), (80, 0)] {
        set("irq_delay_ms", delay_ms);
        rig.tv.transmit("04:90:01").unwrap();
        sleep_ms(pause_ms);
        let result = player.transmit(power_request()).unwrap();
        assert_eq!(result.rx(), CEC_RX_STATUS_TIMEOUT, "{delay_ms} ms late");
        assert_eq!(player.frames(), ["04:90:01"]);
    }

    let result = ask_with_one_interrupt(&player);
    assert_eq!(result.rx(), CEC_RX_STATUS_OK);
    assert_eq!(result.frame(), "04:9e:05");
    assert_eq!(player.frames(), NOTHING);
}
