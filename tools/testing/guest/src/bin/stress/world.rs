// SPDX-License-Identifier: GPL-2.0

//! What happens around the programs: hotplug, faults, and adapters and modules that come and go.
//!
//! Whatever is addressed may have just gone, so errors are ignored.

use crate::{displays, programs::Handles};
use cec_guest::{arguments::pick, gpio::Driver, *};
use fastrand::Rng;
use std::{fs, sync::LazyLock};

/// Three of `cec_sim`, two on the wire, one of `cec_stopwatch` and two of displays.
pub const NODES: u32 = 8;
/// Debian's kernels lack the C driver.
static DRIVERS: LazyLock<Vec<Driver>> = LazyLock::new(|| {
    let mut drivers = vec![Driver::Rust, Driver::COnRust];
    drivers.retain(|driver| modules::is_built(driver.name()));
    drivers
});

pub fn load() {
    modules::load("cec");
    sim::load(3);
    gpio::load(&DRIVERS, "hpd_and_v5=3");
    stopwatch::load(1);
    displays::load();
}

pub fn inject(random: &mut Rng) {
    let node = random.u32(..NODES);
    let debugfs = |name| format!("/sys/kernel/debug/cec/cec{node}/{name}");
    let sysfs = |name| format!("/sys/bus/cec/devices/cec{node}/{name}");
    let mostly_1 = if random.u8(..8) == 0 { "0" } else { "1" };
    _ = match random.u8(..23) {
        0..=2 => {
            let faults = [
                "nack",
                "arb-lost 2",
                "low-drive",
                "error 4",
                "late 50",
                "refuse",
            ];
            let rare = ["lose", "late 2200", "fail-enable", "unplug", "hpd-low"];
            let command = match random.u8(..8) {
                0 => pick(random, &rare),
                1..=3 => pick(
                    random,
                    &["plug 1.0.0.0", "hpd-high 1.0.0.0", "hpd-high 2.0.0.0"],
                ),
                _ => pick(random, &faults),
            };
            write(sim::CONTROL, format!("cec{node} {command}\n"))
        }
        3 => {
            let frame = pick(
                random,
                &[
                    "04:83",
                    "04:46",
                    "04:44:41",
                    "04:45",
                    "0f:36",
                    "04:00:8f:00",
                ],
            );
            write(sim::CONTROL, format!("send {frame}\n"))
        }
        4 => write(
            sim::CONTROL,
            if mostly_1 == "0" {
                "hold\n"
            } else {
                "release\n"
            },
        ),
        5 | 6 => write(gpio::path(pick(random, &["cec", "hpd", "v5"])), mostly_1),
        7 => {
            let rules = [
                "any rx-nack",
                "any tx-no-eom",
                "any rx-arb-lost",
                "tx-custom-pulse",
                "clear",
            ];
            write(debugfs("error-inj"), pick(random, &rules))
        }
        8 => write(sysfs("hpd_debounce_ms"), pick(random, &["0", "20", "500"])),
        9 => write(sysfs("hpd_hold"), pick(random, &["0", "1"])),
        10 if mostly_1 == "0" => write(debugfs("error-inj-tx-timeouts"), "1"),
        10..=12 => Ok(_ = fs::read(debugfs(pick(random, &["status", "error-inj"])))),
        13 | 14 => displays::disturb_dongle(random),
        15 => displays::disturb_tda998x(random),
        _ => stopwatch::receive(),
    };
    sleep_ms(random.u64(..10));
}

fn rebind(binding: impl Fn(&str) -> Result) {
    for action in ["unbind", "bind"] {
        binding(action).unwrap();
    }
}

/// Open handles keep some modules loaded, and the programs keep opening more.
fn unload(handles: &Handles) {
    for _ in 0..20 {
        handles.close_all();
        if modules::unload_all().is_empty() {
            break;
        }
        sleep_ms(20);
    }
}

/// Takes something away, and brings it back.
pub fn remove_something(random: &mut Rng, handles: &Handles) {
    sleep_ms(random.u64(..1000));
    match random.u8(..31) {
        0..=6 => {
            if write(sim::CONTROL, format!("cec{} remove\n", random.u32(..NODES))).is_ok() {
                sim::command(pick(
                    random,
                    &["add", "add needs-hpd connector", "add no-rc"],
                ));
            }
        }
        7..=12 => {
            let tap = random.usize(..DRIVERS.len());
            rebind(|action| DRIVERS[tap].binding(action, tap));
        }
        13..=16 => {
            rebind(|action| modules::binding("platform/cec_stopwatch", "cec_stopwatch", action))
        }
        17..=19 => rebind(|action| displays::DONGLE.binding(action)),
        20..=22 => displays::replug_dongle(random),
        23..=26 if *displays::HAS_TDA998X => displays::rebind_tda9950(random),
        _ => {
            displays::without_hotplug(|| unload(handles));
            load();
        }
    }
}
