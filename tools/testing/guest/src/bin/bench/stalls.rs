// SPDX-License-Identifier: GPL-2.0

//! One GPIO adapter on a board that stalls, against a device that keeps time.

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

/// The longest stalls of the sweep, in µs.
pub const LIMITS: [u32; 11] = [0, 150, 300, 450, 600, 750, 900, 1050, 1200, 1350, 1500];
/// What the sweep finds at each limit, in the order of its figures.
pub const SERIES: [&str; 4] = [
    "receiving: delivered",
    "receiving: wrong",
    "sending: delivered",
    "sending: wrong",
];
pub const RECEIVED: u32 = 100;
pub const SENT: u32 = 30;

fn percent(what: String, count: u32, of: u32, target: Target) -> Figure {
    Figure::new(what, f64::from(100 * count) / f64::from(of), 0, target)
}

/// What the sweep does not show.
pub fn boards(core: Core) -> Vec<Figure> {
    let mut trial = Trial::new(driver_of(core), "");
    let mut figures = Vec::new();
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

/// One point of the sweep.
pub fn busy(core: Core, limit: u32) -> Vec<Figure> {
    let mut trial = Trial::new(driver_of(core), "");
    gpio::set("busy_us", limit);
    let (received, sent) = (trial.receive(RECEIVED), trial.send(SENT));
    let (to_receive, to_send) = match limit {
        ..=300 => (AtLeast(99.0), AtLeast(100.0)),
        301..=600 => (AtLeast(90.0), None),
        _ => (None, None),
    };
    let counts = [
        (received.delivered, RECEIVED, to_receive),
        (received.wrong, RECEIVED, AtMost(0.0)),
        (sent.delivered, SENT, to_send),
        (sent.wrong, SENT, AtMost(0.0)),
    ];
    let figure = |(series, (count, of, target))| {
        percent(format!("Up to {limit} µs, {series}"), count, of, target)
    };
    SERIES.into_iter().zip(counts).map(figure).collect()
}
