// SPDX-License-Identifier: GPL-2.0

//! The length and addressing rules of each opcode.

use crate::common::*;
use cec_guest::*;
use Addressing::*;

#[derive(Clone, Copy, PartialEq)]
enum Addressing {
    Directed,
    Broadcast,
    Both,
}

/// For CEC 2.0: how these opcodes may be addressed, and the least length of their frames.
#[rustfmt::skip]
const RULES: &[(Addressing, usize, &str)] = &[
    (Both, 2, "36:8a:8b"),
    (Both, 3, "72:90"),
    (Both, 5, "a0"),
    (Broadcast, 2, "85:f8"),
    (Broadcast, 4, "81:82:86:a7"),
    (Broadcast, 5, "32:84:87"),
    (Broadcast, 6, "80:a6:a8"),
    (Directed, 2, "04:05:06:0b:0d:0f:45:46:47:67:70:71:7d:83:89:8c:8f:91:9f:a3:a4:a5:c0:c1:c2:c3:c4:c5:ff"),
    (Directed, 3, "08:09:0a:1a:1b:35:41:42:43:44:54:64:73:7a:7e:8d:8e:9a:9e"),
    (Directed, 4, "00:50:55:57:9d"),
    (Directed, 5, "56"),
    (Directed, 6, "51:52:53:58:92"),
    (Directed, 7, "07"),
    (Directed, 9, "93"),
    (Directed, 13, "33:34:a1:a2"),
    (Directed, 16, "97:99"),
];

/// Whether the frame reaches a follower that sees everything.
fn is_accepted(follower: &Device, frame: &str) -> bool {
    sim::send(frame);
    let frames = follower.frames();
    assert!(frames.is_empty() || frames == [frame], "{frames:?}");
    !frames.is_empty()
}

fn frame(header: &str, opcode: &str, length: usize) -> String {
    format!("{header}:{opcode}{}", ":01".repeat(length - 2))
}

fn cec2_player() -> Device {
    sim::device(identity(&[Role::Player]).cec2()).with_mode(PASSTHROUGH)
}

#[test]
fn each_known_opcode_needs_its_length_and_addressing() {
    let player = cec2_player();
    for &(addressing, least, opcodes) in RULES {
        for opcode in opcodes.split(':') {
            for (header, allowed) in [
                ("04", addressing != Broadcast),
                ("0f", addressing != Directed),
            ] {
                let whole = frame(header, opcode, least);
                assert_eq!(is_accepted(&player, &whole), allowed, "{whole}");
                if allowed && least > 2 {
                    let short = frame(header, opcode, least - 1);
                    assert!(!is_accepted(&player, &short), "{short}");
                }
            }
        }
    }
}

#[test]
fn unknown_opcodes_and_extra_operands_are_accepted() {
    let player = cec2_player();
    let is_known = |opcode: &String| {
        RULES
            .iter()
            .any(|rule| rule.2.split(':').any(|o| o == opcode))
    };
    for opcode in (0..=255)
        .map(|n| format!("{n:02x}"))
        .filter(|o| !is_known(o))
    {
        for header in ["04", "0f"] {
            assert!(is_accepted(&player, &frame(header, &opcode, 2)), "{opcode}");
        }
    }
    assert!(is_accepted(&player, &frame("04", "36", 16)));
}

#[test]
fn the_length_of_record_on_depends_on_its_source() {
    let player = cec2_player();
    for (source, least) in [("02", 10), ("03", 7), ("04", 4), ("05", 5)] {
        let with_length = |length: usize| frame("04:09", source, length - 1);
        assert!(is_accepted(&player, &with_length(least)), "{source}");
        assert!(!is_accepted(&player, &with_length(least - 1)), "{source}");
    }
}

#[test]
fn cec_1_4_takes_no_broadcast_power_status() {
    let player = sim::player().with_mode(PASSTHROUGH);
    assert!(is_accepted(&player, "04:90:00"));
    assert!(!is_accepted(&player, "0f:90:00"));
}

#[test]
fn a_malformed_frame_is_shown_to_monitors_and_not_answered() {
    let (monitor, wire) = (sim::player().with_mode(CEC_MODE_MONITOR), sim::wire());
    let frames = ["04:90", "04:82:10:00", "0f:9f"];
    for frame in frames {
        assert_eq!(answers(&wire, frame), NOTHING);
    }
    assert_eq!(monitor.frames(), frames);
}
