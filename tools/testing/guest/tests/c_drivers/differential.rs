// SPDX-License-Identifier: GPL-2.0

//! One seeded script runs on vivid over each core, and the transcripts must match.

use super::{script::Script, Core, Vivid};
use cec_guest::*;

const OPERATIONS: usize = 10_000;
/// How much of the transcript is shown before a difference.
const CONTEXT: usize = 40;

/// A script that reached none of these would compare next to nothing.
fn not_reached(lines: &[String]) -> Vec<&'static str> {
    let outcomes = [
        "EAGAIN",
        "EBUSY",
        "EFAULT",
        "EINVAL",
        "ENONET",
        "ENOTTY",
        "EPERM",
        "ETIMEDOUT",
        "LostMessages",
        "tx 0x1 ",
        "tx 0x24 ",
        "tx 0x60 ",
        "tx 0xa0 ",
        "rx 0x1 ",
        "rx 0x2 ",
        "rx 0x5 ",
    ];
    let is_missing = |outcome: &&str| !lines.iter().any(|line| line.contains(outcome));
    outcomes.into_iter().filter(is_missing).collect()
}

fn transcript(core: Core, seed: u64) -> Vec<String> {
    let _vivid = Vivid::load(core, "debug_phys_addr=1");
    if !exists(Device::open(0).debugfs("error-inj-tx-timeouts")) {
        skip("this kernel's C framework is older than that of Linux 7.3, which ours follows");
    }
    let mut script = Script::new(seed);
    // Some seeds take longer to reach the rarest outcome.
    for operations in (OPERATIONS..=3 * OPERATIONS).step_by(OPERATIONS / 4) {
        while script.operations < operations {
            script.run_episode();
        }
        if not_reached(&script.lines).is_empty() {
            break;
        }
    }
    script.lines
}

#[test]
fn transcripts_match() {
    for text in ["timed out", "polling for LA", "cannot tell if address"] {
        kmsg::allow(text);
    }
    let seed = std::env::var("CEC_SEED").map_or(1, |seed| seed.parse().unwrap());
    let [theirs, ours] = [Core::C, Core::Rust].map(|core| transcript(core, seed));
    if theirs != ours {
        export("transcript-c", theirs.join("\n"));
        export("transcript-rust", ours.join("\n"));
        let at = theirs.iter().zip(&ours).take_while(|(a, b)| a == b).count();
        let show = |lines: &[String]| lines[at..lines.len().min(at + 8)].join("\n");
        let before = theirs[at.saturating_sub(CONTEXT)..at].join("\n");
        let (theirs, ours) = (show(&theirs), show(&ours));
        panic!(
            "with CEC_SEED={seed}, after\n{before}\n\nC has\n{theirs}\n\nand ours\n{ours}\n\n\
             Both transcripts are in build/vm."
        );
    }

    assert_eq!(not_reached(&ours), NOTHING);
}
