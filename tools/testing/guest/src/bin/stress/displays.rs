// SPDX-License-Identifier: GPL-2.0

//! What happens to the adapters of display drivers: a DisplayPort dongle's, and a TDA998x's.

use cec_guest::{
    arguments::{one_in, pick},
    displays::Card,
    *,
};
use fastrand::Rng;
use std::sync::{LazyLock, Mutex};

pub const DONGLE: Card = Card(0);
const TDA998X: Card = Card(1);
const CEC_DRIVERS: [&str; 2] = ["i2c/cec_tda9950_rust", "i2c/tda9950"];
const CEC_CLIENT: &str = "0-0034";

/// Held to change the TDA998x's hotplug signal.
static CABLE: Mutex<()> = Mutex::new(());

/// Debian's kernels lack it.
pub static HAS_TDA998X: LazyLock<bool> = LazyLock::new(|| modules::is_built("tda998x"));

pub fn load() {
    if !*HAS_TDA998X {
        modules::load("cec_displays cards=dongle");
        _ = DONGLE.set("phys_addr", 0x3000);
        return;
    }
    modules::load("cec_models chip=tda19988");
    modules::load("-a tda998x cec_tda9950_rust tda9950");
    modules::load("cec_displays cards=dongle,tda998x");
    // Its module may have stayed while the bridge's went.
    _ = TDA998X.binding("bind");
    _ = DONGLE.set("phys_addr", 0x3000);
    _ = set_model("phys_addr", 0x4000);
}

/// The kernel's tda998x reports a hotplug event to its card without keeping the card from going.
pub fn without_hotplug(unload: impl FnOnce()) {
    let _cable = CABLE.lock().unwrap();
    sleep_ms(500);
    unload();
}

fn set_model(name: &str, value: u16) -> Result {
    let path = format!("/sys/kernel/debug/cec_models/{name}");
    write(path, value.to_string())
}

/// Mostly mends something, so that the dongle also gets to work.
pub fn disturb_dongle(random: &mut Rng) -> Result {
    let breaks = one_in(random, 6);
    match random.u8(..4) {
        0 => DONGLE.set("powered", u8::from(!breaks)),
        1 => DONGLE.set("unreadable", u8::from(breaks)),
        2 => DONGLE.set("irq_delay_ms", if breaks { 200 } else { 0 }),
        _ => DONGLE.set("phys_addr", if breaks { NO_PHYS_ADDR } else { 0x3000 }),
    }
}

pub fn disturb_tda998x(random: &mut Rng) -> Result {
    match random.u8(..8) {
        0 | 1 => {
            let _cable = CABLE.try_lock().map_err(|_| EBUSY)?;
            let unplugs = one_in(random, 4);
            set_model("phys_addr", if unplugs { NO_PHYS_ADDR } else { 0x4000 })
        }
        2 => set_model("error_with_result", 1),
        _ => TDA998X.set("detect", 1),
    }
}

/// The helper deletes its adapter, at once or a second later, unless the dongle is back by then.
pub fn replug_dongle(random: &mut Rng) {
    let delay = random.u8(..2).to_string();
    modules::set("drm_display_helper", "drm_dp_cec_unregister_delay", &delay);
    DONGLE.set("powered", 0).unwrap();
    DONGLE.set("phys_addr", NO_PHYS_ADDR).unwrap();
    sleep_ms(random.u64(..1200));
    DONGLE.set("powered", 1).unwrap();
    DONGLE.set("phys_addr", 0x3000).unwrap();
}

/// Unbinds the TDA998x's CEC block, and gives it to our driver or to the kernel's.
pub fn rebind_tda9950(random: &mut Rng) {
    for driver in CEC_DRIVERS {
        _ = modules::binding(driver, CEC_CLIENT, "unbind");
    }
    modules::binding(pick(random, &CEC_DRIVERS), CEC_CLIENT, "bind").unwrap();
}
