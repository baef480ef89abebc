// SPDX-License-Identifier: GPL-2.0

//! What removed adapters leave to their successors.
//!
//! DRM's DisplayPort helper makes a new adapter each time that a dongle comes back.

use crate::adapter::{
    host::Connector,
    settings::Settings,
    state::{AdapterState, Protocol},
};
use cec_kernel::singleton::{Published, Singleton};
use cec_protocol::TvMemory;
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

/// More than any machine has, but an MST hub gets new connectors each time that it is plugged in.
const MAX_CONNECTORS: usize = 64;

pub(crate) struct Legacy {
    connector: Connector,
    /// If the user has made any.
    settings: Option<Settings>,
    tv: TvMemory,
}

/// The oldest comes first.
pub(crate) type Legacies = KVec<Legacy>;
static LEGACIES: Singleton<Mutex<Legacies>> = Singleton::new();

pub(crate) fn start() -> Result<Published<Mutex<Legacies>>> {
    let legacies = KVec::with_capacity(MAX_CONNECTORS, GFP_KERNEL)?;
    LEGACIES.publish(Arc::pin_init(new_mutex!(legacies), GFP_KERNEL)?)
}

fn take(legacies: &mut Legacies, connector: Connector) -> Option<Legacy> {
    let index = legacies.iter().position(|it| it.connector == connector)?;
    legacies.remove(index).ok()
}

/// What an adapter starts with.
pub(super) struct Inheritance {
    legacy: Option<Legacy>,
    defaults: Settings,
    legacies: Arc<Mutex<Legacies>>,
}

impl Inheritance {
    /// What the connector's last adapter left, or else the defaults.
    pub(super) fn take(connector: Option<Connector>) -> Result<Self> {
        let legacies = LEGACIES.get()?;
        let legacy = connector.and_then(|connector| take(&mut legacies.lock(), connector));
        Ok(Self {
            legacy,
            defaults: Settings::from_parameters(),
            legacies,
        })
    }

    fn settings(&self) -> Option<Settings> {
        self.legacy.as_ref()?.settings
    }

    pub(super) fn apply(&self, protocol: &mut Protocol) {
        self.settings().unwrap_or(self.defaults).apply(protocol);
        if let Some(legacy) = &self.legacy {
            protocol.recall_tv(legacy.tv);
        }
    }

    /// Keeps what the connector's next adapter will need.
    pub(super) fn pass_on(&self, state: &AdapterState) {
        let is_made = |it: &Settings| self.settings().is_some() || *it != self.defaults;
        let Some(legacy) = state.update(|protocol| {
            Some(Legacy {
                connector: protocol.host.connector?,
                settings: Some(Settings::of(protocol)).filter(is_made),
                tv: protocol.tv_memory(),
            })
        }) else {
            return;
        };
        let mut legacies = self.legacies.lock();
        take(&mut legacies, legacy.connector);
        if legacies.len() == MAX_CONNECTORS {
            // Settings make way only for other settings.
            if let Some(index) = legacies.iter().position(|it| it.settings.is_none()) {
                let _ = legacies.remove(index);
            } else if legacy.settings.is_none() {
                return;
            } else if let Ok(Connector { card, id }) = legacies.remove(0).map(|it| it.connector) {
                pr_info!("forgetting the hotplug settings of card {card}, connector {id}\n");
            }
        }
        // There is room now.
        let _ = legacies.push_within_capacity(legacy);
    }
}
