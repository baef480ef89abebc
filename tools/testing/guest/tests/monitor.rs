// SPDX-License-Identifier: GPL-2.0

//! The monitor modes.

use crate::common::*;
use cec_guest::*;

#[test]
fn a_monitor_sees_its_adapters_traffic_and_monitor_all_sees_the_rest_too() {
    let player = sim::player();
    // The adapter is running already, so its driver has to be told now.
    let all = player.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR);
    for frame in ["04", "0f:36", "50:04", "04:9f"] {
        sim::send(frame);
    }
    player.transmit("40:04").unwrap();
    assert_eq!(
        monitor.frames(),
        ["04", "0f:36", "04:9f", "40:9e:05", "40:04"]
    );
    assert_eq!(
        all.frames(),
        ["04", "0f:36", "50:04", "04:9f", "40:9e:05", "40:04"]
    );
}

#[test]
fn monitor_all_lasts_until_its_last_handle_leaves() {
    let first = sim::player().with_mode(CEC_MODE_MONITOR_ALL);
    let second = first.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    drop(first);
    sim::send("50:89:01");
    second.set_mode(CEC_MODE_MONITOR).unwrap();
    sim::send("50:89:02");
    second.set_mode(CEC_MODE_MONITOR_ALL).unwrap();
    sim::send("50:89:03");
    assert_eq!(second.frames(), ["50:89:01", "50:89:03"]);
}

#[test]
fn monitor_all_switches_an_unconfigured_adapter_on() {
    let device = sim::unconfigured();
    assert_eq!(device.status("enabled").unwrap(), "0");
    let monitor = device.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    sim::send("50:04");
    assert_eq!(monitor.frames(), ["50:04"]);
    drop(monitor);
    sleep_ms(2);
    assert_eq!(device.status("enabled").unwrap(), "0");
}

#[test]
fn a_monitor_sees_each_transmit_once_with_its_result() {
    let player = sim::player();
    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR);
    for frame in ["40:04", "45:04"] {
        let result = player.transmit(frame).unwrap();
        assert_eq!(only_message(&monitor), result);
    }
}

#[test]
fn a_monitor_sees_a_request_and_then_its_reply_or_its_timeout() {
    let player = sim::player().nonblocking();
    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR);
    let answered = start(&player, power_request()).sequence;
    sleep_ms(100);
    sim::send("04:90:00");
    let unanswered = start(&player, power_request()).sequence;
    sleep_ms(2000);

    let seen: Vec<_> = monitor
        .messages()
        .iter()
        .map(|m| (m.sequence, m.tx(), m.rx()))
        .collect();
    let expected = [
        (answered, SENT, 0),
        (answered, 0, CEC_RX_STATUS_OK),
        (unanswered, SENT, 0),
        (unanswered, 0, CEC_RX_STATUS_TIMEOUT),
    ];
    assert_eq!(seen, expected);
}

#[test]
fn a_monitor_is_no_follower() {
    let monitor = sim::player().with_mode(CEC_MODE_MONITOR_ALL);
    assert_eq!(answers(&monitor, "04:8f"), ["40:00:8f:00"]);
}

#[test]
fn a_program_that_flips_its_mode_costs_a_monitor_no_frame() {
    let player = sim::player();
    let (monitor, flipper) = (
        player.reopen().with_mode(CEC_MODE_MONITOR_ALL),
        player.reopen(),
    );
    let nuisance = Nuisance::start(move || {
        for mode in [CEC_MODE_MONITOR_ALL, 0x41, 0xc0, CEC_MODE_INITIATOR] {
            assert_eq!(
                flipper.set_mode(mode).is_ok(),
                !(0x40..=0xc0).contains(&mode)
            );
            sleep_ms(7);
        }
    });
    (0..30).for_each(|_| sim::send("50:04"));
    nuisance.stop();
    assert_eq!(monitor.frames(), ["50:04"; 30]);
}
