// SPDX-License-Identifier: GPL-2.0

#![no_main]

use host_models::checks::adapter::{check, Reached};

libfuzzer_sys::fuzz_target!(|input: &[u8]| check(input, &mut Reached::default()));
