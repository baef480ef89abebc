// SPDX-License-Identifier: GPL-2.0

//! The error-injection language, on good scripts in any layout, and on damaged ones.
//!
//! A good script must be understood, and a bad one refused as a whole. Writing back what is shown
//! must restore the same rules.

use super::choices::Choices;
use crate::wire::no_injections;
use cec_protocol::pin::inject::{parse, Command, Fault, Repeat, Side, Span, Switch};

pub fn any_command(choices: &mut Choices<'_>) -> Command {
    let opcode = choices.any::<bool>().then(|| choices.any());
    let side = choices.one_of(&[None, Some(Side::Rx), Some(Side::Tx)]);
    match choices.within(0..=15) {
        12 => Command::Clear(side),
        13 => Command::ClearOpcode(opcode, side),
        14 => Command::Switch(choices.one_of(&Switch::ALL)),
        15 => match choices.one_of(&Span::ALL) {
            span @ (Span::GlitchLow | Span::GlitchHigh) => {
                Command::Span(span, choices.within(0..=100))
            }
            span => Command::Span(span, choices.within(0..=10_000_000)),
        },
        _ => any_rule(choices, opcode),
    }
}

fn any_rule(choices: &mut Choices<'_>, mut opcode: Option<u8>) -> Command {
    let fault = choices.one_of(&Fault::ALL);
    let last_bit = choices.one_of(&[29, 159]);
    let bit = choices.within(if opcode.is_some() { 18 } else { 0 }..=last_bit);
    let argument = match fault {
        Fault::RxLowDrive | Fault::TxLastBit | Fault::TxLowDrive => bit,
        Fault::TxShortBit | Fault::TxLongBit | Fault::TxCustomBit => bit - u8::from(bit % 10 == 9),
        Fault::TxAddBytes => choices.within(1..=255),
        Fault::RxArbLost => {
            opcode = None;
            choices.any()
        }
        _ => 0,
    };
    Command::Rule {
        opcode,
        repeat: choices.one_of(&Repeat::ALL),
        fault,
        argument,
    }
}

/// Returns whether the script was still accepted after it had been damaged.
pub fn check(input: &[u8]) -> bool {
    let choices = &mut Choices::new(input);
    let commands: Vec<_> = (0..choices.within(1..=12))
        .map(|_| any_command(choices))
        .collect();
    let mut script = Vec::new();
    for command in &commands {
        let line_break = choices.one_of(&["\n", "\r\n", "\n\n", " # note\n", "\t\r\n  "]);
        let line = command
            .to_string()
            .replace(' ', choices.one_of(&[" ", "\t", " \t "]));
        script.extend([line_break, &line].concat().bytes());
    }
    script.extend(choices.one_of(&["", "\n", "\r\n"]).bytes());
    assert_eq!(check_text(&script), Some(commands));

    for _ in 0..choices.within(1..=2) {
        let at = choices.within(0..=script.len() - 1);
        script[at] = match choices.any() {
            true => choices.one_of(b"0189x,# \n"),
            false => choices.any(),
        };
    }
    check_text(input);
    check_text(&script).is_some()
}

/// A refusal names a line that is bad by itself. What is accepted is shown as a script that
/// restores it, whatever was in force before.
fn check_text(text: &[u8]) -> Option<Vec<Command>> {
    let commands: Vec<_> = match parse(text) {
        Ok(commands) => commands.collect(),
        Err(line) => {
            assert_eq!(
                parse(line.text).err().map(|l| l.problem),
                Some(line.problem)
            );
            assert!(line.to_string().is_ascii() && line.to_string().len() < 500);
            return None;
        }
    };
    let (mut original, mut restored) = (no_injections(), no_injections());
    commands.iter().for_each(|command| original.apply(*command));
    commands
        .iter()
        .rev()
        .for_each(|command| restored.apply(*command));
    let shown = original.to_string();
    parse(shown.as_bytes())
        .unwrap()
        .for_each(|command| restored.apply(command));
    assert_eq!(restored.to_string(), shown);

    let effective = commands.last().filter(|last| match last {
        Command::Rule { repeat, .. } => *repeat != Repeat::Off,
        other => matches!(other, Command::Switch(_)),
    });
    assert!(effective.is_none_or(|last| original.commands().any(|command| command == *last)));
    Some(commands)
}
