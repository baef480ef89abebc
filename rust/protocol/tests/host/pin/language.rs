// SPDX-License-Identifier: GPL-2.0

//! Reading and writing the error-injection language.

use crate::seeded::for_each_input;
use cec_protocol::pin::inject::{parse, Fault, Repeat, Span, Switch, HELP};
use host_models::{checks::injection::check, wire::no_injections};

/// What is in force after `script`, with semicolons between the lines.
fn after(script: &str) -> String {
    let mut injections = no_injections();
    parse(script.as_bytes())
        .unwrap()
        .for_each(|command| injections.apply(command));
    Vec::from_iter(injections.commands().map(|command| command.to_string())).join("; ")
}

#[test]
fn scripts_in_any_layout_and_damaged_ones() {
    let mut survivors = 0;
    let ran_all = for_each_input(2000, 256, |input| survivors += usize::from(check(input)));
    assert!(!ran_all || (50..1900).contains(&survivors), "{survivors}");
}

#[test]
fn a_rule_replaces_only_the_one_for_its_opcode_and_fault() {
    assert_eq!(
        after("158 tx-add-bytes 1\n0x9f tx-add-bytes 3\nany rx-arb-lost\n0236,always tx-add-bytes 0x2"),
        "0x9e,always tx-add-bytes 2; 0x9f,once tx-add-bytes 3; any,once rx-arb-lost 0x0f"
    );
}

#[test]
fn each_clear_takes_its_own_part() {
    let all = [
        "0x01,once rx-nack",
        "0x01,once tx-no-eom",
        "any,once rx-nack",
        "any,once tx-no-eom",
        "tx-custom-high-usecs 5",
        "rx-no-low-drive",
        "tx-glitch-rising-edge",
    ];
    let cases: [(_, &[usize]); 7] = [
        ("clear", &[]),
        ("rx-clear", &[1, 3, 4, 6]),
        ("tx-clear", &[0, 2, 5]),
        ("1 clear", &[2, 3, 4, 5, 6]),
        ("1 rx-clear", &[1, 2, 3, 4, 5, 6]),
        ("1 tx-clear", &[0, 2, 3, 4, 5, 6]),
        ("any clear", &[0, 1, 4, 5, 6]),
    ];
    for (clear, kept) in cases {
        let kept = Vec::from_iter(kept.iter().map(|index| all[*index]));
        assert_eq!(
            after(&format!("{}\n{clear}", all.join("\n"))),
            kept.join("; ")
        );
    }
}

#[test]
fn a_bad_line_is_named_with_its_reason() {
    let cases = [
        ("rx-nack", "expected a setting"),
        ("256 rx-nack", "opcode up to 255"),
        ("any", "fault is missing"),
        ("any,twice rx-nack", "the mode must be"),
        ("any rx-nak", "no such fault"),
        ("any rx-nack 1", "too many words"),
        ("any rx-low-drive", "number is missing"),
        ("any rx-low-drive 160", "too large"),
        ("0x82 tx-last-bit 17", "before bit 18"),
        ("any tx-short-bit 19", "ACK bit"),
        ("any tx-add-bytes 0", "at least 1"),
        ("0x82 rx-arb-lost", "use `any`"),
        ("any rx-arb-lost 0x100", "too large"),
        ("tx-custom-low-usecs 10000001", "too large"),
        ("tx-glitch-high-usecs 101", "too large"),
        ("tx-glitch-high-usecs -1", "expected a number"),
    ];
    for (line, reason) in cases {
        let script = format!("clear\r\n{line}\r\nclear");
        let error = parse(script.as_bytes()).err().expect(line).to_string();
        assert!(
            error.starts_with(&format!("line 2, \"{line}\"")) && error.contains(reason),
            "{error}"
        );
    }
}

#[test]
fn the_help_names_every_word() {
    let words = (Fault::ALL.map(Fault::word).into_iter())
        .chain(Switch::ALL.map(Switch::word))
        .chain(Span::ALL.map(Span::word))
        .chain(Repeat::ALL.map(Repeat::word));
    for word in words {
        assert!(HELP.contains(&format!(" {word}")), "{word}");
    }
}
