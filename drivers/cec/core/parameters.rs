// SPDX-License-Identifier: GPL-2.0

//! The module's parameters. Those that share a name with an attribute are its default.

use cec_kernel::parameter::Optional;

cec_kernel::writable_parameters! {
    pub static DEBUG: i32 = 0, "debug": "int",
        "Log refusals and address changes (1), and frames (2)";
    pub static DEBUG_PHYS_ADDR: bool = false, "debug_phys_addr": "bool",
        "Let programs set the physical address of every new adapter";
    pub static HPD_DEBOUNCE_MS: Optional = Optional::UNSET, "hpd_debounce_ms": "uint",
        "How long a new adapter keeps its addresses after losing hotplug (default: 0, or 5000 while the TV follows)";
    pub static PIN_HARD_IRQ: bool = false, "pin_hard_irq": "bool",
        "On a real-time kernel, time the bits of new GPIO adapters in hard interrupt context";
}
