// SPDX-License-Identifier: GPL-2.0

//! The module's parameters.

use cec_kernel::{parameter::Parameter, writable_parameter};

/// 1 logs why requests are refused and when addresses change; 2 also logs every frame.
pub static DEBUG: Parameter<i32> = Parameter::new(0);
writable_parameter!("debug": "int" = DEBUG, "Log refusals and address changes (1), and frames (2)");

/// Lets programs set the physical address of adapters made from now on.
pub static DEBUG_PHYS_ADDR: Parameter<bool> = Parameter::new(false);
writable_parameter!(
    "debug_phys_addr": "bool" = DEBUG_PHYS_ADDR,
    "Let programs set the physical address of every new adapter"
);

/// What the `hpd_debounce_ms` attribute of a new adapter starts as.
pub static HPD_DEBOUNCE_MS: Parameter<u32> = Parameter::new(0);
writable_parameter!(
    "hpd_debounce_ms": "uint" = HPD_DEBOUNCE_MS,
    "How long a new adapter keeps its addresses after losing hotplug (default: 0)"
);

/// What the `standby_on_suspend` attribute of a new adapter starts as.
pub static STANDBY_ON_SUSPEND: Parameter<bool> = Parameter::new(false);
writable_parameter!(
    "standby_on_suspend": "bool" = STANDBY_ON_SUSPEND,
    "Have new adapters send the TV to standby on suspend and power-off, if it shows them"
);

/// What the `wake_on_resume` attribute of a new adapter starts as.
pub static WAKE_ON_RESUME: Parameter<bool> = Parameter::new(false);
writable_parameter!(
    "wake_on_resume": "bool" = WAKE_ON_RESUME,
    "Have new adapters wake the TV after a resume"
);

/// What the `wake_on_boot` attribute of a new adapter starts as.
pub static WAKE_ON_BOOT: Parameter<bool> = Parameter::new(false);
writable_parameter!(
    "wake_on_boot": "bool" = WAKE_ON_BOOT,
    "Have new adapters wake the TV with their first claim"
);
