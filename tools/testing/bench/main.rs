// SPDX-License-Identifier: GPL-2.0

//! Usage: bench [PART...]
//!
//! Measures the C framework and ours in one boot, and prints Markdown tables. Fails if a figure
//! misses its target. The sweep also leaves a chart in `build/vm/stalls.svg`.

mod chart;
mod cost;
mod crowds;
mod size;
mod stalls;
mod wire;

use cec_guest::*;
use std::{env, process::ExitCode};

/// What ours must reach.
#[derive(Clone, Copy)]
enum Target {
    None,
    AtMost(f64),
    AtLeast(f64),
    RatioAtMost(f64),
    /// No more than the C framework's figure or this, whichever is greater.
    AtMostCOr(f64),
}

/// One measurement of one framework.
struct Figure {
    what: String,
    value: f64,
    decimals: usize,
    target: Target,
}

impl Figure {
    fn new(what: impl Into<String>, value: f64, decimals: usize, target: Target) -> Self {
        Self {
            what: what.into(),
            value,
            decimals,
            target,
        }
    }
}

/// What the C framework and ours have given.
type Both = [Vec<Figure>; 2];

fn on_each(measure: impl Fn(modules::Core) -> Vec<Figure>) -> Both {
    [modules::Core::C, modules::Core::Rust].map(|core| {
        let figures = measure(core);
        assert_eq!(modules::unload_all(), NOTHING);
        figures
    })
}

fn sweep() -> Both {
    let sweeps = stalls::SWEEPS.each_ref().map(|sweep| {
        let at = |point: &u32| on_each(|core| (sweep.measure)(core, *point));
        Vec::from_iter(sweep.points.iter().map(at))
    });
    export("stalls.svg", chart::draw(&sweeps).unwrap());
    let mut both = Both::default();
    for figures in sweeps.into_iter().flatten() {
        (both.iter_mut().zip(figures)).for_each(|(all, more)| all.extend(more));
    }
    both
}

/// Prints a table. Returns how many targets are missed.
fn compare(title: &str, both: Both) -> usize {
    let [theirs, ours] = both;
    println!("\n| {title} | C | Ours | Ratio | Target |\n| --- | ---: | ---: | ---: | --- |");
    let is_missed = |(theirs, ours): &(&Figure, &Figure)| {
        let (c, value, decimals) = (theirs.value, ours.value, ours.decimals);
        let (target, met) = match ours.target {
            Target::None => (String::new(), true),
            Target::AtMost(most) => (format!("at most {most}"), value <= most),
            Target::AtLeast(least) => (format!("at least {least}"), value >= least),
            Target::RatioAtMost(most) => (format!("ratio at most {most}"), value <= most * c),
            Target::AtMostCOr(most) => (format!("at most C, or {most}"), value <= c.max(most)),
        };
        let ratio = if c == 0.0 {
            String::new()
        } else {
            format!("{:.2}", value / c)
        };
        let verdict = if met { "" } else { ": MISSED" };
        println!(
            "| {} | {c:.decimals$} | {value:.decimals$} | {ratio} | {target}{verdict} |",
            ours.what
        );
        !met
    };
    theirs.iter().zip(&ours).filter(is_missed).count()
}

type Part = (&'static str, &'static str, fn() -> Both);

/// Those with stalls come last, for the reason given at [`stalls::SWEEPS`].
const PARTS: [Part; 8] = [
    ("size", "Bytes of code", || on_each(size::text)),
    ("instructions", "Instructions", || {
        on_each(cost::instructions)
    }),
    ("memory", "Bytes", || on_each(cost::memory)),
    ("crowds", "Longest time with interrupts off, µs", || {
        on_each(crowds::interrupts_off)
    }),
    ("wire", "On one GPIO wire", || on_each(wire::speed)),
    ("latency", "With interrupts late", || on_each(wire::latency)),
    ("sweep", "As each fault grows, %", sweep),
    ("boards", "On an awkward board, %", || {
        on_each(stalls::boards)
    }),
];

fn main() -> ExitCode {
    require_vm();
    let wanted: Vec<String> = env::args().skip(1).collect();
    let names = PARTS.map(|(name, ..)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        println!("no part '{unknown}'; there are {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    let missed: usize = (PARTS.into_iter())
        .filter(|(name, ..)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
        .map(|(_, title, measure)| compare(title, measure()))
        .sum();
    println!("\n{missed} targets missed");
    ExitCode::from(u8::from(missed > 0))
}
