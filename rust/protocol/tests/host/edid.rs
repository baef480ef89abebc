// SPDX-License-Identifier: GPL-2.0

use crate::seeded::for_each_input;
use cec_protocol::{phys_addr_from_edid, phys_addr_offset_in_edid, PhysAddr};
use host_models::checks::edid::*;

const ADDRESS: PhysAddr = PhysAddr(0x1200);

fn hdmi_extension() -> Vec<u8> {
    cta_extension(&hdmi_block(ADDRESS, &[]))
}

#[test]
fn built_truncated_and_damaged_edids() {
    let (mut in_first, mut in_later, mut absent, mut destroyed) = (0, 0, 0, 0);
    let ran_all = for_each_input(4000, 4 * BLOCK, |input| {
        let [built, damaged] = check(input);
        match built {
            Some(offset) if offset < 2 * BLOCK => in_first += 1,
            Some(_) => in_later += 1,
            None => absent += 1,
        }
        destroyed += usize::from(built.is_some() && damaged.is_none());
    });
    let reached = [in_first, in_later, absent, destroyed];
    assert!(!ran_all || reached.iter().all(|n| *n > 200), "{reached:?}");
}

#[test]
fn the_address_is_big_endian_after_the_oui() {
    let mut edid = base_block(1);
    edid.extend([0x02, 0x03, 0x0d, 0xf0, 0x42, 0x10, 0x04]);
    edid.extend([0x65, 0x03, 0x0c, 0x00, 0x12, 0x00]);
    edid.resize(2 * BLOCK, 0);
    assert_eq!(phys_addr_from_edid(&edid).to_string(), "1.2.0.0");
    assert_eq!(phys_addr_offset_in_edid(&edid), Some(139));
}

#[test]
fn the_count_override_is_the_first_data_block_of_a_declared_extension() {
    let parse = |declared, blocks: &[u8]| {
        phys_addr_from_edid(
            &[
                base_block(declared),
                cta_extension(blocks),
                hdmi_extension(),
            ]
            .concat(),
        )
    };
    let second = [data_block(1, &[]), count_override(2)].concat();
    assert_eq!(parse(1, &count_override(2)), ADDRESS);
    assert_eq!(parse(2, &count_override(0)), ADDRESS);
    assert_eq!(parse(1, &count_override(1)), PhysAddr::INVALID);
    assert_eq!(parse(0, &count_override(2)), PhysAddr::INVALID);
    assert_eq!(parse(1, &second), PhysAddr::INVALID);
}

#[test]
fn the_last_of_255_extensions_is_read() {
    let edid = [base_block(255), vec![0; 254 * BLOCK], hdmi_extension()].concat();
    assert_eq!(phys_addr_from_edid(&edid), ADDRESS);
}

#[test]
fn a_data_block_must_start_before_the_declared_end_and_end_within_the_extension() {
    for start in 4..BLOCK {
        for more in [0, 9] {
            // Empty data blocks lead up to it, and another extension has the rest of it.
            let mut edid = [base_block(2), cta_extension(&[]), vec![0; BLOCK]].concat();
            let block = hdmi_block(ADDRESS, &vec![0; more]);
            edid[BLOCK + start..][..block.len()].copy_from_slice(&block);
            for end in 0..=u8::MAX {
                edid[BLOCK + 2] = end;
                let found = phys_addr_from_edid(&edid) == ADDRESS;
                let fits = start < end.into() && start + block.len() <= BLOCK;
                assert_eq!(found, fits, "at {start}, with the end at {end}");
            }
        }
    }
}
