// SPDX-License-Identifier: GPL-2.0

//! The text of the debugfs file `status`, in which scripts look for lines.

use host_models::fixture::*;

/// The lines that an idle adapter with a clean record does not have.
fn extra_lines(rig: &Rig) -> Vec<String> {
    let status = rig.adapter.to_string();
    let lines = status.lines().skip(6).map(String::from);
    lines
        .filter(|line| line != "pending transmits: 0")
        .collect()
}

/// The same, less the count that the claim of a [`player`] has left.
fn news(rig: &Rig) -> Vec<String> {
    let mut lines = extra_lines(rig);
    lines.retain(|line| line != "transmit nack count: 4");
    lines
}

#[test]
fn before_during_and_after_a_claim() {
    let head = |rig: &Rig| Vec::from_iter(rig.adapter.to_string().lines().take(6)).join(", ");
    let mut rig = adapter(Capabilities::NONE);
    assert_eq!(
        head(&rig),
        "enabled: 0, configured: 0, configuring: 0, \
        phys_addr: f.f.f.f, number of LAs: 0, LA mask: 0x0000"
    );
    assert!(extra_lines(&rig).is_empty());
    rig.adapter
        .set_identity(None, &identity_of(&[PLAYER]))
        .unwrap();
    rig.report_phys_addr(HOME);
    rig.run_commands();
    assert_eq!(
        head(&rig),
        "enabled: 1, configured: 0, configuring: 1, \
        phys_addr: 1.0.0.0, number of LAs: 1, LA mask: 0x0000"
    );
    rig.drain();
    assert_eq!(
        head(&rig),
        "enabled: 1, configured: 1, configuring: 0, \
        phys_addr: 1.0.0.0, number of LAs: 1, LA mask: 0x0010"
    );
    assert_eq!(extra_lines(&rig), ["transmit nack count: 4"]);
}

#[test]
fn modes_are_shown_for_as_long_as_a_handle_has_them() {
    let mut rig = player(Capabilities::MONITOR_ALL | Capabilities::MONITOR_PIN);
    for (modes, lines) in [
        (&[0x01, 0x11, 0xe0][..], &[][..]),
        (&[0x02], &["has CEC initiator"]),
        (&[0x21], &["has CEC follower"]),
        (&[0x31], &["has CEC follower (in passthrough mode)"]),
        (&[0xf0, 0xf0], &["file handles in Monitor All mode: 2"]),
        (&[0xd0], &["file handles in Monitor Pin mode: 1"]),
    ] {
        let ids = Vec::from_iter(modes.iter().map(|mode| rig.open_as(*mode)));
        assert_eq!(news(&rig), lines);
        ids.into_iter().for_each(|id| rig.adapter.close(id));
        assert!(news(&rig).is_empty());
    }
}

#[test]
fn each_kind_of_failed_attempt_has_its_own_total() {
    let mut rig = player(Capabilities::NONE);
    for (outcome, attempts) in [
        (Outcome::LowDrive, 1),
        (Outcome::ArbitrationLost, 2),
        (Outcome::Error, 3),
        (Outcome::Nack, 4),
    ]
    .repeat(2)
    {
        rig.ask("40:04", 0).unwrap();
        rig.run_commands();
        rig.report(TxReport::after_retries(outcome, attempts));
    }
    rig.adapter.counters.add(Counter::BadFrames, 1);
    let lines = [
        "transmit low drive count: 2",
        "transmit arbitration lost count: 4",
        "transmit error count: 6",
        "transmit nack count: 12",
        "receive error count: 1",
    ];
    assert_eq!(extra_lines(&rig), lines);
}

/// Lets a frame run into the watchdog, and returns its token.
fn time_out(rig: &mut Rig) -> Token {
    rig.ask("40:04", 0).unwrap();
    rig.run_commands();
    let token = rig.driver.held.unwrap().token;
    rig.wait(millis(Config::DEFAULT_WATCHDOG_MS));
    rig.run_commands();
    token
}

#[test]
fn timeouts_late_results_and_restarts_are_counted() {
    let mut rig = player(Capabilities::NONE);
    let token = time_out(&mut rig);
    rig.adapter
        .transmit_done(token, Outcome::Sent.into(), rig.now());
    assert_eq!(
        news(&rig),
        ["transmit timeout count: 1", "late result count: 1"]
    );

    // A result breaks the row of timeouts.
    time_out(&mut rig);
    rig.ask("40:04", 0).unwrap();
    rig.drain();
    for restarts in [false, false, true] {
        time_out(&mut rig);
        assert_eq!(
            news(&rig).contains(&"hardware restart count: 1".into()),
            restarts
        );
    }
}

#[test]
fn answers_beyond_the_cores_queue_are_counted() {
    let mut rig = player(Capabilities::NONE);
    let asked = CORE_QUEUE_LEN + 3;
    (0..asked).for_each(|nth| rig.hear(&format!("04:{:02x}", 0xe0 + nth)));
    let dropped = asked - rig.traffic().split(' ').count();
    assert_eq!(news(&rig), [format!("dropped answer count: {dropped}")]);
}

#[test]
fn a_held_physical_address_is_shown() {
    let mut rig = player(Capabilities::NONE);
    rig.adapter.set_debounce(Debounce {
        ms: None,
        hold: true,
    });
    rig.report_phys_addr(PhysAddr::INVALID);
    assert_eq!(news(&rig), ["phys_addr is held while hotplug is low"]);
    rig.report_phys_addr(HOME);
    assert!(news(&rig).is_empty());
}

#[test]
fn a_check_that_has_to_wait_is_shown() {
    let mut rig = player(Capabilities::NONE);
    let is_shown = |rig: &Rig| extra_lines(rig)[0] == "logical addresses will be polled again";
    for must_wait in [false, true] {
        rig.hear("4f:82:20:00");
        rig.drain();
        assert_eq!(is_shown(&rig), must_wait);
    }
    rig.settle();
    assert!(!is_shown(&rig));
}

#[test]
fn transmits_are_listed_by_stage() {
    let mut rig = player(Capabilities::NONE);
    let id = rig.open_as(1);
    rig.ask_from(id, "40:8f", 0x90, 1500).unwrap();
    rig.ask("40:04", 0).unwrap();
    rig.run_commands();
    rig.driver.held.as_mut().unwrap().started = true;
    rig.ask("40:46", 0x47).unwrap();
    rig.hear("04:9f");
    let lines = [
        "transmitting message: 40:04 (reply: 00, timeout: 0ms)",
        "pending transmits: 2",
        "queued tx message: 40:9e:05 (reply: 00, timeout: 0ms)",
        "queued tx message: 40:46 (reply: 47, timeout: 1000ms)",
        "message waiting for reply: 40:8f (reply: 90, timeout: 1500ms)",
    ];
    assert_eq!(news(&rig), lines);
}

#[test]
fn no_more_waits_are_listed_than_one_handle_can_have() {
    let mut rig = player(Capabilities::NONE);
    let [first, second] = [1, 1].map(|mode| rig.open_as(mode));
    for _ in 0..MAX_AWAITED_REPLIES {
        rig.ask_from(first, "40:8f", 0x90, 60_000).unwrap();
    }
    let mut lines = news(&rig);
    assert_eq!(lines.len(), MAX_AWAITED_REPLIES);
    rig.ask_from(second, "40:8f", 0x90, 60_000).unwrap();
    lines.push("more messages are waiting for replies".into());
    assert_eq!(news(&rig), lines);

    // Full queues push none of them off the list.
    (0..TRANSMIT_QUEUE_LEN).for_each(|_| _ = rig.ask("40:04", 0).unwrap());
    (0..CORE_QUEUE_LEN).for_each(|nth| rig.hear(&format!("04:{:02x}", 0xe0 + nth)));
    assert!(news(&rig).ends_with(&lines));
}
