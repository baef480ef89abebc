// SPDX-License-Identifier: GPL-2.0

//! The kernel's tda998x bridge driver, with its `tda9950` and with ours.

use super::*;
use crate::c_drivers::trial::{self, Bus, Rig};
use std::{thread, time::Duration};

struct Bridge {
    cec_driver: &'static str,
}

const WITH_THEIRS: Bridge = Bridge {
    cec_driver: "tda9950",
};
const WITH_OURS: Bridge = Bridge {
    cec_driver: "cec_tda9950_rust",
};

/// Has the bridge look for a sink and read its EDID.
fn probe_connector() -> Result {
    displays::Card(0).set("detect", 1)
}

impl Bridge {
    fn tell_driver(&self, action: &str) {
        modules::binding(&format!("i2c/{}", self.cec_driver), "0-0034", action).unwrap();
    }

    fn on_our_core(mut self) -> (Self, Bus, Device) {
        let bus = Bus::on(Core::Rust);
        self.attach(&bus);
        let player = bus.player(&self);
        (self, bus, player)
    }
}

impl Rig for Bridge {
    fn attach(&mut self, _: &Bus) {
        if modules::loaded().contains(&"cec_models".into()) {
            return self.tell_driver("bind");
        }
        modules::require("tda998x");
        for module in [
            "cec_models chip=tda19988",
            "tda998x",
            "cec_displays cards=tda998x",
            self.cec_driver,
        ] {
            modules::load(module);
        }
    }

    fn remove(&mut self) {
        self.tell_driver("unbind");
    }

    fn plug(&self, _: &Device, address: u16) {
        set("phys_addr", address);
        sleep_ms(50);
        probe_connector().unwrap();
    }
}

/// The kernel's driver gives the chip its attempts as retries, and is warned that its polls are slow.
#[test]
fn with_the_c_driver_scores_the_same_on_either_core() {
    trial::assert_same_score(|| WITH_THEIRS, "11, Succeeded: 11, Failed: 0, Warnings: 1");
}

#[test]
fn with_our_driver_passes_the_adapter_suite() {
    let verdicts = trial::score(Core::Rust, WITH_OURS);
    assert_eq!(
        verdicts.last().unwrap(),
        "11, Succeeded: 11, Failed: 0, Warnings: 0"
    );
}

#[test]
fn with_the_c_driver_survives_hotplug_sleep_and_unbinding() {
    trial::survive(WITH_THEIRS);
}

#[test]
fn with_our_driver_survives_hotplug_sleep_and_unbinding() {
    trial::survive(WITH_OURS);
}

#[test]
fn the_bridge_goes_in_mid_frame() {
    for bridge in [WITH_THEIRS, WITH_OURS] {
        let (_, _bus, player) = bridge.on_our_core();
        let sender = player.clone();
        let sending = background(move || sender.transmit(crate::common::LONGEST));
        sleep_ms(200);
        modules::binding("i2c/tda998x", "0-0070", "unbind").unwrap();
        sending.join_within(100).unwrap();
        assert_eq!(player.phys_addr(), Err(ENODEV));
    }
}

/// Switching on waits for the bridge's interrupt thread, which reports the unplug.
#[test]
fn an_unplug_while_the_chip_is_switched_on() {
    for bridge in [WITH_THEIRS, WITH_OURS] {
        let (bridge, bus, player) = bridge.on_our_core();
        for lead_us in [0, 1000, 2000] {
            player.set_log_addrs(identity(&[])).unwrap();
            let claimer = player.clone();
            let claiming = background(move || {
                set("phys_addr", NO_PHYS_ADDR);
                thread::sleep(Duration::from_micros(lead_us));
                claim(&claimer)
            });
            assert_eq!(claiming.join_within(3000), Ok(0));
            bridge.plug(&player, 0x1000);
            sleep_ms(2000);
            assert_works(&bus.tv, &player);
        }
    }
}

/// Reads the EDID again and again, for longer than a reset of the chip takes.
#[track_caller]
fn assert_edid_is_read() {
    let start = now();
    while ms_between(start, now()) < 500.0 {
        assert_eq!(probe_connector(), Ok(()));
    }
}

#[test]
fn the_edid_is_read_while_the_chip_is_switched_on() {
    let (_, bus, player) = WITH_OURS.on_our_core();
    player.set_log_addrs(identity(&[])).unwrap();
    let claimer = player.clone();
    let claiming = background(move || claim(&claimer));
    assert_edid_is_read();
    assert_eq!(claiming.join_within(3000), Ok(1 << 4));
    assert_works(&bus.tv, &player);
}

#[test]
fn the_edid_is_read_while_the_chip_is_restored() {
    kmsg::allow("the chip has reset itself");
    let (_, bus, player) = WITH_OURS.on_our_core();
    set("error_with_result", 1);
    assert_ne!(
        player.transmit("40:04").unwrap().tx() & CEC_TX_STATUS_ERROR,
        0
    );
    assert_edid_is_read();
    assert_works(&bus.tv, &player);
}

#[test]
fn the_edid_is_read_while_the_chip_does_not_answer() {
    kmsg::allow("I2C transfer");
    let (_, bus, player) = WITH_OURS.on_our_core();
    set("unreachable", 1);
    bus.tv.transmit("04:36").unwrap();
    assert_edid_is_read();
    set("unreachable", 0);
    sleep_ms(100);
    assert_eq!(player.frames(), ["04:36"]);
    assert_works(&bus.tv, &player);
}
