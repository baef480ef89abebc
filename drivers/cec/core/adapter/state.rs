// SPDX-License-Identifier: GPL-2.0

//! The state of one adapter, and what follows from each change of it.

use super::{
    host::KernelHost,
    inbox::{Inbox, Report},
    log::{Log, Name},
    room::Room,
};
use cec_kernel::{
    debugfs::TextFile,
    new_work,
    series::{new_spinlock_irq, SpinLockIrq},
    timer::{self, HasTimer, Timer},
    wait::{Sleep, WaitQueue},
    work::{HasWork, Work},
};
use cec_protocol::{Command, Config, Line, Nanos, Refusal, Rules, Sender, TRANSFER_SLOTS};
use core::{
    mem::{replace, take},
    ops::{Deref, DerefMut},
};
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    sync::{new_mutex, Arc, Mutex, MutexGuard},
};

pub(crate) type Protocol = cec_protocol::Adapter<KernelHost>;

/// The work item that calls the driver.
pub(crate) const COMMANDS: u64 = 0;
/// The one that takes in the driver's reports and the timer. A slow driver does not hold it up.
pub(crate) const EVENTS: u64 = 1;

/// An adapter's driver. It is called under the driver mutex, and may sleep.
pub(crate) trait Driver: Send {
    fn carry_out(&self, command: &Command) -> Result;
    /// Whether it takes a frame within microseconds.
    fn is_quick(&self) -> bool;
    fn level(&self, line: Line) -> Option<bool>;
    fn status(&self, out: &SeqFile);
    fn error_injection(&self) -> Option<&dyn TextFile>;
}

/// The last reference may go in any context: what sleeps when dropped is the registration's.
#[pin_data]
pub(crate) struct AdapterState {
    #[pin]
    protocol: Mutex<KBox<Protocol>>,
    #[pin]
    pub(crate) inbox: SpinLockIrq<Inbox>,
    /// Present while the adapter is registered.
    #[pin]
    pub(crate) driver: Mutex<Option<KBox<dyn Driver>>>,
    /// Those who wait for a claim, for a driver's own transmit or for a sleep.
    #[pin]
    pub(crate) waiters: WaitQueue,
    #[pin]
    timer: Timer<Self>,
    #[pin]
    pub(super) commands: Work<Self, COMMANDS>,
    #[pin]
    events: Work<Self, EVENTS>,
    pub(crate) log: Arc<Log>,
}

/// Made only once it has its place, because copies of it would overflow a 32-bit stack.
#[inline(never)]
fn new_protocol(log: Arc<Log>, config: Config) -> Result<KBox<Protocol>> {
    let transfers = Room::new(TRANSFER_SLOTS, GFP_KERNEL)?;
    let place = KBox::new_uninit(GFP_KERNEL)?;
    Ok(place.write(Protocol::new(KernelHost::new(log), config, transfers)))
}

impl AdapterState {
    pub(crate) fn new(name: Name, config: Config) -> Result<Arc<Self>> {
        let (log, inbox) = (Log::new(name)?, Inbox::new(Rules::new(config))?);
        let protocol = new_protocol(log.clone(), config)?;
        let state = pin_init!(Self {
            protocol <- new_mutex!(protocol, "cec_state"),
            inbox <- new_spinlock_irq!(inbox, "cec_inbox"),
            driver <- new_mutex!(None, "cec_driver"),
            waiters <- WaitQueue::new(),
            timer <- Timer::new(),
            commands <- new_work!("cec_commands"),
            events <- new_work!("cec_events"),
            log,
        });
        Arc::pin_init(state, GFP_KERNEL)
    }

    /// Leaves something in the inbox, from any context.
    pub(crate) fn post<R>(&self, post: impl FnOnce(&mut Inbox) -> R) -> R {
        let result = post(&mut self.inbox.lock());
        self.events.queue();
        result
    }

    /// The state, with all that the driver has reported so far.
    pub(crate) fn lock(&self) -> Locked<'_> {
        let mut protocol = self.protocol.lock();
        let (count, losses) = self.inbox.lock().take_count();
        for report in core::iter::from_fn(|| self.inbox.lock().pop()).take(count) {
            self.take_in(&mut protocol, report);
        }
        (0..losses.failed).for_each(|_| protocol.receive_failed());
        let dropped = losses.frames.count().saturating_add(losses.other_reports);
        if dropped > 0 {
            protocol.frames_dropped(losses.frames);
            protocol.reports_dropped(losses.other_reports);
            self.log.dropped(dropped);
        }
        Locked {
            state: self,
            protocol,
            queues_commands: true,
        }
    }

    fn take_in(&self, protocol: &mut Protocol, report: Report) {
        match report {
            Report::Received(frame, at, false) => protocol.received(&frame, at),
            Report::Received(frame, at, true) => _ = protocol.admit(&frame, at),
            Report::Result(token, report, at) => protocol.transmit_done(token, report, at),
            Report::Level(line, high, at, missed) => protocol.line_changed(line, high, at, missed),
            Report::PhysAddr(address) => protocol.report_phys_addr(address),
            Report::Connector(connector) => {
                protocol.host.connector = connector;
                protocol.connector_changed(connector.is_some());
            }
            Report::Transmit(request, sequence) => {
                let driver = Sender {
                    handle: None,
                    blocking: false,
                    may_send_raw: true,
                };
                if let Err(refusal) = protocol.transmit_numbered(driver, &request, sequence) {
                    protocol.reports_dropped(1);
                    (self.log).fault(format_args!(
                        "dropped the driver's frame: {}",
                        refusal.reason()
                    ));
                }
            }
        }
    }

    /// Sleeps on `queue` until `ready` returns a value.
    pub(crate) fn wait<R>(
        &self,
        (queue, sleep): (&WaitQueue, Sleep),
        deadline: Option<Nanos>,
        mut ready: impl FnMut(&mut Protocol) -> Option<R>,
    ) -> Result<R> {
        let mut slept = Ok(());
        loop {
            let mut protocol = self.lock();
            if let Some(value) = ready(&mut protocol) {
                return Ok(value);
            }
            slept?;
            slept = queue.unlock_and_sleep(protocol, sleep, deadline);
        }
    }

    /// Waits for something whose time the protocol bounds.
    pub(crate) fn wait_until(&self, holds: fn(&Protocol) -> bool) {
        let queue = (&self.waiters, Sleep::Uninterruptible);
        // With no deadline and no signal, it cannot fail.
        let _ = self.wait(queue, None, |protocol| holds(protocol).then_some(()));
    }

    /// Turns a refusal into its error number, and logs it.
    pub(crate) fn checked<T>(&self, result: Result<T, Refusal>) -> Result<T> {
        result.map_err(|refusal| self.log.name.refuse(refusal))
    }
}

/// An adapter's state under its mutex. Dropping it sets in motion what follows from any change.
pub(crate) struct Locked<'a> {
    state: &'a AdapterState,
    protocol: MutexGuard<'a, KBox<Protocol>>,
    queues_commands: bool,
}

impl Locked<'_> {
    /// Unlocks it for a caller that will run the commands itself.
    pub(super) fn unlock_for_commands(mut self) {
        self.queues_commands = false;
    }
}

impl Deref for Locked<'_> {
    type Target = Protocol;

    fn deref(&self) -> &Protocol {
        &self.protocol
    }
}

impl DerefMut for Locked<'_> {
    fn deref_mut(&mut self) -> &mut Protocol {
        &mut self.protocol
    }
}

impl Drop for Locked<'_> {
    fn drop(&mut self) {
        let (state, protocol) = (self.state, &mut **self.protocol);
        let rules = protocol.rules();
        let probe_check = protocol.host.probes.as_ref().map(|(_, at)| *at);
        let deadlines = [protocol.next_deadline(), probe_check];
        let deadline = deadlines.into_iter().flatten().min();
        (state.inbox.lock()).update(rules, |sequence| protocol.awaits_reply(sequence));
        if self.queues_commands && protocol.has_command() {
            state.commands.queue();
        }
        let (source, host) = (protocol.active_source(), &mut protocol.host);
        if replace(&mut host.source, source) != source {
            host.source_file.as_ref().inspect(|file| file.notify());
        }
        if replace(&mut host.deadline, deadline) != deadline {
            deadline.map_or_else(|| state.timer.clear(), |at| state.timer.set(at));
        }
        if take(&mut host.wakes_adapter) {
            state.waiters.wake_all();
            if rules.is_writable() {
                host.wake_writers();
            }
        }
    }
}

impl HasTimer for AdapterState {
    fn timer(&self) -> &Timer<Self> {
        &self.timer
    }

    fn expired(&self) {
        self.events.queue();
    }
}

impl HasWork<EVENTS> for AdapterState {
    fn work(&self) -> &Work<Self, EVENTS> {
        &self.events
    }

    fn run(&self) {
        let mut protocol = self.lock();
        let now = timer::now();
        if protocol.host.deadline.take_if(|at| *at <= now).is_some() {
            protocol.expire();
        }
        let Some((probes, _)) = protocol.host.probes.take_if(|(_, at)| *at <= now) else {
            return;
        };
        if probes.are_running() {
            return protocol.host.watch(probes);
        }
        // An adapter that outlasts a failed probe may have no hardware left.
        protocol.set_probing(!probes.have_succeeded());
        // Letting go of a device can run its driver's code.
        drop((protocol, probes));
    }
}
