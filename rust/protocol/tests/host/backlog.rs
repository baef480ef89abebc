// SPDX-License-Identifier: GPL-2.0

//! A host that has little time for each call.

use crate::{checks::choices::Choices, fixture::*, seeded::for_each_input};
use std::{iter::from_fn, mem::take};

const MODES: [u32; 6] = [1, 0x11, 0x11, 0xd0, 0xe0, 0xf0];

fn ask(rig: &mut Rig, id: HandleId, text: &str, reply: u8, timeout_ms: u32) -> Option<u32> {
    rig.ask_from(id, text, reply, timeout_ms).ok()
}

/// Runs `step` with a little time, as often as it takes to return `true`.
fn in_turns(rig: &mut Rig, mut step: impl FnMut(&mut Rig) -> bool) {
    let before = rig.adapter.host.allowance;
    while {
        rig.adapter.host.allowance = before.map(|_| 3);
        !step(rig)
    } {}
    rig.adapter.host.allowance = before;
}

/// What a program would read, less the time at which a loss was noticed.
fn read_all(rig: &mut Rig, id: HandleId) -> (Vec<Message>, Vec<Event>, u32) {
    in_turns(rig, |rig| rig.adapter.catch_up(id));
    let messages = from_fn(|| rig.handle(id).take_message()).collect();
    let (mut events, mut lost) = (Vec::new(), 0);
    while let Some(event) = rig.handle(id).take_event() {
        match event.kind {
            EventKind::LostMessages(count) => lost += count,
            _ => events.push(event),
        }
    }
    (messages, events, lost)
}

fn work_off(rig: &mut Rig) {
    in_turns(rig, |rig| {
        rig.adapter.work_off_backlog();
        !rig.adapter.has_backlog()
    });
}

#[test]
fn a_handle_that_is_served_late_reads_what_it_would_have_read_at_once() {
    let (mut late_reads, mut losses) = (0, 0);
    let all_ran = for_each_input(300, 600, |input| {
        let choices = &mut Choices::new(input);
        let monitors = Capabilities::MONITOR_ALL | Capabilities::MONITOR_PIN;
        let mut rigs = [(); 2].map(|()| player(monitors));
        let (mut ids, mut expect_woken) = (Vec::new(), Vec::new());
        while !choices.are_used_up() {
            rigs[1].adapter.host.allowance = Some(choices.within(0..=6));
            let (step, mode) = (choices.within(0..=9), choices.one_of(&MODES));
            let times = choices.one_of(&[1, 1, 2, 4, 17, 55, 120]);
            let text = choices.one_of(&["04:36", "0f:36", "05:36", "04:9f"]);
            let line = choices.one_of(&[Line::Cec, Line::Hotplug, Line::Power]);
            let id = (!ids.is_empty()).then(|| choices.one_of(&ids));
            late_reads += u32::from(step == 9 && rigs[1].adapter.has_backlog());
            let [prompt, late] = rigs.each_mut().map(|rig| {
                rig.wait(1000);
                match (step, id) {
                    (0 | 1, _) | (_, None) => ids.push(rig.open_as(mode)),
                    (2, Some(id)) => {
                        rig.close(id);
                        ids.retain(|other| *other != id);
                        rig.adapter.host.effects.woken.retain(|other| *other != id);
                        expect_woken.retain(|other| *other != id);
                    }
                    (3, Some(id)) => {
                        let mode = Mode::new(mode, rig.adapter.config.capabilities);
                        rig.set_mode(id, mode.unwrap(), true).unwrap();
                    }
                    (4, _) => (0..times).for_each(|_| rig.hear(text)),
                    (5, _) => {
                        for n in 0..times * if line == Line::Cec { 15 } else { 1 } {
                            rig.adapter
                                .line_changed(line, n % 2 == 0, rig.now() + n, false);
                        }
                    }
                    (6, _) => {
                        for n in 0..times.min(5) {
                            rig.report_phys_addr([PhysAddr::INVALID, HOME][n as usize % 2]);
                        }
                        rig.report_phys_addr(HOME);
                    }
                    (7, Some(id)) => _ = ask(rig, id, "40:04", 0, 0),
                    (8, _) => rig.adapter.work_off_backlog(),
                    (_, Some(id)) => return Some(read_all(rig, id)),
                }
                rig.drain();
                None
            });
            ids.dedup();
            assert_eq!(prompt, late);
            losses += u32::from(late.is_some_and(|(.., lost)| lost > 0));
            expect_woken.append(&mut rigs[0].adapter.host.effects.woken);
        }
        work_off(&mut rigs[1]);
        let woken = &rigs[1].adapter.host.effects.woken;
        expect_woken.sort_by_key(|id| id.0);
        expect_woken.dedup();
        assert!(expect_woken.iter().all(|id| woken.contains(id)));
        for id in ids {
            let [prompt, late] = rigs.each_mut().map(|rig| read_all(rig, id));
            assert_eq!(prompt, late);
        }
    });
    assert!(
        !all_ran || late_reads > 100 && losses > 100,
        "{late_reads} {losses}"
    );
}

#[test]
fn waits_end_by_the_right_reply_timeout_or_flush_among_many() {
    for_each_input(100, 2000, |input| {
        let (choices, mut rig) = (&mut Choices::new(input), player(Capabilities::NONE));
        rig.bus = rig.bus.with(frame("05").destination());
        let ids = Vec::from_iter((0..8).map(|_| rig.open_as(1)));
        // The sequence number, the replies that end it, and the deadline; oldest first.
        let mut waits: Vec<(u32, [String; 2], Nanos)> = Vec::new();
        while !choices.are_used_up() {
            rig.adapter.host.allowance = Some(choices.within(0..=200));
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
                    let sequence = ask(&mut rig, id, &format!("4{peer}:{asked:x}"), reply, ms);
                    waits.extend(sequence.map(|it| (it, replies, rig.now() + millis(ms))));
                }
            }
            let results = ids.iter().flat_map(|id| read_all(&mut rig, *id).0);
            let mut results = Vec::from_iter(results.map(|it| (it.sequence, it.rx)));
            results.sort_by_key(|result| result.0);
            assert_eq!(results, ended);
            work_off(&mut rig);
            assert_eq!(
                rig.adapter.next_deadline(),
                waits.iter().map(|wait| wait.2).min()
            );
        }
    });
}

/// The most handles that one of the inputs which concern them all looks at, in a crowd of `size`.
fn most_looks(size: usize) -> usize {
    let mut rig = player(Capabilities::NONE);
    for _ in 0..size {
        let id = rig.open_as(0x11);
        ask(&mut rig, id, "40:8f", 0x36, u32::MAX).unwrap();
    }
    let inputs: [fn(&mut Rig); 6] = [
        |rig| rig.hear("04:36"),
        |rig| rig.hear("0f:89:01"),
        |rig| rig.adapter.connector_changed(true),
        |rig| _ = rig.adapter.status([None; MAX_LISTED]),
        |rig| rig.report_phys_addr(PhysAddr::INVALID),
        |rig| rig.adapter.work_off_backlog(),
    ];
    let looks = inputs.map(|input| {
        rig.adapter.host.allowance = Some(128);
        rig.adapter.host.looks.set(0);
        input(&mut rig);
        rig.adapter.host.looks.get()
    });
    looks.into_iter().max().unwrap()
}

#[test]
fn one_call_does_hardly_more_in_a_crowd_that_is_thirty_times_as_large() {
    let (small, large) = (most_looks(200), most_looks(6000));
    assert!(large < 2 * small && large < 1000, "{small} and {large}");
}
