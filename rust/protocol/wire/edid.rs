// SPDX-License-Identifier: GPL-2.0

//! Finding the physical address that a sink gives its source in the EDID.

use crate::PhysAddr;

const BLOCK_LEN: usize = 128;
/// Where the base block says how many extension blocks follow.
const EXTENSION_COUNT_AT: usize = 126;
/// A CTA-861 extension of revision 3, the one that has data blocks, starts with these.
const CTA_EXTENSION: [u8; 2] = [0x02, 0x03];
/// Where the data blocks of such an extension start.
const DATA_BLOCKS_AT: usize = 4;

const VENDOR_TAG: u8 = 3;
const EXTENDED_TAG: u8 = 7;
/// The extended tag of the HDMI Forum's EDID Extension Override Data Block (HF-EEODB).
const COUNT_OVERRIDE: u8 = 0x78;
/// The OUI of HDMI Licensing, low byte first. The address follows it.
const HDMI_OUI: [u8; 3] = [0x03, 0x0c, 0x00];

struct DataBlock<'a> {
    tag: u8,
    payload: &'a [u8],
    /// Where the payload lies in the extension.
    offset: usize,
}

/// The data blocks of an extension, up to the first that does not fit. Other kinds have none.
///
/// Displays get the declared end of the data blocks wrong, both too early and beyond the extension.
/// So it says only where no further block starts, and a block may run on to the extension's end.
fn data_blocks(extension: &[u8]) -> impl Iterator<Item = DataBlock<'_>> {
    let declared_end = match extension.split_first_chunk() {
        Some((&CTA_EXTENSION, &[end, ..])) => end.into(),
        _ => 0,
    };
    let mut next = DATA_BLOCKS_AT;
    core::iter::from_fn(move || {
        let rest = extension.get(next..).filter(|_| next < declared_end);
        let (header, rest) = rest?.split_first()?;
        let payload = rest.get(..usize::from(header & 0x1f))?;
        let offset = next + 1;
        next = offset + payload.len();
        Some(DataBlock {
            tag: header >> 5,
            payload,
            offset,
        })
    })
}

/// How many extensions the EDID declares, which may be more than could be read.
fn extension_count(base: &[u8], first_extension: &[u8]) -> u8 {
    let declared = base[EXTENSION_COUNT_AT];
    let first = data_blocks(first_extension).next();
    match first.map(|block| (block.tag, block.payload)) {
        Some((EXTENDED_TAG, &[COUNT_OVERRIDE, count, ..])) if declared > 0 => count.max(declared),
        _ => declared,
    }
}

/// Where the two bytes of the physical address lie in `edid`, which is whole blocks of 128 bytes.
///
/// Checksums are not looked at: callers that patch the address have yet to correct them.
pub fn phys_addr_offset_in_edid(edid: &[u8]) -> Option<usize> {
    let mut blocks = edid.chunks_exact(BLOCK_LEN);
    if !blocks.remainder().is_empty() {
        return None;
    }
    let base = blocks.next()?;
    let count = extension_count(base, blocks.clone().next()?);
    blocks.zip(1..=count).find_map(|(extension, number)| {
        let hdmi = data_blocks(extension).find(|block| {
            block.tag == VENDOR_TAG
                && block.payload.len() >= 5
                && block.payload.starts_with(&HDMI_OUI)
        })?;
        Some(usize::from(number) * BLOCK_LEN + hdmi.offset + HDMI_OUI.len())
    })
}

/// The physical address in `edid`, or [`PhysAddr::INVALID`] if it has none.
pub fn phys_addr_from_edid(edid: &[u8]) -> PhysAddr {
    let bytes = phys_addr_offset_in_edid(edid).and_then(|at| edid.get(at..)?.first_chunk());
    bytes.map_or(PhysAddr::INVALID, |it| PhysAddr(u16::from_be_bytes(*it)))
}
