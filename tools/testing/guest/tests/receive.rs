// SPDX-License-Identifier: GPL-2.0

//! `CEC_RECEIVE`, a handle's message queue, and which frames get that far.

use cec_guest::*;

#[test]
fn a_received_message_has_only_its_bytes_status_and_time() {
    let player = sim::player().with_mode(FOLLOWER);
    let start = now();
    sim::send("04:44:41");
    let received = player.receive(1234).unwrap();
    let expected = cec_msg {
        rx_ts: received.rx_ts,
        rx_status: CEC_RX_STATUS_OK as u8,
        ..msg("04:44:41").with_timeout(1234)
    };
    assert_eq!(received, expected);
    assert_in!(received.rx_ts, start..now());
}

#[test]
fn an_empty_queue_is_eagain_or_etimedout() {
    let player = sim::player().with_mode(FOLLOWER);
    let (result, took) = timed(|| player.receive(300));
    assert_eq!(result, Err(ETIMEDOUT));
    assert_in!(took, 299.0..320.0);

    let player = player.nonblocking();
    let (result, took) = timed(|| player.receive(300));
    assert_eq!(result, Err(EAGAIN));
    assert_in!(took, 0.0..1.0);
}

#[test]
fn events_do_not_prolong_the_timeout() {
    let device = sim::unconfigured();
    let waiter = device.reopen();
    let receiver = background(move || timed(|| waiter.receive(500)));
    for port in 1..=4 {
        sleep_ms(100);
        device.set_phys_addr(port << 12).unwrap();
    }
    let (result, took) = receiver.join_within(1000);
    assert_eq!(result, Err(ETIMEDOUT));
    assert_in!(took, 499.0..520.0);
}

#[test]
fn without_a_timeout_it_waits_and_each_message_goes_to_one_caller() {
    let player = sim::player().with_mode(FOLLOWER);
    let receivers = [player.clone(), player].map(|handle| background(move || handle.receive(0)));
    sleep_ms(10_000);
    sim::send("04:36");
    assert_eq!(receivers.iter().filter(|task| task.is_blocked()).count(), 1);
    sim::send("04:8f");
    let mut frames = receivers.map(|task| task.join_within(10).unwrap().frame());
    frames.sort();
    assert_eq!(frames, ["04:36", "04:8f"]);
}

#[test]
fn a_queue_holds_54_messages_and_then_counts_the_oldest_as_lost() {
    let slow = sim::player().with_mode(FOLLOWER);
    let quick = slow.reopen().with_mode(FOLLOWER);
    quick.events();
    let frames: Vec<_> = (0..61).map(|n| format!("04:89:{n:02x}")).collect();
    let send = |frames: &[String]| {
        for frame in frames {
            sim::send(frame);
            assert_eq!(quick.frames(), [frame.as_str()]);
        }
    };
    send(&frames[..54]);
    assert_eq!(slow.events(), []);
    send(&frames[54..59]);
    assert_eq!(slow.events(), [(Event::LostMessages(5), 0)]);
    send(&frames[59..]);
    assert_eq!(slow.events(), [(Event::LostMessages(2), 0)]);
    assert_eq!(slow.frames(), frames[7..]);
    assert_eq!(quick.events(), []);
}

#[test]
fn results_of_transmits_share_that_queue() {
    let player = sim::player().nonblocking();
    for _ in 0..56 {
        player.transmit("40").unwrap();
        sleep_ms(50);
    }
    assert_eq!(player.events(), [(Event::LostMessages(2), 0)]);
    assert_eq!(player.messages().len(), 54);
}

#[test]
fn followers_get_no_polls_and_no_frames_for_others_or_from_our_address() {
    let player = sim::player().with_mode(FOLLOWER);
    for frame in ["04", "50:04", "4f:36", "0f:36", "ff:36"] {
        sim::send(frame);
        // The frame from our address is followed by a poll of it.
        sleep_ms(200);
    }
    assert_eq!(player.frames(), ["0f:36", "ff:36"]);
}

#[test]
fn a_follower_of_an_unconfigured_adapter_gets_nothing() {
    let device = sim::unconfigured().with_mode(FOLLOWER);
    device.set_log_addrs(Role::Player).unwrap();
    sim::send("0f:36");
    assert_eq!(device.frames(), NOTHING);
}
