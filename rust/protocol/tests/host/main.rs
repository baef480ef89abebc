// SPDX-License-Identifier: GPL-2.0

//! The protocol's tests. They are one binary, because each further one is linked on its own.

mod checks;
mod edid;
mod seeded;
