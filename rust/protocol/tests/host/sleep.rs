// SPDX-License-Identifier: GPL-2.0

//! What is sent around a system sleep, and when the driver is called.

use host_models::fixture::*;

fn asleep() -> Rig {
    let mut rig = player(Capabilities::NONE);
    rig.adapter.power(Power::UserLeaves);
    rig.prepare_for_sleep();
    rig
}

fn send(rig: &mut Rig, text: &str) -> TransmitId {
    let sender = Sender {
        handle: Some(rig.open_as(1)),
        ..DRIVER
    };
    let accepted = rig.adapter.transmit(sender, &frame(text).into());
    accepted.unwrap().1.unwrap()
}

#[test]
fn until_the_wake_the_core_claims_announces_and_answers_nothing() {
    let mut rig = asleep();
    assert!(!rig.adapter.is_awake());
    rig.hear("04:83");
    rig.report_phys_addr(PhysAddr::INVALID);
    rig.report_phys_addr(HOME);
    rig.wait(millis(60_000));
    assert_eq!(rig.traffic(), "");
    rig.wake_up();
    assert_eq!(rig.traffic(), "44 44 44 44 4f:84:10:00:04");
}

#[test]
fn a_program_can_send_until_it_is_frozen_within_the_same_time_limit() {
    let mut rig = player(Capabilities::NONE);
    rig.adapter.power(Power::UserLeaves);
    let limit = rig.now() + millis(1500);
    send(&mut rig, "40:36");
    assert_eq!(rig.traffic(), "40:36");
    send(&mut rig, "40:04");
    rig.prepare_for_sleep();
    assert!(!rig.adapter.is_ready_for_sleep());
    assert_eq!(rig.adapter.next_deadline(), Some(limit));
}

#[test]
fn a_frame_that_comes_too_late_for_the_sleep_does_not_go_out_after_it() {
    let mut rig = player(Capabilities::NONE);
    rig.adapter.power(Power::UserLeaves);
    rig.wait(millis(1500));
    let standby = send(&mut rig, "40:36");
    rig.prepare_for_sleep();
    rig.wait(0);
    assert!(rig.adapter.is_ready_for_sleep());
    assert!(rig.result(standby).tx.status.has(TxStatus::ABORTED));
}

#[test]
fn a_sleep_that_fails_before_programs_are_frozen_costs_them_no_frame() {
    let mut rig = player(Capabilities::NONE);
    let id = send(&mut rig, "40:04");
    rig.adapter.power(Power::UserLeaves);
    assert!(rig.adapter.is_ready_for_sleep());
    rig.wait(millis(20_000));
    rig.wake_up();
    assert_eq!(rig.traffic(), "40:04");
    assert_eq!(rig.result(id).tx.status, TxStatus::OK);
}

#[test]
fn a_poll_on_a_stuck_wire_holds_a_sleep_up_for_less_than_two_seconds() {
    let mut rig = player(Capabilities::NONE);
    rig.report_phys_addr(PhysAddr(0x2000));
    rig.run_commands();
    rig.driver.held.as_mut().unwrap().started = true;
    let start = rig.now();
    rig.prepare_for_sleep();
    while !rig.adapter.is_ready_for_sleep() {
        rig.wait(rig.adapter.next_deadline().unwrap() - rig.now());
        rig.run_commands();
    }
    assert_eq!(rig.now() - start, millis(1950));
}

#[test]
fn a_suspended_driver_is_not_called_and_the_debounce_starts_at_the_wake() {
    for (ms, returns) in [(0, false), (1000, false), (1000, true)] {
        let mut rig = asleep();
        rig.adapter.set_debounce(Debounce {
            ms: Some(ms),
            hold: false,
        });
        rig.adapter.power(Power::Suspended);
        rig.report_phys_addr(PhysAddr::INVALID);
        rig.wait(millis(60_000));
        assert!(!rig.adapter.has_command());
        assert_eq!(rig.run_commands(), []);
        rig.adapter.power(Power::Resumed);
        assert_eq!(rig.run_commands().is_empty(), ms != 0);
        rig.wake_up();
        rig.wait(millis(999));
        assert_eq!(rig.adapter.state().configured, ms != 0);
        if returns {
            rig.report_phys_addr(HOME);
        }
        rig.settle();
        assert_eq!(rig.adapter.state().configured, returns);
    }
}

#[test]
fn a_suspended_driver_can_wait_for_a_frame_of_its_own() {
    let mut rig = asleep();
    rig.adapter.power(Power::Suspended);
    rig.ask("40:36", 0).unwrap();
    assert_eq!(rig.traffic(), "40:36");
}

#[test]
fn hardware_is_switched_on_once_and_only_at_the_wake() {
    let mut rig = asleep();
    rig.adapter.power(Power::SuspendedOff);
    assert_eq!(rig.run_commands(), [Command::Enable(false)]);
    rig.adapter.connector_changed(true);
    assert_eq!(rig.run_commands(), []);
    rig.adapter.power(Power::Resumed);
    assert_eq!(rig.run_commands(), [Command::StateChanged]);
    rig.wake_up();
    let mut commands = rig.run_commands();
    commands.retain(|it| matches!(it, Command::Enable(_)));
    assert_eq!(commands, [Command::Enable(true)]);
}

#[test]
fn a_driver_that_transmits_before_the_wake_has_its_hardware_switched_on() {
    let mut rig = asleep();
    rig.adapter.power(Power::SuspendedOff);
    rig.run_commands();
    rig.adapter.power(Power::Resumed);
    rig.ask("40:04", 0).unwrap();
    assert_eq!(rig.traffic(), "40:04");
}
