// SPDX-License-Identifier: GPL-2.0

//! Reading the line-based commands that users write to debugfs files.

use core::{fmt, str::SplitWhitespace};

/// Why a line was not understood.
pub type Problem = &'static str;

/// A line that was not understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadLine<'a> {
    /// Its number, from 1.
    pub number: usize,
    /// Its text.
    pub text: &'a [u8],
    /// What is wrong with it.
    pub problem: Problem,
}

impl fmt::Display for BadLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 80;
        let text = self.text.get(..SHOWN).unwrap_or(self.text).escape_ascii();
        write!(f, "line {}, \"{text}\": {}", self.number, self.problem)
    }
}

/// The words of one line.
#[derive(Clone)]
pub struct Words<'a>(SplitWhitespace<'a>);

impl<'a> Words<'a> {
    /// Takes the next word, if there is one.
    pub fn optional(&mut self) -> Option<&'a str> {
        self.0.next()
    }

    /// Takes the next word.
    pub fn required(&mut self) -> Result<&'a str, Problem> {
        self.optional().ok_or("a word is missing")
    }

    /// Takes the next word as a number up to `max`.
    pub fn number(&mut self, max: u32) -> Result<u32, Problem> {
        number(self.optional().ok_or("a number is missing")?, max)
    }

    /// As [`Self::number`], with `default` at the end of the line.
    pub fn number_or(&mut self, default: u32, max: u32) -> Result<u32, Problem> {
        self.optional()
            .map_or(Ok(default), |word| number(word, max))
    }
}

/// Reads a number up to `max` as the kernel does: decimal, hexadecimal after `0x`, octal after `0`.
pub fn number(word: &str, max: u32) -> Result<u32, Problem> {
    // Without indexing a `str`, whose panic the objtool of Linux 6.18 does not know.
    let (digits, radix) = match word.strip_prefix('0') {
        None | Some("") => (word, 10),
        Some(rest) => (rest.strip_prefix(['x', 'X'])).map_or((rest, 8), |digits| (digits, 16)),
    };
    digits_up_to(digits, radix, max)
}

/// Reads digits and nothing else. `from_str_radix` would also take a sign, as in `0x+1`.
pub(crate) fn digits_up_to(digits: &str, radix: u32, max: u32) -> Result<u32, Problem> {
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("expected a number");
    }
    (digits.chars().filter_map(|digit| digit.to_digit(radix)))
        .try_fold(0u32, |value, digit| {
            value.checked_mul(radix)?.checked_add(digit)
        })
        .filter(|value| *value <= max)
        .ok_or("the number is too large")
}

/// The lines of a text that have words, each with its number.
#[derive(Clone)]
struct Lines<'a> {
    rest: &'a [u8],
    number: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a [u8], Result<Words<'a>, Problem>);

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            let end = self.rest.iter().position(|byte| b"\r\n".contains(byte));
            let (line, rest) = self.rest.split_at_checked(end.unwrap_or(self.rest.len()))?;
            self.rest = (rest.strip_prefix(b"\r\n").or(rest.get(1..))).unwrap_or_default();
            self.number += 1;
            match words_of(line) {
                Ok(words) if words.clone().optional().is_none() => {}
                words => return Some((self.number, line, words)),
            }
        }
        None
    }
}

fn words_of(line: &[u8]) -> Result<Words<'_>, Problem> {
    if line.contains(&0) {
        return Err("a NUL byte; save the file as UTF-8, not UTF-16");
    }
    let command = line.split(|byte| *byte == b'#').next().unwrap_or_default();
    let command = core::str::from_utf8(command).map_err(|_| "not UTF-8 text")?;
    Ok(Words(
        command.trim_start_matches('\u{feff}').split_whitespace(),
    ))
}

/// Parses each line of `text` with `parse`, which must use all of its words.
///
/// Lines may end in LF, CRLF or CR, the last in nothing. Blank lines, comments from `#` on and a
/// UTF-8 byte-order mark are skipped.
pub fn commands<'a, T>(
    text: &'a [u8],
    parse: impl Fn(&mut Words<'a>) -> Result<T, Problem> + Clone,
) -> impl Iterator<Item = Result<T, BadLine<'a>>> + Clone {
    let parse_all = move |mut words| {
        let parsed = parse(&mut words)?;
        (words.optional()).map_or(Ok(parsed), |_| Err("too many words"))
    };
    let (rest, number) = (text, 0);
    Lines { rest, number }.map(move |(number, text, words)| {
        words.and_then(&parse_all).map_err(|problem| BadLine {
            number,
            text,
            problem,
        })
    })
}

/// As [`commands`], but all or nothing: the commands come only if every line is good.
pub fn checked_commands<'a, T, F: Fn(&mut Words<'a>) -> Result<T, Problem> + Clone>(
    text: &'a [u8],
    parse: F,
) -> Result<impl Iterator<Item = T> + use<'a, T, F>, BadLine<'a>> {
    let all = commands(text, parse);
    all.clone().try_for_each(|command| command.map(drop))?;
    Ok(all.flatten())
}

/// Reads a text that is one number up to `max`, such as a setting written to sysfs.
pub fn sole_number(text: &[u8], max: u32) -> Result<u32, Problem> {
    let mut numbers = commands(text, |words| words.number(max));
    let first = numbers.next().ok_or("a number is missing")?;
    match numbers.next() {
        None => first.map_err(|line| line.problem),
        Some(_) => Err("more than one line"),
    }
}
