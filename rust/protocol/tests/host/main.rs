// SPDX-License-Identifier: GPL-2.0

//! The protocol's tests. They are one binary, because each further one is linked on its own.

mod pin;
mod seeded;

mod claim;
mod conflicts;
mod crowds;
mod early_reply;
mod edid;
mod fairness;
mod fifo;
mod frame;
mod handles;
mod healing;
mod hotplug;
mod identity;
mod opcode;
mod properties;
mod recovery;
mod refusal;
mod sleep;
mod status;
mod text;
mod transmit;
mod tv;
