// SPDX-License-Identifier: GPL-2.0

//! Makes [`AdapterOps`] of a driver's [`PinOps`].

use super::{
    ops::{PinOps, Wiring},
    reports::{Event, Waiting},
};
use crate::driver::{
    adapter::Adapter,
    ops::{AdapterOps, Transmit},
};
use cec_kernel::{
    debugfs::TextFile,
    edge_irq::EdgeHandler,
    new_work,
    series::{new_hard_lock, HardLock, IS_REAL_TIME},
    timer::{self, HasTimer, Timer},
    work::{self, HasWork, Work},
};
use cec_protocol::{
    pin::{
        inject::{Injections, Row, ROWS},
        Engine, Pacer, Sensing,
    },
    Capabilities, Line, LogAddrSet, Nanos,
};
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    sync::{new_mutex, Arc, Mutex},
};

/// The work item that passes on the events which wait.
const DELIVERY: u64 = 1;

pub(super) fn no_injections() -> Result<Injections<KVVec<Row>>> {
    let rows = KVVec::from_elem(Row::default(), ROWS, GFP_KERNEL)?;
    Ok(Injections::new(rows))
}

pub(super) struct Timing {
    pub(super) engine: Engine<KVVec<Row>>,
    transmit: Option<Transmit>,
    waiting: Waiting,
    pacer: Pacer,
    /// What the timer is set for, by the raw clock.
    deadline: Option<Nanos>,
}

/// Sends and receives frames by timing the edges of a pin.
#[pin_data]
pub struct PinEngine {
    adapter: Adapter,
    pin: Arc<dyn PinOps>,
    /// Among the driver's own locks in the lock order.
    #[pin]
    pub(super) timing: HardLock<Timing>,
    #[pin]
    timer: Timer<Self>,
    #[pin]
    renewal: Work<Self>,
    #[pin]
    delivery: Work<Self, DELIVERY>,
}

impl PinEngine {
    /// What the engine can do, to add to the capabilities of its [`Adapter`].
    pub const CAPABILITIES: Capabilities =
        Capabilities::MONITOR_ALL.with(Capabilities::MONITOR_PIN);
    /// How many logical addresses the engine can acknowledge.
    pub const MAX_ADDRESSES: u8 = cec_protocol::MAX_ROLES as u8;

    /// An engine for `adapter` on `pin`. Sleeps.
    pub fn new(adapter: &Adapter, pin: Arc<dyn PinOps>) -> Result<Arc<Self>> {
        let timing = Timing {
            engine: Engine::new(no_injections()?),
            transmit: None,
            waiting: Waiting::new()?,
            pacer: Pacer::default(),
            deadline: None,
        };
        let engine = pin_init!(Self {
            adapter: adapter.clone(),
            pin,
            timing <- new_hard_lock!(timing, "cec_pin"),
            timer <- Timer::new(),
            renewal <- new_work!("cec_pin_renewal"),
            delivery <- new_work!("cec_pin_delivery"),
        });
        Arc::pin_init(engine, GFP_KERNEL)
    }

    /// The hardware to register the adapter with, once. Sleeps.
    pub fn ops(self: &Arc<Self>) -> Result<Arc<dyn AdapterOps>> {
        let ops = pin_init!(Ops {
            engine: self.clone(),
            running <- new_mutex!(None, "cec_pin_running"),
        });
        Ok(Arc::pin_init(ops, GFP_KERNEL)?)
    }

    /// The wire has changed its level, or may have. Works in any context, and at any time.
    pub fn edge(&self) {
        self.run(false, |engine, wiring| engine.edge(wiring));
    }

    /// The driver has given its interrupt up, so the wire is polled from now on. Works in any
    /// context.
    pub fn lose_interrupt(&self) {
        self.run(false, |engine, wiring| engine.lose_interrupt(wiring));
    }

    /// Gives the engine an input, and sets the timer for what it wants next.
    pub(super) fn run<R>(
        &self,
        timer_fired: bool,
        input: impl FnOnce(&mut Engine<KVVec<Row>>, &mut Wiring<'_>) -> R,
    ) -> R {
        let timing = &mut *self.timing.lock();
        let mut wiring = Wiring {
            pin: &*self.pin,
            transmit: &mut timing.transmit,
            ask_for_renewal: &|| self.renewal.queue(),
            pass_on: &mut |event: Event, at| match IS_REAL_TIME {
                true => {
                    timing.waiting.push(event, at);
                    self.delivery.queue();
                }
                false => self.deliver(event, at),
            },
        };
        let result = input(&mut timing.engine, &mut wiring);
        let deadline = timing.engine.deadline();
        if core::mem::replace(&mut timing.deadline, deadline) != deadline || timer_fired {
            match deadline {
                Some(due) => {
                    let (raw, monotonic) = (timer::raw_now(), timer::now());
                    self.timer.set(timing.pacer.expiry(due, raw, monotonic));
                }
                None => self.timer.clear(),
            }
        }
        result
    }

    fn deliver(&self, event: Event, at: Nanos) {
        let adapter = &self.adapter;
        match event {
            Event::Level { high, missed } => adapter.line_changed(Line::Cec, high, at, missed),
            Event::Received(frame) => self.pin.received_at(adapter, &frame, at),
            Event::Transmitted(transmit, outcome) => transmit.complete_at(outcome.into(), at),
            Event::Lost => adapter.receive_failed("the worker was kept from passing it on"),
        }
    }

    fn deliver_waiting(&self) {
        let next = || self.timing.lock().waiting.pop();
        while let Some((event, at)) = next() {
            self.deliver(event, at);
        }
    }
}

impl EdgeHandler for PinEngine {
    const HARD: bool = true;

    fn edge(&self) {
        self.edge();
    }
}

impl HasTimer for PinEngine {
    const HARD: bool = true;

    fn timer(&self) -> &Timer<Self> {
        &self.timer
    }

    fn expired(&self) {
        self.run(true, |engine, wiring| engine.timer(wiring));
    }
}

impl HasWork for PinEngine {
    fn work(&self) -> &Work<Self> {
        &self.renewal
    }

    fn run(&self) {
        if self.timing.lock().engine.begin_renewal() {
            let renewed = self.pin.renew_interrupt();
            self.run(false, |engine, wiring| engine.end_renewal(renewed, wiring));
        }
    }
}

impl HasWork<DELIVERY> for PinEngine {
    fn work(&self) -> &Work<Self, DELIVERY> {
        &self.delivery
    }

    fn run(&self) {
        self.deliver_waiting();
    }
}

/// What can call the engine while it is switched on.
struct Running {
    _renewal: work::Attached<PinEngine>,
    _delivery: work::Attached<PinEngine, DELIVERY>,
    _timer: timer::Attached<PinEngine>,
}

#[pin_data]
struct Ops {
    engine: Arc<PinEngine>,
    #[pin]
    running: Mutex<Option<Running>>,
}

impl AdapterOps for Ops {
    fn enable(&self, on: bool) -> Result {
        let mut running = self.running.lock();
        if let Some(attached) = running.take() {
            self.engine.run(false, |engine, wiring| {
                engine.disable(wiring);
                *wiring.transmit = None;
            });
            drop(attached);
            // A frame that has been acknowledged must still arrive.
            self.engine.deliver_waiting();
            self.engine.pin.stop();
        }
        if on {
            *running = Some(Running {
                _renewal: Work::attach(self.engine.clone())?,
                _delivery: Work::attach(self.engine.clone())?,
                _timer: Timer::attach(self.engine.clone()),
            });
            let sensing = match self.engine.pin.start() {
                true => Sensing::Interrupt,
                false => Sensing::Polling,
            };
            (self.engine).run(false, |engine, wiring| engine.enable(sensing, wiring));
        }
        Ok(())
    }

    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        self.engine.timing.lock().engine.set_addresses(addresses);
        Ok(())
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        self.engine.run(false, |engine, wiring| {
            if !engine.transmit(*transmit.frame(), transmit.signal_free(), wiring) {
                return Err(EBUSY);
            }
            *wiring.transmit = Some(transmit);
            Ok(())
        })
    }

    fn withdraw(&self) -> Option<Transmit> {
        (self.engine).run(false, |engine, wiring| {
            wiring.transmit.take_if(|_| engine.withdraw())
        })
    }

    fn timed_out(&self) {
        self.engine.run(false, |engine, wiring| {
            engine.give_up(wiring);
            *wiring.transmit = None;
        });
    }

    fn monitor_all(&self, on: bool) -> Result {
        self.engine.timing.lock().engine.set_monitor_all(on);
        Ok(())
    }

    fn monitor_pin(&self, on: bool) -> Result {
        (self.engine).run(false, |engine, wiring| engine.set_monitor_pin(on, wiring));
        Ok(())
    }

    fn status(&self, out: &SeqFile) {
        let status = self.engine.timing.lock().engine.status();
        out.call_printf(format_args!("{status}"));
        self.engine.pin.status(out);
    }

    fn error_injection(&self) -> Option<&dyn TextFile> {
        Some(&*self.engine)
    }
}
