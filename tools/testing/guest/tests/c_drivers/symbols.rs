// SPDX-License-Identifier: GPL-2.0

//! What `cec.ko` offers to modules and to `modprobe`.

use super::Core;
use cec_guest::*;
use std::collections::BTreeSet;

fn exports(core: Core) -> BTreeSet<String> {
    core.load("");
    let listing = match core {
        Core::C => tools::run("modprobe -d /stock --show-depends cec"),
        Core::Rust => tools::run("modprobe --show-depends cec"),
    };
    let path = listing.split_whitespace().last().unwrap();
    let strings = tools::run(&format!("strings {path}"));
    let names = strings
        .lines()
        .filter_map(|line| line.strip_prefix("__ksymtab_"));
    // Less the section `__ksymtab_strings`.
    names
        .filter(|name| *name != "strings")
        .map(str::to_owned)
        .collect()
}

#[test]
fn every_symbol_of_the_c_core_is_exported() {
    let theirs = exports(Core::C);
    // Two are the pin engine's, which a kernel has only for a driver of its own.
    let count = if modules::is_built("cec-gpio") {
        26
    } else {
        24
    };
    assert_eq!(theirs.len(), count, "{theirs:?}");
    assert_eq!(exports(Core::Rust), theirs);
}

#[test]
fn the_parameters_of_the_c_core_reach_ours() {
    let _vivid = super::Vivid::load(Core::Rust, "debug=1 debug_phys_addr=1");
    assert_eq!(read(modules::parameter("cec_core", "debug")), "1");
    modules::set("cec", "debug", "0");
    assert_eq!(read(modules::parameter("cec_core", "debug")), "0");

    let output = Device::open(1);
    assert_eq!(output.set_phys_addr(0x2000), Ok(()));
    assert_eq!(output.phys_addr(), Ok(0x2000));
}
