// SPDX-License-Identifier: GPL-2.0

//! Which frames may be sent, and what the sender learns.

use crate::common::*;
use cec_guest::*;

fn raw(frame: &str) -> cec_msg {
    msg(frame).with_flags(CEC_MSG_FL_RAW)
}

#[test]
fn frames_of_every_length_arrive_unchanged() {
    let (tv, player) = sim::tv_and_player();
    let monitor = tv.reopen().with_mode(CEC_MODE_MONITOR);
    let _follower = tv.with_mode(FOLLOWER);
    for len in 1..=16 {
        let frame = &LONGEST[..len * 3 - 1];
        let sent = player.transmit(frame).unwrap();
        assert_eq!(
            (sent.frame().as_str(), sent.tx(), sent.rx()),
            (frame, SENT, 0)
        );
        assert_eq!((sent.failures(), sent.rx_ts), ([0; 4], 0));
        assert_eq!(monitor.receive(10).unwrap().frame(), frame);
    }
    assert_eq!(player.frames(), NOTHING);
}

#[test]
fn a_nonblocking_result_is_queued_for_the_sender_alone() {
    let player = sim::player().nonblocking();
    let follower = player.reopen().with_mode(FOLLOWER);
    let accepted = player.transmit("40:04").unwrap();
    assert_eq!((accepted.tx(), accepted.tx_ts), (0, 0));
    assert_eq!(player.receive(0), Err(EAGAIN));
    sleep_ms(100);

    let result = only_message(&player);
    assert_eq!(
        (result.frame().as_str(), result.tx(), result.rx()),
        ("40:04", SENT, 0)
    );
    assert_eq!(result.sequence, accepted.sequence);
    assert_eq!(follower.frames(), NOTHING);
}

#[test]
fn sequence_numbers_count_up_across_handles() {
    let player = sim::player();
    let other = player.reopen().nonblocking();
    let first = player.transmit("40:04").unwrap().sequence;
    assert_ne!(first, 0);
    assert_eq!(other.transmit("40:04").unwrap().sequence, first + 1);
    assert_eq!(player.transmit("44").unwrap().sequence, first + 2);
}

#[test]
fn a_broadcast_needs_no_acknowledgement() {
    let player = sim::player();
    sim::occupy(&[]);
    assert_eq!(player.transmit("4f:82:10:00").unwrap().tx(), SENT);
}

#[test]
fn a_poll_of_oneself_is_refused_at_once_without_the_wire() {
    let (player, wire) = (sim::player(), sim::wire());
    for handle in [player.reopen().nonblocking(), player] {
        let (result, took) = timed(|| handle.transmit("44").unwrap());
        assert_eq!((result.tx(), result.failures()), (NACKED, [0, 1, 0, 0]));
        assert_in!(ms_between(result.tx_ts, now()), 0.0..1.0);
        assert_in!(took, 0.0..1.0);
        sleep_ms(200);
        assert_eq!(handle.frames(), NOTHING);
    }
    assert_eq!(wire.frames(), NOTHING);
}

#[test]
fn invalid_messages_are_einval() {
    let (player, wire) = (sim::player(), sim::wire());
    for (why, message) in [
        ("broadcast poll", msg("4f")),
        ("to itself", msg("44:04")),
        ("foreign initiator", msg("50:04")),
        ("unregistered initiator", msg("f0:04")),
        ("reply to a poll", msg("40").with_reply(CEC_MSG_STANDBY)),
        ("timeout for a poll", msg("40").with_timeout(1)),
        ("timeout for a raw poll", raw("40").with_timeout(1)),
    ] {
        assert_eq!(player.transmit(message), Err(EINVAL), "{why}");
    }
    sleep_ms(500);
    assert_eq!(wire.frames(), NOTHING);
}

#[test]
fn a_poll_may_come_from_any_address() {
    let player = sim::player();
    for poll in ["00", "50", "f0"] {
        assert_eq!(player.transmit(poll).unwrap().tx(), SENT);
    }
}

#[test]
fn a_raw_message_is_sent_as_it_is() {
    let (player, wire) = (sim::player(), sim::wire());
    sim::occupy(&[0, 4]);
    let frames = ["4f", "44", "44:04", "50:04", "4f:f8:12:34:00"];
    for frame in frames {
        let sent = player.transmit(raw(frame)).unwrap();
        assert_eq!((sent.tx(), sent.flags), (SENT, CEC_MSG_FL_RAW), "{frame}");
    }
    assert_eq!(wire.frames(), frames);
}

#[test]
fn a_cdc_message_gets_the_adapters_physical_address() {
    let (player, wire) = (sim::player(), sim::wire());
    assert_eq!(
        player.transmit("4f:f8:12:34:00").unwrap().frame(),
        "4f:f8:10:00:00"
    );
    assert_eq!(wire.frames(), ["4f:f8:10:00:00"]);
}

#[test]
fn an_adapter_that_was_never_given_an_identity_is_eperm() {
    let device = sim::unconfigured();
    for address in [NO_PHYS_ADDR, 0x1000] {
        device.set_phys_addr(address).unwrap();
        assert_eq!(device.transmit("f0:04"), Err(EPERM));
        assert_eq!(device.transmit(raw("f0:04")), Err(EPERM));
    }
}

#[test]
fn without_a_physical_address_only_the_tv_may_be_polled_or_woken() {
    let (device, wire) = (sim::unconfigured(), sim::wire());
    device.set_log_addrs(Role::Player).unwrap();
    for frame in ["f4", "f0:36", "f4:04", "ff:04", "f0:04:00", "40:8f"] {
        assert_eq!(device.transmit(frame), Err(ENONET), "{frame}");
    }
    assert_eq!(device.transmit(msg("f0:04").with_reply(0x90)), Err(EINVAL));
    for message in [msg("f0"), msg("f0:04"), msg("f0:0d"), raw("f0:36")] {
        assert_eq!(device.transmit(message).unwrap().tx(), SENT);
    }
    assert_eq!(wire.frames(), ["f0", "f0:04", "f0:0d", "f0:36"]);
}

#[test]
fn during_a_claim_only_raw_messages_may_be_sent() {
    let device = sim::unconfigured().nonblocking();
    device.set_phys_addr(0x1000).unwrap();
    device.set_log_addrs(Role::Player).unwrap();
    assert_eq!(device.transmit("f0:04"), Err(ENONET));
    assert_eq!(device.reopen().transmit(raw("f0:04")).unwrap().tx(), SENT);
}
