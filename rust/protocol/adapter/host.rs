// SPDX-License-Identifier: GPL-2.0

//! What an adapter needs from its surroundings.

use super::*;
use core::fmt::Arguments;

/// The kernel, or a test. No method may call back.
pub trait Host: Sized {
    /// Those who wait on one handle.
    type Waiters;

    /// The monotonic time.
    fn now(&self) -> Nanos;
    /// Wakes whoever waits on `handle` for that.
    fn wake_handle(&mut self, handle: &Handle<Self>, ready: Ready);
    /// Wakes whoever waits for a claim, for a driver's own transmit or for a sleep.
    fn wake_adapter(&mut self);
    /// Passes on a remote-control key.
    fn key(&mut self, key: Key);
    /// Another device, or none, has become the active source.
    fn active_source_changed(&mut self);
    /// A frame has come in.
    fn trace_received(&mut self, frame: &Frame);
    /// The last attempt at a frame has ended.
    fn trace_sent(&mut self, message: &Message);
    /// The addresses have changed.
    fn trace_state(&mut self, state: &State);
    /// Logs, for debugging, what the adapter does and why.
    fn debug(&mut self, text: Arguments<'_>);
    /// Logs what the user should hear of without asking.
    fn warn(&mut self, text: Arguments<'_>);
}

/// What a handle can now get.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ready {
    /// A message.
    Message,
    /// An event, or the result of a blocking transmit.
    Other,
    /// A place in the transmit queue.
    Writable,
}
