// SPDX-License-Identifier: GPL-2.0

//! The pin engine, on a wire that carries damaged frames and noise while it is being used.
//!
//! No frame may be invented, and each transmit gets one outcome. Afterwards the wire must be
//! free, with no timer running, and a good frame must get through.

use super::{choices::Choices, injection::any_command};
use crate::{
    board::Latency,
    waveform::{carries, measure, pulse, pulses_of, Pulse},
    wire::Wire,
};
use cec_protocol::{
    pin::{
        inject::{Command, Span},
        Report, Sensing,
    },
    Frame, LogAddrSet, Outcome, SignalFree,
};

/// The engines are these two, at the addresses of the same numbers, and an observer.
const USERS: [usize; 2] = [0, 1];
const OBSERVER: usize = 2;

/// Returns how many frames the observer read, and how many it found damaged.
pub fn check(input: &[u8]) -> (usize, u64) {
    let choices = &mut Choices::new(input);
    let mut wire = Wire::new(choices.any());
    for node in USERS {
        let sensing = [Sensing::Interrupt, Sensing::Polling][usize::from(choices.one_in(8))];
        wire.attach(Some(node as u8), sensing);
        let pin = &mut wire.board.pins[node];
        pin.always_listens = choices.any();
        pin.latency = Latency {
            max_micros: choices.one_of(&[0, 100, 600, 5000]),
            one_in: choices.one_of(&[1, 30]),
        };
    }
    wire.attach(None, Sensing::Interrupt);
    wire.with(OBSERVER, |engine, port| engine.set_monitor_pin(true, port));

    let mut owed = [0; USERS.len()];
    for _ in 0..choices.within(1..=24) {
        let node = choices.one_of(&USERS);
        let holds_frame = owed[node] > outcomes(&wire, node);
        match choices.within(0..=9) {
            0..=3 => wire.play(&damaged_frame(choices)),
            4..=5 => {
                let (frame, free) = (any_frame(choices), SignalFree::Retry);
                let accepted = wire.with(node, |engine, port| engine.transmit(frame, free, port));
                assert_eq!(accepted, !holds_frame);
                owed[node] += usize::from(accepted);
            }
            6 => owed[node] -= usize::from(wire.with(node, |engine, _| engine.withdraw())),
            7 => {
                wire.with(node, |engine, port| engine.give_up(port));
                owed[node] -= usize::from(holds_frame);
            }
            8 => wire.with(node, |engine, port| {
                engine.set_monitor_pin(choices.any(), port)
            }),
            _ => {
                let command = match any_command(choices) {
                    Command::Span(span @ (Span::CustomLow | Span::CustomHigh), micros) => {
                        Command::Span(span, micros % 6000)
                    }
                    command => command,
                };
                wire.with(node, |engine, port| engine.inject(command, port));
            }
        }
        let longest = choices.one_of(&[120_000, 3000]);
        wire.run_micros(choices.within(0..=longest));
    }

    come_to_rest(&mut wire, owed);
    let frames = wire.frames(OBSERVER);
    check_nothing_is_invented(&wire.board.trace);
    check_levels(&wire);
    check_recovery(&mut wire);
    assert!(!wire.board.pins[OBSERVER].has_pulled);
    let seen = wire.counters(OBSERVER);
    (
        frames.len(),
        seen.short_bits + seen.long_bits + seen.unclear_bits,
    )
}

/// An engine that waits on the spot holds up the others on its wire. So these edges are played
/// again to one that has a processor to itself.
fn check_nothing_is_invented(trace: &[u64]) {
    let mut wire = Wire::new(0);
    let observer = wire.attach(None, Sensing::Interrupt);
    let edge = |(nth, at): (usize, &u64)| ((at - trace[0]) / 1000, nth % 2 == 1);
    let edges = Vec::from_iter(trace.iter().enumerate().map(edge));
    wire.play_edges(&edges);
    wire.run_micros(edges.last().map_or(0, |edge| edge.0) + 10_000);
    // The shortest high time between two bits is less than the longest spike.
    let readings = [u64::MAX, 1950].map(|longest| measure(&wire.board.trace, 150, longest));
    for frame in wire.frames(observer) {
        let is_carried = readings.iter().any(|pulses| carries(pulses, &frame));
        assert!(is_carried, "{frame} was invented");
    }
}

fn outcomes(wire: &Wire, node: usize) -> usize {
    let reports = wire.board.pins[node].reports.iter();
    reports
        .filter(|r| matches!(r.1, Report::Transmitted(_)))
        .count()
}

fn any_frame(choices: &mut Choices<'_>) -> Frame {
    let header = choices.one_of(&[0x01, 0x10, 0x0f, 0x41, 0x4e, 0xff]);
    let longest = choices.one_of(&[2, 2, 2, 15]);
    Frame::new(&[vec![header], choices.bytes(0..=longest)].concat()).unwrap()
}

fn damaged_frame(choices: &mut Choices<'_>) -> Vec<Pulse> {
    let extra = if choices.one_in(16) { 17 } else { 0 };
    let mut pulses = pulses_of(&[any_frame(choices).bytes(), &choices.bytes(0..=extra)].concat());
    for _ in 0..choices.one_of(&[0, 0, 1, 1, 2, 8]) {
        let at = choices.within(0..=pulses.len() - 1);
        let low = choices.within(1..=4600);
        let other = pulse(low, low + choices.within(1..=3000));
        match choices.within(0..=2) {
            0 => pulses[at] = other,
            1 => pulses.insert(at, other),
            _ => pulses.truncate(at + 1),
        }
    }
    pulses
}

/// Every frame gets exactly one outcome, and then the wire is free and no timer runs.
fn come_to_rest(wire: &mut Wire, owed: [usize; USERS.len()]) {
    wire.play_edges(&[(0, true)]);
    for node in USERS {
        wire.inject(node, "clear");
        wire.board.pins[node].latency = Latency::default();
    }
    // Two frames of 271 bytes.
    for _ in 0..140 {
        wire.run_millis(100);
        if wire
            .board
            .trace
            .last()
            .is_none_or(|at| wire.board.now - at > 50_000_000)
        {
            break;
        }
    }
    assert!(wire.board.is_high());
    assert_eq!(USERS.map(|node| outcomes(wire, node)), owed);
    for engine in &wire.engines {
        let status = engine.status().to_string();
        assert!(status.starts_with("pin state: idle"), "{status}");
        assert_eq!(engine.deadline().is_some(), status.contains("polling"));
    }
}

/// Levels alternate, from low to the wire's present high.
fn check_levels(wire: &Wire) {
    let reports = &wire.board.pins[OBSERVER].reports;
    assert_eq!(reports.len() % 2, 0);
    for (index, (_, report)) in reports.iter().enumerate() {
        assert_eq!(*report, Report::Level(index % 2 == 1));
    }
}

/// Nothing that came before gets in the way of a good frame.
fn check_recovery(wire: &mut Wire) {
    for node in USERS {
        wire.board.pins[node].reports.clear();
        wire.engines[node].set_addresses(LogAddrSet::from_mask(1 << node));
    }
    assert_eq!(wire.send(0, "01:a5"), Outcome::Sent);
    assert_eq!(wire.received(1), "01:a5");
    assert_eq!(wire.received(OBSERVER), "01:a5");
}
