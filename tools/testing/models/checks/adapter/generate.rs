// SPDX-License-Identifier: GPL-2.0

//! Inputs that are mostly plausible, so that they get past validation, and sometimes anything.

use super::Choices;
use cec_protocol::{opcode::*, *};

pub fn config(choices: &mut Choices<'_>) -> Config {
    let usual = Capabilities::DEFAULTS | Capabilities::MONITOR_ALL | Capabilities::MONITOR_PIN;
    Config {
        capabilities: match choices.within(0..=7) {
            0..=4 => usual,
            5..=6 => usual | Capabilities::NEEDS_HPD,
            _ => Capabilities::from_bits(choices.any::<u8>().into()),
        },
        max_addresses: choices.one_of(&[4, 4, 2, 1]),
        watchdog_ms: Config::DEFAULT_WATCHDOG_MS,
        reports_cancellations: choices.any(),
        stays_on_in_restarts: false,
    }
}

pub fn phys_addr(choices: &mut Choices<'_>) -> PhysAddr {
    PhysAddr(choices.one_of(&[0x1000, 0xffff, 0x1000, 0xffff, 0x1000, 0x2100, 0]))
}

/// A CEC 1.4 identity with these types of logical address.
pub fn identity_of(address_types: &[u8]) -> Identity {
    let mut identity = Identity {
        version: 5,
        role_count: address_types.len() as u8,
        ..Identity::default()
    };
    for (role, address_type) in identity.roles.iter_mut().zip(address_types) {
        role.address_type = *address_type;
        role.device_type = [0, 1, 3, 4, 5, 7, 6][usize::from(*address_type)];
    }
    identity
}

pub fn identity(choices: &mut Choices<'_>) -> Identity {
    let types: [&[u8]; 10] = [
        &[3],
        &[3],
        &[],
        &[0],
        &[6],
        &[4, 3],
        &[1, 3],
        &[0, 5, 2],
        &[0, 1, 2, 4],
        &[4],
    ];
    let mut identity = identity_of(choices.one_of(&types));
    identity.version = choices.one_of(&[5, 6]);
    identity.flags = IdentityFlags::from_bits(choices.one_of(&[2, 3, 0, 1, 2, 3, 10, 4]));
    if choices.any() {
        identity.vendor_id = 0x000c03;
        identity.osd_name.fill(b'x');
    }
    if choices.one_in(6) {
        let role = &mut identity.roles[choices.within(0..=1)];
        match choices.within(0..=5) {
            0 => identity.role_count = choices.any(),
            1 => identity.version = choices.any(),
            2 => identity.vendor_id = choices.any(),
            3 => role.address_type = choices.within(0..=9),
            4 => role.device_type = choices.within(0..=9),
            _ => role.features[..choices.within(0..=12)].fill(0x80),
        }
    }
    identity
}

pub fn tv_settings(choices: &mut Choices<'_>) -> TvSettings {
    TvSettings {
        standby_on_suspend: choices.any(),
        wake_on_resume: choices.any(),
        wake_on_boot: choices.any(),
        ..TvSettings::default()
    }
}

pub fn mode_bits(choices: &mut Choices<'_>) -> u32 {
    match choices.one_in(12) {
        true => choices.within(0..=0x1ff),
        false => choices.one_of(&[
            1, 0x11, 0x11, 0x11, 0x21, 0x31, 2, 0x32, 0, 0xd0, 0xe0, 0xf0,
        ]),
    }
}

/// Requests, each with a reply to it.
const EXCHANGES: [(&[u8], &[u8]); 10] = [
    (&[ACTIVE_SOURCE, 0x10, 0], &[REQUEST_ACTIVE_SOURCE]),
    (&[STANDBY], &[SET_STREAM_PATH, 0x10, 0]),
    (&[GIVE_DEVICE_POWER_STATUS], &[0x90, 0]),
    (&[GIVE_OSD_NAME], &[SET_OSD_NAME, b'T', b'V']),
    (
        &[GIVE_PHYSICAL_ADDR],
        &[FEATURE_ABORT, GIVE_PHYSICAL_ADDR, 0],
    ),
    (&[INITIATE_ARC], &[REPORT_ARC_TERMINATED]),
    (
        &[VENDOR_COMMAND_WITH_ID, 0, 0x0c, 3, 1],
        &[VENDOR_COMMAND_WITH_ID, 0, 0x0c, 3, 0xa0],
    ),
    (&[IMAGE_VIEW_ON], &[FEATURE_ABORT, IMAGE_VIEW_ON, 4]),
    (&[USER_CONTROL_PRESSED, 1], &[USER_CONTROL_RELEASED]),
    (&[CDC_MESSAGE, 0, 0, 0], &[GIVE_FEATURES]),
];

/// One of this adapter's addresses and another device's, or any two.
fn addresses(choices: &mut Choices<'_>, own: LogAddrSet) -> [LogAddr; 2] {
    let own = own.iter().last().unwrap_or(LogAddr::UNREGISTERED);
    match choices.within(0..=11) {
        0..=7 => [own, LogAddr::TV],
        8 => [own, LogAddr::BROADCAST],
        9 => [LogAddr::BROADCAST, LogAddr::TV],
        10 => [own, own],
        _ => [(); 2].map(|()| LogAddr::from_nibble(choices.any())),
    }
}

fn frame(choices: &mut Choices<'_>, header: Frame, usual: &[u8]) -> Frame {
    match choices.within(0..=9) {
        0..=6 => header.followed_by(usual),
        7 => header,
        8 => header.followed_by(&usual[..1]),
        _ => header.followed_by(&choices.bytes(1..=15)),
    }
}

pub fn request(choices: &mut Choices<'_>, own: LogAddrSet) -> Request {
    let [from, to] = addresses(choices, own);
    let (asked, answer) = choices.one_of(&EXCHANGES);
    let frame = frame(choices, Frame::poll(from, to), asked);
    Request {
        frame: (!choices.one_in(40)).then_some(frame),
        reply: choices.one_of(&[0, answer[0]]),
        timeout_ms: choices.one_of(&[0, 0, 0, 0, 1, 3_600_000, u32::MAX]),
        flags: MessageFlags::from_bits(choices.one_of(&[0, 0, 0, 1, 2, 4, 5, 7])),
    }
}

pub fn incoming(choices: &mut Choices<'_>, own: LogAddrSet) -> Frame {
    let [to, from] = addresses(choices, own);
    let (asked, answer) = choices.one_of(&EXCHANGES);
    let usual = choices.one_of(&[asked, answer]);
    frame(choices, Frame::poll(from, to), usual)
}

pub fn report(choices: &mut Choices<'_>) -> TxReport {
    use Outcome::*;
    let outcome = choices.one_of(&[Sent, Nack, ArbitrationLost, LowDrive, Error]);
    match choices.within(0..=3) {
        0..=1 => outcome.into(),
        2 => TxReport::after_retries(outcome, choices.within(0..=5)),
        _ => {
            let [arb_lost, nack, low_drive, error] =
                [(); 4].map(|()| choices.one_of(&[0, 0, 0, 1, 255]));
            TxReport {
                status: TxStatus::from_bits(choices.any()),
                arb_lost,
                nack,
                low_drive,
                error,
            }
        }
    }
}
