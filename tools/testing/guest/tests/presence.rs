// SPDX-License-Identifier: GPL-2.0

//! What the framework shows in sysfs, to udev, in debugfs and in the log.

use crate::common::*;
use cec_guest::*;
use std::{
    fs::{self, Permissions},
    os::unix::fs::{MetadataExt, PermissionsExt},
};

/// The action and node of each uevent of the `cec` subsystem that `cause` leads to.
fn cec_uevents(cause: impl FnOnce()) -> Vec<String> {
    const HOOK: &str = "/sys/kernel/uevent_helper";
    let script =
        "#!/bin/sh\n[ $SUBSYSTEM != cec ] || echo $SEQNUM $ACTION $DEVNAME >>/tmp/uevents\n";
    fs::write("/tmp/uevents", "").unwrap();
    fs::write("/tmp/hook", script).unwrap();
    fs::set_permissions("/tmp/hook", Permissions::from_mode(0o755)).unwrap();
    if exists(HOOK) {
        write(HOOK, "/tmp/hook").unwrap();
        cause();
        write(HOOK, "\n").unwrap();
    } else {
        let _listener = tools::spawn("uevent /tmp/hook");
        cause();
        sleep_ms(1000);
    }
    // The kernel does not wait for the script.
    sleep_ms(5000);
    let events = tools::run("sort -n /tmp/uevents | cut -d' ' -f2-");
    events.lines().map(str::to_owned).collect()
}

#[test]
fn modprobe_creates_two_nodes_on_the_cec_bus() {
    modules::load("cec_sim");
    assert_eq!(modules::loaded(), ["cec_sim", "cec_core"]);
    assert_eq!(list("/sys/bus/cec/devices"), ["cec0", "cec1"]);
    for node in [0, 1] {
        let device = Device::open(node);
        let number = fs::metadata(format!("/dev/cec{node}")).unwrap().rdev();
        let major = libc::major(number);
        assert_eq!(read(device.sysfs("dev")), format!("{major}:{node}"));
        assert!(read("/proc/devices")
            .lines()
            .any(|line| line.trim() == format!("{major} cec")));
        assert_eq!(
            fs::canonicalize(device.sysfs("subsystem"))
                .unwrap()
                .to_str(),
            Some("/sys/bus/cec")
        );
        assert_eq!(
            list(device.debugfs("")),
            ["error-inj-tx-timeouts", "status"]
        );
    }
    modules::unload_all();
    for path in [
        "/dev/cec0",
        "/sys/bus/cec",
        "/sys/kernel/debug/cec",
        sim::CONTROL,
    ] {
        assert!(!exists(path), "{path}");
    }
}

#[test]
fn udev_hears_of_each_adapter() {
    let events = cec_uevents(|| {
        sim::load(2);
        sim::command("cec0 remove");
    });
    assert_eq!(events, ["add cec0", "add cec1", "remove cec0"]);
}

#[test]
fn status_has_the_lines_of_the_c_framework() {
    let player = sim::player().with_mode(CEC_MODE_EXCL_INITIATOR | CEC_MODE_EXCL_FOLLOWER_PASSTHRU);
    let _monitor = player.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    let player = player.nonblocking();
    start(&player, power_request());
    sleep_ms(100);
    start(&player, LONGEST);
    start(&player, "40:04");
    let status = read(player.debugfs("status"));
    let mut lines = status.lines();
    for start in [
        "enabled: 1",
        "configured: 1",
        "configuring: 0",
        "phys_addr: 1.0.0.0",
        "number of LAs: 1",
        "LA mask: 0x0010",
        "has CEC follower (in passthrough mode)",
        "has CEC initiator",
        "file handles in Monitor All mode: 1",
        "transmitting message: 40",
        "pending transmits: 1",
        "queued tx message: 40",
        "message waiting for reply: 40",
    ] {
        assert!(
            lines.any(|line| line.starts_with(start)),
            "no '{start}' in:\n{status}"
        );
    }
}

#[test]
fn status_counters_are_totals_that_reading_does_not_reset() {
    let player = sim::player();
    for total in ["2", "4"] {
        for (fault, label) in [
            ("low-drive", "transmit low drive count"),
            ("arb-lost", "transmit arbitration lost count"),
            ("error", "transmit error count"),
        ] {
            sim::command(&format!("cec0 {fault} 2"));
            player.transmit("40:04").unwrap();
            assert_eq!(player.status(label).unwrap(), total);
        }
    }
}

#[test]
fn the_debug_parameter_logs_refusals_and_then_frames() {
    let player = sim::player();
    let logged_at = |level| {
        modules::set("cec_core", "debug", level);
        assert_eq!(read(modules::parameter("cec_core", "debug")), level);
        let mut log = kmsg::Log::from_now();
        assert_eq!(player.transmit("50:04"), Err(EINVAL));
        player.transmit("40:0d").unwrap();
        let records = log.take();
        ["initiator", "0d"].map(|text| records.iter().any(|record| record.text.contains(text)))
    };
    assert_eq!(logged_at("1"), [true, false]);
    assert_eq!(logged_at("2"), [true, true]);
    assert_eq!(logged_at("0"), [false, false]);
}

#[test]
fn debug_phys_addr_lets_programs_set_the_address_of_later_adapters() {
    modules::load("cec_core debug_phys_addr=1");
    sim::load(1);
    assert_eq!(sim::add("no-phys-addr").set_phys_addr(0x1000), Ok(()));
    modules::set("cec_core", "debug_phys_addr", "0");
    assert_eq!(sim::add("no-phys-addr").set_phys_addr(0x1000), Err(ENOTTY));
}

#[test]
fn the_debounce_parameter_is_the_default_of_later_adapters() {
    let before = sim::unconfigured();
    modules::set("cec_core", "hpd_debounce_ms", "250");
    assert_eq!(read(sim::add("").sysfs("hpd_debounce_ms")), "250");
    assert_eq!(read(before.sysfs("hpd_debounce_ms")), "0");
}

#[test]
fn settings_refuse_what_is_not_a_value() {
    let device = sim::unconfigured();
    let parameters = [
        "debug",
        "debug_phys_addr",
        "hpd_debounce_ms",
        "pin_hard_irq",
    ]
    .map(|name| modules::parameter("cec_core", name));
    let attributes = ["hpd_debounce_ms", "hpd_hold"].map(|name| device.sysfs(name));
    for path in parameters.iter().chain(&attributes) {
        let before = read(path);
        assert_eq!(write(path, "?"), Err(EINVAL), "{path}");
        assert_eq!(
            privilege::as_user(|| write(path, "1")),
            Err(EACCES),
            "{path}"
        );
        assert_eq!(read(path), before);
    }
}

#[test]
fn an_adapter_has_no_thread() {
    let threads = || tools::run("cat /proc/[0-9]*/comm");
    let _player = sim::player();
    assert!(
        !threads().lines().any(|name| name.starts_with("cec")),
        "{}",
        threads()
    );
}
