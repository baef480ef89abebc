// SPDX-License-Identifier: GPL-2.0

use cec_protocol::{Frame, PhysAddr};
use host_models::fixture::frame;

#[test]
fn a_frame_has_1_to_16_bytes_and_zeros_after_them() {
    for len in 0..=300 {
        let made = Frame::new(&vec![0xff; len]);
        assert_eq!(made, Frame::from_prefix(&[0xff; 16], len));
        assert_eq!(made.is_some(), (1..=16).contains(&len));
        if let Some(made) = made {
            assert_eq!(
                made.padded()[..],
                [vec![0xff; len], vec![0; 16 - len]].concat()
            );
            assert_eq!(made.to_string().parse(), Ok(made));
            assert_eq!(made.followed_by(&[1; 3]).len(), (len + 3).min(16));
        }
    }
}

#[test]
fn the_parts_of_a_frame() {
    let (report, poll) = (frame("4F:84:10:0:04"), frame("40"));
    assert_eq!(report.to_string(), "4f:84:10:00:04");
    assert_eq!(
        (report.initiator().get(), report.destination().get()),
        (4, 15)
    );
    assert_eq!(
        (report.opcode(), report.operands()),
        (Some(0x84), &[0x10, 0, 4][..])
    );
    assert_eq!((poll.opcode(), poll.operands()), (None, &[][..]));
    assert!(report.is_broadcast() && !report.is_poll() && poll.is_poll() && !poll.is_broadcast());
}

#[test]
fn text_that_is_no_frame() {
    let too_long = ["00"; 17].join(":");
    for text in [
        "", ":", "04:", ":04", "04::8f", "04 8f", "104", "0x04", "+4", "04:-0", "0é", &too_long,
    ] {
        assert!(text.parse::<Frame>().is_err(), "{text:?}");
    }
}

#[test]
fn every_physical_address_survives_as_text() {
    for address in (0..=u16::MAX).map(PhysAddr) {
        assert_eq!(address.to_string().parse(), Ok(address));
    }
    assert_eq!("1.A.f.0".parse(), Ok(PhysAddr(0x1af0)));
    for text in [
        "",
        "1.0.0",
        "1.0.0.0.0",
        "10.0.0.0",
        "1:0:0:0",
        "g.0.0.0",
        "1.0.0.0 ",
        "é.0.0.",
    ] {
        assert!(text.parse::<PhysAddr>().is_err(), "{text:?}");
    }
}

#[test]
fn the_well_formed_addresses_are_a_tree_of_15_ports_and_4_levels() {
    let count = (0..=u16::MAX)
        .filter(|bits| PhysAddr(*bits).is_well_formed())
        .count();
    assert_eq!(count, (0..=4).map(|depth| 15_usize.pow(depth)).sum());
    assert!([0, 0x1000, 0x1230, 0xffff]
        .iter()
        .all(|bits| PhysAddr(*bits).is_well_formed()));
    assert!(![0x0100, 0x1020, 0x1203]
        .iter()
        .any(|bits| PhysAddr(*bits).is_well_formed()));
}
