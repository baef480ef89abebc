// SPDX-License-Identifier: GPL-2.0

//! Generates the bindings from the `<linux/cec.h>` of the kernel under test.

use std::{env, process::Command};

fn main() {
    let linux =
        env::var("CEC_LINUX").expect("the scripts in tools/testing set this; try `make lint`");
    let header = format!("{linux}/include/uapi/linux/cec.h");
    println!("cargo::rerun-if-changed=uapi.h");
    println!("cargo::rerun-if-changed={header}");

    let status = Command::new("bindgen")
        .args(["uapi.h", "--rust-target=1.85", "--formatter=none"])
        .args(["--allowlist-item=(cec|CEC)_.*", "--no-layout-tests"])
        .args(["--with-derive-default", "--with-derive-partialeq"])
        .args(["--no-debug=cec_msg", "--no-prepend-enum-name", "-o"])
        .arg(env::var("OUT_DIR").unwrap() + "/uapi.rs")
        .args(["--", "-include", &header, "-target"])
        .arg(env::var("TARGET").unwrap())
        .status()
        .expect("bindgen");
    assert!(status.success());
}
