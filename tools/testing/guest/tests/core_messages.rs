// SPDX-License-Identifier: GPL-2.0

//! What the core answers on a device's behalf.

use crate::common::*;
use cec_guest::*;

/// The requests that the core handles, and the answers of [`full_player`].
const EXCHANGES: [(&str, &str); 6] = [
    ("04:9f", "40:9e:06"),
    ("04:8c", "4f:87:12:34:56"),
    ("04:ff", "40:00:ff:04"),
    ("04:83", "4f:84:10:00:04"),
    ("04:46", "40:47:41:42"),
    ("04:a5", "4f:a6:06:10:00:00"),
];

fn full_player() -> Device {
    sim::device(
        identity(&[Role::Player])
            .cec2()
            .with_name("AB")
            .with_vendor(0x123456),
    )
}

#[test]
fn the_core_answers_and_followers_do_not_see_the_requests() {
    let (player, wire) = (full_player(), sim::wire());
    for follower in [
        CEC_MODE_NO_FOLLOWER,
        CEC_MODE_FOLLOWER,
        CEC_MODE_EXCL_FOLLOWER,
    ] {
        player.set_mode(CEC_MODE_INITIATOR | follower).unwrap();
        for (request, answer) in EXCHANGES {
            assert_eq!(answers(&wire, request), [answer]);
        }
        assert_eq!(player.frames(), NOTHING);
    }
}

#[test]
fn passthrough_leaves_the_requests_to_the_follower_while_it_lasts() {
    let (player, wire) = (full_player().with_mode(PASSTHROUGH), sim::wire());
    for request in EXCHANGES
        .map(|exchange| exchange.0)
        .into_iter()
        .chain(["f4:46"])
    {
        assert_eq!(answers(&wire, request), NOTHING);
        assert_eq!(player.frames(), [request]);
    }
    drop(player);
    assert_eq!(answers(&wire, "04:9f"), ["40:9e:06"]);
}

#[test]
fn an_exclusive_initiator_does_not_silence_the_core() {
    let (_player, wire) = (
        sim::player().with_mode(CEC_MODE_EXCL_INITIATOR),
        sim::wire(),
    );
    assert_eq!(answers(&wire, "04:9f"), ["40:9e:05"]);
}

#[test]
fn what_a_device_does_not_have_is_a_feature_abort() {
    let (player, wire) = (sim::player().with_mode(FOLLOWER), sim::wire());
    for opcode in ["8c", "46", "a5"] {
        assert_eq!(
            answers(&wire, &format!("04:{opcode}")),
            [format!("40:00:{opcode}:00")]
        );
    }
    assert_eq!(player.frames(), NOTHING);
}

#[test]
fn the_longest_name_and_features_fill_a_frame() {
    let mut wanted = identity(&[Role::Player])
        .cec2()
        .with_name("AAAAAAAAAAAAAAB");
    wanted.features[0][..10].fill(0x80);
    let (player, wire) = (sim::device(wanted), sim::wire());
    assert_eq!(
        text_of(&player.log_addrs().unwrap().osd_name),
        "A".repeat(14)
    );
    assert_eq!(
        answers(&wire, "04:46"),
        [format!("40:47{}", ":41".repeat(14))]
    );
    assert_eq!(
        answers(&wire, "04:a5"),
        [format!("4f:a6:06:10{}:00:00", ":80".repeat(10))]
    );
}

#[test]
fn each_address_answers_for_itself() {
    let (_device, wire) = (
        sim::device(identity(&[Role::Player, Role::Audio])),
        sim::wire(),
    );
    assert_eq!(answers(&wire, "04:83"), ["4f:84:10:00:04"]);
    assert_eq!(answers(&wire, "05:83"), ["5f:84:10:00:05"]);
}

#[test]
fn an_unregistered_device_gets_only_broadcast_answers() {
    let (player, wire) = (full_player().with_mode(FOLLOWER), sim::wire());
    for (request, answer) in EXCHANGES {
        let expected = Some(answer).filter(|answer| answer.starts_with("4f"));
        assert_eq!(
            answers(&wire, &request.replacen('0', "f", 1)),
            expected.as_slice()
        );
    }
    assert_eq!(answers(&wire, "f4:8f"), NOTHING);
    assert_eq!(player.frames(), NOTHING);
}

#[test]
fn a_switch_ignores_abort() {
    let mut switch = identity(&[Role::Player]);
    switch.primary_device_type[0] = CEC_OP_PRIM_DEVTYPE_SWITCH as u8;
    let (_switch, wire) = (sim::device(switch), sim::wire());
    assert_eq!(answers(&wire, "04:ff"), NOTHING);
}

#[test]
fn a_directed_message_is_rejected_only_if_there_is_no_follower() {
    let (player, wire) = (sim::player(), sim::wire());
    assert_eq!(answers(&wire, "04:8f"), ["40:00:8f:00"]);
    assert_eq!(answers(&wire, "04:fe:01"), ["40:00:fe:00"]);
    for frame in ["0f:36", "f4:36", "04:00:04:00", "04:44:41", "04:45", "04"] {
        assert_eq!(answers(&wire, frame), NOTHING, "{frame}");
    }
    player.set_mode(FOLLOWER).unwrap();
    assert_eq!(answers(&wire, "04:8f"), NOTHING);
}

#[test]
fn reports_of_physical_addresses_and_feature_aborts_go_to_followers() {
    let player = sim::player().with_mode(FOLLOWER);
    let frames = ["5f:84:20:00:05", "04:00:04:00"];
    frames.into_iter().for_each(sim::send);
    assert_eq!(player.frames(), frames);
}
