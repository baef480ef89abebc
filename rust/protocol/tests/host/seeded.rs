// SPDX-License-Identifier: GPL-2.0

//! Repeatable random input for the property tests.

use std::{env, panic};

/// Calls `check` with `len` random bytes for each of the seeds below `runs`, or only for the seed
/// in `CEC_SEED`. Returns whether all the default seeds ran, so that totals can be asserted.
pub fn for_each_input(runs: u64, len: usize, mut check: impl FnMut(&[u8])) -> bool {
    let chosen = env::var("CEC_SEED").ok().filter(|seed| !seed.is_empty());
    let chosen = chosen.map(|seed| seed.parse().expect("CEC_SEED must be a decimal number"));
    let mut input = vec![0; len];
    for seed in chosen.map_or(0..=runs - 1, |seed| seed..=seed) {
        fastrand::Rng::with_seed(seed).fill(&mut input);
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| check(&input)));
        assert!(outcome.is_ok(), "repeat this with CEC_SEED={seed}");
    }
    chosen.is_none()
}
