// SPDX-License-Identifier: GPL-2.0

//! Keeps what removed adapters leave to their successors.
//!
//! An adapter on a connector always leaves its settings. Any other does only if it is removed during
//! a sleep, as a USB adapter is. Plugging that in again is a new start.

use super::tv;
use crate::adapter::{host::Connector, log::Name, state::Protocol};
use crate::parameters::HPD_DEBOUNCE_MS;
use cec_kernel::{series::text::shown, timer};
use cec_protocol::{Capabilities, Debounce, Fifo, PhysAddr, Power, Tv, TvSettings};
use kernel::prelude::*;

/// More than any machine has, but an MST hub gets new connectors each time that it is plugged in.
const MAX_SAVED: usize = 64;

pub(super) type Settings = (Debounce, TvSettings);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Connector(Connector),
    /// A physical device, and which of its adapters this is.
    Device(Name, u32),
}

struct Saved {
    place: Place,
    /// If the user has made any. Otherwise the successor takes the defaults of its own time.
    settings: Option<Settings>,
    /// Where a program has said that it is. No driver will say so again.
    phys_addr: Option<PhysAddr>,
    tv: Tv,
}

/// The oldest first.
#[derive(Default)]
pub(super) struct SavedSettings(Fifo<Saved>);

impl SavedSettings {
    pub(super) fn reserve(&mut self) -> Result {
        self.0.reserve(MAX_SAVED).or(Err(ENOMEM))
    }

    /// An adapter that has gone in a sleep may be made again only after that.
    pub(super) fn power(&mut self, step: Power) {
        for saved in self.0.iter_mut() {
            saved.tv.power(step, timer::now());
        }
    }

    /// Starts a new adapter off. Returns its settings, if those are the defaults.
    // Inlined, what it takes would not fit into the caller's stack frame on a 32-bit kernel.
    #[inline(never)]
    pub(super) fn restore(&mut self, protocol: &mut Protocol, device: Place) -> Option<Settings> {
        let place = protocol.host.connector.map_or(device, Place::Connector);
        let mut made = None;
        if let Some(saved) = &self.0.take_first(|it| it.place == place) {
            protocol.change_tv(|tv, _| *tv = saved.tv);
            made = saved.settings;
            if let Some(address) = saved.phys_addr {
                protocol.set_phys_addr(address);
            }
        }
        let ms = HPD_DEBOUNCE_MS.get().chosen();
        let settings = made.unwrap_or((Debounce { ms, hold: false }, tv::default_settings()));
        protocol.set_debounce(settings.0);
        protocol.change_tv(|tv, _| tv.set_settings(settings.1));
        made.is_none().then_some(settings)
    }

    /// The user's settings make way only for others of the user's.
    pub(super) fn save(&mut self, protocol: &Protocol, device: Place, defaults: Option<Settings>) {
        let connector = protocol.host.connector.map(Place::Connector);
        let Some(place) = connector.or(protocol.host.is_sleeping.then_some(device)) else {
            return;
        };
        let settings = Some((protocol.debounce(), protocol.tv().settings()))
            .filter(|it| Some(*it) != defaults);
        self.0.take_first(|it| it.place == place);
        if self.0.is_full() {
            self.0.take_first(|it| it.settings.is_none());
        }
        if self.0.is_full() && settings.is_some() {
            match self.0.pop_front().map(|it| it.place) {
                Some(Place::Connector(Connector { card, id })) => {
                    pr_info!("forgetting the settings of card {card}, connector {id}\n")
                }
                Some(Place::Device(name, _)) => {
                    pr_info!("forgetting the settings of {}\n", shown(name.as_cstr()))
                }
                None => {}
            }
        }
        let is_placed = protocol.config.capabilities.has(Capabilities::PHYS_ADDR);
        let phys_addr = (is_placed && connector.is_none()).then_some(protocol.state().phys_addr);
        let tv = protocol.tv().successor(timer::now());
        self.0.push_back(Saved {
            place,
            settings,
            phys_addr,
            tv,
        });
    }
}
