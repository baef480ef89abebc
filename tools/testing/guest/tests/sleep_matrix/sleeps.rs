// SPDX-License-Identifier: GPL-2.0

//! The ways to sleep, besides a plain [`suspend`].

use cec_guest::*;
use std::{fs::File, os::fd::AsRawFd};

/// Has the kernel turn back at this stage of a sleep, at once.
fn turning_back_at<T>(stage: &str, module: &str, sleep: impl FnOnce() -> T) -> T {
    modules::set(module, "pm_test_delay", "0");
    write("/sys/power/pm_test", stage).unwrap();
    let result = sleep();
    write("/sys/power/pm_test", "none").unwrap();
    result
}

/// A suspend that gets no further than the `"freezer"` or the `"devices"`.
pub fn fail_to_suspend(stage: &str) {
    turning_back_at(stage, "suspend", || write("/sys/power/state", "freeze")).unwrap();
}

const SNAPSHOT: &str = "/dev/snapshot";

pub fn require_hibernation() {
    if !exists("/sys/module/hibernate/parameters/pm_test_delay") {
        skip("this kernel cannot turn back from a hibernation at once");
    }
    if !exists(SNAPSHOT) {
        skip("this kernel cannot hibernate");
    }
}

/// Hibernates as `s2disk` does, but copies no memory. `write_image` runs when the devices have been
/// frozen and thawed, and every other thread is still frozen.
pub fn hibernate<T>(write_image: impl FnOnce() -> T) -> T {
    const FREEZE: u32 = 0x3301;
    const CREATE_IMAGE: u32 = 0x4004_3311;
    turning_back_at("platform", "hibernate", || {
        let snapshot = File::open(SNAPSHOT).unwrap();
        for request in [FREEZE, CREATE_IMAGE] {
            let mut has_image: libc::c_int = 0;
            // SAFETY: The descriptor is open, and neither request writes more than one `c_int`.
            check(unsafe { libc::ioctl(snapshot.as_raw_fd(), request as _, &mut has_image) })
                .unwrap();
        }
        write_image()
    })
}
