// SPDX-License-Identifier: GPL-2.0

//! One adapter: the state machine behind a `/dev/cecN`.
//!
//! Each file below has one topic: a part that keeps its state, and the adapter's methods for it.

mod answers;
mod backoff;
mod claim;
mod conflict;
mod handles;
mod hardware;
mod host;
mod hotplug;
mod keys;
mod power;
mod queue;
mod receive;
mod recheck;
mod reply;
mod restart;
mod rules;
mod search;
mod status;
#[cfg(test)]
mod tests;
mod transmit;
mod transmitter;

pub use {handles::*, hardware::*, host::*, hotplug::*, keys::*, queue::*, receive::*, reply::*};
pub use {rules::*, status::*, transmit::*};

use crate::{allocator::*, timing::*, *};
use {
    backoff::*, claim::*, conflict::*, power::*, recheck::*, restart::*, search::*, transmitter::*,
};

/// The state of one adapter.
///
/// Requests and bus events are method calls. Messages, events and wake-ups take effect at once.
pub struct Adapter<H: Host> {
    /// What surrounds it.
    pub host: H,
    /// Its properties.
    pub config: Config,
    /// How many of the driver's results to discard, so that those frames time out.
    pub results_to_discard: u32,
    /// Set by each input that may have changed the [commands](Self::next_command), the
    /// [deadline](Self::next_deadline) or the [rules](Self::rules). The host clears it.
    pub has_changed: bool,
    /// What `status` counts.
    pub counters: Counters,
    /// The open files.
    pub handles: Handles<H>,

    claim: Claim,
    conflicts: Box<Conflicts>,
    recheck: Recheck,
    hotplug: Hotplug,

    queue: TransmitQueue,
    transmitter: Box<Transmitter>,
    replies: Replies,
    early_reply: Option<EarlyReply>,
    keys: Keys,

    hardware: Hardware,
    restarts: Restarts,
    sleep: Sleep,
    /// The driver is not ready for anything that it or a program has not asked for.
    is_probing: bool,
    was_writable: bool,
    tv: Box<Tv>,
}

impl<H: Host> Adapter<H> {
    /// An unconfigured adapter.
    pub fn new(host: H, config: Config) -> Result<Box<Self>, Refusal> {
        let queue = TransmitQueue::new()?;
        // With these in it, the rest would not fit into a 32-bit kernel's stack frame.
        let (transmitter, tv) = (new_box(Transmitter::default)?, new_box(Tv::default)?);
        let conflicts = new_box(Conflicts::default)?;
        new_box(|| Self {
            host,
            config,
            results_to_discard: 0,
            has_changed: false,
            counters: Counters::default(),
            handles: Handles::new(),
            claim: Claim::new(),
            conflicts,
            recheck: Recheck::default(),
            hotplug: Hotplug::default(),
            queue,
            transmitter,
            replies: Replies::default(),
            early_reply: None,
            keys: Keys::default(),
            hardware: Hardware::default(),
            restarts: Restarts::default(),
            sleep: Sleep::default(),
            is_probing: false,
            was_writable: false,
            tv,
        })
    }

    /// While the driver is probing, the adapter starts nothing of its own accord: no claim, no
    /// wake of the TV and no recovery.
    pub fn set_probing(&mut self, is_probing: bool) {
        self.is_probing = is_probing;
        self.settle();
    }

    /// Ends everything. The commands that follow switch the hardware off.
    pub fn remove(&mut self) {
        self.hotplug = Hotplug::default();
        self.sleep = Sleep::default();
        self.claim.remove();
        self.recheck.forget();
        self.addresses_lost();
        self.tv.power(Power::Overdue, self.host.now());
        self.settle();
    }

    /// Refuses once the adapter has been removed.
    pub fn check_present(&self) -> Result<(), Refusal> {
        if self.claim.is_removed() {
            return Err(Refusal::Removed);
        }
        Ok(())
    }

    /// When [`Self::expire`] is due.
    pub fn next_deadline(&self) -> Option<Nanos> {
        let deadlines = [
            self.transmitter.deadline(),
            self.replies.deadline(),
            self.hotplug_deadline(),
            self.sleep_deadline(),
            self.restart_deadline(),
            self.conflicts.deadline(),
            self.recheck_deadline(),
            self.tv.deadline(),
        ];
        deadlines.into_iter().min().filter(|first| *first != NEVER)
    }

    /// Acts on the deadlines that have passed.
    pub fn expire(&mut self) {
        let now = self.host.now();
        self.expire_sleep(now);
        self.transmitter.expire(now);
        self.end_waits(now, RxStatus::TIMEOUT);
        self.expire_hotplug(now);
        self.restart_if_due(now);
        self.recheck_if_due(now);
        self.settle();
        self.poll_client();
    }

    /// Ends each input: the parts go on from what it has changed, until all wait for the next.
    fn settle(&mut self) {
        self.has_changed = true;
        self.update_client();
        while self.advance_claim() || self.advance_recheck() {
            self.update_client();
        }
        self.cancel(NEVER, &|this, it| match it.origin {
            Origin::Client | Origin::Answer if !this.tv.wants(it.frame(), it.origin) => true,
            origin => origin == Origin::Answer && !this.may_send(origin),
        });
        if !self.is_running() {
            self.restarts.call_off();
        }
        self.advance_sleep();
        self.wake_writers();
    }

    /// The client that has the TV follow the machine.
    pub fn tv(&self) -> &Tv {
        &self.tv
    }

    /// Lets the user change it. `change` also gets the time.
    pub fn change_tv<R>(&mut self, change: impl FnOnce(&mut Tv, Nanos) -> R) -> R {
        let result = change(&mut self.tv, self.host.now());
        self.settle();
        result
    }

    fn update_client(&mut self) {
        let is_about_addresses =
            |it: &Transmit| matches!(it.origin, Origin::Poll | Origin::Announcement);
        let conditions = Conditions {
            capabilities: self.config.capabilities,
            owner: self.claim.owner,
            is_probing: self.is_probing || self.claim.is_removed(),
            has_power: self.has_power(),
            is_settled: self.is_awake() && !self.unsent().any(is_about_addresses),
            has_program_frames: self.unsent().any(|it| !it.is_core()),
            has_follower: self.handles.has_follower(),
        };
        let wishes = self
            .tv
            .update(&self.claim.state, conditions, &mut self.host);
        self.hotplug.default_ms = wishes.debounce_ms;
        if let Some(identity) = wishes.identity {
            self.change_identity(identity, Owner::Client);
        }
        if self.announce_claim(wishes.is_quiet) || wishes.identity.is_some() {
            self.update_client();
        }
    }

    fn poll_client(&mut self) {
        if let Some(frame) = self.tv.poll(&mut self.host) {
            let (origin, now) = (Origin::Client, self.host.now());
            if self.queue.push(Message::new(frame), origin, None).is_none() {
                self.tv
                    .transmit_done(&frame, origin, TxStatus::ABORTED, now);
            }
        }
        self.settle();
    }
}
