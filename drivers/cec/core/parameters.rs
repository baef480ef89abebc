// SPDX-License-Identifier: GPL-2.0

//! The module's parameters. Those that share a name with an attribute are its default.

use cec_protocol::{Debounce, Settings, TvSettings};

cec_kernel::writable_parameters! {
    pub static DEBUG: i32 = 0, "debug": "int",
        "Log refusals and address changes (1), and frames (2)";
    pub static DEBUG_PHYS_ADDR: bool = false, "debug_phys_addr": "bool",
        "Let programs set the physical address of every new adapter";
    pub static HPD_DEBOUNCE_MS: u32 = 0, "hpd_debounce_ms": "uint",
        "How long a new adapter keeps its addresses after losing hotplug (default: 0)";
    pub static PIN_HARD_IRQ: bool = false, "pin_hard_irq": "bool",
        "On a real-time kernel, time the bits of new GPIO adapters in hard interrupt context";
    pub static STANDBY_ON_SUSPEND: bool = false, "standby_on_suspend": "bool",
        "Have new adapters send the TV to standby on suspend and power-off, if it shows them";
    pub static WAKE_ON_RESUME: bool = false, "wake_on_resume": "bool",
        "Have new adapters wake the TV after a resume";
    pub static WAKE_ON_BOOT: bool = false, "wake_on_boot": "bool",
        "Have new adapters wake the TV with their first claim";
}

pub(crate) fn default_settings() -> Settings {
    Settings {
        debounce: Debounce {
            ms: HPD_DEBOUNCE_MS.get(),
            hold: false,
        },
        tv: TvSettings {
            standby_on_suspend: STANDBY_ON_SUSPEND.get(),
            wake_on_resume: WAKE_ON_RESUME.get(),
            wake_on_boot: WAKE_ON_BOOT.get(),
        },
    }
}
