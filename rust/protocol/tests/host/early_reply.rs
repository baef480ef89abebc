// SPDX-License-Identifier: GPL-2.0

use host_models::fixture::*;

/// A request that the driver has held for `before` ms reports these frames, and its result `after`
/// ms later. Returns its reply, and what a follower got.
fn exchange(before: u32, heard: &[&str], after: u32) -> (Option<String>, Vec<String>) {
    let mut rig = player(Capabilities::NONE);
    let (follower, asker) = (rig.open_as(0x11), rig.open_as(1));
    let sender = Sender {
        handle: Some(asker),
        ..DRIVER
    };
    let request = Request {
        reply: 0x90,
        ..frame("40:8f").into()
    };
    let submitted = rig.adapter.transmit(sender, &request).unwrap();
    rig.run_commands();
    rig.wait(millis(before));
    heard.iter().for_each(|text| rig.hear(text));
    rig.wait(millis(after));
    rig.report(Outcome::Sent.into());
    rig.settle();
    let result = rig.result(submitted.1.unwrap());
    let followed = std::iter::from_fn(|| rig.handle(follower).messages.pop_front());
    (
        (result.rx == RxStatus::OK).then(|| result.frame.to_string()),
        followed.map(|message| message.frame.to_string()).collect(),
    )
}

#[test]
fn a_reply_counts_though_it_is_reported_before_the_result() {
    for (before, after) in [(130, 0), (150, 1), (1000, 40)] {
        let reply = Some("04:90:00".into());
        assert_eq!(exchange(before, &["04:90:00"], after), (reply, vec![]));
    }
}

#[test]
fn a_frame_from_before_the_request_does_not() {
    // Too soon for both to have been on the wire, or the request fits in after it.
    for (before, after) in [(0, 70), (20, 50), (80, 0), (500, 60), (500, 900)] {
        let followed = vec!["04:90:01".into()];
        assert_eq!(exchange(before, &["04:90:01"], after), (None, followed));
    }
}

#[test]
fn a_further_frame_neither_overtakes_an_early_reply_nor_loses_it() {
    let heard = ["04:90:00", "0f:36"];
    let (reply, followed) = exchange(300, &heard, 0);
    assert_eq!(reply.unwrap(), heard[0]);
    assert_eq!(followed, heard);
}

#[test]
fn an_early_reply_is_not_rejected_and_a_failed_request_has_none() {
    for (outcome, rx) in [
        (Outcome::Sent, RxStatus::OK),
        (Outcome::Nack, RxStatus::NONE),
    ] {
        let mut rig = player(Capabilities::NONE);
        let ticket = rig.ask("40:8f", 0x90).unwrap();
        rig.run_commands();
        rig.wait(millis(200));
        rig.hear("04:90:00");
        rig.report(TxReport::after_retries(outcome, 4));
        assert_eq!(rig.result(ticket).rx, rx);
        assert_eq!(rig.traffic(), "");
    }
}

#[test]
fn monitors_see_a_held_frame_before_the_failure_of_the_request() {
    for times_out in [false, true] {
        let mut rig = player(Capabilities::NONE);
        let monitor = rig.open_as(0xe0);
        let ticket = rig.ask("40:8f", 0x90).unwrap();
        rig.run_commands();
        rig.wait(millis(200));
        rig.hear("04:90:00");
        match times_out {
            true => rig.wait(millis(Config::DEFAULT_WATCHDOG_MS)),
            false => _ = rig.report(TxReport::after_retries(Outcome::Nack, 4)),
        }
        rig.run_commands();
        assert_eq!(rig.result(ticket).rx, RxStatus::NONE);
        let seen = std::iter::from_fn(|| rig.handle(monitor).messages.pop_front());
        let seen: Vec<_> = seen.map(|message| message.frame.to_string()).collect();
        assert_eq!(seen, ["04:90:00", "40:8f"]);
    }
}

#[test]
fn the_driver_is_offered_an_early_reply_with_the_sequence_number_of_its_request() {
    let mut rig = player(Capabilities::NONE);
    let ticket = rig.ask("40:8f", 0x90).unwrap();
    rig.run_commands();
    rig.wait(millis(200));
    let admitted = rig.adapter.admit(&frame("04:90:00"), rig.now()).unwrap();
    rig.report(Outcome::Sent.into());
    assert_eq!(admitted.message().sequence, rig.result(ticket).sequence);
}
