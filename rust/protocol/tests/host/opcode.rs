// SPDX-License-Identifier: GPL-2.0

use cec_protocol::{opcode::is_acceptable, Frame};
use host_models::fixture::frame;

#[test]
fn a_frame_one_byte_shorter_than_its_operands_is_ignored() {
    for shortest in [
        "04:00:8f:00",
        "04:44:01",
        "04:1a:01",
        "0f:80:10:00:20:00",
        "0f:82:10:00",
        "0f:84:00:00:00",
        "0f:a6:06:80:00:00",
        "04:a0:00:0c:03",
        "04:34:01:01:00:00:01:00:00:00:00:00:00",
        "04:97:01:01:00:00:01:00:00:00:00:00:00:00:00:00",
        // Record On, by the kind of source.
        "04:09:01",
        "04:09:02:00:00:00:00:00:00:00",
        "04:09:03:00:00:00:00",
        "04:09:04:01",
        "04:09:05:10:00",
        // Latency indication.
        "04:50:10:00",
        "04:54:01",
        "04:56:01:00:00",
        "04:58:00:00:00:01",
    ] {
        let whole = frame(shortest);
        let cut = Frame::new(&whole.bytes()[..whole.len() - 1]).unwrap();
        assert!(
            is_acceptable(&whole, false) && !is_acceptable(&cut, true),
            "{whole}"
        );
    }
}

#[test]
fn addressing() {
    // Directed, broadcast to CEC 1.4, and broadcast to CEC 2.0.
    for (body, expected) in [
        ("8f", [true, false, false]),
        ("85", [false, true, true]),
        ("f8", [false, true, true]),
        ("36", [true, true, true]),
        ("90:00", [true, false, true]),
        ("fe", [true, true, true]),
    ] {
        let accepted = [("04", false), ("0f", false), ("0f", true)]
            .map(|(header, cec2)| is_acceptable(&frame(&format!("{header}:{body}")), cec2));
        assert_eq!(accepted, expected, "{body}");
    }
}

/// Later versions of CEC add operands, which a receiver must put up with.
#[test]
fn no_frame_is_too_long_and_every_opcode_has_a_valid_form() {
    for opcode in 0..=u8::MAX {
        let by_header = ["04", "0f"].map(|header| {
            let whole = frame(header).followed_by(&[opcode]).followed_by(&[2; 14]);
            let by_length: Vec<_> = (2..=16)
                .map(|len| is_acceptable(&Frame::new(&whole.bytes()[..len]).unwrap(), true))
                .collect();
            assert!(by_length.is_sorted(), "{whole}");
            by_length.contains(&true)
        });
        assert!(by_header.contains(&true), "{opcode:02x}");
    }
}
