// SPDX-License-Identifier: GPL-2.0

//! The pin, with a memory of whether it is being pulled.

use super::{Port, Report};
use crate::Nanos;

/// Stands before a [`Port`] for the length of one input.
///
/// Some pin controllers make the pin an input in order to read it, which lets go of the wire. So
/// a pin that is being pulled is not read. It is low anyway.
pub(super) struct Pad<'a, P> {
    port: &'a mut P,
    pub(super) pulling: bool,
    /// The wire has been pulled during this input.
    pub(super) pulled: bool,
    /// When it was let go, if that was the last thing done.
    pub(super) released: Option<Nanos>,
}

impl<'a, P> Pad<'a, P> {
    pub(super) fn new(port: &'a mut P, pulling: bool) -> Self {
        Self {
            port,
            pulling,
            pulled: false,
            released: None,
        }
    }
}

impl<P: Port> Port for Pad<'_, P> {
    fn now(&mut self) -> Nanos {
        self.port.now()
    }

    fn is_high(&mut self) -> bool {
        !self.pulling && self.port.is_high()
    }

    fn pull(&mut self, low: bool) {
        if core::mem::replace(&mut self.pulling, low) != low {
            self.released = (!low).then(|| self.port.now());
            self.pulled |= low;
            self.port.pull(low);
        }
    }

    fn listen(&mut self, on: bool) {
        self.port.listen(on);
    }

    fn ask_for_renewal(&mut self) {
        self.port.ask_for_renewal();
    }

    fn spin(&mut self, micros: u32) {
        self.port.spin(micros);
    }

    fn report(&mut self, report: Report) {
        self.port.report(report);
    }
}
