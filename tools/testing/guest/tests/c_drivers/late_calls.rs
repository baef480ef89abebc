// SPDX-License-Identifier: GPL-2.0

//! Deleted adapters are kept for the calls that come late, and no longer.

use super::{Core, Vivid};
use cec_guest::*;

/// Its thread reports the frame's result after the adapters have gone.
#[test]
fn vivid_unloads_in_the_middle_of_a_frame() {
    let _vivid = Vivid::load(Core::Rust, "");
    tools::run("cec-ctl -d0 --tv && cec-ctl -d1 --playback");
    sleep_ms(1000);
    let longest = format!("40:89{}", ":00".repeat(14));
    (Device::open(1).nonblocking().transmit(&*longest)).unwrap();
    sleep_ms(50);
    let start = std::time::Instant::now();
    assert_eq!(modules::unload("vivid"), Ok(()));
    assert_in!(start.elapsed().as_millis(), 200..1000);
}

#[test]
fn the_memory_comes_back_while_the_framework_stays() {
    modules::load("cec");
    let cycle = || {
        stopwatch::load(64);
        modules::unload("cec_stopwatch").unwrap();
        sleep_ms(1000);
    };
    cycle();
    let ((), kept) = stopwatch::memory_taken(|| (0..4).for_each(|_| cycle()));
    let ((), adapters) = stopwatch::memory_taken(|| stopwatch::load(64));
    assert_in!(kept, i64::MIN..adapters / 4);
}

#[test]
fn many_deleted_adapters_do_not_take_a_thread_each() {
    modules::load("cec");
    stopwatch::load(64);
    let before = list("/proc").len();
    modules::unload("cec_stopwatch").unwrap();
    sleep_ms(1000);
    assert_in!(list("/proc").len(), 0..before + 8);
}
