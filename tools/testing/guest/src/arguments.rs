// SPDX-License-Identifier: GPL-2.0

//! Random arguments for the ioctls: most of them valid, and the rest of every kind.

use crate::*;
use fastrand::Rng;

/// Those that the core or vivid acts on, and some that have length or addressing rules.
const OPCODES: [u8; 24] = [
    0x00, 0x04, 0x09, 0x0d, 0x36, 0x44, 0x45, 0x46, 0x47, 0x64, 0x82, 0x83, 0x84, 0x87, 0x8c, 0x8f,
    0x90, 0x9e, 0x9f, 0xa0, 0xa5, 0xc0, 0xf8, 0xff,
];
const VENDOR: [u8; 3] = [0x00, 0x0c, 0x03];

pub fn one_in(rng: &mut Rng, times: u32) -> bool {
    rng.u32(..times) == 0
}

/// Unlike `Rng::usize`, it gives a 32-bit program the same numbers for a seed.
pub fn below(rng: &mut Rng, limit: usize) -> usize {
    rng.u64(..limit as u64) as usize
}

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[below(rng, choices.len())]
}

pub fn phys_addr(rng: &mut Rng) -> u16 {
    match one_in(rng, 5) {
        true => rng.u16(..),
        false => pick(rng, &[0, 0, 0x1000, 0x1100, 0x2340, NO_PHYS_ADDR]),
    }
}

pub fn mode(rng: &mut Rng) -> u32 {
    // Not 0x40 to 0xc0, which only the C core accepts.
    let follower = pick(rng, &[0, 0, 0, 0x10, 0x10, 0x20, 0x30, 0xd0, 0xe0, 0xf0]);
    match rng.u32(..10) {
        0 => follower | rng.u32(..16) | (rng.u32(..2) << rng.u32(8..32)),
        1 => follower | CEC_MODE_EXCL_INITIATOR,
        _ if follower >= CEC_MODE_MONITOR_PIN => follower,
        _ => follower | CEC_MODE_INITIATOR,
    }
}

pub fn log_addrs(rng: &mut Rng) -> cec_log_addrs {
    use Role::*;
    let kinds = [
        Tv,
        Tv,
        Recorder,
        Tuner,
        Player,
        Player,
        Audio,
        Specific,
        Unregistered,
    ];
    let count = pick(rng, &[1, 1, 1, 1, 2, 2, 3, 4]);
    let roles: Vec<Role> = (0..count).map(|_| pick(rng, &kinds)).collect();
    let mut request = identity(&roles).with_name(pick(rng, &["", "A", "Fifteen letters"]));
    if rng.bool() {
        request = request.cec2();
    }
    if rng.bool() {
        request.vendor_id = u32::from_be_bytes([0, VENDOR[0], VENDOR[1], VENDOR[2]]);
    }
    request.flags = rng.u32(..) & if one_in(rng, 8) { !0 } else { 3 };
    // Fields that the core must ignore or clear.
    request.log_addr_mask = rng.u16(..);
    rng.fill(&mut request.log_addr);
    request
        .features
        .iter_mut()
        .for_each(|features| rng.fill(&mut features[2..]));

    match rng.u32(..30) {
        0 => request.num_log_addrs = rng.u8(..),
        1 => request.cec_version = rng.u8(..8),
        2 => request.vendor_id = rng.u32(..),
        3 => request.log_addr_type[0] = rng.u8(..9),
        4 => request.primary_device_type[0] = rng.u8(..9),
        5 => request.features[0] = [0x80; 12],
        6..=8 => rng.fill(&mut request.features[0]),
        _ => {}
    }
    request
}

/// One of the addresses in `mask`, but now and then any.
fn address(rng: &mut Rng, mask: u16) -> u8 {
    let addresses: Vec<u8> = (0..16).filter(|bit| mask & (1 << bit) != 0).collect();
    match addresses.is_empty() || one_in(rng, 10) {
        true => rng.u8(..16),
        false => pick(rng, &addresses),
    }
}

/// A message between adapters that have these addresses.
pub fn message(rng: &mut Rng, from: u16, to: u16) -> cec_msg {
    let mut message = cec_msg::default();
    rng.fill(&mut message.msg);
    let destination = if one_in(rng, 5) { 15 } else { address(rng, to) };
    message.msg[0] = (address(rng, from) << 4) | destination;
    if !one_in(rng, 4) {
        message.msg[1] = pick(rng, &OPCODES);
    }
    if message.msg[1] == 0xa0 && rng.bool() {
        message.msg[2..5].copy_from_slice(&VENDOR);
    }
    message.len = pick(rng, &[1, 2, 2, 2, 2, 3, 3, 4, 5, 6, 6]);
    if one_in(rng, 10) {
        message.len = pick(rng, &[0, 9, 13, 16, 17, u32::MAX]);
    }
    if one_in(rng, 3) {
        message.timeout = pick(rng, &[0, 0, 600, 1000]);
        message.reply = match message.msg[1] {
            0x46 => 0x47,
            0x83 => 0x84,
            0x8c => 0x87,
            0x9f => 0x9e,
            0xa5 => 0xa6,
            0xa0 => message.msg[5].wrapping_add(1),
            _ => pick(rng, &OPCODES),
        };
    }
    if one_in(rng, 4) {
        message.flags = rng.u32(..) & if one_in(rng, 4) { !0 } else { !CEC_MSG_FL_RAW };
    }
    // Fields that the core must overwrite.
    (message.sequence, message.tx_ts, message.rx_ts) = (rng.u32(..), rng.u64(..), rng.u64(..));
    (message.tx_status, message.rx_status, message.tx_nack_cnt) =
        (rng.u8(..), rng.u8(..), rng.u8(..));
    message
}
