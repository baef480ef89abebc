// SPDX-License-Identifier: GPL-2.0

//! What the user can set for each adapter, and what a removed adapter leaves to its successor.
//!
//! DRM's DisplayPort helper makes a new adapter each time that a dongle comes back.

use super::{Adapter, Debounce, Host};
use crate::{Buffer, Ring, TvMemory, TvSettings};

/// All that the user can set for one adapter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// How a loss of hotplug is ridden out.
    pub debounce: Debounce,
    /// When the TV follows the machine.
    pub tv: TvSettings,
}

/// What an adapter leaves to the next one on its connector.
#[derive(Clone, Copy, Debug)]
pub struct Legacy {
    /// If the user has made any. Otherwise the successor takes the defaults of its own time.
    settings: Option<Settings>,
    tv: TvMemory,
}

/// What an adapter starts with.
#[derive(Clone, Copy, Debug)]
pub struct Inheritance {
    /// What the connector's last adapter left.
    pub legacy: Option<Legacy>,
    /// The settings to have otherwise.
    pub defaults: Settings,
}

impl Inheritance {
    fn settings(&self) -> Option<Settings> {
        self.legacy?.settings
    }
}

impl<H: Host> Adapter<H> {
    /// The user's settings.
    pub fn settings(&self) -> Settings {
        Settings {
            debounce: self.debounce(),
            tv: self.tv_settings(),
        }
    }

    /// Changes them, with effect at once.
    pub fn set_settings(&mut self, settings: Settings) {
        self.set_debounce(settings.debounce);
        self.set_tv_settings(settings.tv);
    }

    /// Starts a new adapter off.
    pub fn inherit(&mut self, inheritance: &Inheritance) {
        self.set_settings(inheritance.settings().unwrap_or(inheritance.defaults));
        if let Some(legacy) = &inheritance.legacy {
            self.recall_tv(legacy.tv);
        }
    }

    /// What this adapter, which started with `inheritance`, leaves if it is removed now.
    pub fn legacy(&self, inheritance: &Inheritance) -> Legacy {
        let is_made = inheritance.settings().is_some() || self.settings() != inheritance.defaults;
        Legacy {
            settings: is_made.then(|| self.settings()),
            tv: self.tv_memory(),
        }
    }
}

/// The legacies of as many connectors as the buffer has places for, the oldest first.
pub struct Legacies<B>(Ring<B>);

impl<C: Copy + PartialEq, B: Buffer<Item = (C, Legacy)>> Legacies<B> {
    /// None, in `buffer`.
    pub fn new(buffer: B) -> Self {
        Self(Ring::new(buffer))
    }

    /// Removes what was left on `connector`, and returns it.
    pub fn take(&mut self, connector: C) -> Option<Legacy> {
        let (_, legacy) = self.0.iter().find(|(left_on, _)| *left_on == connector)?;
        self.0.retain(|(left_on, _)| *left_on != connector);
        Some(legacy)
    }

    /// Keeps `legacy` for `connector`. Settings make way only for other settings, and then the
    /// connector that has lost them is returned.
    #[must_use = "every drop is reported"]
    pub fn keep(&mut self, connector: C, legacy: Legacy) -> Option<C> {
        self.take(connector);
        let mut loser = None;
        if self.0.is_full() {
            let dispensable = self.0.iter().find(|(_, it)| it.settings.is_none());
            match dispensable {
                Some((left_on, _)) => _ = self.take(left_on),
                None if legacy.settings.is_some() => loser = self.0.pop_front(),
                None => {}
            }
        }
        self.0.push_back((connector, legacy));
        loser.map(|(left_on, _)| left_on)
    }
}
