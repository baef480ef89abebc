// SPDX-License-Identifier: GPL-2.0

//! The faults that the grid crosses. Times are in µs.

use cec_protocol::timing::micros;
use host_models::{
    board::{IdleState, Latency, SteadyLatency},
    sender::Sender,
    stalls::Stalls,
    wire::Wire,
};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Traffic {
    /// Frames for the adapter.
    Receiving,
    Broadcasts,
    /// Frames for another device, which the adapter monitors.
    Others,
    Sending,
    /// The recordings of real devices, which the adapter monitors.
    Recordings,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lateness {
    None,
    Constant(u32),
    /// From none up to this.
    Uniform(u32),
    /// From the first to the second.
    Between(u32, u32),
    /// One interrupt in 50, by up to this.
    LongTailed(u32),
    EdgesOnly(u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Noise {
    None,
    Bounce,
    /// Of 1 to 20 µs, 100 a second.
    Glitches,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    Nominal,
    /// Every time is at the short end of its tolerance.
    Fast,
    Slow,
    /// Each time strays from the nominal by up to 100 µs.
    Unsteady,
}

const TRAFFIC: [Traffic; 5] = {
    use Traffic::*;
    [Receiving, Broadcasts, Others, Sending, Recordings]
};
/// The whole wake-up latency, the time to leave and the residency of an idle state.
type Idle = (u32, u32, u32);
/// None, an i.MX8MP's, a PC's and an i.MX93's.
const IDLE: [&[Idle]; 4] = [
    &[],
    &[(1500, 700, 2700)],
    &[(85, 85, 200), (200, 200, 800), (890, 890, 5000)],
    &[(15_000, 7000, 27_000)],
];
const LATENESS: [Lateness; 9] = {
    use Lateness::*;
    [
        None,
        Constant(100),
        Constant(300),
        Constant(400),
        Uniform(200),
        Uniform(400),
        Between(10, 160),
        LongTailed(600),
        EdgesOnly(400),
    ]
};
/// Each with the number of calm frames that come before each one that counts.
const STALLS: [(Stalls, u32); 6] = [
    (Stalls::One(0), 0),
    (Stalls::One(400), CALM_SPELL),
    (Stalls::One(700), CALM_SPELL),
    (Stalls::Busy(300), 0),
    (Stalls::Busy(600), 0),
    (Stalls::One(1000), 0),
];
/// Longer than the engine stays wary.
const CALM_SPELL: u32 = 9;
const NOISE: [Noise; 3] = [Noise::None, Noise::Bounce, Noise::Glitches];
const RISE: [u32; 3] = [20, 120, 250];
const TIMING: [Timing; 4] = [
    Timing::Nominal,
    Timing::Fast,
    Timing::Slow,
    Timing::Unsteady,
];

#[derive(Clone, Copy, PartialEq)]
pub struct Cell {
    pub traffic: Traffic,
    pub idle: &'static [Idle],
    pub lateness: Lateness,
    pub stalls: Stalls,
    pub calm_frames: u32,
    pub noise: Noise,
    pub rise: u32,
    pub timing: Timing,
    /// Every few frames, the board has the faults of some other cell for a while.
    pub after_spells: bool,
}

/// Every cell. The far device's timing plays no part in sending or in the recordings.
pub fn all() -> Vec<Cell> {
    let nth = |mut rest: usize| {
        let mut digit = |base: usize| {
            let digit = rest % base;
            rest /= base;
            digit
        };
        let (stalls, calm_frames) = STALLS[digit(STALLS.len())];
        let cell = Cell {
            after_spells: digit(2) == 1,
            timing: TIMING[digit(TIMING.len())],
            rise: RISE[digit(RISE.len())],
            noise: NOISE[digit(NOISE.len())],
            stalls,
            calm_frames,
            lateness: LATENESS[digit(LATENESS.len())],
            idle: IDLE[digit(IDLE.len())],
            traffic: TRAFFIC[digit(TRAFFIC.len())],
        };
        (rest == 0).then_some(cell)
    };
    let counts = |cell: &Cell| match cell.traffic {
        // Such a cell takes ten times as long.
        _ if cell.calm_frames > 0 && (!cell.is_realistic() || cell.after_spells) => false,
        Traffic::Sending => cell.timing == Timing::Nominal,
        // They have the rise time of their own wire in them.
        Traffic::Recordings => cell.timing == Timing::Nominal && cell.rise == RISE[0],
        _ => true,
    };
    (0..).map_while(nth).filter(counts).collect()
}

impl Cell {
    /// Real boards are quick, with rare long stalls. None is always 300 µs late, or stalls in every frame.
    pub fn is_realistic(&self) -> bool {
        use Lateness::*;
        matches!(
            self.lateness,
            None | Constant(..=100) | Uniform(..=200) | Between(..)
        ) && (self.stalls == Stalls::One(0) || self.calm_frames > 0)
    }

    pub fn sender(&self) -> Sender {
        let shifted = |by: i64| Sender {
            start: (3700 + 200 * by) as u64,
            start_period: (4500 + 200 * by) as u64,
            one: (600 + 200 * by) as u64,
            zero: (1500 + 200 * by) as u64,
            period: (2400 + 350 * by) as u64,
            jitter: 0,
        };
        match self.timing {
            Timing::Nominal => Sender::NOMINAL,
            Timing::Fast => shifted(-1),
            Timing::Slow => shifted(1),
            Timing::Unsteady => Sender {
                jitter: 100,
                ..Sender::NOMINAL
            },
        }
    }

    /// Gives the wire's first pin all of these faults but the stalls and the rise time.
    pub fn afflict(&self, wire: &mut Wire) {
        let board = &mut wire.board;
        let pin = &mut board.pins[0];
        let state = |&(latency, exit, residency)| IdleState {
            latency: micros(latency),
            exit: micros(exit),
            residency: micros(residency),
        };
        pin.idle_states = self.idle.iter().map(state).collect();
        let ((timer, edge), (most, one_in)) = match self.lateness {
            Lateness::None => ((0, 0), (0, 1)),
            Lateness::Constant(late) => ((late, late), (0, 1)),
            Lateness::EdgesOnly(late) => ((0, late), (0, 1)),
            Lateness::Uniform(most) => ((0, 0), (most, 1)),
            Lateness::Between(least, most) => ((least, least), (most - least, 1)),
            Lateness::LongTailed(most) => ((0, 0), (most, 50)),
        };
        pin.steady_latency = SteadyLatency {
            timer: micros(timer),
            edge: micros(edge),
        };
        pin.latency = Latency {
            max_micros: most.into(),
            one_in,
        };
        board.noise.bounces = self.noise == Noise::Bounce;
        let rate = if self.noise == Noise::Glitches {
            100
        } else {
            0
        };
        board.noise.set_glitches(board.now, rate, 1..=20);
    }
}

/// One word for each fault.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!(
            "{:?} idle={} late={:?} stalls={:?} noise={:?} rise={} sender={:?} spells={} real={}",
            self.traffic,
            self.idle.last().map_or(0, |state| state.0),
            self.lateness,
            self.stalls,
            self.noise,
            self.rise,
            self.timing,
            self.after_spells,
            self.is_realistic()
        );
        let text = text
            .replace("One(0)", "none")
            .replace(", ", "-")
            .replace('(', "-")
            .replace(')', "");
        f.write_str(&text.to_lowercase())
    }
}
