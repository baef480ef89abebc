// SPDX-License-Identifier: GPL-2.0

//! Signals and system suspend, for callers that are blocked.

use crate::common::*;
use cec_guest::*;

fn transmit_in_background(player: &Device, message: impl Into<cec_msg>) -> Task<Result<cec_msg>> {
    let (handle, message) = (player.reopen(), message.into());
    background(move || handle.transmit(message))
}

#[test]
fn a_signal_interrupts_or_restarts_a_wait_for_a_message_or_an_event() {
    let player = sim::player().with_mode(FOLLOWER);
    let wait = || {
        let (a, b, c) = (player.clone(), player.clone(), player.clone());
        [
            background(move || a.receive(0).map(drop)),
            background(move || b.receive(HOUR_MS).map(drop)),
            background(move || c.dequeue_event().map(drop)),
        ]
    };
    for task in wait() {
        task.signal(0);
        assert_eq!(task.join_within(10), Err(EINTR));
    }
    let restarted = wait();
    restarted
        .iter()
        .for_each(|task| task.signal(libc::SA_RESTART));
    sim::send("04:36");
    sim::send("04:36");
    sim::command("cec0 unplug");
    assert_eq!(restarted.map(|task| task.join_within(10)), [Ok(()); 3]);
}

#[test]
fn a_handled_signal_does_not_end_a_transmit_that_waits_behind_the_announcement() {
    let (player, wire) = (sim::unconfigured(), sim::wire());
    player.set_phys_addr(0x1000).unwrap();
    player.set_log_addrs(Role::Player).unwrap();
    let queued = transmit_in_background(&player, "40:04");
    queued.signal(0);
    assert_eq!(queued.join_within(1000).unwrap().tx(), SENT);
    sleep_ms(500);
    assert_eq!(wire.frames()[4..], [ANNOUNCEMENT, "40:04"]);
}

#[test]
fn a_transmit_under_a_hail_of_signals_is_sent_once() {
    let (player, wire) = (sim::player(), sim::wire());
    for flags in [0, libc::SA_RESTART] {
        let [_first, hit] = [LONGEST, "40:36"].map(|frame| transmit_in_background(&player, frame));
        // While it is queued, while it is with the driver, and while it is on the wire.
        while hit.is_blocked() {
            hit.signal(flags);
            sleep_ms(7);
        }
        assert_eq!(hit.join_within(10).unwrap().tx(), SENT);
        sleep_ms(500);
        assert_eq!(wire.frames(), [LONGEST, "40:36"]);
    }
}

#[test]
fn a_handled_signal_does_not_end_a_transmit_that_has_started() {
    let (player, wire) = (sim::player(), sim::wire());
    let request = transmit_in_background(&player, power_request());
    request.signal(0);
    sleep_ms(200);
    request.signal(0);
    sim::send("04:90:00");
    assert_eq!(request.join_within(10).unwrap().frame(), "04:90:00");
    assert_eq!(wire.frames(), ["40:8f", "04:90:00"]);
}

#[test]
fn a_fatal_signal_ends_a_wait_for_a_reply() {
    let player = sim::player();
    let asker = fork(|| {
        player
            .reopen()
            .transmit(power_request().with_timeout(HOUR_MS))
    });
    sleep_ms(200);
    let monitor = player.with_mode(CEC_MODE_MONITOR);
    assert_in!(timed(|| asker.kill()).1, 0.0..20.0);
    assert_eq!(only_message(&monitor).rx(), CEC_RX_STATUS_ABORTED);
}

#[test]
fn killing_the_sender_of_a_queued_frame_spares_the_frame_in_flight() {
    let player = sim::player().nonblocking();
    sim::command("cec0 error 2");
    sim::command("hold");
    let wire = sim::wire();
    start(&player, "40:04");
    fork(|| player.reopen().transmit("40:36")).kill();
    sim::command("release");
    sleep_ms(1000);
    assert_eq!(only_message(&player).tx(), SENT | CEC_TX_STATUS_ERROR);
    assert_eq!(wire.frames(), ["40:04"]);
}

#[test]
fn killing_the_sender_withdraws_a_frame_that_waits_for_the_wire() {
    let (player, wire) = (sim::player(), sim::wire());
    sim::command("hold");
    let sender = fork(|| player.reopen().transmit("40:36"));
    assert_in!(timed(|| sender.kill()).1, 0.0..20.0);
    sleep_ms(2);
    sim::command("release");
    assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
    assert_eq!(wire.frames(), ["40:04"]);
}

#[test]
fn a_claim_outlives_a_caller_that_is_killed() {
    let device = sim::unconfigured();
    device.set_phys_addr(0x1000).unwrap();
    let claimer = fork(|| device.reopen().set_log_addrs(Role::Player));
    claimer.kill();
    sleep_ms(500);
    assert_eq!(device.addresses(), 1 << 4);
}

#[test]
fn no_waiter_blocks_system_suspend() {
    let (player, wire) = (sim::player(), sim::wire());
    let request = transmit_in_background(&player, power_request().with_timeout(HOUR_MS));
    sleep_ms(200);
    let (follower, claimer) = (player.reopen().with_mode(FOLLOWER), sim::add(""));
    let receiver = background(move || follower.receive(0));
    sim::command("hold");
    let [flying, queued] = ["40:04", "40:0d"].map(|frame| transmit_in_background(&player, frame));
    claimer.set_phys_addr(0x2000).unwrap();
    let claim = background(move || claimer.set_log_addrs(Role::Audio));

    modules::set("suspend", "pm_test_delay", "0");
    write("/sys/power/pm_test", "freezer").unwrap();
    let (suspended, took) = timed(|| write("/sys/power/state", "freeze"));
    write("/sys/power/pm_test", "none").unwrap();
    assert_eq!(suspended, Ok(()));
    assert_in!(took, 0.0..500.0);

    sim::command("release");
    for task in [flying, queued] {
        assert_ne!(task.join_within(1000).unwrap().tx() & SENT, 0);
    }
    assert_eq!(claim.join_within(1000).unwrap().log_addr[0], 5);
    assert_eq!(
        receiver.join_within(1000).unwrap().frame(),
        "5f:84:20:00:05"
    );
    sim::send("04:90:00");
    assert_eq!(request.join_within(100).unwrap().frame(), "04:90:00");
    let mut sent = wire.frames();
    sent.retain(|frame| frame.starts_with('4'));
    assert_eq!(sent, ["40:8f", "40:04", "40:0d"]);
}

#[test]
fn blocked_readers_and_transmitters_go_on_after_a_suspend() {
    let player = sim::player();
    let send = |message: cec_msg| {
        let player = player.clone();
        background(move || player.transmit(message).unwrap())
    };
    let follower = player.reopen().with_mode(FOLLOWER);
    let reader = background(move || follower.receive(0).unwrap());
    let request = send(power_request().with_timeout(HOUR_MS));
    sleep_ms(200);
    let senders = [LONGEST, "40:04", "40:0d"].map(|frame| send(msg(frame)));
    suspend();
    for sender in senders {
        assert_eq!(sender.join_within(1000).tx(), SENT);
    }
    // The poll after the resume would hold the next frames up.
    sleep_ms(200);
    sim::send("04:90:00");
    sim::send("04:36");
    assert_eq!(request.join_within(10).frame(), "04:90:00");
    assert_eq!(reader.join_within(10).frame(), "04:36");
    assert_eq!(player.events(), []);
}
