// SPDX-License-Identifier: GPL-2.0

use host_models::fixture::*;

/// Makes the calls that are due, and returns the terms of the frame that the driver gets.
fn launch(rig: &mut Rig) -> (u8, SignalFree) {
    match rig.run_commands()[..] {
        [.., Command::Transmit {
            attempts,
            signal_free,
            ..
        }] => (attempts, signal_free),
        ref others => panic!("no frame among {others:?}"),
    }
}

#[test]
fn attempts_and_signal_free_times() {
    let mut rig = player(Capabilities::NONE);
    let ticket = rig.ask("40:04", 0).unwrap();
    for (terms, outcome) in [
        ((4, SignalFree::SameInitiator), Outcome::ArbitrationLost),
        ((3, SignalFree::Retry), Outcome::LowDrive),
        ((2, SignalFree::Retry), Outcome::Nack),
        ((1, SignalFree::Retry), Outcome::Error),
    ] {
        assert_eq!(launch(&mut rig), terms);
        rig.report(outcome.into());
    }
    let status = TxStatus::from_bits(0x3e);
    assert_eq!(
        rig.result(ticket).tx,
        TxReport {
            status,
            arb_lost: 1,
            nack: 1,
            low_drive: 1,
            error: 1
        }
    );

    rig.hear("0f:36");
    rig.ask("45", 0).unwrap();
    assert_eq!(launch(&mut rig), (2, SignalFree::NewInitiator));
    rig.report(TxReport::after_retries(Outcome::Nack, 1));
    assert_eq!(rig.traffic(), "");
}

#[test]
fn an_answer_overtakes_a_full_queue_and_a_frame_that_has_not_started() {
    let mut rig = player(Capabilities::NONE);
    rig.ask("40:0d", 0).unwrap();
    rig.run_commands();
    for _ in 0..TRANSMIT_QUEUE_LEN {
        rig.ask("40:04", 0).unwrap();
    }
    assert_eq!(rig.ask("40:04", 0).unwrap_err(), Refusal::QueueFull);
    rig.hear("04:9f");
    assert_eq!(
        rig.traffic(),
        format!("40:9e:05 40:0d{}", " 40:04".repeat(18))
    );
}

#[test]
fn the_cores_frames_take_no_room_from_programs() {
    let mut rig = player(Capabilities::NONE);
    for _ in 0..MAX_AWAITED_REPLIES {
        rig.ask("40:8f", 0x90).unwrap();
        rig.drain();
    }
    assert_eq!(rig.ask("40:8f", 0x90).unwrap_err(), Refusal::TooManyWaits);
    (0..CORE_QUEUE_LEN).for_each(|_| rig.hear("04:9f"));
    for _ in 0..TRANSMIT_QUEUE_LEN {
        rig.ask("40:04", 0).unwrap();
    }
    assert_eq!(rig.ask("40:04", 0).unwrap_err(), Refusal::QueueFull);
}

#[test]
fn uncollected_results_take_no_room_from_the_core() {
    let mut rig = player(Capabilities::NONE);
    let mut accepted = 0;
    while rig.ask("40:04", 0).is_ok() {
        rig.traffic();
        accepted += 1;
    }
    assert_eq!(accepted, MAX_AWAITED_REPLIES + TRANSMIT_QUEUE_LEN + 1);
    (0..=CORE_QUEUE_LEN).for_each(|_| rig.hear("04:9f"));
    assert_eq!(rig.traffic(), ["40:9e:05"; CORE_QUEUE_LEN].join(" "));
    assert!(rig
        .adapter
        .to_string()
        .contains("dropped answer count: 1\n"));
}

#[test]
fn a_flood_of_requests_keeps_no_poll_out() {
    let mut rig = player(Capabilities::NONE);
    (0..2 * CORE_QUEUE_LEN).for_each(|_| rig.hear("04:9f"));
    rig.hear("4f:82:20:00");
    assert_eq!(
        rig.traffic(),
        format!("44 44{}", " 40:9e:05".repeat(CORE_QUEUE_LEN))
    );
}

#[test]
fn a_result_after_the_watchdog_is_not_credited_to_the_next_frame() {
    let mut rig = player(Capabilities::NONE);
    let [first, second] = ["40:36", "40:04"].map(|text| rig.ask(text, 0).unwrap());
    rig.run_commands();
    let token = rig.driver.held.unwrap().token;
    assert_eq!(rig.adapter.next_deadline(), Some(rig.now() + millis(2100)));
    rig.wait(millis(2100));
    assert_eq!(rig.adapter.collect(first), None, "the driver still has it");
    assert_eq!(rig.run_commands()[0], Command::GiveUp(token));
    assert_eq!(
        rig.result(first).tx.status,
        TxStatus::TIMEOUT | TxStatus::MAX_RETRIES
    );

    rig.adapter
        .transmit_done(token, Outcome::Sent.into(), rig.now());
    assert_eq!(rig.adapter.collect(second), None, "it was another frame's");
}

#[test]
fn transmits_can_be_left_to_another_caller() {
    let mut rig = player(Capabilities::NONE);
    rig.ask("40:04", 0).unwrap();
    rig.adapter.connector_changed(true);
    assert_eq!(
        rig.adapter.next_command_but_transmit(),
        Some(Command::StateChanged)
    );
    rig.adapter.command_done(&Command::StateChanged, true);
    assert_eq!(rig.adapter.next_command_but_transmit(), None);
    assert_eq!(rig.traffic(), "40:04");
}

#[test]
fn which_frames_answer_a_request() {
    let (ok, abort) = (RxStatus::OK, RxStatus::OK | RxStatus::FEATURE_ABORT);
    let none = RxStatus::TIMEOUT;
    for (asked, reply, heard, expected) in [
        ("40:8f", 0x90, "04:90:00", ok),
        ("40:8f", 0x90, "04:90", none),
        ("40:8f", 0x90, "54:90:00", none),
        ("40:8f", 0x90, "08:90:00", none),
        ("40:8f", 0x90, "04:00:8f:04", abort),
        ("40:8f", 0x90, "04:00:46:04", none),
        ("4f:85", 0x82, "8f:82:20:00", ok),
        ("40:c0", 0xc1, "04:c2", ok),
        ("40:c5", 0xc2, "04:c1", none),
        ("4f:f8:00:00:00", 0xf8, "0f:f8:00:00:01", none),
        ("40:a0:00:0c:03:01", 0x02, "04:a0:00:0c:03:02", ok),
        ("40:a0:00:0c:03:01", 0x02, "04:a0:00:0c:04:02", none),
        ("40:a0:00:0c:03:01", 0x02, "04:a0:00:0c:03:01", none),
    ] {
        let mut rig = player(Capabilities::NONE);
        // The flag applies only to vendor commands.
        let request = Request {
            reply,
            flags: MessageFlags::REPLY_VENDOR_ID,
            ..frame(asked).into()
        };
        let ticket = rig.adapter.transmit(DRIVER, &request).unwrap().1.unwrap();
        rig.drain();
        rig.hear(heard);
        rig.settle();
        let result = rig.result(ticket);
        assert_eq!(result.rx, expected, "{asked} and {heard}");
        assert_eq!(result.frame == frame(heard), expected != none);
        // Initiate ARC has two answers, and the result says which it got.
        if expected == ok {
            assert_eq!(result.reply, if asked == "40:c0" { 0xc2 } else { reply });
        }
    }
}

#[test]
fn without_an_address_only_what_finds_or_wakes_the_tv_is_sent() {
    for (text, is_sent) in [
        ("f0", true),
        ("f0:04", true),
        ("f0:0d", true),
        ("f0:36", false),
        ("f0:04:00", false),
        ("f5:04", false),
    ] {
        let mut rig = adapter(Capabilities::NONE);
        rig.adapter
            .set_identity(None, &identity_of(&[PLAYER]))
            .unwrap();
        let submitted = rig.adapter.transmit(DRIVER, &frame(text).into());
        let expected = is_sent.then_some(true).ok_or(Refusal::Unconfigured);
        assert_eq!(submitted.map(|it| it.1.is_some()), expected, "{text}");
    }
}

#[test]
fn a_poll_of_our_own_address_is_answered_without_being_queued() {
    let mut rig = player(Capabilities::NONE);
    let (message, id) = rig.adapter.transmit(DRIVER, &frame("44").into()).unwrap();
    assert_eq!(message.tx.status, TxStatus::NACK | TxStatus::MAX_RETRIES);
    assert!(id.is_none());
    assert_eq!(rig.traffic(), "");
}
