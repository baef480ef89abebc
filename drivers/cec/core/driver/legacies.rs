// SPDX-License-Identifier: GPL-2.0

//! Keeps what removed adapters leave to their successors.

use crate::{
    adapter::{host::Connector, room::Room, state::AdapterState},
    parameters,
};
use cec_kernel::singleton::{Published, Singleton};
use cec_protocol::{Inheritance, Legacy};
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

/// More than any machine has, but an MST hub gets new connectors each time that it is plugged in.
const MAX_CONNECTORS: usize = 64;

pub(crate) type Legacies = cec_protocol::Legacies<Room<(Connector, Legacy)>>;
static LEGACIES: Singleton<Mutex<Legacies>> = Singleton::new();

pub(crate) fn start() -> Result<Published<Mutex<Legacies>>> {
    let legacies = Legacies::new(Room::new(MAX_CONNECTORS, GFP_KERNEL)?);
    LEGACIES.publish(Arc::pin_init(new_mutex!(legacies), GFP_KERNEL)?)
}

pub(super) fn inherit(connector: Option<Connector>) -> Inheritance {
    Inheritance {
        legacy: connector.and_then(|it| LEGACIES.get().ok()?.lock().take(it)),
        defaults: parameters::default_settings(),
    }
}

pub(super) fn pass_on(state: &AdapterState, inheritance: &Inheritance) {
    let (connector, legacy) = state.update(|it| (it.host.connector, it.legacy(inheritance)));
    let loser = connector.and_then(|it| LEGACIES.get().ok()?.lock().keep(it, legacy));
    if let Some(Connector { card, id }) = loser {
        pr_info!("forgetting the settings of card {card}, connector {id}\n");
    }
}
