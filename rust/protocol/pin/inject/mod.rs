// SPDX-License-Identifier: GPL-2.0

//! Faults to commit on purpose, for testing other devices.

mod command;
mod vocabulary;

pub use command::{parse, Command};
pub use vocabulary::{Fault, Repeat, Side, Span, Switch, HELP};

use core::{fmt, mem::take, ops::DerefMut};

/// One [`Row`] for each opcode, and one for `any`.
pub const ROWS: usize = 257;

/// The rules for one opcode: how often each fault is committed, and its argument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row([(Repeat, u8); Fault::ALL.len()]);

/// Storage for [`ROWS`] rows, which are too large for a kernel stack.
pub trait Rows: DerefMut<Target = [Row]> {}

impl<T: DerefMut<Target = [Row]>> Rows for T {}

fn row_index(opcode: Option<u8>) -> usize {
    opcode.map_or(ROWS - 1, usize::from)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Settings {
    switches: [bool; Switch::ALL.len()],
    /// `None` stands for the default.
    spans: [Option<u32>; Span::ALL.len()],
    /// For each side, whether `toggle` rules apply to the current frame.
    toggled: [bool; 2],
}

/// Every rule and setting that is in force.
pub struct Injections<R> {
    rows: R,
    settings: Settings,
}

impl<R: Rows> Injections<R> {
    /// No faults, in `rows`, which are all [`Row::default`].
    pub fn new(rows: R) -> Self {
        Self {
            rows,
            settings: Settings::default(),
        }
    }

    /// Becomes a copy of `other`.
    pub fn copy_from(&mut self, other: &Self) {
        for (row, original) in self.rows.iter_mut().zip(other.rows.iter()) {
            *row = *original;
        }
        self.settings = other.settings;
    }

    /// Carries out `command`.
    pub fn apply(&mut self, command: Command) {
        match command {
            Command::Clear(side) => self.clear(side),
            Command::ClearOpcode(opcode, side) => {
                if let Some(row) = self.rows.get_mut(row_index(opcode)) {
                    row.clear(side);
                }
            }
            Command::Switch(switch) => self.settings.switches[switch as usize] = true,
            Command::Span(span, micros) => self.settings.spans[span as usize] = Some(micros),
            Command::Rule {
                opcode,
                repeat,
                fault,
                argument,
            } => {
                if let Some(row) = self.rows.get_mut(row_index(opcode)) {
                    row.0[fault as usize] = (repeat, argument);
                }
            }
        }
    }

    fn clear(&mut self, side: Option<Side>) {
        let covers = |other| side.is_none_or(|side| side == other);
        self.rows.iter_mut().for_each(|row| row.clear(side));
        for switch in Switch::ALL {
            self.settings.switches[switch as usize] &= !covers(switch.side());
        }
        for side in [Side::Rx, Side::Tx] {
            self.settings.toggled[side as usize] &= !covers(side);
        }
        if covers(Side::Tx) {
            self.settings.spans = Default::default();
        }
    }

    /// The commands that lead from nothing to what is in force.
    pub fn commands(&self) -> impl Iterator<Item = Command> + '_ {
        let rules = self.rows.iter().enumerate().flat_map(|(index, row)| {
            (Fault::ALL.into_iter().zip(&row.0))
                .filter(|(_, rule)| rule.0 != Repeat::Off)
                .map(move |(fault, &(repeat, argument))| Command::Rule {
                    opcode: u8::try_from(index).ok(),
                    repeat,
                    fault,
                    argument,
                })
        });
        let spans = (Span::ALL.into_iter())
            .filter(|span| self.span(*span) != span.default_micros())
            .map(|span| Command::Span(span, self.span(span)));
        // Last, because `tx-custom-pulse` acts at once on the spans before it.
        let switches = (Switch::ALL.into_iter())
            .filter(|switch| self.is_on(*switch))
            .map(Command::Switch);
        rules.chain(spans).chain(switches)
    }

    pub(super) fn is_on(&self, switch: Switch) -> bool {
        self.settings.switches[switch as usize]
    }

    /// Turns `switch` off, and returns whether it was on.
    pub(super) fn take(&mut self, switch: Switch) -> bool {
        take(&mut self.settings.switches[switch as usize])
    }

    /// In microseconds.
    pub(super) fn span(&self, span: Span) -> u32 {
        self.settings.spans[span as usize].unwrap_or(span.default_micros())
    }

    pub(super) fn next_reception(&mut self) {
        self.settings.toggled[Side::Rx as usize] ^= true;
    }

    pub(super) fn next_transmit(&mut self) {
        self.settings.toggled[Side::Tx as usize] ^= true;
    }

    /// The argument of `fault`, if it is to be committed now.
    pub(super) fn fire(&mut self, fault: Fault, opcode: Option<u8>) -> Option<u8> {
        self.fire_if(fault, opcode, |_| true)
    }

    /// Whether `fault` is to be committed in this data bit.
    pub(super) fn fires_at(&mut self, fault: Fault, opcode: Option<u8>, bit: u32) -> bool {
        self.fire_if(fault, opcode, |argument| u32::from(argument) == bit)
            .is_some()
    }

    /// The opcode's own rule goes before the one for `any`.
    fn fire_if(
        &mut self,
        fault: Fault,
        opcode: Option<u8>,
        fits: impl Fn(u8) -> bool,
    ) -> Option<u8> {
        let toggled = self.settings.toggled[fault.side() as usize];
        [opcode, None].into_iter().find_map(|opcode| {
            let (repeat, argument) = &mut self.rows.get_mut(row_index(opcode))?.0[fault as usize];
            match *repeat {
                Repeat::Off => return None,
                Repeat::Toggle if !toggled => return None,
                _ if !fits(*argument) => return None,
                Repeat::Once => *repeat = Repeat::Off,
                Repeat::Always | Repeat::Toggle => {}
            }
            Some(*argument)
        })
    }
}

impl Row {
    fn clear(&mut self, side: Option<Side>) {
        for (fault, rule) in Fault::ALL.into_iter().zip(&mut self.0) {
            if side.is_none_or(|side| side == fault.side()) {
                *rule = Default::default();
            }
        }
    }
}

/// A summary of the language, then a script that restores what is in force.
impl<R: Rows> fmt::Display for Injections<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HELP}\n{}", Command::Clear(None))?;
        self.commands()
            .try_for_each(|command| writeln!(f, "{command}"))
    }
}
