// SPDX-License-Identifier: GPL-2.0

//! One line of the error-injection language, read and written.

use super::vocabulary::{Argument, Fault, Repeat, Side, Span, Switch};
use crate::{
    pin::limits::{ACK_BIT, EOM_BIT},
    text::{self, BadLine, Problem, Words},
    timing::BITS_PER_BYTE,
    Frame,
};
use core::fmt;

const LAST_BIT: u32 = Frame::MAX_LEN as u32 * BITS_PER_BYTE - 1;
/// From the TV, which wins every arbitration, to everybody.
const DEFAULT_POLL: u32 = 0x0f;

/// One line. An opcode of `None` is `any`, and a side of `None` is both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Drops rules and settings.
    Clear(Option<Side>),
    /// Drops one opcode's rules.
    ClearOpcode(Option<u8>, Option<Side>),
    /// Turns a setting on.
    Switch(Switch),
    /// Sets a time, in microseconds.
    Span(Span, u32),
    /// Replaces the rule for an opcode and a fault.
    Rule {
        /// The frames that it is for.
        opcode: Option<u8>,
        /// Which of them it fires for.
        repeat: Repeat,
        /// What it does.
        fault: Fault,
        /// A bit, a count or a header, or 0 if the fault takes none.
        argument: u8,
    },
}

/// The commands in `text`, or its first bad line.
pub fn parse(text: &[u8]) -> Result<impl Iterator<Item = Command> + '_, BadLine<'_>> {
    text::checked_commands(text, command)
}

fn command(words: &mut Words<'_>) -> Result<Command, Problem> {
    let first = words.required()?;
    if let Some(side) = cleared_by(first) {
        return Ok(Command::Clear(side));
    }
    if let Some(switch) = Switch::from_word(first) {
        return Ok(Command::Switch(switch));
    }
    if let Some(span) = Span::from_word(first) {
        return Ok(Command::Span(span, words.number(span.max_micros())?));
    }

    let (opcode, repeat) = first
        .split_once(',')
        .unwrap_or((first, Repeat::Once.word()));
    let opcode = match opcode {
        "any" => None,
        _ => {
            let number = text::number(opcode, u8::MAX.into());
            Some(number.map_err(|_| "expected a setting, `any` or an opcode up to 255")? as u8)
        }
    };
    let repeat = Repeat::from_word(repeat).ok_or("the mode must be once, always, toggle or off")?;
    let second = words.optional().ok_or("the fault is missing")?;
    if let Some(side) = cleared_by(second) {
        return Ok(Command::ClearOpcode(opcode, side));
    }
    let fault = Fault::from_word(second).ok_or("no such fault")?;
    Ok(Command::Rule {
        opcode,
        repeat,
        fault,
        argument: argument(fault.argument(), opcode.is_some(), words)? as u8,
    })
}

fn cleared_by(word: &str) -> Option<Option<Side>> {
    (word == "clear")
        .then_some(None)
        .or(Side::from_word(word).map(Some))
}

fn argument(kind: Argument, has_opcode: bool, words: &mut Words<'_>) -> Result<u32, Problem> {
    match kind {
        Argument::Nothing => Ok(0),
        Argument::Header if has_opcode => Err("arbitration comes before the opcode; use `any`"),
        Argument::Header => words.number_or(DEFAULT_POLL, u8::MAX.into()),
        Argument::Count => match words.number(u8::MAX.into())? {
            0 => Err("the count must be at least 1"),
            count => Ok(count),
        },
        Argument::Bit | Argument::InitiatorBit => match words.number(LAST_BIT)? {
            bit if has_opcode && bit < BITS_PER_BYTE + EOM_BIT => {
                Err("the opcode is not known before bit 18")
            }
            bit if kind == Argument::InitiatorBit && bit % BITS_PER_BYTE == ACK_BIT => {
                Err("this fault cannot be in an ACK bit")
            }
            bit => Ok(bit),
        },
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clear = |side: Option<Side>| side.map_or("clear", Side::word);
        match *self {
            Self::Clear(side) => f.write_str(clear(side)),
            Self::ClearOpcode(opcode, side) => write!(f, "{} {}", Opcode(opcode), clear(side)),
            Self::Switch(switch) => f.write_str(switch.word()),
            Self::Span(span, micros) => write!(f, "{} {micros}", span.word()),
            Self::Rule {
                opcode,
                repeat,
                fault,
                argument,
            } => {
                write!(f, "{},{} {}", Opcode(opcode), repeat.word(), fault.word())?;
                match fault.argument() {
                    Argument::Nothing => Ok(()),
                    Argument::Header => write!(f, " {argument:#04x}"),
                    _ => write!(f, " {argument}"),
                }
            }
        }
    }
}

struct Opcode(Option<u8>);

impl fmt::Display for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(opcode) => write!(f, "{opcode:#04x}"),
            None => f.write_str("any"),
        }
    }
}
