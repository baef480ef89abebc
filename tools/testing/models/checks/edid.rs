// SPDX-License-Identifier: GPL-2.0

//! The EDID parser, on EDIDs that are built around a known address and then damaged.
//!
//! The first address in a well-formed EDID must be found. An address may come only from an HDMI
//! data block that lies inside one CTA extension.

use super::choices::Choices;
use cec_protocol::{phys_addr_from_edid, phys_addr_offset_in_edid, PhysAddr};

pub const BLOCK: usize = 128;
pub const HDMI_OUI: [u8; 3] = [0x03, 0x0c, 0x00];

pub fn base_block(extensions: u8) -> Vec<u8> {
    let mut block = vec![0; BLOCK];
    block[1..7].fill(0xff);
    block[126] = extensions;
    block
}

pub fn data_block(tag: u8, payload: &[u8]) -> Vec<u8> {
    [&[(tag << 5) | payload.len() as u8], payload].concat()
}

pub fn hdmi_block(address: PhysAddr, more: &[u8]) -> Vec<u8> {
    data_block(3, &[&HDMI_OUI[..], &address.0.to_be_bytes(), more].concat())
}

pub fn count_override(extensions: u8) -> Vec<u8> {
    data_block(7, &[0x78, extensions])
}

pub fn cta_extension(data_blocks: &[u8]) -> Vec<u8> {
    let mut block = [&[2, 3, 4 + data_blocks.len() as u8, 0], data_blocks].concat();
    block.resize(BLOCK, 0);
    block
}

/// A data block that has no address, though it may look as if it had.
fn decoy(choices: &mut Choices<'_>) -> Vec<u8> {
    let lookalike = hdmi_block(PhysAddr(0xdead), &[]);
    match choices.within(0..=3) {
        0 => data_block(choices.one_of(&[0, 1, 2, 4]), &choices.bytes(0..=20)),
        1 => data_block(2, &lookalike[choices.within(0..=1)..]),
        2 => data_block(3, &[0xd8, 0x5d, 0xc4, 0x01, 0x78]),
        _ => data_block(3, &lookalike[1..choices.within(1..=5)]),
    }
}

/// A well-formed EDID, and where its first address is.
fn build(choices: &mut Choices<'_>) -> (Vec<u8>, Option<usize>) {
    let extensions = choices.within(0..=5);
    let overridden = extensions > 0 && choices.one_in(3);
    let mut edid = base_block(if overridden { 1 } else { extensions });
    let mut offset = None;
    for number in 1..=extensions {
        let holds_override = overridden && number == 1;
        let is_cta = holds_override || !choices.one_in(4);
        let mut blocks = Vec::new();
        if holds_override {
            blocks = count_override(extensions);
        }
        for _ in 0..choices.within(0..=5) {
            if choices.one_in(6) {
                offset = offset.or(is_cta.then_some(edid.len() + 4 + blocks.len() + 4));
                blocks.extend(hdmi_block(PhysAddr(choices.any()), &choices.bytes(0..=9)));
            } else {
                blocks.extend(decoy(choices));
            }
        }
        // Timings follow the data blocks, and can have any bytes.
        let timings = 4 + blocks.len();
        let mut extension = cta_extension(&blocks);
        extension[timings..][..6].copy_from_slice(&hdmi_block(PhysAddr(0xdead), &[]));
        if !is_cta {
            extension[..2].copy_from_slice(&choices.one_of(&[[0xf0, 3], [0x70, 3], [2, 1]]));
        }
        edid.extend(extension);
    }
    (edid, offset)
}

/// Whatever `edid` is, an address comes only from an HDMI data block within one CTA extension.
fn parse(edid: &[u8]) -> Option<usize> {
    let address = phys_addr_from_edid(edid);
    let Some(offset) = phys_addr_offset_in_edid(edid) else {
        assert_eq!(address, PhysAddr::INVALID);
        return None;
    };
    assert_eq!(edid[offset..][..2], address.0.to_be_bytes());
    assert!(offset >= BLOCK && edid.len() % BLOCK == 0);
    let (extension, at) = (&edid[offset - offset % BLOCK..][..BLOCK], offset % BLOCK);
    let (tag, len) = (extension[at - 4] >> 5, extension[at - 4] & 0x1f);
    assert_eq!((&extension[..2], tag), (&[2, 3][..], 3));
    assert_eq!(extension[at - 3..at], HDMI_OUI);
    assert!(at >= 8 && len >= 5);
    assert!(at - 4 < usize::from(extension[2]) && at - 4 + usize::from(len) < BLOCK);
    Some(offset)
}

/// Returns where the address was in the EDID as it was built, and after the damage.
pub fn check(input: &[u8]) -> [Option<usize>; 2] {
    parse(input);

    let mut choices = Choices::new(input);
    let (mut edid, offset) = build(&mut choices);
    assert_eq!(parse(&edid), offset);

    let undeclared = cta_extension(&hdmi_block(PhysAddr(0xdead), &[]));
    assert_eq!(parse(&[&edid[..], &undeclared].concat()), offset);

    for len in (0..edid.len()).step_by(BLOCK) {
        assert_eq!(parse(&edid[..len]), offset.filter(|offset| *offset < len));
        assert_eq!(parse(&edid[..len + choices.within(1..=BLOCK - 1)]), None);
    }

    let mut after_damage = None;
    for _ in 0..choices.within(1..=12) {
        // Most of what the parser reads is at the start of a block.
        let last = choices.one_of(&[7, 31, BLOCK - 1]);
        let at = choices.within(0..=edid.len() / BLOCK - 1) * BLOCK + choices.within(0..=last);
        edid[at] = choices.any();
        after_damage = parse(&edid);
    }
    [offset, after_damage]
}
