// SPDX-License-Identifier: GPL-2.0

//! Unmodified programs on `cec_sim`.

use cec_guest::{tools::*, *};

/// A TV on `/dev/cec0` and a player on `/dev/cec1`, set up as a user would.
fn tv_and_player() {
    sim::load(2);
    run("cec-ctl -d0 --tv --phys-addr 0.0.0.0");
    run("cec-ctl -d1 --playback --phys-addr 1.0.0.0");
}

#[test]
fn adapter_suite() {
    tv_and_player();
    assert_compliance("-d1 -A", 11);
}

#[test]
fn remote_suite_against_a_tv() {
    tv_and_player();
    let _followers = followers([0, 1]);
    assert_compliance("-d1 -r0 -t10", 87);
}

#[test]
fn remote_suite_against_a_player() {
    tv_and_player();
    let _followers = followers([0, 1]);
    assert_compliance("-d0 -r4 -t10", 83);
}

#[test]
fn all_suites_with_the_tv_set_to_follow() {
    modules::load("cec_core standby_on_suspend=1 wake_on_resume=1 wake_on_boot=1");
    tv_and_player();
    assert_compliance("-d1 -A", 11);
    let _followers = followers([0, 1]);
    assert_compliance("-d1 -r0 -t10", 87);
    assert_compliance("-d0 -r4 -t10", 83);
}

#[test]
fn libcec_finds_the_tv() {
    sim::load(2);
    // libcec opens /dev/cec0.
    run("cec-ctl -d0 --phys-addr 1.0.0.0");
    run("cec-ctl -d1 --tv --osd-name Telly --phys-addr 0.0.0.0");
    let _tv = spawn("cec-follower -d1");
    let scan = run("echo scan | cec-client -s");
    let words = scan.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in ["device #0: TV address: 0.0.0.0", "power status: on"] {
        assert!(words.contains(expected), "no '{expected}' in:\n{scan}");
    }
}

#[test]
fn the_demo_shows_what_it_promises() {
    run("demo >/tmp/demo 2>&1 || { cat /tmp/demo; false; }");
    assert!(read("/tmp/demo").contains("Playback Device 1"));
}
