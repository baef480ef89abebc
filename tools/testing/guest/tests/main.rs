// SPDX-License-Identifier: GPL-2.0

//! The guest tests, one topic a file. `run-tests` gives each a fresh process and no modules.

mod harness;
