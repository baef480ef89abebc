// SPDX-License-Identifier: GPL-2.0

use crate::seeded::for_each_input;
use cec_protocol::text::*;

/// A name, and a count up to 9 that defaults to 1.
fn command<'a>(words: &mut Words<'a>) -> Result<(&'a str, u32), Problem> {
    Ok((words.required()?, words.number_or(1, 9)?))
}

fn parse(text: &[u8]) -> Result<Vec<(&str, u32)>, BadLine<'_>> {
    checked_commands(text, command).map(Iterator::collect)
}

#[test]
fn numbers_in_three_bases() {
    for (word, value) in [
        ("0", 0),
        ("00", 0),
        ("255", 255),
        ("0xfF", 255),
        ("0X10", 16),
        ("010", 8),
    ] {
        assert_eq!(number(word, 255), Ok(value), "{word}");
    }
    assert_eq!(number("4294967295", u32::MAX), Ok(u32::MAX));
}

#[test]
fn a_number_is_only_digits() {
    for word in [
        "", "0x", "08", "1f", "-1", "-0", "+1", "0x+1", "0+1", "1.5", "0é", "٣",
    ] {
        assert_eq!(number(word, 255), Err("expected a number"), "{word}");
    }
}

#[test]
fn a_number_beyond_32_bits_is_too_large_like_any_other() {
    for word in ["256", "0x100", "4294967296", "99999999999999999999999"] {
        assert_eq!(number(word, 255), Err("the number is too large"), "{word}");
    }
}

#[test]
fn files_from_any_editor() {
    for text in [
        &b"a\nb 2\n"[..],
        b"a\r\nb 2\r\n",
        b"a\rb 2",
        b"\xef\xbb\xbfa\n\n \t\n\tb\t2 ",
        b"# Latin-1: \xe9\na# one\nb 2 # two",
    ] {
        assert_eq!(parse(text), Ok(vec![("a", 1), ("b", 2)]));
    }
    assert_eq!(parse(b""), Ok(vec![]));
}

#[test]
fn one_bad_line_is_named_and_spoils_the_whole() {
    for (text, message) in [
        (
            &b"a\r\n\r\nb 10\r\nc x"[..],
            "line 3, \"b 10\": the number is too large",
        ),
        (b"a\rb 1 2", "line 2, \"b 1 2\": too many words"),
        (b"\xe9", "line 1, \"\\xe9\": not UTF-8 text"),
        (
            b"a\0",
            "line 1, \"a\\x00\": a NUL byte; save the file as UTF-8, not UTF-16",
        ),
    ] {
        assert_eq!(parse(text).unwrap_err().to_string(), message);
    }
    let long = "a ".repeat(4096);
    assert!(parse(long.as_bytes()).unwrap_err().to_string().len() < 120);
}

#[test]
fn a_setting_is_one_number() {
    assert_eq!(sole_number(b"5000\n", 5000), Ok(5000));
    for text in ["", "\n", "5001", "1 2", "1\n2", "x"] {
        assert!(sole_number(text.as_bytes(), 5000).is_err(), "{text:?}");
    }
}

#[test]
fn any_text_gives_all_its_commands_or_its_first_bad_line() {
    const ALPHABET: &[u8; 16] = b"aa01x9  \n\n\r#\0\xc3\xa9+";
    let (mut good, mut bad) = (0, 0);
    let ran_all = for_each_input(2000, 10, |input| {
        let text: Vec<_> = input
            .iter()
            .map(|byte| ALPHABET[usize::from(byte % 16)])
            .collect();
        let parsed = parse(&text);
        assert_eq!(parsed, commands(&text, command).collect());
        match parsed {
            Ok(_) => good += 1,
            Err(line) => {
                assert_eq!(parse(line.text).unwrap_err().problem, line.problem);
                assert!(line
                    .to_string()
                    .bytes()
                    .all(|byte| (b' '..=b'~').contains(&byte)));
                bad += 1;
            }
        }
    });
    assert!(!ran_all || good > 100 && bad > 100, "{good} and {bad}");
}

#[test]
fn a_decimal_is_shown_as_core_shows_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let powers = (0..20).map(|exponent| 10u64.pow(exponent));
    let edges = powers.flat_map(|power| [power - 1, power, u64::MAX / power]);
    for number in edges.chain((0..640).map(|shift| random.u64(..) >> (shift % 64))) {
        assert_eq!(
            cec_protocol::Decimal(number).to_string(),
            number.to_string()
        );
    }
}
