// SPDX-License-Identifier: GPL-2.0

//! `CEC_DQEVENT`, and a handle's event queues.

use crate::common::*;
use cec_guest::{Event::*, *};

const INITIAL: u32 = CEC_EVENT_FL_INITIAL_STATE;
const DROPPED: u32 = CEC_EVENT_FL_DROPPED_EVENTS;

#[test]
fn opening_queues_the_present_state() {
    let (player, start) = (sim::player(), now());
    let handle = player.reopen().nonblocking();
    let event = handle.dequeue_event().unwrap();
    assert_eq!(
        (event.decode(), event.flags),
        (State(0x1000, 1 << 4), INITIAL)
    );
    assert_in!(event.ts, start..now());
    assert_eq!(handle.dequeue_event().err(), Some(EAGAIN));
    assert_eq!(player.events(), []);
}

#[test]
fn a_blocked_caller_gets_the_next_event() {
    let player = sim::player();
    let waiter = background(move || player.dequeue_event().unwrap().decode());
    sleep_ms(5000);
    sim::command("cec0 unplug");
    assert_eq!(waiter.join_within(10), State(NO_PHYS_ADDR, 0));
}

#[test]
fn every_handle_sees_a_change_of_address_in_three_steps() {
    let player = sim::player();
    let others = [
        CEC_MODE_NO_INITIATOR,
        FOLLOWER,
        PASSTHROUGH,
        CEC_MODE_MONITOR,
        CEC_MODE_MONITOR_ALL,
    ]
    .map(|mode| player.reopen().with_mode(mode));
    others.iter().for_each(|handle| _ = handle.events());
    player.set_phys_addr(0x2000).unwrap();
    for handle in others.iter().chain([&player]) {
        let steps = [
            State(NO_PHYS_ADDR, 0),
            State(0x2000, 0),
            State(0x2000, 1 << 4),
        ];
        assert_eq!(handle.events(), steps.map(|step| (step, 0)));
    }
}

#[test]
fn setting_the_same_address_is_no_event() {
    let player = sim::player();
    player.set_phys_addr(0x1000).unwrap();
    assert_eq!(player.events(), []);
}

#[test]
fn a_fourth_state_drops_the_oldest_and_flags_the_next() {
    let device = sim::unconfigured();
    device.set_phys_addr(0x1000).unwrap();
    device.set_log_addrs(Role::Player).unwrap();
    device.set_log_addrs(identity(&[])).unwrap();
    let (bare, claimed) = (State(0x1000, 0), State(0x1000, 1 << 4));
    assert_eq!(device.events(), [(bare, DROPPED), (claimed, 0), (bare, 0)]);
}

#[test]
fn losing_the_address_drops_the_states_before_it() {
    let handle = sim::player().reopen();
    sim::command("cec0 unplug");
    assert_eq!(handle.events(), [(State(NO_PHYS_ADDR, 0), DROPPED)]);
}

#[test]
fn events_of_different_kinds_come_in_the_order_of_their_times() {
    let handle = sim::player().reopen().with_mode(FOLLOWER);
    (0..55).for_each(|_| sim::send("0f:36"));
    handle.set_log_addrs(identity(&[])).unwrap();
    let expected = [
        (State(0x1000, 1 << 4), INITIAL),
        (LostMessages(1), 0),
        (State(0x1000, 0), 0),
    ];
    assert_eq!(handle.events(), expected);
}
