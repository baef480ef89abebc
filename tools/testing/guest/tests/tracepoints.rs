// SPDX-License-Identifier: GPL-2.0

//! The tracepoints.

use cec_guest::*;

const TRACING: &str = "/sys/kernel/tracing";

fn traced(action: impl FnOnce()) -> Vec<String> {
    let enable = |value| write(format!("{TRACING}/events/cec/enable"), value).unwrap();
    tools::run(&format!(": >{TRACING}/trace"));
    enable("1");
    action();
    enable("0");
    let event = |line: &str| Some(line.split_once(": cec_")?.1.to_owned());
    let trace = read(format!("{TRACING}/trace"));
    trace.lines().filter_map(event).collect()
}

#[test]
fn frames_are_traced_at_both_ends() {
    let (_tv, player) = sim::tv_and_player();
    let mut sequences = [0; 2];
    let events = traced(|| {
        sequences = ["40:47:41", "45"].map(|frame| player.transmit(frame).unwrap().sequence);
    });
    let [first, second] = sequences;
    for expected in [
        format!("sent: cec1 frame=404741 sequence={first} status=0x01"),
        "received: cec0 frame=404741".into(),
        format!("sent: cec1 frame=45 sequence={second} status=0x24"),
    ] {
        assert!(events.contains(&expected), "no '{expected}' in {events:#?}");
    }
}

#[test]
fn changes_of_address_are_traced() {
    let player = sim::player();
    let mut events = traced(|| player.set_phys_addr(0x2100).unwrap());
    events.retain(|event| event.starts_with("state: "));
    assert_eq!(
        events.last().unwrap(),
        "state: cec0 phys_addr=0x2100 log_addr_mask=0x0010"
    );
    assert!(events[0].ends_with("log_addr_mask=0x0000"), "{events:#?}");
}
