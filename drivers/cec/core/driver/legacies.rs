// SPDX-License-Identifier: GPL-2.0

//! The settings that removed adapters leave to their successors.
//!
//! DRM's DisplayPort helper makes a new adapter each time that a dongle comes back.

use crate::{adapter::host::Connector, parameters::HPD_DEBOUNCE_MS};
use cec_kernel::singleton::{Published, Singleton};
use cec_protocol::Debounce;
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

/// More than any machine has, but an MST hub gets new connectors each time that it is plugged in.
const MAX_CONNECTORS: usize = 64;

/// The oldest comes first.
pub(crate) type Legacies = KVec<(Connector, Debounce)>;
static LEGACIES: Singleton<Mutex<Legacies>> = Singleton::new();

pub(crate) fn start() -> Result<Published<Mutex<Legacies>>> {
    let legacies = KVec::with_capacity(MAX_CONNECTORS, GFP_KERNEL)?;
    LEGACIES.publish(Arc::pin_init(new_mutex!(legacies), GFP_KERNEL)?)
}

fn take(legacies: &mut Legacies, connector: Connector) -> Option<Debounce> {
    let index = legacies.iter().position(|(on, _)| *on == connector)?;
    Some(legacies.remove(index).ok()?.1)
}

/// The settings that an adapter starts with.
pub(super) struct Inheritance {
    pub(super) settings: Debounce,
    is_default: bool,
    legacies: Arc<Mutex<Legacies>>,
}

impl Inheritance {
    /// Those that the connector's last adapter left, or else the defaults.
    pub(super) fn take(connector: Option<Connector>) -> Result<Self> {
        let (legacies, ms) = (LEGACIES.get()?, HPD_DEBOUNCE_MS.get());
        let left = connector.and_then(|connector| take(&mut legacies.lock(), connector));
        Ok(Self {
            settings: left.unwrap_or(Debounce { ms, hold: false }),
            is_default: left.is_none(),
            legacies,
        })
    }

    /// Keeps `settings` for the connector's next adapter, if the user has made any.
    pub(super) fn pass_on(&self, connector: Option<Connector>, settings: Debounce) {
        let Some(connector) = connector.filter(|_| !self.is_default || settings != self.settings)
        else {
            return;
        };
        let mut legacies = self.legacies.lock();
        take(&mut legacies, connector);
        if legacies.len() == MAX_CONNECTORS {
            if let Ok((Connector { card, id }, _)) = legacies.remove(0) {
                pr_info!("forgetting the hotplug settings of card {card}, connector {id}\n");
            }
        }
        // There is room now.
        let _ = legacies.push_within_capacity((connector, settings));
    }
}
