// SPDX-License-Identifier: GPL-2.0

//! Many handles at once.

use crate::seeded::for_each_input;
use host_models::{checks::choices::Choices, fixture::*};
use std::{iter::from_fn, mem::take};

#[test]
fn waits_end_by_the_right_reply_timeout_or_flush_among_many() {
    for_each_input(100, 2000, |input| {
        let (choices, mut rig) = (&mut Choices::new(input), player(Capabilities::NONE));
        rig.bus = rig.bus.with(frame("05").destination());
        let ids = Vec::from_iter((0..8).map(|_| rig.open_as(1)));
        // The sequence number, the replies that end it, and the deadline; oldest first.
        let mut waits: Vec<(u32, [String; 2], Nanos)> = Vec::new();
        while !choices.are_used_up() {
            let (peer, asked) = (choices.one_of(&[0, 5]), choices.one_of(&[0x8c, 0x8f]));
            let reply = choices.one_of(&[0x36, 0x04, 0x0d]);
            let replies = [
                format!("{peer}4:{reply:02x}"),
                format!("{peer}4:00:{asked:x}:00"),
            ];
            let mut ended = Vec::new();
            match choices.within(0..=200) {
                0 => {
                    rig.report_phys_addr(PhysAddr::INVALID);
                    rig.report_phys_addr(HOME);
                    rig.drain();
                    ended.extend(waits.drain(..).map(|wait| (wait.0, RxStatus::ABORTED)));
                }
                1..=10 => {
                    rig.wait(millis(choices.within(0..=5000)));
                    let (due, rest): (Vec<_>, _) = take(&mut waits)
                        .into_iter()
                        .partition(|wait| wait.2 <= rig.now());
                    ended.extend(due.into_iter().map(|wait| (wait.0, RxStatus::TIMEOUT)));
                    waits = rest;
                }
                11..=50 => {
                    let which = choices.within(0..=1);
                    rig.hear(&replies[which]);
                    rig.drain();
                    let status = [RxStatus::OK, RxStatus::OK | RxStatus::FEATURE_ABORT][which];
                    let oldest = waits
                        .iter()
                        .position(|wait| wait.1[which] == replies[which]);
                    ended.extend(oldest.map(|at| (waits.remove(at).0, status)));
                }
                _ => {
                    let (id, ms) = (choices.one_of(&ids), choices.within(1..=60_000));
                    let sequence = rig
                        .ask_from(id, &format!("4{peer}:{asked:x}"), reply, ms)
                        .ok();
                    waits.extend(sequence.map(|it| (it, replies, rig.now() + millis(ms))));
                }
            }
            let results = ids
                .iter()
                .flat_map(|id| Vec::from_iter(from_fn(|| rig.handle(*id).messages.pop_front())));
            let mut results = Vec::from_iter(results.map(|it| (it.sequence, it.rx)));
            results.sort_by_key(|result| result.0);
            assert_eq!(results, ended);
            assert_eq!(
                rig.adapter.next_deadline(),
                waits.iter().map(|wait| wait.2).min()
            );
        }
    });
}
