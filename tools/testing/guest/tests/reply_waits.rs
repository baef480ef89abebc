// SPDX-License-Identifier: GPL-2.0

//! How a wait for a reply ends, and how many there can be.

use crate::common::*;
use cec_guest::*;

#[test]
fn a_wait_times_out_counting_from_the_end_of_the_request() {
    let player = sim::player();
    for (request, ms) in [
        (power_request(), 1000.0),
        (power_request().with_timeout(150), 150.0),
        (msg("40:8f").with_timeout(3000), 3000.0),
    ] {
        let result = player.transmit(request).unwrap();
        assert_eq!(result.frame(), "40:8f");
        assert_eq!((result.tx(), result.rx()), (SENT, CEC_RX_STATUS_TIMEOUT));
        assert_in!(ms_between(result.tx_ts, result.rx_ts), ms..ms + 5.0);
    }
}

#[test]
fn waits_time_out_in_the_order_of_their_deadlines() {
    let player = sim::player().nonblocking();
    let [long, short, medium] =
        [3000, 500, 1500].map(|ms| start(&player, power_request().with_timeout(ms)).sequence);
    for expected in [short, medium, long] {
        assert_eq!(player.poll(POLLIN, 2000), POLLIN);
        assert_eq!(only_message(&player).sequence, expected);
    }
}

#[test]
fn a_request_that_is_not_acknowledged_does_not_wait() {
    let player = sim::player();
    sim::occupy(&[]);
    let (result, took) = timed(|| player.transmit(power_request()).unwrap());
    assert_eq!((result.tx(), result.rx()), (NACKED, 0));
    assert_in!(took, 0.0..300.0);
}

#[test]
fn an_answered_nonblocking_request_queues_one_message() {
    let player = sim::player().nonblocking();
    let request = start(&player, power_request());
    sleep_ms(200);
    assert_eq!(player.frames(), NOTHING);
    sim::send("04:90:00");
    sleep_ms(2000);
    let reply = only_message(&player);
    assert_eq!(
        (reply.frame().as_str(), reply.sequence),
        ("04:90:00", request.sequence)
    );
    assert_eq!((reply.tx(), reply.rx()), (SENT, CEC_RX_STATUS_OK));
}

#[test]
fn an_unanswered_nonblocking_request_queues_one_message() {
    let player = sim::player().nonblocking();
    let request = start(&player, power_request());
    sleep_ms(2000);
    let result = only_message(&player);
    assert_eq!(
        (result.frame().as_str(), result.sequence),
        ("40:8f", request.sequence)
    );
    assert_eq!((result.tx(), result.rx()), (0, CEC_RX_STATUS_TIMEOUT));
}

#[test]
fn unplugging_aborts_the_waits() {
    let player = sim::player();
    let nonblocking = player.reopen().nonblocking();
    start(&nonblocking, power_request());
    let blocked = background(move || player.transmit(power_request()).unwrap());
    sleep_ms(300);
    sim::command("cec0 unplug");

    let result = blocked.join_within(10);
    assert_eq!((result.tx(), result.rx()), (SENT, CEC_RX_STATUS_ABORTED));
    let result = only_message(&nonblocking);
    assert_eq!((result.tx(), result.rx()), (0, CEC_RX_STATUS_ABORTED));
}

#[test]
fn a_request_that_was_on_the_wire_during_a_flush_reports_its_wait_as_aborted() {
    let player = sim::player();
    let asker = player.reopen();
    let blocked = background(move || asker.transmit(power_request()).unwrap());
    sleep_ms(20);
    player.set_phys_addr(NO_PHYS_ADDR).unwrap();
    let result = blocked.join_within(100);
    assert_eq!((result.tx(), result.rx()), (SENT, CEC_RX_STATUS_ABORTED));
}

#[test]
fn closing_a_handle_aborts_its_waits() {
    let player = sim::player().nonblocking();
    let follower = player.reopen().with_mode(FOLLOWER);
    start(&player, power_request().with_timeout(HOUR_MS));
    sleep_ms(100);
    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR);
    drop(player);
    assert_eq!(only_message(&monitor).rx(), CEC_RX_STATUS_ABORTED);
    sim::send("04:90:00");
    assert_eq!(only_message(&follower).sequence, 0);
}

#[test]
fn at_most_64_transmits_wait_and_closing_a_handle_frees_its_own() {
    let kept = sim::player().nonblocking();
    let closed = kept.reopen().nonblocking();
    let request = power_request().with_timeout(HOUR_MS);
    let wait_on = |handle: &Device, count| {
        for _ in 0..count {
            handle.transmit(request).unwrap();
            sleep_ms(70);
        }
    };
    wait_on(&kept, 54);
    wait_on(&closed, 10);
    assert_eq!(kept.transmit(request), Err(EBUSY));
    assert_eq!(kept.reopen().transmit(request), Err(EBUSY));
    assert_eq!(kept.reopen().transmit("40:04").unwrap().tx(), SENT);

    drop(closed);
    wait_on(&kept, 10);
    assert_eq!(kept.transmit(request), Err(EBUSY));
    assert_eq!(kept.frames(), NOTHING);
}
