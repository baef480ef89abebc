// SPDX-License-Identifier: GPL-2.0

#![no_main]

use cec_fuzz::checks::{adapter::Reached, evening::check};

libfuzzer_sys::fuzz_target!(|input: &[u8]| check(input, &mut Reached::default()));
