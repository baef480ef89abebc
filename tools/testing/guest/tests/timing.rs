// SPDX-License-Identifier: GPL-2.0

//! Frame durations, signal-free times and arbitration, in virtual time.

use crate::common::*;
use cec_guest::*;

#[test]
fn timestamps_mark_the_end_of_the_frame() {
    let (player, wire) = (sim::player(), sim::wire());
    for frame in ["40", "40:04", LONGEST] {
        sleep_ms(100);
        let start = now();
        let sent = player.transmit(frame).unwrap();
        assert_ms(ms_between(start, sent.tx_ts), frame_ms(sent.len));
        assert_ms(ms_between(sent.tx_ts, now()), 0.0);
        assert_ms(ms_between(sent.tx_ts, wire.receive(10).unwrap().rx_ts), 0.0);
    }
}

#[test]
fn the_same_initiator_waits_seven_bits() {
    let player = sim::player();
    let (first, second) = (player.transmit("40:04"), player.transmit("40:04"));
    let gap = ms_between(first.unwrap().tx_ts, second.unwrap().tx_ts);
    assert_ms(gap, 7.0 * BIT_MS + frame_ms(2));
}

#[test]
fn a_new_initiator_waits_five_bits() {
    let (tv, _player) = sim::tv_and_player();
    let reply = tv
        .transmit(msg("04:83").with_reply(CEC_MSG_REPORT_PHYSICAL_ADDR))
        .unwrap();
    assert_ms(
        ms_between(reply.tx_ts, reply.rx_ts),
        5.0 * BIT_MS + frame_ms(5),
    );
}

#[test]
fn a_retry_waits_three_bits() {
    let (player, start) = (sim::player(), now());
    let refused = player.transmit("45").unwrap();
    assert_ms(
        ms_between(start, refused.tx_ts),
        2.0 * frame_ms(1) + 3.0 * BIT_MS,
    );
}

#[test]
fn the_lower_address_wins_arbitration_and_the_loser_retries() {
    let (tv, player) = sim::tv_and_player();
    let (tv, player, wire) = (tv.nonblocking(), player.nonblocking(), sim::wire());
    // After a third device's frame, both wait for the same signal-free time.
    sim::command("send 5f:87:00:00:01");
    sleep_ms(200);
    sim::command("hold");
    start(&player, "4f:36");
    start(&tv, "0f:36");
    sim::command("release");
    sleep_ms(500);

    assert_eq!(only_message(&tv).tx(), SENT);
    let loser = only_message(&player);
    assert_eq!(
        (loser.tx(), loser.failures()),
        (SENT | CEC_TX_STATUS_ARB_LOST, [1, 0, 0, 0])
    );
    assert_eq!(wire.frames(), ["5f:87:00:00:01", "0f:36", "4f:36"]);
}
