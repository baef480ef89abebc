// SPDX-License-Identifier: GPL-2.0

//! One open handle, and what its queues should hold.

use super::{Log, Reached, Rig};
use cec_protocol::*;
use std::collections::VecDeque;

/// Each line, and how many of its edges a handle keeps.
const LINES: [(Line, usize); 3] = [
    (Line::Cec, PIN_QUEUE_LEN),
    (Line::Hotplug, 16),
    (Line::Power, 16),
];
const STATE_QUEUE_LEN: usize = 3;

pub struct Program {
    pub id: HandleId,
    pub mode: Mode,
    /// What the last audit found newly queued.
    pub fresh: Vec<Message>,
    /// The addresses that it was last told.
    pub told: (PhysAddr, LogAddrSet),
    stored: Log<Message>,
    queue: VecDeque<Message>,
    // Since the events were last read.
    lost: u32,
    edges: [usize; LINES.len()],
    states: usize,
}

impl Program {
    pub fn open(rig: &mut Rig) -> Self {
        let (id, stored) = rig.open();
        Self {
            id,
            mode: Mode::default(),
            fresh: Vec::new(),
            told: (rig.adapter.state().phys_addr, rig.adapter.state().addresses),
            stored,
            queue: VecDeque::new(),
            lost: 0,
            edges: [0; LINES.len()],
            states: 1,
        }
    }

    pub fn witness(rig: &mut Rig) -> Self {
        let mode = Mode {
            initiator: Initiator::No,
            follower: Follower::Monitor,
        };
        let program = Self {
            mode,
            ..Self::open(rig)
        };
        rig.adapter.set_mode(program.id, mode, true).unwrap();
        program
    }

    pub fn monitors_frames(&self) -> bool {
        matches!(self.mode.follower, Follower::Monitor | Follower::MonitorAll)
    }

    pub fn expect_edge(&mut self, line: Line) {
        self.edges[LINES.iter().position(|(each, _)| *each == line).unwrap()] += 1;
    }

    /// Takes note of what has been queued, and checks that the program was woken for it.
    pub fn catch_up(&mut self, rig: &mut Rig, effects: &super::Effects) {
        self.fresh = self.stored.take();
        self.queue.extend(&self.fresh);
        let excess = self.queue.len().saturating_sub(RECEIVE_QUEUE_LEN);
        self.lost += self.queue.drain(..excess).count() as u32;
        self.states += effects.states.len();
        self.told = *effects.states.last().unwrap_or(&self.told);
        let has_news = !self.fresh.is_empty() || !effects.states.is_empty();
        assert!(
            !has_news || effects.woken.contains(&self.id),
            "{:?} sleeps on",
            self.id
        );
        let handle = rig.handle(self.id);
        assert_eq!(
            (handle.messages.len(), handle.mode()),
            (self.queue.len(), self.mode)
        );
    }

    pub fn read_messages(&mut self, rig: &mut Rig, count: usize) {
        for _ in 0..count.min(self.queue.len() + 1) {
            assert_eq!(
                rig.handle(self.id).messages.pop_front(),
                self.queue.pop_front()
            );
        }
    }

    /// Reads every event, and checks that all drops were reported.
    pub fn read_events(&mut self, rig: &mut Rig, has_connector: bool, reached: &mut Reached) {
        let events = Vec::from_iter(std::iter::from_fn(|| rig.handle(self.id).events.pop()));
        assert!(events.is_sorted_by_key(|event| event.at));
        let of_kind = |wanted: &dyn Fn(EventKind) -> bool| -> Vec<Event> {
            events
                .iter()
                .copied()
                .filter(|event| wanted(event.kind))
                .collect()
        };
        let tells_of_drop = |events: &[Event]| events[0].flags.has(EventFlags::DROPPED_EVENTS);

        let lost = of_kind(&|kind| matches!(kind, EventKind::LostMessages(_)));
        let lost: Vec<_> = lost.iter().map(|event| event.kind).collect();
        let expected = (self.lost > 0).then_some(EventKind::LostMessages(self.lost));
        assert_eq!(lost, expected.as_slice());
        reached.count_if(self.lost > 0, "messages lost");

        let states = of_kind(&|kind| matches!(kind, EventKind::State { .. }));
        let (phys_addr, addresses) = self.told;
        let state = EventKind::State {
            phys_addr,
            addresses,
            has_connector,
        };
        assert!(states.len() <= self.states.min(STATE_QUEUE_LEN));
        assert_eq!(
            states.last().map(|event| event.kind),
            (self.states > 0).then_some(state)
        );
        assert!(states.len() == self.states || tells_of_drop(&states));
        reached.count_if(states.len() < self.states, "state events dropped");

        for ((line, bound), posted) in LINES.into_iter().zip(self.edges) {
            let edges = of_kind(&|kind| matches!(kind, EventKind::Level(of, _) if of == line));
            assert_eq!(edges.len(), posted.min(bound), "edges of {line:?}");
            assert!(posted <= bound || tells_of_drop(&edges));
            reached.count_if(
                posted > bound && line == Line::Cec,
                "edges of the wire dropped",
            );
            reached.count_if(posted > bound && line != Line::Cec, "other edges dropped");
        }
        (self.lost, self.edges, self.states) = Default::default();
    }
}
