// SPDX-License-Identifier: GPL-2.0

//! The CEC driver and its display, coming and going in any order.

use super::*;

const WITH_DISPLAY: [Chip; 2] = [Chip::DwHdmi, Chip::Tda998x];

/// The physical address, and the connector if there is one.
fn display_of(bridge: &Device) -> (u16, Option<u32>) {
    let info = bridge.connector_info().unwrap();
    // SAFETY: Any bytes are valid for any member.
    let id = unsafe { info.__bindgen_anon_1.drm.connector_id };
    let connector = (info.type_ == CEC_CONNECTOR_TYPE_DRM).then_some(id);
    (bridge.phys_addr().unwrap(), connector)
}

#[test]
fn the_display_probes_first_and_leaves_last() {
    for chip in WITH_DISPLAY {
        chip.load_model(Core::Rust);
        set("connector", 7);
        set("phys_addr", 0x2100);
        modules::load(chip.rust_driver());
        assert_eq!(display_of(&Device::open(1)), (0x2100, Some(7)));
        modules::unload(chip.rust_driver()).unwrap();
        set("phys_addr", 0x3000);
        modules::load(chip.rust_driver());
        assert_eq!(display_of(&Device::open(1)), (0x3000, Some(7)));
    }
}

#[test]
fn the_display_probes_last_and_leaves_first() {
    for chip in WITH_DISPLAY {
        chip.load_model(Core::Rust);
        modules::load(chip.rust_driver());
        let bridge = Device::open(1);
        assert_eq!(claim(&bridge), Ok(0));
        for id in [7, 8] {
            assert_eq!(display_of(&bridge), (NO_PHYS_ADDR, None));
            set("connector", id);
            set("phys_addr", 0x2100);
            sleep_ms(1000);
            assert_eq!(display_of(&bridge), (0x2100, Some(id)));
            assert_eq!(bridge.addresses(), 1 << 4);
            set("connector", 0);
            assert_eq!(bridge.addresses(), 0);
        }
    }
}

fn the_device_goes_while_the_driver_is_in_use(chip: Chip) {
    let (_tv, player) = chip.tv_and_player();
    let reader = background(move || player.receive(0));
    write("/sys/bus/platform/drivers/cec_models/unbind", "cec_models").unwrap();
    assert_eq!(reader.join_within(100).err(), Some(ENODEV));
}

fn registers_are_restored_on_resume(chip: Chip) {
    let (tv, player) = chip.tv_and_player();
    player.events();
    suspend();
    assert_works(&tv, &player);
    assert_eq!(player.events(), []);
}

for_each_chip!(
    the_device_goes_while_the_driver_is_in_use,
    registers_are_restored_on_resume
);
