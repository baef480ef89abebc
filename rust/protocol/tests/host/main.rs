// SPDX-License-Identifier: GPL-2.0

//! The protocol's tests. They are one binary, because each further one is linked on its own.

mod checks;
mod fixture;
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
mod living_room;
mod opcode;
mod playback;
mod recovery;
mod refusal;
mod scenarios;
mod shared_room;
mod sleep;
mod status;
mod text;
mod transmit;
mod tv;
