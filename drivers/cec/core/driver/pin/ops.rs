// SPDX-License-Identifier: GPL-2.0

//! What the driver of a pin implements, and how the line state machine reaches it.

use super::reports::Event;
use crate::{Adapter, Transmit};
use cec_kernel::{series::udelay, timer};
use cec_protocol::{pin::Report, Frame, Nanos};
use kernel::{seq_file::SeqFile, time::Delta};

/// An open-drain pin on the CEC wire.
///
/// Methods that do not say that they may sleep run under a spinlock, one at a time, and only between
/// [`Self::start`] and [`Self::stop`]. None may call the [`PinEngine`](crate::PinEngine). With
/// `cec_core.pin_hard_irq` that lock does not sleep even on a real-time kernel, so their own should
/// be a [`HardLock`](cec_kernel::series::HardLock).
pub trait PinOps: Send + Sync {
    /// Samples the wire. Never called while the wire is being pulled.
    fn is_high(&self) -> bool;

    /// Pulls the wire low (`true`), or lets go of it.
    fn pull(&self, low: bool);

    /// The adapter is being switched on. Returns whether each edge will lead to a call of
    /// [`PinEngine::edge`](crate::PinEngine::edge); otherwise the wire is polled. May sleep.
    fn start(&self) -> bool {
        false
    }

    /// The adapter has been switched off. May sleep.
    fn stop(&self) {}

    /// Says whether edges are of interest. Ignoring this costs interrupts and nothing else.
    fn listen(&self, _on: bool) {}

    /// Requests the interrupt anew, and returns whether that was done. May sleep.
    ///
    /// It is called on a quiet wire if no interrupts have come since [`Self::pull`], which ends
    /// them on some pin controllers. If it does nothing, the wire is polled until some come.
    fn renew_interrupt(&self) -> bool {
        false
    }

    /// Passes a received frame on, for a driver that wants to see it first. It can take any spinlock, and
    /// for that it may run a little later, in a worker and beside the other methods.
    fn received(&self, adapter: &Adapter, frame: &Frame) {
        adapter.received(frame);
    }

    /// As [`Self::received`], which it calls unless a driver wants the time at which the frame ended.
    fn received_at(&self, adapter: &Adapter, frame: &Frame, _at: Nanos) {
        self.received(adapter, frame);
    }

    /// Adds lines to the debugfs file `status`. May sleep.
    fn status(&self, _out: &SeqFile) {}
}

pub(super) struct Wiring<'a> {
    pub(super) pin: &'a dyn PinOps,
    pub(super) transmit: &'a mut Option<Transmit>,
    pub(super) ask_for_renewal: &'a dyn Fn(),
    pub(super) pass_on: &'a mut dyn FnMut(Event, Nanos),
}

impl cec_protocol::pin::Port for Wiring<'_> {
    fn now(&mut self) -> Nanos {
        timer::raw_now()
    }

    fn is_high(&mut self) -> bool {
        self.pin.is_high()
    }

    fn pull(&mut self, low: bool) {
        self.pin.pull(low);
    }

    fn listen(&mut self, on: bool) {
        self.pin.listen(on);
    }

    fn ask_for_renewal(&mut self) {
        (self.ask_for_renewal)();
    }

    fn spin(&mut self, micros: u32) {
        udelay(Delta::from_micros(micros.into()));
    }

    fn report(&mut self, report: Report) {
        let event = match report {
            Report::Level(high) => Event::Level {
                high,
                missed: false,
            },
            Report::Received(frame) => Event::Received(frame),
            Report::Transmitted(outcome) => match self.transmit.take() {
                Some(transmit) => Event::Transmitted(transmit, outcome),
                None => return,
            },
        };
        (self.pass_on)(event, timer::now());
    }
}
