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

/// Parses each line of `text` with `parse`, which must use all of its words.
///
/// Lines may end in LF, CRLF or CR, the last in nothing. Blank lines, comments from `#` on and a
/// UTF-8 byte-order mark are skipped.
pub fn commands<'a, T>(
    text: &'a [u8],
    parse: impl Fn(&mut Words<'a>) -> Result<T, Problem> + Clone,
) -> impl Iterator<Item = Result<T, BadLine<'a>>> + Clone {
    let parse_line = move |line: &'a [u8]| {
        if line.contains(&0) {
            return Err("a NUL byte; save the file as UTF-8, not UTF-16");
        }
        let command = line.split(|byte| *byte == b'#').next().unwrap_or_default();
        let command = core::str::from_utf8(command).map_err(|_| "not UTF-8 text")?;
        let mut words = Words(command.trim_start_matches('\u{feff}').split_whitespace());
        if words.clone().optional().is_none() {
            return Ok(None);
        }
        let parsed = parse(&mut words)?;
        words
            .optional()
            .map_or(Ok(Some(parsed)), |_| Err("too many words"))
    };
    text.split(|byte| *byte == b'\n')
        .flat_map(|line| {
            line.strip_suffix(b"\r")
                .unwrap_or(line)
                .split(|byte| *byte == b'\r')
        })
        .zip(1..)
        .filter_map(move |(text, number)| {
            parse_line(text)
                .map_err(|problem| BadLine {
                    number,
                    text,
                    problem,
                })
                .transpose()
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
