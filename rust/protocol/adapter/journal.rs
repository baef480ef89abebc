// SPDX-License-Identifier: GPL-2.0

//! What has been posted to many handles at once, kept for those that have yet to copy it.
//!
//! A journal is as deep as the queue that it feeds. So whatever has left it would have left that
//! queue too, and a handle that is served late ends up with what it would have had at once.

use super::{handles::Audience, Host};
use crate::{
    event::{End, LINES, STATE_QUEUE_LEN},
    Buffer, Edge, Event, EventFlags, Handle, Line, Message, Ring, LINE_QUEUE_LEN, PIN_QUEUE_LEN,
    RECEIVE_QUEUE_LEN,
};
use core::{mem::replace, ops::Range};

pub(super) struct Journal<B> {
    pub(super) latest: Ring<B>,
    /// How many items there have ever been.
    end: u64,
}

impl<B: Buffer + Default> Default for Journal<B> {
    fn default() -> Self {
        Self {
            latest: Ring::new(B::default()),
            end: 0,
        }
    }
}

impl<B: Buffer> Journal<B> {
    pub(super) fn push(&mut self, item: B::Item) {
        // Whoever has missed the oldest finds that out from `end`.
        let _ = self.latest.push_evicting(item);
        self.end += 1;
    }

    /// What a bookmark holds once its handle has the next item.
    pub(super) fn next_number(&self) -> u64 {
        self.end + 1
    }

    /// Counts an item that every handle has had, like all before it.
    pub(super) fn skip(&mut self) {
        self.latest.clear();
        self.end += 1;
    }

    /// Moves `seen` to the end. Returns how many of the items since then are gone, and the
    /// positions of the rest.
    fn read(&self, seen: &mut u64) -> (u64, Range<usize>) {
        let (unseen, len) = (
            self.end.wrapping_sub(replace(seen, self.end)),
            self.latest.len(),
        );
        match unseen.checked_sub(len as u64) {
            Some(gone) => (gone, 0..len),
            None => (0, len.wrapping_sub(unseen as usize)..len),
        }
    }

    /// Queues the events since `seen`, and returns how many those are.
    fn replay(
        &self,
        seen: &mut u64,
        event_of: impl Fn(B::Item) -> Option<Event>,
        mut queue: impl FnMut(Event),
    ) -> usize {
        let (mut gone, positions) = self.read(seen);
        let count = positions.len();
        for mut event in positions.filter_map(|at| event_of(*self.latest.get(at)?)) {
            if core::mem::take(&mut gone) > 0 {
                event.flags |= EventFlags::DROPPED_EVENTS;
            }
            queue(event);
        }
        count
    }
}

/// How far one handle has read each journal.
#[derive(Default)]
pub(crate) struct Bookmarks {
    /// In that of its audience.
    pub(super) audience: u64,
    /// The sum of the next two, when they were last looked at.
    events: u64,
    states: u64,
    lines: [u64; LINES.len()],
    /// The levels when it was opened, until there is room for them.
    pub(super) initial_levels: [Option<Edge>; LINES.len()],
    /// Events of a line wait for [`Adapter::provide_line_queue`](super::Adapter).
    pub(super) lacks_line_queue: bool,
}

/// What a handle has been given from the journals.
#[derive(Default)]
pub(super) struct Copied {
    pub(super) items: usize,
    pub(super) lost_messages: u32,
}

type MessageJournal<H> = Journal<<H as Host>::Inline<Message, RECEIVE_QUEUE_LEN>>;

pub(super) struct Journals<H: Host> {
    /// For followers and the two kinds of frame monitor.
    messages: [MessageJournal<H>; 3],
    pub(super) wire: Journal<H::Inline<Edge, PIN_QUEUE_LEN>>,
    pub(super) states: Journal<[Option<Event>; STATE_QUEUE_LEN]>,
    pub(super) lines: [Journal<[Edge; LINE_QUEUE_LEN]>; LINES.len()],
}

impl<H: Host> Journals<H> {
    pub(super) fn new() -> Self {
        Self {
            messages: Default::default(),
            wire: Default::default(),
            states: Default::default(),
            lines: Default::default(),
        }
    }

    pub(super) fn messages(&mut self, audience: Audience) -> Option<&mut MessageJournal<H>> {
        self.messages.get_mut(audience as usize)
    }

    fn event_count(&self) -> u64 {
        (self.lines.iter()).fold(self.states.end, |sum, line| sum.wrapping_add(line.end))
    }

    /// A new handle gets no event from before it was opened.
    pub(super) fn start_events(&self, marks: &mut Bookmarks) {
        (marks.events, marks.states) = (self.event_count(), self.states.end);
        marks.lines = [self.lines[0].end, self.lines[1].end];
    }

    /// Nor does a handle get what its audience had before it joined.
    pub(super) fn join(&self, audience: Audience, marks: &mut Bookmarks) {
        let messages = self.messages.get(audience as usize);
        marks.audience = messages.map_or(self.wire.end, |journal| journal.end);
    }

    /// Gives `handle` all that it has not seen.
    pub(super) fn copy_to(&self, handle: &mut Handle<H>) -> Copied {
        let mut copied = Copied::default();
        if handle.bookmarks.events != self.event_count() {
            copied.items = self.copy_events_to(handle);
        }
        let (audience, seen) = (
            Audience::of(handle.mode.follower),
            &mut handle.bookmarks.audience,
        );
        if let Some(journal) = self.messages.get(audience as usize) {
            let (gone, positions) = journal.read(seen);
            copied.items += positions.len();
            copied.lost_messages = gone.try_into().unwrap_or(u32::MAX);
            for position in positions {
                let Some(message) = journal.latest.get(position) else {
                    break;
                };
                if handle.messages.push_evicting(*message) {
                    copied.lost_messages = copied.lost_messages.saturating_add(1);
                }
            }
        } else if audience == Audience::PinMonitors {
            let queue = |event| handle.events.insert(End::Back, event);
            copied.items += (self.wire).replay(seen, |edge| Some(edge.event(Line::Cec)), queue);
        }
        copied
    }

    /// Gives `handle` the events that are for every handle, and returns how many.
    pub(super) fn copy_events_to(&self, handle: &mut Handle<H>) -> usize {
        let (marks, events) = (&mut handle.bookmarks, &mut handle.events);
        (marks.events, marks.lacks_line_queue) = (self.event_count(), false);
        let queue = |event| events.insert(End::Back, event);
        let mut count = self.states.replay(&mut marks.states, |event| event, queue);
        for (index, (line, journal)) in LINES.into_iter().zip(&self.lines).enumerate() {
            let (initial, seen) = (&mut marks.initial_levels[index], &mut marks.lines[index]);
            if !events.lines[index].has_buffer() {
                marks.lacks_line_queue |= initial.is_some() || *seen != journal.end;
                continue;
            }
            let mut queue = |event| events.insert(End::Back, event);
            if let Some(edge) = initial.take() {
                queue(edge.event(line));
            }
            count += journal.replay(seen, |edge| Some(edge.event(line)), queue);
        }
        count
    }
}
