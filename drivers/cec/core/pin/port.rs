// SPDX-License-Identifier: GPL-2.0

//! The pin and the adapter, as the line state machine sees them.

use super::{PinEngine, PinOps};
use crate::{Adapter, Line, Transmit};
use cec_kernel::{timer, work::Work};
use cec_protocol::{pin::Report, Nanos};
use kernel::time::{delay::udelay, Delta};

pub(super) struct Port<'a> {
    pub(super) pin: &'a dyn PinOps,
    pub(super) adapter: &'a Adapter,
    pub(super) transmit: &'a mut Option<Transmit>,
    pub(super) renewal: &'a Work<PinEngine>,
}

impl cec_protocol::pin::Port for Port<'_> {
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
        self.renewal.queue();
    }

    fn spin(&mut self, micros: u32) {
        udelay(Delta::from_micros(micros.into()));
    }

    fn report(&mut self, report: Report) {
        match report {
            Report::Level(high) => {
                (self.adapter).line_changed(Line::Cec, high, timer::now(), false)
            }
            Report::Received(frame) => self.pin.received(self.adapter, &frame),
            Report::Transmitted(outcome) => {
                if let Some(transmit) = self.transmit.take() {
                    transmit.complete(outcome);
                }
            }
        }
    }
}
