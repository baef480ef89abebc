// SPDX-License-Identifier: GPL-2.0

//! The fuzzer runs the very checks that the seeded tests run.

#[path = "../../../rust/protocol/tests/host/checks/mod.rs"]
pub mod checks;
