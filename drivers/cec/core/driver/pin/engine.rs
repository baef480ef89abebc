// SPDX-License-Identifier: GPL-2.0

//! Makes [`AdapterOps`] of a driver's [`PinOps`].

use super::{
    lock::PinLock,
    ops::{PinOps, Wiring},
    reports::{Event, Waiting},
};
use crate::{parameters::PIN_HARD_IRQ, Adapter, AdapterOps, Transmit};
use cec_kernel::{
    debugfs::TextFile,
    edge_irq::EdgeHandler,
    new_work,
    series::{
        atomic::{AtomicFlag, Full, Relaxed},
        can_take_spinlock, IS_REAL_TIME,
    },
    timer::{self, HasTimer, Timer},
    wakeup::WakeupLimit,
    work::{self, HasWork, Work},
};
use cec_protocol::{
    pin::{
        inject::{Injections, Row, ROWS},
        Causes, Engine, Pacer, Sensing,
    },
    Capabilities, Line, LogAddrSet, Nanos,
};
use core::mem::replace;
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    sync::{new_mutex, Arc, Mutex},
};

/// The work item that passes on the events which wait.
const DELIVERY: u64 = 1;
/// The work item that follows the beginning and the end of traffic.
const TRAFFIC: u64 = 2;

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
    /// What [`TRAFFIC`] has been queued for.
    wakeup_limit: Option<Nanos>,
}

impl Timing {
    /// Made only once it has its place, because copies of it would overflow a 32-bit stack.
    #[inline(never)]
    fn new(hard: bool) -> Result<KBox<Self>> {
        let (injections, waiting) = (no_injections()?, Waiting::new(hard)?);
        Ok(KBox::new_uninit(GFP_KERNEL)?.write(Self {
            engine: Engine::new(injections),
            transmit: None,
            waiting,
            pacer: Pacer::default(),
            deadline: None,
            wakeup_limit: None,
        }))
    }
}

/// What [`TRAFFIC`] looks after.
struct Upkeep {
    wakeup: WakeupLimit,
    logged: Causes,
}

/// Sends and receives frames by timing the edges of a pin.
#[pin_data]
pub struct PinEngine {
    adapter: Adapter,
    pin: Arc<dyn PinOps>,
    /// Among the driver's own locks in the lock order.
    pub(super) timing: PinLock<Timing>,
    /// What a driver has told where `timing` could not be taken. The timer passes it on.
    has_edge: AtomicFlag,
    has_lost_interrupt: AtomicFlag,
    /// Before `timing` in the lock order.
    #[pin]
    upkeep: Mutex<Upkeep>,
    #[pin]
    timer: Timer<Self>,
    #[pin]
    renewal: Work<Self>,
    #[pin]
    delivery: Work<Self, DELIVERY>,
    #[pin]
    traffic: Work<Self, TRAFFIC>,
}

impl PinEngine {
    /// What the engine can do, to add to the capabilities of its [`Adapter`].
    pub const CAPABILITIES: Capabilities =
        Capabilities::MONITOR_ALL.with(Capabilities::MONITOR_PIN);
    /// How many logical addresses the engine can acknowledge.
    pub const MAX_ADDRESSES: u8 = cec_protocol::MAX_ROLES as u8;

    /// An engine for `adapter` on `pin`. Sleeps.
    pub fn new(adapter: &Adapter, pin: Arc<dyn PinOps>) -> Result<Arc<Self>> {
        let hard = IS_REAL_TIME && PIN_HARD_IRQ.get();
        let timing = PinLock::new(Timing::new(hard)?, hard)?;
        let upkeep = Upkeep {
            wakeup: WakeupLimit::new()?,
            logged: Causes::default(),
        };
        let engine = pin_init!(Self {
            adapter: adapter.clone(),
            pin,
            timing,
            has_edge: AtomicFlag::new(false),
            has_lost_interrupt: AtomicFlag::new(false),
            upkeep <- new_mutex!(upkeep, "cec_pin_upkeep"),
            timer <- Timer::in_context(hard),
            renewal <- new_work!("cec_pin_renewal"),
            delivery <- new_work!("cec_pin_delivery"),
            traffic <- new_work!("cec_pin_traffic"),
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
        if !self.puts_off(&self.has_edge) {
            self.run(false, &mut |engine, wiring| engine.edge(wiring));
        }
    }

    /// The driver has given its interrupt up, so the wire is polled from now on. Works in any
    /// context.
    pub fn lose_interrupt(&self) {
        if !self.puts_off(&self.has_lost_interrupt) {
            self.run(false, &mut |engine, wiring| engine.lose_interrupt(wiring));
        }
    }

    /// Leaves an input to the timer if `timing` cannot be taken here, and returns whether it has.
    fn puts_off(&self, input: &AtomicFlag) -> bool {
        let must = !self.timing.is_hard() && !can_take_spinlock();
        if must {
            input.xchg(true, Full);
            self.timer.set(timer::now());
        }
        must
    }

    /// Gives the engine an input, and sets the timer for what it wants next.
    pub(super) fn run(
        &self,
        timer_fired: bool,
        input: &mut dyn FnMut(&mut Engine<KVVec<Row>>, &mut Wiring<'_>),
    ) {
        self.timing.with(|timing| {
            let mut wiring = Wiring {
                pin: &*self.pin,
                transmit: &mut timing.transmit,
                ask_for_renewal: &|| self.renewal.queue(),
                pass_on: &mut |event: Event, at| match self.timing.is_hard() {
                    true => {
                        timing.waiting.push(event, at);
                        self.delivery.queue();
                    }
                    false => self.deliver(event, at),
                },
            };
            input(&mut timing.engine, &mut wiring);
            self.follow(timing, timer_fired);
        });
    }

    /// Carries out what the engine now asks for.
    fn follow(&self, timing: &mut Timing, timer_fired: bool) {
        let (deadline, limit) = (timing.engine.deadline(), timing.engine.wakeup_limit());
        if replace(&mut timing.deadline, deadline) != deadline || timer_fired {
            match deadline {
                Some(due) => {
                    let (raw, monotonic) = (timer::raw_now(), timer::now());
                    self.timer.set(timing.pacer.expiry(due, raw, monotonic));
                }
                None => self.timer.clear(),
            }
        }
        // That may have undone what `puts_off` did.
        if IS_REAL_TIME && (self.has_edge.load(Relaxed) || self.has_lost_interrupt.load(Relaxed)) {
            self.timer.set(timer::now());
        }
        if replace(&mut timing.wakeup_limit, limit) != limit {
            self.traffic.queue();
        }
    }

    /// Limits the processors' idle states as the engine asks, and logs each cause of lost frames once.
    fn keep_up(&self) {
        let upkeep = &mut *self.upkeep.lock();
        let (limit, causes) =
            (self.timing).with(|timing| (timing.wakeup_limit, timing.engine.causes()));
        upkeep.wakeup.set(limit);
        for cause in causes.news(&mut upkeep.logged) {
            self.adapter.0.log.name.notice(format_args!("{cause}"));
        }
    }

    fn deliver(&self, event: Event, at: Nanos) {
        let adapter = &self.adapter;
        match event {
            Event::Level { high, missed } => adapter.line_changed(Line::Cec, high, at, missed),
            Event::Received(frame) => self.pin.received_at(adapter, &frame, at),
            Event::Transmitted(transmit, outcome) => transmit.complete_at(outcome.into(), at),
            Event::Lost => adapter.frame_dropped(),
        }
    }

    fn deliver_waiting(&self) {
        let next = || self.timing.with(|timing| timing.waiting.pop());
        while let Some((event, at)) = next() {
            self.deliver(event, at);
        }
    }
}

impl EdgeHandler for PinEngine {
    const HARD: bool = true;

    fn is_hard(&self) -> bool {
        !IS_REAL_TIME || self.timing.is_hard()
    }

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
        self.run(true, &mut |engine, wiring| {
            if IS_REAL_TIME && self.has_lost_interrupt.xchg(false, Full) {
                engine.lose_interrupt(wiring);
            }
            match IS_REAL_TIME && self.has_edge.xchg(false, Full) {
                true => engine.edge(wiring),
                false => engine.timer(wiring),
            }
        });
    }
}

impl HasWork for PinEngine {
    fn work(&self) -> &Work<Self> {
        &self.renewal
    }

    fn run(&self) {
        if self.timing.with(|timing| timing.engine.begin_renewal()) {
            let renewed = self.pin.renew_interrupt();
            self.run(false, &mut |engine, wiring| {
                engine.end_renewal(renewed, wiring)
            });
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

impl HasWork<TRAFFIC> for PinEngine {
    fn work(&self) -> &Work<Self, TRAFFIC> {
        &self.traffic
    }

    fn run(&self) {
        self.keep_up();
    }
}

/// What can call the engine while it is switched on.
struct Running {
    _renewal: work::Attached<PinEngine>,
    _delivery: work::Attached<PinEngine, DELIVERY>,
    _traffic: work::Attached<PinEngine, TRAFFIC>,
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
            self.engine.run(false, &mut |engine, wiring| {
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
                _traffic: Work::attach(self.engine.clone())?,
                _timer: Timer::attach(self.engine.clone()),
            });
            let sensing = match self.engine.pin.start() {
                true => Sensing::Interrupt,
                false => Sensing::Polling,
            };
            (self.engine).run(false, &mut |engine, wiring| engine.enable(sensing, wiring));
        }
        self.engine.keep_up();
        Ok(())
    }

    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        (self.engine.timing).with(|timing| timing.engine.set_addresses(addresses));
        Ok(())
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        let (frame, free, mut refused) =
            (*transmit.frame(), transmit.signal_free(), Some(transmit));
        self.engine.run(false, &mut |engine, wiring| {
            if engine.transmit(frame, free, wiring) {
                *wiring.transmit = refused.take();
            }
        });
        refused.map_or(Ok(()), |_| Err(EBUSY))
    }

    fn withdraw(&self) -> Option<Transmit> {
        let mut withdrawn = None;
        (self.engine).run(false, &mut |engine, wiring| {
            withdrawn = wiring.transmit.take_if(|_| engine.withdraw());
        });
        withdrawn
    }

    fn timed_out(&self) {
        self.engine.run(false, &mut |engine, wiring| {
            engine.give_up(wiring);
            *wiring.transmit = None;
        });
    }

    fn monitor_all(&self, on: bool) -> Result {
        (self.engine.timing).with(|timing| timing.engine.set_monitor_all(on));
        Ok(())
    }

    fn monitor_pin(&self, on: bool) -> Result {
        (self.engine).run(false, &mut |engine, wiring| {
            engine.set_monitor_pin(on, wiring)
        });
        Ok(())
    }

    fn status(&self, out: &SeqFile) {
        self.engine
            .run(false, &mut |engine, wiring| engine.refresh(wiring));
        let status = self.engine.timing.with(|timing| timing.engine.status());
        out.call_printf(format_args!("{status}"));
        self.engine.pin.status(out);
    }

    fn error_injection(&self) -> Option<&dyn TextFile> {
        Some(&*self.engine)
    }
}
