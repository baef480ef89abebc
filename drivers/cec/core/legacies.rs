// SPDX-License-Identifier: GPL-2.0

//! The settings that removed adapters leave to their successors.
//!
//! DRM's DisplayPort helper makes a new adapter each time that a dongle comes back.

use crate::Connector;
use cec_protocol::Debounce;
use kernel::prelude::*;

/// More than any machine has, but an MST hub gets new connectors each time that it is plugged in.
const MAX_CONNECTORS: usize = 64;

/// The oldest comes first.
pub(crate) struct Legacies(KVec<(Connector, Debounce)>);

impl Legacies {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self(KVec::with_capacity(MAX_CONNECTORS, GFP_KERNEL)?))
    }

    /// What the last adapter of `connector` has left.
    pub(crate) fn take(&mut self, connector: Connector) -> Option<Debounce> {
        let index = self
            .0
            .iter()
            .position(|(left_on, _)| *left_on == connector)?;
        Some(self.0.remove(index).ok()?.1)
    }

    pub(crate) fn leave(&mut self, connector: Connector, settings: Debounce) {
        self.take(connector);
        if self.0.len() == MAX_CONNECTORS {
            if let Ok((Connector { card, id }, _)) = self.0.remove(0) {
                pr_info!("forgetting the hotplug settings of card {card}, connector {id}\n");
            }
        }
        // There is room now.
        let _ = self.0.push_within_capacity((connector, settings));
    }
}
