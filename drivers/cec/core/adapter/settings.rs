// SPDX-License-Identifier: GPL-2.0

//! What the user can set for each adapter.

use super::state::Protocol;
use crate::parameters::{HPD_DEBOUNCE_MS, STANDBY_ON_SUSPEND, WAKE_ON_BOOT, WAKE_ON_RESUME};
use cec_protocol::{Debounce, TvSettings};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Settings {
    pub(crate) debounce: Debounce,
    pub(crate) tv: TvSettings,
}

impl Settings {
    pub(crate) fn from_parameters() -> Self {
        Self {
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

    pub(crate) fn of(protocol: &Protocol) -> Self {
        Self {
            debounce: protocol.debounce(),
            tv: protocol.tv_settings(),
        }
    }

    pub(crate) fn apply(self, protocol: &mut Protocol) {
        protocol.set_debounce(self.debounce);
        protocol.set_tv_settings(self.tv);
    }
}
