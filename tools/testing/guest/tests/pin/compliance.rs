// SPDX-License-Identifier: GPL-2.0

//! `cec-compliance` between two GPIO drivers on one wire.

use cec_guest::{
    gpio::Driver::{self, *},
    tools::*,
    *,
};

/// Sets a TV and a player up as a user would. Returns their nodes.
fn tv_and_player(drivers: [Driver; 2]) -> [u32; 2] {
    let [tv, player] = gpio::open(drivers, "").map(|device| device.node);
    run(&format!("cec-ctl -d{tv} --tv --phys-addr 0.0.0.0"));
    run(&format!(
        "cec-ctl -d{player} --playback --phys-addr 1.0.0.0"
    ));
    [tv, player]
}

fn adapter_suite(peer: Driver, tested: Driver) {
    let [_, player] = tv_and_player([peer, tested]);
    assert_compliance(&format!("-d{player} -A"), 11);
}

#[test]
fn ours_passes_the_adapter_suite_against_the_c_driver() {
    // The suite counts polls a second, and lockdep's pauses cost some of them a retry.
    prove_locking(false);
    adapter_suite(C, Rust);
}

#[test]
fn the_c_driver_passes_the_adapter_suite_against_ours() {
    adapter_suite(Rust, C);
}

#[test]
fn the_c_driver_passes_the_adapter_suite_on_our_core() {
    adapter_suite(Rust, COnRust);
}

#[test]
fn remote_suite_against_a_tv() {
    let nodes @ [_, player] = tv_and_player([Rust; 2]);
    let _followers = followers(nodes);
    assert_compliance(&format!("-d{player} -r0 -t10"), 87);
}

#[test]
fn remote_suite_against_a_player() {
    let nodes @ [tv, _] = tv_and_player([Rust; 2]);
    let _followers = followers(nodes);
    assert_compliance(&format!("-d{tv} -r4 -t10"), 83);
}
