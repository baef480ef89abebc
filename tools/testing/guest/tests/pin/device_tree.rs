// SPDX-License-Identifier: GPL-2.0

//! The `cec-gpio` nodes of `vm/virt.dtsi`, which the ARM machines have.

use super::*;

/// The TV, and the player, whose node has all the optional properties.
fn bound_by(driver: Driver) -> [Device; 2] {
    gpio::HARMLESS.into_iter().for_each(kmsg::allow);
    modules::load("cec");
    modules::load("cec_wire device_tree=1");
    modules::require(driver.name());
    modules::load(driver.name());
    sleep_ms(100);
    ["cec-tv", "cec-player"].map(|name| {
        let entries = list(format!("/sys/devices/platform/{name}"));
        let node = |entry: &String| entry.strip_prefix("cec")?.parse().ok();
        Device::open(entries.iter().find_map(node).expect(name))
    })
}

fn show_display(address: u16) {
    sim::load(0);
    modules::load_c_driver("cec_models", "port=hdmi-display");
    write("/sys/kernel/debug/cec_models/connector", "9").unwrap();
    write(
        "/sys/kernel/debug/cec_models/phys_addr",
        address.to_string(),
    )
    .unwrap();
}

#[test]
fn the_compatible_loads_the_module() {
    let alias = read("/sys/devices/platform/cec-tv/modalias");
    let modules = tools::run(&format!("modprobe --resolve-alias '{alias}'"));
    assert!(modules.contains("cec_gpio_rust"), "{modules}");
}

#[test]
fn hdmi_phandle_gives_the_address_to_either_driver() {
    for driver in [Driver::Rust, Driver::COnRust] {
        let [tv, player] = bound_by(driver);
        assert_eq!(player.set_phys_addr(0x1000), Err(ENOTTY));
        let tv = tv.configured(0, Role::Tv).with_mode(FOLLOWER);
        player.set_log_addrs(Role::Player).unwrap();
        show_display(0x2000);
        sleep_ms(1000);
        assert_eq!(tv.frames(), ["4f:84:20:00:04"]);
        // The C driver does not offer the connector.
        if driver == Driver::Rust {
            let connector = player.connector_info().unwrap();
            assert_eq!(connector.type_, CEC_CONNECTOR_TYPE_DRM);
        }
        drop((tv, player));
        assert_eq!(modules::unload_all(), NOTHING);
    }
}

#[test]
fn the_optional_lines_follow_their_flags() {
    let [_tv, player] = bound_by(Driver::Rust);
    player.events();
    for line in ["hpd", "v5"] {
        gpio::set(line, 0);
        sleep_ms(10);
    }
    // The 5 V line is active low.
    let events = [CEC_EVENT_PIN_HPD_LOW, CEC_EVENT_PIN_5V_HIGH];
    assert_eq!(player.events(), events.map(|pin| (Event::Pin(pin), 0)));
}
