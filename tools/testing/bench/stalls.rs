// SPDX-License-Identifier: GPL-2.0

//! One GPIO adapter on a board that stalls, idles, is late or is noisy, against a device that keeps time.

use crate::{
    wire::driver_of,
    Figure,
    Target::{self, *},
};
use cec_guest::{
    gpio::{far::Sender, Trial},
    modules::Core,
    *,
};

/// One fault at growing strengths. Each point gives two figures, delivered and wrong, for receiving,
/// and for the stalls two more for sending.
pub struct Sweep {
    pub fault: &'static str,
    pub points: &'static [u32],
    pub measure: fn(Core, u32) -> Vec<Figure>,
}

/// The stalls only grow, and the frameworks take turns: the kernel remembers the longest stall of its
/// timers, and rests for as long whenever they pile up.
pub const SWEEPS: [Sweep; 4] = [
    Sweep {
        fault: "Every interrupt late by, µs",
        points: &[0, 100, 200, 300, 400, 500],
        measure: |core, micros| {
            let trial = on_a_real_wire(core, "");
            gpio::delay_steadily(0, micros, micros);
            receive(trial, format!("Late by {micros} µs"), micros <= 400)
        },
    },
    Sweep {
        fault: "Glitches a second",
        points: &[0, 100, 300, 600, 1000],
        measure: |core, rate| {
            let trial = on_a_real_wire(core, "");
            gpio::set("glitches", rate);
            receive(trial, format!("{rate} glitches a second"), false)
        },
    },
    Sweep {
        fault: "Longest stall, µs",
        points: &[0, 150, 300, 450, 600, 750, 900, 1050, 1200, 1350, 1500],
        measure: busy,
    },
    Sweep {
        fault: "Wake-up latency of the idle state, µs",
        points: &[100, 700, 1500, 3000, 7000],
        measure: |core, exit| {
            let mut trial = on_a_real_wire(core, &gpio::idle_state(exit));
            trial.pause = 100_000;
            receive(trial, format!("Idle exit of {exit} µs"), true)
        },
    },
];
const RECEIVED: u32 = 100;
/// Where the target is 99 %, these make the standard error a fifth of a point.
const RECEIVED_NEAR_TARGET: u32 = 1000;
const SENT: u32 = 30;
/// The frames for each point of the other sweeps.
const FEW: u32 = 30;

fn percent(what: String, count: u32, of: u32, target: Target) -> Figure {
    let (value, decimals) = (
        f64::from(100 * count) / f64::from(of),
        usize::from(of > 200),
    );
    Figure::new(what, value, decimals, target)
}

/// What the sweep does not show.
pub fn boards(core: Core) -> Vec<Figure> {
    let mut trial = Trial::new(driver_of(core), "");
    let mut figures = Vec::new();
    for (micros, frames, target) in [(400, 60, 100.0), (700, 200, 95.0)] {
        let score = trial.receive_after_calm(micros, frames);
        let what = |what| format!("One stall of {micros} µs after a calm spell: {what}");
        figures.push(percent(
            what("delivered"),
            score.delivered,
            frames,
            AtLeast(target),
        ));
        figures.push(percent(what("wrong"), score.wrong, frames, AtMost(0.0)));
    }
    for micros in [1000, 1500] {
        gpio::set("stall_us", micros);
        let score = trial.receive(200);
        let what = |what| format!("One stall of {micros} µs a frame: {what}");
        figures.push(percent(what("delivered"), score.delivered, 200, None));
        figures.push(percent(what("wrong"), score.wrong, 200, AtMost(0.0)));
    }
    gpio::set("stall_us", 0);
    gpio::set("busy_us", 600);
    let what = "Busy up to 600 µs: frames for another device disturbed".into();
    figures.push(percent(what, trial.overhear(100).touched, 100, AtMost(0.0)));
    gpio::set("busy_us", 0);
    gpio::set("rise_us", 120);
    for (one, zero) in [(800, 1500), (600, 1300)] {
        trial.sender = Sender {
            one,
            zero,
            ..Sender::NOMINAL
        };
        let what = format!("Rise time 120 µs, a 1 of {one} µs and a 0 of {zero} µs: delivered");
        figures.push(percent(
            what,
            trial.receive(20).delivered,
            20,
            AtLeast(100.0),
        ));
    }
    figures
}

fn on_a_real_wire(core: Core, parameters: &str) -> Trial {
    let trial = Trial::new(driver_of(core), parameters);
    gpio::set("rise_us", 20);
    trial
}

fn receive(mut trial: Trial, point: String, all_arrive: bool) -> Vec<Figure> {
    let score = trial.receive(FEW);
    let target = if all_arrive { AtLeast(100.0) } else { None };
    vec![
        percent(format!("{point}: delivered"), score.delivered, FEW, target),
        percent(format!("{point}: wrong"), score.wrong, FEW, AtMost(0.0)),
    ]
}

fn busy(core: Core, limit: u32) -> Vec<Figure> {
    const SERIES: [&str; 4] = [
        "receiving: delivered",
        "receiving: wrong",
        "sending: delivered",
        "sending: wrong",
    ];
    let mut trial = Trial::new(driver_of(core), "");
    gpio::set("busy_us", limit);
    let frames = match (core, limit) {
        (Core::Rust, 600) => RECEIVED_NEAR_TARGET,
        _ => RECEIVED,
    };
    let (received, sent) = (trial.receive(frames), trial.send(SENT));
    let (to_receive, to_send) = match limit {
        ..=300 => (AtLeast(99.0), AtLeast(100.0)),
        301..=600 => (AtLeast(99.0), None),
        _ => (None, None),
    };
    let counts = [
        (received.delivered, frames, to_receive),
        (received.wrong, frames, AtMost(0.0)),
        (sent.delivered, SENT, to_send),
        (sent.wrong, SENT, AtMost(0.0)),
    ];
    let figure = |(series, (count, of, target))| {
        percent(format!("Up to {limit} µs, {series}"), count, of, target)
    };
    SERIES.into_iter().zip(counts).map(figure).collect()
}
