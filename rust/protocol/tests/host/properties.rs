// SPDX-License-Identifier: GPL-2.0

use crate::seeded::for_each_input;
use cec_protocol::Refusal::{self, *};
use host_models::checks::{
    adapter::{check, Reached},
    recovery, tv,
};

/// The invariants say little about what the runs never get to.
const OUTCOMES: &str = "\
    sent, not acknowledged, sending aborted, sending timed out, withdrawn, late result, watchdog, \
    polled itself, echo, twin shown, held back, addresses in doubt, restart pending, \
    answered, answered by Feature Abort, reply timed out, reply aborted, cancellation reported, \
    collected, abandoned unsent, closed with results owed, \
    frame refused, enabling failed, setting addresses failed, result during a call, \
    claim failed, poll undecided, three addresses claimed, unregistered fallback, \
    hotplug during a claim, hotplug during a call, loss ridden out, held address let go, \
    announced after the last change, suspended during a frame, removed with callers blocked, \
    followed, overheard, frame ignored, dispatched later, key, answer dropped, \
    messages lost, state events dropped, \
    edges of the wire dropped, other edges dropped, filled to every limit, waking the TV";
const REFUSALS: [Refusal; 12] = [
    Removed,
    StillClaiming,
    Unconfigured,
    NoHotplug,
    Disabled,
    InitiatorTaken,
    FollowerTaken,
    QueueFull,
    TooManyWaits,
    TooManyResults,
    ClaimRunning,
    AlreadyConfigured,
];

pub fn assert_common<'a>(reached: &Reached, outcomes: impl Iterator<Item = &'a str>) {
    let is_rare = |outcome: &&str| reached.0.get(outcome).is_none_or(|count| *count < 10);
    let rare: Vec<_> = outcomes.filter(is_rare).collect();
    assert!(rare.is_empty(), "too rare: {rare:?} in {reached:#?}");
}

#[test]
fn every_interleaving_keeps_the_invariants() {
    let mut reached = Reached::default();
    if for_each_input(1000, 2000, |input| check(input, &mut reached)) {
        assert_common(
            &reached,
            OUTCOMES.split(", ").chain(REFUSALS.map(Refusal::reason)),
        );
    }
}

#[test]
fn beside_faults_and_greedy_peers_every_frame_ends_and_afterwards_the_adapter_heals() {
    let mut reached = Reached::default();
    if for_each_input(1000, 60, |input| recovery::check(input, &mut reached)) {
        let outcomes = [
            "sent beside a pest",
            "slept",
            "had no address",
            "had a twin",
            "healed",
        ];
        let refusals = [QueueFull, TooManyWaits].map(Refusal::reason);
        assert_common(&reached, outcomes.into_iter().chain(refusals));
    }
}

#[test]
fn the_core_speaks_to_any_tv_only_when_it_may_and_in_the_end_the_tv_follows() {
    let mut reached = Reached::default();
    if for_each_input(1000, 120, |input| tv::check(input, &mut reached)) {
        let outcomes = [
            "standby",
            "slept late",
            "woken anonymously",
            "another input chosen",
            "answered as the source",
            "followed",
        ];
        assert_common(&reached, outcomes.into_iter());
    }
}
