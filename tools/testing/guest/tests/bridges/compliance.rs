// SPDX-License-Identifier: GPL-2.0

//! `cec-compliance` on the models: under the kernel's drivers, which checks them, and under ours.

use super::*;
use cec_guest::tools::*;

fn all_suites(chip: Chip, peer: Device, bridge: Device, warnings: u32) {
    let (peer_node, node) = (peer.node, bridge.node);
    set("connector", 1);
    chip.plug(&bridge, 0x1000);
    run(&format!("cec-ctl -d{peer_node} --tv --phys-addr 0.0.0.0"));
    run(&format!("cec-ctl -d{node} --playback"));
    let printed = run(&format!("cec-compliance -d{node} -A"));
    let total = format!(": 11, Succeeded: 11, Failed: 0, Warnings: {warnings}");
    assert!(printed.contains(&total), "{printed}");

    let _followers = followers([peer_node, node]);
    assert_compliance(&format!("-d{node} -r0 -t10"), 87);
    assert_compliance(&format!("-d{peer_node} -r4 -t10"), 83);
}

fn our_driver(chip: Chip) {
    let peer = chip.load_model(Core::Rust);
    modules::load(chip.rust_driver());
    all_suites(chip, peer, Device::open(1), 0);
}

for_each_chip!(our_driver);

fn c_driver(chip: Chip, module: &str, warnings: u32) {
    for (core, node) in [(Core::C, 0), (Core::Rust, 1)] {
        let peer = chip.load_model(core);
        modules::load_c_driver(module, "");
        all_suites(chip, peer, Device::open(node), warnings);
    }
}

#[test]
fn the_c_dw_hdmi_driver_on_either_core() {
    c_driver(Chip::DwHdmi, "dw-hdmi-cec", 0);
}

/// That driver gives the chip its attempts as retries, and is warned that its polls are slow.
#[test]
fn the_c_tda9950_driver_on_either_core() {
    // It powers the chip off without waiting for its own handler, whose first read can then fail.
    kmsg::allow("Error -6 reading from cec:0x0");
    c_driver(Chip::Tda998x, "tda9950", 1);
}
