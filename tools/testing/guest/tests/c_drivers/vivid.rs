// SPDX-License-Identifier: GPL-2.0

//! The kernel's vivid.

use super::{connect_vivid, trial::adapter_suite, Core, Vivid};
use cec_guest::*;

fn tv_and_player(core: Core) -> Vivid {
    let vivid = Vivid::load(core, "");
    tools::run("cec-ctl -d0 --tv && cec-ctl -d1 --playback");
    vivid
}

#[test]
fn passes_the_remote_suite_as_a_tv() {
    let _vivid = tv_and_player(Core::Rust);
    let _followers = tools::followers([0, 1]);
    tools::assert_compliance("-d1 -r0 -t10", 89);
}

#[test]
fn passes_the_remote_suite_as_a_player() {
    let _vivid = tv_and_player(Core::Rust);
    let _followers = tools::followers([0, 1]);
    tools::assert_compliance("-d0 -r4 -t10", 83);
}

/// One case, for vivid alone, expects an older vivid and fails on both cores.
#[test]
fn scores_the_same_in_the_adapter_suite() {
    let [theirs, ours] = [Core::C, Core::Rust].map(|core| {
        let _vivid = tv_and_player(core);
        adapter_suite(1)
    });
    assert!(
        theirs.last().unwrap().starts_with("11, Succeeded: 10"),
        "{theirs:#?}"
    );
    assert_eq!(ours, theirs);
}

#[test]
fn an_open_node_keeps_the_driver_loaded() {
    let _vivid = Vivid::load(Core::Rust, "");
    let device = Device::open(0);
    assert_eq!(modules::unload("vivid"), Err(EAGAIN));
    drop(device);
    assert_eq!(modules::unload("vivid"), Ok(()));
    assert!(!exists("/dev/cec0"));
}

#[test]
fn a_short_loss_of_hotplug_is_ridden_out() {
    let _vivid = Vivid::load(Core::Rust, "");
    let player = Device::open(1);
    write(player.sysfs("hpd_debounce_ms"), "5000").unwrap();
    player.set_log_addrs(Role::Player).unwrap();
    sleep_ms(1000);
    player.events();

    connect_vivid(false);
    connect_vivid(true);
    sleep_ms(6000);
    assert_eq!((player.events(), player.addresses()), (vec![], 1 << 4));

    connect_vivid(false);
    sleep_ms(5000);
    assert_eq!(player.events(), [(Event::State(NO_PHYS_ADDR, 0), 0)]);
}
