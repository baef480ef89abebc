// SPDX-License-Identifier: GPL-2.0

//! HDMI-CEC as state machines: no I/O, no allocation and no dependency on the kernel.
//!
//! [`Adapter`] takes every decision of the framework. Its embedder, the [`Host`], supplies
//! storage and the time, and carries out the [`Command`]s that it gives.

// Kbuild passes `no_std` itself.
#![cfg_attr(not(kbuild), no_std)]
#![forbid(unsafe_code)]

mod adapter;
mod address;
mod decimal;
mod edid;
mod event;
mod flags;
mod frame;
mod identity;
mod message;
mod mode;
pub mod opcode;
pub mod pin;
mod refusal;
mod ring;
mod state;
pub mod text;
pub mod timing;
mod tv;

pub use adapter::{
    Adapter, Admitted, Command, Debounce, DroppedFrames, Handle, HandleId, Host, Key, Listed, Note,
    Readiness, Sender, Settings, Status, Submitted, Token, Transfer, TransmitId, CORE_QUEUE_LEN,
    MAX_AWAITED_REPLIES, MAX_LISTED, RECEIVE_QUEUE_LEN, TRANSFER_SLOTS, TRANSMIT_QUEUE_LEN,
};
#[doc(hidden)]
#[allow(deprecated)]
pub use adapter::{Inheritance, Legacies, Legacy, Rules, SavedSettings, SettingsStore, Ticket};
pub use address::{LogAddr, LogAddrSet, PhysAddr};
pub use decimal::Decimal;
pub use edid::{phys_addr_from_edid, phys_addr_offset_in_edid};
pub use event::{Edge, Event, EventFlags, EventKind, Line, LINE_QUEUE_LEN, PIN_QUEUE_LEN};
pub use frame::Frame;
pub use identity::{Identity, IdentityFlags, Role, MAX_ROLES};
pub use message::{Message, MessageFlags, Outcome, Request, RxStatus, TxReport, TxStatus};
pub use mode::{Capabilities, Follower, Initiator, Mode};
pub use refusal::{Errno, Refusal};
pub use ring::{Buffer, Ring};
pub use state::{Config, State};
pub use timing::{Nanos, SignalFree};
#[doc(hidden)]
pub use tv::TvOptions;
pub use tv::{TvMemory, TvSettings};
