// SPDX-License-Identifier: GPL-2.0

//! Which frame answers which request, and who gets it.

use crate::common::*;
use cec_guest::*;

/// The result of the player's blocking request, when these frames follow it.
fn ask(player: &Device, request: cec_msg, frames: &[&str]) -> cec_msg {
    let player = player.clone();
    let asking = background(move || player.transmit(request).unwrap());
    sleep_ms(frame_ms(request.len) as u64 + 20);
    frames.iter().for_each(|frame| sim::send(frame));
    asking.join_within(2000)
}

/// A player, and the follower that keeps the core from rejecting stray frames.
fn player_and_follower() -> (Device, Device) {
    let player = sim::player();
    let follower = player.reopen().with_mode(FOLLOWER);
    (player, follower)
}

#[test]
fn the_reply_takes_the_place_of_the_request() {
    let (player, follower) = player_and_follower();
    let reply = ask(&player, power_request(), &["04:90:00"]);
    assert_eq!(reply.frame(), "04:90:00");
    assert_eq!((reply.tx(), reply.rx()), (SENT, CEC_RX_STATUS_OK));
    assert_eq!((reply.reply, reply.timeout), (0x90, 1000));
    assert_in!(reply.rx_ts, reply.tx_ts + 1..now());
    assert_ne!(reply.sequence, 0);
    assert_eq!(follower.frames(), NOTHING);
}

#[test]
fn bytes_beyond_a_shorter_reply_are_zero() {
    let request = msg(LONGEST).with_reply(CEC_MSG_REPORT_POWER_STATUS);
    let reply = ask(&sim::player(), request, &["04:90:00"]);
    assert_eq!(reply.msg, msg("04:90:00").msg);
}

#[test]
fn other_opcodes_other_devices_and_short_frames_are_not_the_reply() {
    let (player, follower) = player_and_follower();
    let frames = [
        "04:9e:05",
        "54:90:01",
        "04:90",
        "04:00:46:00",
        "04:90:00",
        "04:90:02",
    ];
    assert_eq!(ask(&player, power_request(), &frames).frame(), "04:90:00");
    assert_eq!(
        follower.frames(),
        ["04:9e:05", "54:90:01", "04:00:46:00", "04:90:02"]
    );
}

#[test]
fn feature_abort_of_the_request_is_a_reply() {
    let player = sim::player();
    for request in [power_request(), msg("40:8f").with_timeout(500)] {
        let reply = ask(&player, request, &["04:00:8f:04"]);
        assert_eq!(reply.frame(), "04:00:8f:04");
        assert_eq!(reply.rx(), CEC_RX_STATUS_OK | CEC_RX_STATUS_FEATURE_ABORT);
    }
}

#[test]
fn any_device_may_answer_a_broadcast() {
    let request = msg("4f:85").with_reply(CEC_MSG_ACTIVE_SOURCE);
    let reply = ask(&sim::player(), request, &["8f:82:20:00"]);
    assert_eq!(
        (reply.frame().as_str(), reply.rx()),
        ("8f:82:20:00", CEC_RX_STATUS_OK)
    );
}

#[test]
fn initiate_arc_takes_either_report() {
    let (player, _follower) = player_and_follower();
    let reports = [CEC_MSG_REPORT_ARC_INITIATED, CEC_MSG_REPORT_ARC_TERMINATED];
    for (wanted, given) in reports.into_iter().flat_map(|a| reports.map(|b| (a, b))) {
        let frame = format!("04:{given:02x}");
        let reply = ask(&player, msg("40:c0").with_reply(wanted), &[&frame]);
        assert_eq!((reply.frame(), u32::from(reply.reply)), (frame, given));
    }
    let terminate = msg("40:c5").with_reply(CEC_MSG_REPORT_ARC_TERMINATED);
    assert_eq!(
        ask(&player, terminate, &["04:c1"]).rx(),
        CEC_RX_STATUS_TIMEOUT
    );
}

#[test]
fn a_vendor_reply_matches_the_vendor_and_the_byte_after_it() {
    let (player, _follower) = player_and_follower();
    let request = msg("40:a0:12:34:56:01").with_flags(CEC_MSG_FL_REPLY_VENDOR_ID);
    let frames = [
        "04:a0:12:34:57:02",
        "04:a0:12:34:56:03",
        "04:02",
        "04:a0:12:34:56:02:99",
    ];
    let reply = ask(&player, request.with_reply(2), &frames);
    assert_eq!(
        (reply.frame().as_str(), reply.flags),
        (frames[3], CEC_MSG_FL_REPLY_VENDOR_ID)
    );

    let reply = ask(&player, request, &["04:a0:12:34:56:00"]);
    assert_eq!((reply.rx(), reply.timeout), (CEC_RX_STATUS_OK, 1000));
    let reply = ask(&player, request.with_reply(2), &["04:00:a0:00"]);
    assert_eq!(reply.rx(), CEC_RX_STATUS_OK | CEC_RX_STATUS_FEATURE_ABORT);
}

#[test]
fn the_vendor_flag_is_only_for_vendor_commands_that_have_a_payload() {
    let player = sim::player();
    let short = msg("40:a0:12:34:56").with_flags(CEC_MSG_FL_REPLY_VENDOR_ID);
    assert_eq!(player.transmit(short), Err(EINVAL));
    let other = power_request().with_flags(CEC_MSG_FL_REPLY_VENDOR_ID);
    let reply = ask(&player, other, &["04:90:00"]);
    assert_eq!((reply.rx(), reply.flags), (CEC_RX_STATUS_OK, 0));
}

#[test]
fn a_cdc_message_is_never_a_reply() {
    let request = msg("4f:f8:10:00:00").with_reply(CEC_MSG_CDC_MESSAGE);
    let result = ask(&sim::player(), request, &["0f:f8:00:00:01"]);
    assert_eq!(result.rx(), CEC_RX_STATUS_TIMEOUT);
}

#[test]
fn followers_get_a_reply_if_the_request_says_so() {
    let (player, follower) = player_and_follower();
    let player = player.with_mode(FOLLOWER);
    let request = power_request().with_flags(CEC_MSG_FL_REPLY_TO_FOLLOWERS);
    let reply = ask(&player, request, &["04:90:00"]);
    assert_eq!(
        (reply.frame().as_str(), reply.flags),
        ("04:90:00", request.flags)
    );
    for handle in [&player, &follower] {
        let copy = only_message(handle);
        assert_eq!(
            (copy.frame(), copy.sequence),
            (reply.frame(), reply.sequence)
        );
        assert_eq!((copy.tx(), copy.rx(), copy.flags), (0, CEC_RX_STATUS_OK, 0));
    }
}

#[test]
fn a_reply_is_not_rejected_for_lack_of_a_follower() {
    let (player, wire) = (sim::player(), sim::wire());
    ask(&player, power_request(), &["04:90:00"]);
    sleep_ms(500);
    assert_eq!(wire.frames(), ["40:8f", "04:90:00"]);
}

#[test]
fn the_core_also_acts_on_a_reply() {
    let (player, wire) = (sim::player(), sim::wire());
    let reply = ask(
        &player,
        msg("40:8f").with_reply(CEC_MSG_GET_CEC_VERSION),
        &["04:9f"],
    );
    assert_eq!(reply.frame(), "04:9f");
    sleep_ms(500);
    assert_eq!(wire.frames(), ["40:8f", "04:9f", "40:9e:05"]);
}

#[test]
fn one_reply_ends_the_oldest_wait_only() {
    let first = sim::player().nonblocking();
    let second = first.reopen().nonblocking();
    start(&first, power_request());
    start(&second, power_request());
    sleep_ms(200);
    sim::send("04:90:00");
    sim::send("04:90:01");
    assert_eq!(first.frames(), ["04:90:00"]);
    assert_eq!(second.frames(), ["04:90:01"]);
}
