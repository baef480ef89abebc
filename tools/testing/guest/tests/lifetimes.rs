// SPDX-License-Identifier: GPL-2.0

//! The end of a C driver's adapter, whichever device, module or call brings it about. On the C core
//! most of these use freed memory, so they run only on ours.

use crate::displays::{self, Helper, Rig, CARD};
use cec_guest::{modules::Core, *};

/// Loads `cec_late_caller`, and starts listening to it.
fn late_caller(parameters: &str) -> kmsg::Log {
    Core::Rust.load("");
    // Without adapters, this is only another driver's device.
    stopwatch::load(0);
    modules::load_c_driver("cec_late_caller", parameters);
    kmsg::Log::from_now()
}

fn binding(action: &str) -> Result {
    modules::binding("platform/cec_late_caller", "cec_late_caller", action)
}

/// Asserts that the driver got these calls, was deleted, and then found its adapter inert.
#[track_caller]
fn assert_ends_after(log: &mut kmsg::Log, calls: &[&str]) {
    let records = log.take();
    let said = (records.iter()).filter_map(|record| record.text.strip_prefix("late_caller: "));
    let refusal = format!("late sends: -{}", libc::ENODEV);
    let expected = [calls, &["deleted", &refusal]].concat();
    assert_eq!(said.collect::<Vec<_>>(), expected);
}

#[test]
fn the_driver_is_unloaded() {
    let mut log = late_caller("");
    assert_eq!(modules::unload("cec_late_caller"), Ok(()));
    assert_ends_after(&mut log, &[]);
}

#[test]
fn the_first_probe_fails() {
    for failure in ["before", "after"] {
        Core::Rust.load("");
        let mut log = kmsg::Log::from_now();
        modules::load_c_driver("cec_late_caller", &format!("fail={failure}"));
        assert_ends_after(&mut log, &[]);
    }
}

/// As for dw-hdmi-cec and tda9950, whose adapters' parent is the bridge.
#[test]
fn the_device_that_is_unbound_is_not_the_parent() {
    let mut log = late_caller("parent=cec_stopwatch");
    assert_eq!(binding("unbind"), Ok(()));
    assert_ends_after(&mut log, &[]);
}

#[test]
fn a_bind_through_sysfs_fails() {
    for failure in ["before", "after"] {
        let mut log = late_caller(&format!("fail={failure}"));
        assert_eq!(binding("bind"), Err(ENODEV));
        assert_ends_after(&mut log, &[]);
    }
}

#[test]
fn an_ioctl_that_unregistering_overtakes_does_not_switch_on() {
    let mut log = late_caller("");
    let adapter = Device::open(0);
    let status = adapter.debugfs("status");
    let _slow_call = background(move || read(status));
    sleep_ms(100);
    let configuring = background(move || adapter.set_log_addrs(Role::Player));
    sleep_ms(100);
    assert!(configuring.is_blocked());
    assert_eq!(binding("unbind"), Ok(()));
    assert_ends_after(&mut log, &[]);
}

#[test]
fn unregistering_switches_off_what_was_on() {
    let mut log = late_caller("");
    Device::open(0).set_log_addrs(Role::Player).unwrap();
    assert_eq!(binding("unbind"), Ok(()));
    assert_ends_after(&mut log, &["on while registered", "off while unregistered"]);
}

/// As for adv7511, whose adapter belongs to another driver's DRM device.
#[test]
fn a_drm_managed_adapter_goes_with_the_module_of_its_parent() {
    let rig = Rig::prepare(Helper::Adapter, Core::Rust);
    stopwatch::load(0);
    let rig = rig.load_card("bridge=cec_stopwatch");
    let player = rig.player();
    assert_eq!(modules::unload("cec_stopwatch"), Err(EAGAIN));
    drop(player);
    let calls = displays::traced(|| {
        assert_eq!(modules::unload("cec_stopwatch"), Ok(()));
        assert_eq!(Device::try_open(rig.node()).err(), Some(ENOENT));
        CARD.binding("unbind").unwrap();
    });
    assert_eq!(calls, NOTHING);
}

/// As for vc4, while a program has the card open.
#[test]
fn a_drm_managed_adapter_outlasts_the_unbinding() {
    let rig = Rig::prepare(Helper::Adapter, Core::Rust).load_card("");
    let player = rig.player();
    let card = std::fs::File::open("/dev/dri/card0").unwrap();
    CARD.binding("unbind").unwrap();
    assert_eq!(player.phys_addr(), Ok(0x1000));
    drop(card);
    assert_eq!(player.phys_addr(), Err(ENODEV));
}
