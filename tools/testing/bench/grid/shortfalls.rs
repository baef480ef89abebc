// SPDX-License-Identifier: GPL-2.0

//! The cells in which we may deliver less than the C engine. pin-engine.md explains each kind.

use crate::cell::{Cell, Lateness, Traffic};

type Kind = (&'static str, fn(&Cell) -> bool);

pub const KNOWN: [Kind; 2] = [
    ("sending with lateness on the slowest wire", |cell| {
        cell.traffic == Traffic::Sending && cell.rise == 250 && cell.lateness != Lateness::None
    }),
    ("sending with lateness and a stall", |cell| {
        cell.traffic == Traffic::Sending && cell.calm_frames > 0 && cell.lateness != Lateness::None
    }),
];

pub fn reason(cell: &Cell) -> Option<&'static str> {
    let kind = KNOWN.iter().find(|(_, has)| has(cell));
    kind.map(|(reason, _)| *reason)
}
