// SPDX-License-Identifier: GPL-2.0

//! One adapter: the state machine behind a `/dev/cecN`.
//!
//! Requests and bus events are method calls. Messages, events and wake-ups take effect at once,
//! through the [`Host`]. After each call the host runs the [`Adapter::next_command`]s in order and
//! sets its timer to [`Adapter::next_deadline`].

// `Adapter` itself: its inputs, and how it passes events between its parts.
mod deprecated;
mod inputs;
mod routing;

// Its parts, none of which knows of `Adapter`.
mod answers;
mod claim;
mod conflict;
mod early_reply;
mod handles;
mod hardware;
mod hotplug;
mod keys;
mod queue;
mod recheck;
mod replies;
mod restart;
mod settings;
mod sleep;
mod status;
mod transmitter;

// What the parts are made of.
mod backoff;
mod host;
mod note;
mod rules;
mod search;
mod transfer;

#[cfg(test)]
mod tests;

#[allow(deprecated)]
pub use deprecated::{Inheritance, Legacies, Legacy, Ticket};
pub use early_reply::Admitted;
pub use handles::{DroppedFrames, Readiness};
pub use hardware::{Command, Token};
pub use host::{Handle, Host, RECEIVE_QUEUE_LEN};
pub use hotplug::Debounce;
pub use keys::Key;
pub use note::Note;
pub use queue::{CORE_QUEUE_LEN, TRANSMIT_QUEUE_LEN};
pub use replies::{MAX_AWAITED_REPLIES, TRANSFER_SLOTS};
pub use routing::Adapter;
pub use rules::Rules;
pub use settings::{SavedSettings, Settings, SettingsStore};
pub use status::{Listed, Status, MAX_LISTED};
pub use transfer::{HandleId, Sender, Submitted, Transfer, TransmitId};
