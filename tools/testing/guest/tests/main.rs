// SPDX-License-Identifier: GPL-2.0

//! The guest tests, one topic a file. `run-tests` gives each a fresh process and no modules.

mod abi;
mod bad_input;
mod bridges;
mod c_drivers;
mod claim;
mod common;
mod compliance;
mod core_messages;
mod crowds;
mod displays;
mod events;
mod fairness;
mod harness;
mod hotplug;
mod identity;
mod leaks;
mod lifetimes;
mod misuse;
mod modes;
mod monitor;
mod opcodes;
mod pin;
mod poll;
mod presence;
mod privilege;
mod proposal;
mod queue;
mod receive;
mod recovery;
mod remote_control;
mod removal;
mod replies;
mod reply_waits;
mod retries;
mod rude;
mod scale;
mod signals;
mod simulator;
mod sleep;
mod symptoms;
mod timing;
mod tracepoints;
mod transmit;
mod twins;
