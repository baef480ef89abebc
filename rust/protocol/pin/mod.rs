// SPDX-License-Identifier: GPL-2.0

//! CEC on one open-drain pin: edges and timer expiries in, frames and results out.
//!
//! The [`Engine`] reaches its pin through a [`Port`], and asks for one timer with
//! [`Engine::deadline`]. All of its times are on a clock that is never slewed; [`Pacer`] converts
//! them for a timer on a clock that is.

mod alarm;
mod assembly;
mod board;
mod clock;
mod counters;
mod engine;
mod filter;
mod follower;
mod heard;
mod hearing;
mod initiator;
pub mod inject;
mod judge;
mod limits;
mod pacer;
mod pad;
mod receiver;
mod script;
mod sensing;
mod shape;
mod state;
mod status;
mod storm;
mod transmitter;

#[cfg(test)]
mod tests;

pub use counters::{Counters, Losses};
pub use hearing::Sensing;
pub use pacer::Pacer;
pub use state::Engine;
#[doc(hidden)]
pub use status::Causes;

use crate::{Frame, Nanos, Outcome};

/// What the engine has to tell. Each is about the moment at which it is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    /// The wire went high (`true`) or low. Only while the pin is monitored.
    Level(bool),
    /// A frame has ended.
    Received(Frame),
    /// The attempt to send the frame given to [`Engine::transmit`] has ended.
    Transmitted(Outcome),
}

/// The pin, the clock, and whoever takes the reports.
pub trait Port {
    /// The time on a clock that runs at a constant rate.
    fn now(&mut self) -> Nanos;
    /// Samples the wire. Never called while pulling, which would end the pull on some pins.
    fn is_high(&mut self) -> bool;
    /// Pulls the wire low (`true`), or lets go of it.
    fn pull(&mut self, low: bool);
    /// Says whether edges are of interest. Ignoring this costs interrupts and nothing else.
    fn listen(&mut self, on: bool);
    /// Pulling may have ended the pin's interrupts. Asks for a call of [`Engine::begin_renewal`].
    /// If this is ignored, the wire is polled until interrupts are seen to come.
    fn ask_for_renewal(&mut self) {}
    /// Waits on the spot, for at most 100 µs. Only a second sample does, and
    /// an injected glitch.
    fn spin(&mut self, micros: u32);
    /// Takes a report.
    fn report(&mut self, report: Report);
}
