// SPDX-License-Identifier: GPL-2.0

//! The hotplug settings, when the dongle's helper replaces its adapter.

use super::*;

const SETTINGS: [&str; 2] = ["hpd_debounce_ms", "hpd_hold"];

fn settings(adapter: &Device) -> [String; 2] {
    SETTINGS.map(|name| read(adapter.sysfs(name)))
}

fn configure(adapter: &Device, values: [&str; 2]) {
    for (name, value) in SETTINGS.into_iter().zip(values) {
        write(adapter.sysfs(name), value).unwrap();
    }
}

/// Takes the dongle away for longer than the helper waits, and opens the next adapter.
fn replace(adapter: Device) -> Device {
    unplug(Helper::Dongle);
    sleep_ms(1500);
    assert_eq!(adapter.phys_addr(), Err(ENODEV));
    plug(0x1000);
    Device::open(adapter.node)
}

#[test]
fn pass_to_the_successor_on_the_same_connector() {
    let rig = Rig::load(Helper::Dongle, Core::Rust);
    modules::set("cec_core", "hpd_debounce_ms", "100");
    let adapter = rig.player();
    // What nobody has set follows the parameter.
    modules::set("cec_core", "hpd_debounce_ms", "200");
    let mut adapter = replace(adapter);
    assert_eq!(settings(&adapter), ["200", "0"]);

    for values in [["5000", "1"], ["0", "0"]] {
        configure(&adapter, values);
        adapter = replace(replace(adapter));
        assert_eq!(settings(&adapter), values);
    }
    assert_eq!(settings(&sim::add("connector")), ["200", "0"]);
}

#[test]
fn ride_out_a_long_loss_only_if_the_helper_keeps_its_adapter() {
    let rig = Rig::load(Helper::Dongle, Core::Rust);
    let player = rig.player();
    configure(&player, ["5000", "0"]);
    assert_eq!(replace(player).addresses(), 0);

    let player = rig.player();
    modules::set("drm_display_helper", "drm_dp_cec_unregister_delay", "5");
    unplug(Helper::Dongle);
    sleep_ms(4000);
    plug(0x1000);
    sleep_ms(2000);
    assert_eq!(player.events(), []);
    assert_eq!(rig.tv.frames(), NOTHING);
    rig.assert_works(&player);
}

#[test]
fn are_kept_for_the_last_64_connectors() {
    let rig = Rig::load(Helper::Dongle, Core::Rust);
    // The simulator numbers its connectors from 0, and would come upon that of the card.
    for _ in 0..64 {
        sim::command(&format!("cec{} remove", sim::add("no-rc").node));
    }
    let mut log = kmsg::Log::from_now();
    configure(&rig.player(), ["5000", "0"]);
    for (others, expected) in [(63, "5000"), (64, "0")] {
        unplug(Helper::Dongle);
        sleep_ms(1500);
        for _ in 0..others {
            let other = sim::add("connector no-rc");
            configure(&other, ["1", "0"]);
            sim::command(&format!("cec{} remove", other.node));
        }
        plug(0x1000);
        assert_eq!(settings(&Device::open(rig.node()))[0], expected);
    }
    let is_report = |record: &kmsg::Record| record.text.contains("forgetting the settings");
    assert!(log.take().iter().any(is_report));
}
