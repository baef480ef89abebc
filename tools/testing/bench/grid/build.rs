// SPDX-License-Identifier: GPL-2.0

//! Compiles the kernel's `cec-pin.c`, from where its source lies, with `peer.c` around it.

use std::{env, fs, path::PathBuf};

/// `peer.c` supplies what is needed of these.
const EMPTIED: [&str; 6] = [
    "linux/atomic.h",
    "linux/delay.h",
    "linux/sched/types.h",
    "linux/seq_file.h",
    "linux/slab.h",
    "media/cec.h",
];

fn main() {
    let linux =
        env::var("CEC_LINUX").expect("the scripts in tools/testing set this; try `make grid`");
    let core = format!("{linux}/drivers/media/cec/core");
    println!("cargo::rerun-if-changed=peer.c");
    println!("cargo::rerun-if-changed={core}/cec-pin.c");

    let empty = PathBuf::from(env::var("OUT_DIR").unwrap()).join("include");
    for path in EMPTIED.map(|name| empty.join(name)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "").unwrap();
    }
    (cc::Build::new().file("peer.c").warnings(false))
        .includes([empty, core.into()])
        .flag(format!("-idirafter{linux}/include"))
        .compile("peer");
}
