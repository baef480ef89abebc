// SPDX-License-Identifier: GPL-2.0

//! The state of one adapter, and what follows from each change of it.

use super::{
    host::{try_wake, KernelHost},
    log::Name,
    room::Room,
};
use cec_kernel::{
    chrdev::poll,
    debugfs::TextFile,
    new_work,
    series::{new_spinlock_irq, SpinLockIrq},
    sleep::SleepListener,
    timer::{HasTimer, Timer},
    wait::{Sleep, WaitQueue},
    work::{HasWork, Work},
};
use cec_protocol::{Command, Config, Refusal, TRANSFER_SLOTS};
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    sync::{new_mutex, Arc, Mutex},
};

pub(crate) type Protocol = cec_protocol::Adapter<KernelHost>;

/// The work item that calls the driver.
pub(crate) const COMMANDS: u64 = 0;
/// The one that delivers and wakes what there was no time for. A slow driver does not hold it up.
pub(crate) const BACKLOG: u64 = 1;

/// An adapter's driver. It is called under the driver mutex, and may sleep.
pub(crate) trait Driver: Send {
    fn carry_out(&self, command: &Command) -> Result;
    /// Whether it takes a frame within microseconds.
    fn is_quick(&self) -> bool;
    fn status(&self, out: &SeqFile);
    fn error_injection(&self) -> Option<&dyn TextFile>;
}

/// The last reference may go in any context: what sleeps when dropped is the registration's.
#[pin_data]
pub(crate) struct AdapterState {
    /// A change that can wake, move a deadline or call for a command goes through [`Self::update`].
    #[pin]
    pub(crate) protocol: SpinLockIrq<Protocol>,
    /// Present while the adapter is registered.
    #[pin]
    pub(crate) driver: Mutex<Option<KBox<dyn Driver>>>,
    /// Those who wait for room to transmit, for a claim, for a driver's own transmit or for a sleep.
    #[pin]
    pub(crate) waiters: WaitQueue,
    #[pin]
    timer: Timer<Self>,
    #[pin]
    pub(super) commands: Work<Self, COMMANDS>,
    #[pin]
    backlog: Work<Self, BACKLOG>,
    pub(crate) name: Name,
}

impl AdapterState {
    pub(crate) fn new(name: Name, config: Config) -> Result<Arc<Self>> {
        let transfers = Room::new(TRANSFER_SLOTS, GFP_KERNEL)?;
        let state = pin_init!(Self {
            // Made only once it has its place, because copies of it would overflow a 32-bit stack.
            protocol <- new_spinlock_irq!(
                Protocol::new(KernelHost::default(), config, transfers),
                "cec_state"
            ),
            driver <- new_mutex!(None, "cec_driver"),
            waiters <- WaitQueue::new(),
            timer <- Timer::new(),
            commands <- new_work!("cec_commands"),
            backlog <- new_work!("cec_backlog"),
            name,
        });
        let state = Arc::pin_init(state, GFP_KERNEL)?;
        state.protocol.lock().host.log.name = name;
        Ok(state)
    }

    /// Changes the state from any context, and sets in motion what follows from that.
    pub(crate) fn update<R>(&self, change: impl FnOnce(&mut Protocol) -> R) -> R {
        let mut protocol = self.protocol.lock();
        let result = change(&mut protocol);
        self.follow_up(&mut protocol);
        result
    }

    pub(super) fn follow_up(&self, protocol: &mut Protocol) {
        if self.set_timer_and_wake(protocol) {
            self.commands.queue();
        }
    }

    /// Returns whether somebody has to run commands.
    pub(super) fn set_timer_and_wake(&self, protocol: &mut Protocol) -> bool {
        let (deadline, has_backlog) = (protocol.next_deadline(), protocol.has_backlog());
        let source = Some(protocol.active_source()).filter(|it| it.is_valid());
        let host = &mut protocol.host;
        if core::mem::replace(&mut host.source, source) != source {
            host.source_unwoken = true;
            self.backlog.queue();
        }
        if core::mem::replace(&mut host.deadline, deadline) != deadline {
            match deadline {
                Some(deadline) => self.timer.set(deadline),
                None => self.timer.clear(),
            }
        }
        if host.adapter_unwoken {
            host.adapter_unwoken = self.waiters.has_waiters()
                && !try_wake(&self.waiters, poll::WRITABLE, &mut host.effort);
        }
        if has_backlog || host.adapter_unwoken || !host.unwoken.is_empty() {
            self.backlog.queue();
        }
        host.effort = 0;
        protocol.has_command() && !protocol.host.running_commands
    }

    /// Delivers and wakes all that is outstanding, a little each time that it takes the lock.
    pub(crate) fn work_off_backlog(&self) {
        loop {
            let (mailbox, adapter_unwoken, has_backlog) = self.update(|protocol| {
                protocol.work_off_backlog();
                let mailbox = protocol.host.unwoken.pop_front().map(|it| it.into_arc());
                let adapter_unwoken = core::mem::take(&mut protocol.host.adapter_unwoken);
                (mailbox, adapter_unwoken, protocol.has_backlog())
            });
            if adapter_unwoken {
                self.waiters.wake_in_turns(poll::WRITABLE);
            }
            match mailbox {
                Some(mailbox) => mailbox.waiters.wake_in_turns(0),
                None if has_backlog => kernel::task::might_sleep(),
                None => return,
            }
        }
    }

    /// Returns once what has to go out before a sleep has, which takes 2 s at most.
    pub(crate) fn prepare_for_sleep(&self) {
        self.update(|protocol| match protocol.host.user_leaves {
            true => protocol.prepare_for_absence(),
            false => protocol.prepare_for_sleep(),
        });
        // The protocol bounds this wait, and it cannot fail.
        let is_ready = || self.protocol.lock().is_ready_for_sleep().then_some(());
        let _ = self.waiters.wait(Sleep::Uninterruptible, None, is_ready);
    }

    /// Outside the lock, because any user can add pollers.
    fn wake_source_pollers(&self) {
        let file = self.update(|Protocol { host, .. }| {
            core::mem::take(&mut host.source_unwoken).then(|| host.source_file.clone())?
        });
        if let Some(file) = file {
            file.notify();
        }
    }

    /// Turns a refusal into its error number, and logs it.
    pub(crate) fn checked<T>(&self, result: Result<T, Refusal>) -> Result<T> {
        result.map_err(|refusal| self.name.refuse(refusal))
    }
}

impl HasTimer for AdapterState {
    fn timer(&self) -> &Timer<Self> {
        &self.timer
    }

    fn expired(&self) {
        self.update(|protocol| {
            protocol.host.deadline = None;
            protocol.expire();
        });
    }
}

impl HasWork<BACKLOG> for AdapterState {
    fn work(&self) -> &Work<Self, BACKLOG> {
        &self.backlog
    }

    fn run(&self) {
        self.wake_source_pollers();
        self.work_off_backlog();
    }
}

impl SleepListener for AdapterState {
    fn system_sleeping(&self, sleeping: bool) {
        self.update(|protocol| {
            protocol.host.keys.set_muted(sleeping);
            protocol.host.sleep_announced = sleeping;
            protocol.host.user_leaves = false;
            // Only now, because some display drivers resume in the very last of the devices' phases.
            if !sleeping {
                protocol.wake_up();
            }
        });
    }

    fn user_leaving(&self) {
        self.protocol.lock().host.user_leaves = true;
    }

    fn powering_off(&self) {
        if self.update(|protocol| protocol.tv_settings().standby_on_suspend) {
            self.user_leaving();
            self.prepare_for_sleep();
        }
    }
}
