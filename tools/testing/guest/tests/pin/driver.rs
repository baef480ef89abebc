// SPDX-License-Identifier: GPL-2.0

//! What the driver makes of its lines.

use super::*;
use crate::common::*;
use cec_guest::{gpio::Driver::*, Event::Pin};

#[test]
fn a_quiet_wire_costs_no_interrupt_and_no_thread() {
    let (tv, player) = ours();
    let before = gpio::interrupts(&[0, 1]);
    assert!(before > 0);
    sleep_ms(60_000);
    assert_eq!(gpio::interrupts(&[0, 1]), before);
    assert!(!tools::run("cat /proc/[0-9]*/comm")
        .lines()
        .any(|name| name.starts_with("cec")));
    assert_eq!(player.status("pin state").unwrap(), "idle");
    assert_eq!(tv.status("pin edges").unwrap(), "by interrupt");
}

#[test]
fn a_line_without_an_interrupt_is_polled() {
    let (tv, player) = gpio::tv_and_player([Rust; 2], "polled=1");
    assert_eq!(tv.status("pin edges").unwrap(), "by polling");
    for (from, to, frame) in [(&player, &tv, LONGEST), (&tv, &player, "04:36")] {
        assert_sent(from, frame);
        assert_eq!(to.receive(10).unwrap().frame(), frame);
    }
    assert_eq!(counter(&tv, "edge interrupts"), 0);
}

#[test]
fn a_gpio_that_can_sleep_is_refused() {
    kmsg::allow("can sleep");
    kmsg::allow("failed with error -22");
    let mut log = kmsg::Log::from_now();
    gpio::load(&[Rust], "can_sleep=1");
    assert_eq!(Rust.node(0), None);
    assert!(log
        .take()
        .iter()
        .any(|record| record.text.contains("GPIO can sleep")));
}

#[test]
fn hotplug_and_5v_become_events() {
    assert_hotplug_and_5v_become_events([Rust]);
}

#[test]
fn hotplug_and_5v_become_events_on_either_driver() {
    assert_hotplug_and_5v_become_events([Rust, COnRust]);
}

fn assert_hotplug_and_5v_become_events<const N: usize>(drivers: [Driver; N]) {
    for device in gpio::open(drivers, "hpd_and_v5=3") {
        let device = device.reopen();
        let initial = CEC_EVENT_FL_INITIAL_STATE;
        let high = [CEC_EVENT_PIN_HPD_HIGH, CEC_EVENT_PIN_5V_HIGH];
        assert_eq!(
            device.events()[1..],
            high.map(|event| (Pin(event), initial))
        );
        for (line, level) in [("v5", 0), ("hpd", 0), ("hpd", 1), ("v5", 1)] {
            gpio::set(line, level);
            sleep_ms(5);
            let label = if line == "v5" { "5V" } else { line };
            assert_eq!(device.status(label).unwrap(), ["low", "high"][level]);
        }
        let expected = [
            CEC_EVENT_PIN_5V_LOW,
            CEC_EVENT_PIN_HPD_LOW,
            high[0],
            high[1],
        ];
        assert_eq!(device.events(), expected.map(|event| (Pin(event), 0)));
    }
}

#[test]
fn a_pin_monitor_gets_every_edge_and_is_told_of_drops() {
    let (tv, player) = ours();
    let monitor = tv.reopen().with_mode(CEC_MODE_MONITOR_PIN);
    monitor.events();
    player.transmit("40:04").unwrap();
    let bit = [CEC_EVENT_PIN_CEC_LOW, CEC_EVENT_PIN_CEC_HIGH].map(|event| (Pin(event), 0));
    let events = monitor.events();
    if_prompt(|| assert_eq!(events, bit.repeat(21)));

    (0..5).for_each(|_| assert_sent(&player, LONGEST));
    let events = monitor.events();
    let dropped = (1600, CEC_EVENT_FL_DROPPED_EVENTS);
    if_prompt(|| assert_eq!((events.len(), events[0].1), dropped));
}

#[test]
fn beside_the_c_framework_nodes_start_at_16() {
    let [theirs, ours] = gpio::open([C, Rust], "");
    assert_eq!((theirs.node, ours.node), (0, 16));
    assert_eq!(
        ours.caps().unwrap().capabilities,
        theirs.caps().unwrap().capabilities
    );
    assert!(tools::run("readlink /sys/class/cec/cec16/subsystem").ends_with("/cec\n"));
    assert_eq!(ours.status("pin state").unwrap(), "off");
}

#[test]
fn the_adapter_works_after_a_suspend() {
    let (tv, player) = ours();
    let sender = player.clone();
    let flying = background(move || sender.transmit(LONGEST));
    sleep_ms(50);
    suspend();
    assert_eq!(flying.join_within(10).unwrap().tx(), SENT);
    assert_sent(&player, "40:04");
    sleep_ms(5);
    assert_eq!(tv.frames().last().unwrap(), "40:04");
}
