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
fn at_most_64_transmits_of_a_handle_wait_and_they_take_no_others_room() {
    let player = sim::player();
    let request = power_request().with_timeout(HOUR_MS);
    let greedy = [(); 3].map(|()| player.reopen().nonblocking());
    for handle in &greedy {
        for _ in 0..64 {
            handle.transmit(request).unwrap();
            sleep_ms(70);
        }
        assert_eq!(handle.transmit(request), Err(EBUSY));
    }
    let asker = background(move || player.transmit(msg("40:46").with_reply(CEC_MSG_SET_OSD_NAME)));
    sleep_ms(100);
    sim::send("04:47:54:56");
    assert_eq!(asker.join_within(10).unwrap().frame(), "04:47:54:56");

    sim::send("04:90:00");
    assert_eq!(
        greedy.each_ref().map(|handle| handle.frames().len()),
        [1, 0, 0]
    );
    greedy[0].transmit(request).unwrap();
    assert_eq!(greedy[0].transmit(request), Err(EBUSY));
    greedy[0].transmit("40:04").unwrap();
}

#[test]
fn a_reply_for_another_of_the_adapters_addresses_is_not_one() {
    let device = sim::device(identity(&[Role::Player, Role::Audio])).with_mode(FOLLOWER);
    let asker = device.reopen();
    let request = background(move || asker.transmit(power_request()));
    sleep_ms(100);
    sim::send("05:90:01");
    sim::send("04:90:00");
    assert_eq!(request.join_within(10).unwrap().frame(), "04:90:00");
    assert_eq!(device.frames(), ["05:90:01"]);
}

#[test]
fn a_reply_that_is_reported_before_the_result_counts_and_an_earlier_frame_does_not() {
    let player = sim::player().nonblocking();
    let follower = player.reopen().with_mode(FOLLOWER);
    for late_ms in [100, 300, 1500] {
        sim::command(&format!("cec0 late {late_ms}"));
        start(&player, power_request());
        sim::send("04:90:00");
        sleep_ms(3000);
        assert_eq!(only_message(&player).frame(), "04:90:00");
        assert_eq!(follower.frames(), NOTHING);

        // The TV gets the wire first.
        sim::command(&format!("cec0 late {late_ms}\nhold\nsend 04:90:01"));
        start(&player, power_request());
        sleep_ms(300);
        sim::command("release");
        sleep_ms(4000);
        assert_eq!(only_message(&player).rx(), CEC_RX_STATUS_TIMEOUT);
        assert_eq!(follower.frames(), ["04:90:01"]);
    }
}

#[test]
fn a_program_that_asks_and_closes_takes_nobodys_room_or_reply() {
    let (tv, player) = sim::tv_and_player();
    let node = player.node;
    let quitter = Nuisance::start(move || {
        let request = msg("40:9f")
            .with_reply(CEC_MSG_CEC_VERSION)
            .with_timeout(HOUR_MS);
        Device::open(node).nonblocking().transmit(request).unwrap();
        sleep_ms(600);
    });
    let _followers = [tv.with_mode(FOLLOWER), player.reopen().with_mode(FOLLOWER)];
    for _ in 0..400 {
        let reply = player.transmit(msg("40:9f").with_reply(CEC_MSG_CEC_VERSION));
        assert_eq!(reply.unwrap().frame(), "04:9e:05");
    }
    assert_in!(quitter.stop().len(), 65..);
    sleep_ms(1000);
    assert_eq!(player.status("message waiting for reply"), None);
}
