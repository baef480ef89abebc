// SPDX-License-Identifier: GPL-2.0

//! The state of one adapter, which its driver, its open files, its timer and its work share.

use crate::{
    commands::Driver,
    log::{Log, Name},
    storage::Storage,
    surroundings::Surroundings,
    uapi,
};
use cec_kernel::{
    chrdev::poll,
    new_work,
    sleep::SleepListener,
    snapshot::Snapshot,
    spinlock::DirectLock,
    timer::{HasTimer, Timer},
    uapi::cec_log_addrs,
    wait::WaitQueue,
    work::{HasWork, Work},
};
use cec_protocol::{Config, Nanos, Refusal, TRANSFER_SLOTS};
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

pub(crate) type Protocol = cec_protocol::Adapter<Surroundings>;

/// The last reference may go in any context: what sleeps when dropped is the registration's.
#[pin_data]
pub(crate) struct Shared {
    /// A change that can move a deadline or call for a command goes through [`Self::update`].
    #[pin]
    pub(crate) state: DirectLock<Protocol>,
    /// Present while the adapter is registered.
    #[pin]
    pub(crate) driver: Mutex<Option<Driver>>,
    /// Those who wait for room to transmit, for a claim, for a driver's own transmit or for a sleep.
    #[pin]
    pub(crate) waiters: WaitQueue,
    #[pin]
    timer: Timer<Self>,
    #[pin]
    pub(crate) work: Work<Self>,
    /// Programs read this far more often than it changes.
    pub(crate) log_addrs: Snapshot<cec_log_addrs>,
    pub(crate) name: Name,
}

impl Shared {
    pub(crate) fn new(name: Name, config: Config) -> Result<Arc<Self>> {
        let transfers = Storage::new(TRANSFER_SLOTS, GFP_KERNEL)?;
        let protocol = Protocol::new(Surroundings::new(Log::new(name)), config, transfers);
        let log_addrs = Snapshot::new(uapi::log_addrs_from(&protocol.state()));
        let shared = pin_init!(Self {
            state <- DirectLock::new(protocol, c"cec_state", kernel::static_lock_class!()),
            driver <- new_mutex!(None, "cec_driver"),
            waiters <- WaitQueue::new(),
            timer <- Timer::new(),
            work <- new_work!("cec_commands"),
            log_addrs,
            name,
        });
        Arc::pin_init(shared, GFP_KERNEL)
    }

    /// Changes the state from any context, and sets in motion what follows from that.
    #[inline]
    pub(crate) fn update<R>(&self, change: impl FnOnce(&mut Protocol) -> R) -> R {
        let mut state = self.state.lock();
        let result = change(&mut state);
        self.settle(&mut state);
        result
    }

    #[inline(always)]
    pub(crate) fn settle(&self, state: &mut Protocol) {
        if self.settle_but_for_commands(state) {
            self.work.queue();
        }
    }

    /// Sets the timer and wakes the waiters. Returns whether somebody has to run commands.
    #[inline(always)]
    pub(crate) fn settle_but_for_commands(&self, state: &mut Protocol) -> bool {
        let deadline = state.next_deadline();
        if deadline != state.host.deadline {
            self.set_timer(state, deadline);
        }
        if state.take_state_change() {
            self.publish(state);
        }
        if core::mem::take(&mut state.host.wake_adapter) {
            self.waiters.wake_all_for(poll::WRITABLE);
        }
        state.has_command() && !state.host.running_commands
    }

    #[inline(never)]
    fn set_timer(&self, state: &mut Protocol, deadline: Option<Nanos>) {
        state.host.deadline = deadline;
        match deadline {
            Some(deadline) => self.timer.set(deadline),
            None => self.timer.clear(),
        }
    }

    #[cold]
    fn publish(&self, state: &Protocol) {
        self.log_addrs.set(uapi::log_addrs_from(&state.state()));
    }

    /// Turns a refusal into its error number, and logs it.
    #[inline]
    pub(crate) fn checked<T>(&self, result: Result<T, Refusal>) -> Result<T> {
        result.map_err(|refusal| self.name.refuse(refusal))
    }
}

impl HasTimer for Shared {
    fn timer(&self) -> &Timer<Self> {
        &self.timer
    }

    fn expired(&self) {
        self.update(|state| {
            state.host.deadline = None;
            state.expire();
        });
    }
}

impl HasWork for Shared {
    fn work(&self) -> &Work<Self> {
        &self.work
    }

    fn run(&self) {
        self.lock_driver().run_from_work();
    }
}

impl SleepListener for Shared {
    fn system_sleeping(&self, sleeping: bool) {
        self.update(|state| {
            state.host.keys.set_muted(sleeping);
            state.host.sleep_announced = sleeping;
            // Only now, because some display drivers resume in the very last of the devices' phases.
            if !sleeping {
                state.wake_up();
            }
        });
    }
}
