// SPDX-License-Identifier: GPL-2.0

//! The state of one adapter, and what follows from each change of it.

use super::{host::*, inbox::*, log::*, ops::Hardware};
use cec_kernel::series::{new_spinlock_irq, SpinLockIrq};
use cec_kernel::timer::{self, HasTimer, Timer};
use cec_kernel::{new_work, wait::*, work::*};
use cec_protocol::{timing::millis, Capabilities, Config, Counter, Nanos, Refusal, Sender};
use core::mem::{replace, take};
use core::ops::{Deref, DerefMut};
use kernel::prelude::*;
use kernel::sync::{new_mutex, Arc, Mutex, MutexGuard};

pub(crate) type Protocol = cec_protocol::Adapter<KernelHost>;

/// The work item that calls the driver.
pub(crate) const COMMANDS: u64 = 0;
/// The one that takes in the driver's reports and the timer. A slow driver does not hold it up.
pub(crate) const EVENTS: u64 = 1;

/// Nothing tells of the end of a probe, so it is looked for. The pauses grow, or the looks of many
/// adapters could starve the probe that they wait for.
pub(crate) const FIRST_PROBE_PAUSE: Nanos = millis(10);
const LONGEST_PROBE_PAUSE: Nanos = millis(160);

/// The last reference may go in any context: what sleeps when dropped is the registration's.
#[pin_data]
pub(crate) struct AdapterState {
    #[pin]
    protocol: Mutex<KBox<Protocol>>,
    #[pin]
    pub(crate) inbox: SpinLockIrq<Inbox>,
    /// Present while the adapter is registered.
    #[pin]
    pub(crate) driver: Mutex<Option<Hardware>>,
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
    pub(crate) capabilities: Capabilities,
}

impl AdapterState {
    pub(crate) fn new(name: Name, config: Config) -> Result<Arc<Self>> {
        let (log, capabilities) = (Log::new(name)?, config.capabilities);
        let host = KernelHost {
            log: log.clone(),
            wakes_adapter: false,
            deadline: None,
            calling_since: None,
            node: None,
            connector: None,
            is_sleeping: false,
            devices: Devices::default(),
        };
        let mut protocol = Protocol::new(host, config).or(Err(ENOMEM))?;
        protocol.set_probing(true);
        let has_levels = capabilities.has(Capabilities::MONITOR_PIN);
        let inbox = Inbox::new(protocol.rules(), has_levels).or(Err(ENOMEM))?;
        let state = pin_init!(Self {
            protocol <- new_mutex!(protocol, "cec_state"),
            inbox <- new_spinlock_irq!(inbox, "cec_inbox"),
            driver <- new_mutex!(None, "cec_driver"),
            waiters <- WaitQueue::new(),
            timer <- Timer::new(),
            commands <- new_work!("cec_commands"),
            events <- new_work!("cec_events"),
            log,
            capabilities,
        });
        Arc::pin_init(state, GFP_KERNEL)
    }

    /// Leaves something in the inbox, from any context.
    pub(crate) fn post<R>(&self, post: impl FnOnce(&mut Inbox) -> R) -> R {
        let result = post(&mut self.inbox.lock());
        self.events.queue();
        result
    }

    pub(crate) fn report(&self, report: Report) {
        self.post(|inbox| inbox.push(report));
    }

    /// The state, with all that the driver has reported so far.
    pub(crate) fn lock(&self) -> Locked<'_> {
        let mut protocol = self.protocol.lock();
        let (count, losses) = self.inbox.lock().take_count();
        for report in core::iter::from_fn(|| self.inbox.lock().pop()).take(count) {
            self.take_in(&mut protocol, report);
        }
        protocol.counters.add(Counter::BadFrames, losses.failed);
        if let dropped @ 1.. = losses.frames.all.saturating_add(losses.other_reports) {
            protocol.frames_dropped(losses.frames);
            protocol.counters.add(Counter::DroppedReports, dropped);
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
            Report::Received(frame, at, is_taken) => {
                if let Some(admitted) = protocol.admit(&frame, at).filter(|_| !is_taken) {
                    protocol.dispatch(&admitted);
                }
            }
            Report::Result(token, report, at) => protocol.transmit_done(token, report, at),
            Report::Level(line, high, at, missed) => protocol.line_changed(line, high, at, missed),
            Report::PhysAddr(address) => protocol.report_phys_addr(address),
            Report::Connector(_) if !self.capabilities.has(Capabilities::CONNECTOR_INFO) => {}
            Report::Connector(connector) => {
                protocol.host.connector = connector;
                protocol.connector_changed(connector.is_some());
            }
            Report::Transmit(request, sequence) => {
                let driver = Sender {
                    may_send_raw: true,
                    sequence,
                    ..Sender::default()
                };
                if let Err(why) = protocol.transmit(driver, &request).map_err(Refusal::reason) {
                    protocol.counters.add(Counter::DroppedReports, 1);
                    self.log
                        .fault(format_args!("dropped the driver's frame: {why}"));
                }
                // The inbox has to forget a request that has come to nothing.
                protocol.has_changed = true;
            }
        }
    }

    /// Sleeps on `queue` until `ready` returns a value.
    pub(crate) fn wait<R>(
        &self,
        queue: &WaitQueue,
        sleep: Sleep,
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
        // With no deadline and no signal, it cannot fail.
        let _ = self.wait(&self.waiters, Sleep::Uninterruptible, None, |it| {
            holds(it).then_some(())
        });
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
        if !take(&mut protocol.has_changed) {
            return;
        }
        state.inbox.lock().update(protocol);
        if self.queues_commands && protocol.has_command() {
            state.commands.queue();
        }
        let probe_check = protocol.host.devices.probes.as_ref().map(|it| it.next);
        let deadlines = [protocol.next_deadline(), probe_check];
        let deadline = deadlines.into_iter().flatten().min();
        if replace(&mut protocol.host.deadline, deadline) != deadline {
            deadline.map_or_else(|| state.timer.clear(), |at| state.timer.set(at));
        }
        if take(&mut protocol.host.wakes_adapter) {
            state.waiters.wake_all();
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
        let watched = &mut protocol.host.devices.probes;
        if let Some(watch) = watched
            .as_mut()
            .filter(|it| it.next <= now && it.probes.are_running())
        {
            watch.pause = (2 * watch.pause).min(LONGEST_PROBE_PAUSE);
            watch.next = now + watch.pause;
        } else if let Some(watch) = watched.take_if(|it| it.next <= now) {
            // An adapter that outlasts a failed probe may have no hardware left.
            protocol.set_probing(!watch.probes.have_succeeded());
            // Letting go of a device can run its driver's code.
            drop((protocol, watch));
        }
    }
}
