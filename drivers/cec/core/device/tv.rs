// SPDX-License-Identifier: GPL-2.0

//! The TV's files in sysfs, and the parameters that are their defaults.

use super::{sysfs::ACTIVE_SOURCE, CecDevice};
use cec_kernel::{node::Attribute, series::prelude::*};
use cec_protocol::TvSettings;

cec_kernel::writable_parameters! {
    static STANDBY_ON_SUSPEND: bool = false, "standby_on_suspend": "bool",
        "Have new adapters send the TV to standby on suspend and power-off, if it shows them";
    static WAKE_ON_RESUME: bool = false, "wake_on_resume": "bool",
        "Have new adapters wake the TV after a resume";
    static WAKE_ON_BOOT: bool = false, "wake_on_boot": "bool",
        "Have new adapters wake the TV with their first claim";
    static CLAIM_PLAYBACK: bool = false, "claim_playback": "bool",
        "Have new adapters claim a player's address while no program has given them roles";
    static WAKE_AMPLIFIER: bool = false, "wake_amplifier": "bool",
        "Have new adapters wake the amplifier with the TV, and send it to standby";
}

pub(super) fn default_settings() -> TvSettings {
    TvSettings {
        standby_on_suspend: STANDBY_ON_SUSPEND.get(),
        wake_on_resume: WAKE_ON_RESUME.get(),
        wake_on_boot: WAKE_ON_BOOT.get(),
        claim_playback: CLAIM_PLAYBACK.get(),
        wake_amplifier: WAKE_AMPLIFIER.get(),
    }
}

fn store(device: &CecDevice, text: &[u8], field: fn(&mut TvSettings) -> &mut bool) -> Result {
    let on = device.parse_switch(text)?;
    device.state.lock().change_tv(|tv, _| {
        let mut settings = tv.settings();
        *field(&mut settings) = on;
        tv.set_settings(settings);
    });
    Ok(())
}

fn wake_now(device: &CecDevice, text: &[u8]) -> Result {
    if device.parse_switch(text)? && !device.state.lock().change_tv(|tv, now| tv.wake_now(now)) {
        return Err(device.fail(ENXIO, "the adapter is not a source"));
    }
    Ok(())
}

macro_rules! switch {
    ($name:literal, $field:ident) => {
        Attribute::new(
            $name,
            |device| device.state.lock().tv().settings().$field.into(),
            |device, text| store(device, text, |it| &mut it.$field),
        )
    };
}

pub(super) static ATTRIBUTES: [Attribute<CecDevice>; 7] = [
    switch!(c"standby_on_suspend", standby_on_suspend),
    switch!(c"wake_on_resume", wake_on_resume),
    switch!(c"wake_on_boot", wake_on_boot),
    switch!(c"claim_playback", claim_playback),
    switch!(c"wake_amplifier", wake_amplifier),
    Attribute::new(
        c"wake_now",
        |device| device.state.lock().tv().is_waking().into(),
        wake_now,
    ),
    Attribute::read_only(ACTIVE_SOURCE, |device, out| {
        let source = device.state.lock().tv().active_source();
        write!(out, "{source}")
    }),
];
