// SPDX-License-Identifier: GPL-2.0

#![no_main]

use host_models::checks::{adapter::Reached, recovery::check};

libfuzzer_sys::fuzz_target!(|input: &[u8]| check(input, &mut Reached::default()));
