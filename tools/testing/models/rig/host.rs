// SPDX-License-Identifier: GPL-2.0

//! A host that records what the adapter does to it.

use cec_protocol::*;
use std::{cell::RefCell, fmt::Arguments, rc::Rc};

pub type Log<T> = Rc<RefCell<Vec<T>>>;

/// What the adapter has done since somebody last took this.
#[derive(Debug, Default, PartialEq)]
pub struct Effects {
    pub woken: Vec<HandleId>,
    pub writers_woken: bool,
    pub adapter_woken: bool,
    pub keys: Vec<Key>,
    pub sent: Vec<Message>,
    pub states: Vec<(PhysAddr, LogAddrSet)>,
    pub source_changes: u32,
    /// The kind of each line in the log that [`LINES`] knows.
    pub logged: Vec<&'static str>,
}

/// A part of each line, whether it is a warning, and its kind.
const LINES: [(&str, bool, &str); 5] = [
    ("too short or misaddressed", false, "frame ignored"),
    ("discarded a late result", false, "late result"),
    ("timed out", true, "watchdog"),
    ("no room to answer", true, "answer dropped"),
    ("cannot tell if address", true, "poll undecided"),
];

#[derive(Default)]
pub struct ModelHost {
    pub now: Nanos,
    pub effects: Effects,
}

impl ModelHost {
    fn log(&mut self, is_warning: bool, text: Arguments<'_>) {
        let text = text.to_string();
        if let Some(line) = LINES.iter().find(|line| text.contains(line.0)) {
            assert_eq!(line.1, is_warning, "{text}");
            self.effects.logged.push(line.2);
        }
    }
}

impl Host for ModelHost {
    /// The handle's name, and each message that it has been given.
    type Waiters = (HandleId, Log<Message>);

    fn now(&self) -> Nanos {
        self.now
    }

    fn wake_handle(&mut self, handle: &Handle<Self>, ready: Ready) {
        let (id, log) = &handle.waiters;
        if ready == Ready::Message {
            log.borrow_mut()
                .push(*handle.messages.iter().last().unwrap());
        }
        if ready == Ready::Writable {
            self.effects.writers_woken = true;
        } else {
            self.effects.woken.push(*id);
        }
    }

    fn wake_adapter(&mut self) {
        self.effects.adapter_woken = true;
    }

    fn key(&mut self, key: Key) {
        self.effects.keys.push(key);
    }

    fn active_source_changed(&mut self) {
        self.effects.source_changes += 1;
    }

    fn trace_received(&mut self, _: &Frame) {}

    fn trace_sent(&mut self, message: &Message) {
        self.effects.sent.push(*message);
    }

    fn trace_state(&mut self, state: &State) {
        self.effects.states.push((state.phys_addr, state.addresses));
    }

    fn debug(&mut self, text: Arguments<'_>) {
        self.log(false, text);
    }

    fn warn(&mut self, text: Arguments<'_>) {
        self.log(true, text);
    }
}
