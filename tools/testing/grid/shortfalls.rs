// SPDX-License-Identifier: GPL-2.0

//! The cells in which we may deliver less than the C engine. Documentation/gpio.md explains each kind.

use crate::{
    cell::{Cell, Lateness, Noise, Timing, Traffic},
    checks::stalls::Stalls,
};

type Kind = (&'static str, fn(&Cell) -> bool);

pub const KNOWN: [Kind; 4] = [
    (
        "receiving with a constant lateness of 300 µs or more, and another fault",
        |cell| {
            let is_plain = (cell.stalls, cell.noise, cell.rise, cell.timing)
                == (Stalls::One(0), Noise::None, 20, Timing::Nominal);
            cell.traffic != Traffic::Sending
                && matches!(cell.lateness, Lateness::Constant(300..))
                && (!is_plain || cell.after_spells)
        },
    ),
    ("a stall of 1 ms in a frame whose 1s are long", |cell| {
        let is_long = cell.timing == Timing::Slow || cell.rise == 250;
        cell.traffic != Traffic::Sending && cell.stalls == Stalls::One(1000) && is_long
    }),
    ("sending with lateness on the slowest wire", |cell| {
        cell.traffic == Traffic::Sending && cell.rise == 250 && cell.lateness != Lateness::None
    }),
    (
        "noise and lateness together, and a sender that is unsteady or real",
        |cell| {
            let is_unsteady =
                cell.traffic == Traffic::Recordings || cell.timing == Timing::Unsteady;
            is_unsteady && cell.noise != Noise::None && cell.lateness != Lateness::None
        },
    ),
];

pub fn reason(cell: &Cell) -> Option<&'static str> {
    let kind = KNOWN.iter().find(|(_, has)| has(cell));
    kind.map(|(reason, _)| *reason)
}
