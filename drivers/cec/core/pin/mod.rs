// SPDX-License-Identifier: GPL-2.0

//! Adapters whose hardware is one open-drain pin.
//!
//! The driver implements [`PinOps`]. A [`PinEngine`] makes [`AdapterOps`] of that, to register.

mod injection;
mod port;

use crate::{Adapter, AdapterOps, Capabilities, Frame, LogAddrSet, Transmit};
use cec_kernel::{
    debugfs::TextFile,
    edge_irq::EdgeHandler,
    new_work,
    timer::{self, HasTimer, Timer},
    work::{self, HasWork, Work},
};
use cec_protocol::{
    pin::{inject::Row, Engine, Pacer, Sensing},
    Nanos,
};
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    sync::{new_mutex, new_spinlock_irq, Arc, Mutex, SpinLockIrq},
};
use port::Port;

/// An open-drain pin on the CEC wire.
///
/// Methods that do not say that they may sleep run with interrupts off, one at a time, and only
/// between [`Self::start`] and [`Self::stop`]. None may call the [`PinEngine`].
pub trait PinOps: Send + Sync {
    /// Samples the wire. Never called while the wire is being pulled.
    fn is_high(&self) -> bool;

    /// Pulls the wire low (`true`), or lets go of it.
    fn pull(&self, low: bool);

    /// The adapter is being switched on. Returns whether each edge will lead to a call of
    /// [`PinEngine::edge`]; otherwise the wire is polled. May sleep.
    fn start(&self) -> bool {
        false
    }

    /// The adapter has been switched off. May sleep.
    fn stop(&self) {}

    /// Says whether edges are of interest. Ignoring this costs interrupts and nothing else.
    fn listen(&self, _on: bool) {}

    /// Requests the interrupt anew, and returns whether that was done. May sleep.
    ///
    /// It is called on a quiet wire if no interrupts have come since [`Self::pull`], which ends
    /// them on some pin controllers. If it does nothing, the wire is polled until some come.
    fn renew_interrupt(&self) -> bool {
        false
    }

    /// Passes a received frame on, for a driver that wants to see it first.
    fn received(&self, adapter: &Adapter, frame: &Frame) {
        adapter.received(frame);
    }

    /// Adds lines to the debugfs file `status`. May sleep.
    fn status(&self, _out: &SeqFile) {}
}

struct Timing {
    engine: Engine<KVVec<Row>>,
    transmit: Option<Transmit>,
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
    timing: SpinLockIrq<Timing>,
    #[pin]
    timer: Timer<Self>,
    #[pin]
    renewal: Work<Self>,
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
            engine: Engine::new(injection::none()?),
            transmit: None,
            pacer: Pacer::default(),
            deadline: None,
        };
        let engine = pin_init!(Self {
            adapter: adapter.clone(),
            pin,
            timing <- new_spinlock_irq!(timing, "cec_pin"),
            timer <- Timer::new(),
            renewal <- new_work!("cec_pin_renewal"),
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
        self.run(false, |engine, port| engine.edge(port));
    }

    /// The driver has given its interrupt up, so the wire is polled from now on. Works in any
    /// context.
    pub fn lose_interrupt(&self) {
        self.run(false, |engine, port| engine.lose_interrupt(port));
    }

    /// Gives the engine an input, and sets the timer for what it wants next.
    fn run<R>(
        &self,
        timer_fired: bool,
        input: impl FnOnce(&mut Engine<KVVec<Row>>, &mut Port<'_>) -> R,
    ) -> R {
        let timing = &mut *self.timing.lock();
        let mut port = Port {
            pin: &*self.pin,
            adapter: &self.adapter,
            transmit: &mut timing.transmit,
            renewal: &self.renewal,
        };
        let result = input(&mut timing.engine, &mut port);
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
}

impl EdgeHandler for PinEngine {
    fn edge(&self) {
        self.edge();
    }
}

impl HasTimer for PinEngine {
    fn timer(&self) -> &Timer<Self> {
        &self.timer
    }

    fn expired(&self) {
        self.run(true, |engine, port| engine.timer(port));
    }
}

impl HasWork for PinEngine {
    fn work(&self) -> &Work<Self> {
        &self.renewal
    }

    fn run(&self) {
        if self.timing.lock().engine.begin_renewal() {
            let renewed = self.pin.renew_interrupt();
            self.run(false, |engine, port| engine.end_renewal(renewed, port));
        }
    }
}

#[pin_data]
struct Ops {
    engine: Arc<PinEngine>,
    /// Present while switched on.
    #[pin]
    running: Mutex<Option<(work::Attached<PinEngine>, timer::Attached<PinEngine>)>>,
}

impl AdapterOps for Ops {
    fn enable(&self, on: bool) -> Result {
        let mut running = self.running.lock();
        if let Some(attached) = running.take() {
            self.engine.run(false, |engine, port| {
                engine.disable(port);
                *port.transmit = None;
            });
            drop(attached);
            self.engine.pin.stop();
        }
        if on {
            let renewal = Work::attach(self.engine.clone())?;
            *running = Some((renewal, Timer::attach(self.engine.clone())));
            let sensing = match self.engine.pin.start() {
                true => Sensing::Interrupt,
                false => Sensing::Polling,
            };
            (self.engine).run(false, |engine, port| engine.enable(sensing, port));
        }
        Ok(())
    }

    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        self.engine.timing.lock().engine.set_addresses(addresses);
        Ok(())
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        self.engine.run(false, |engine, port| {
            if !engine.transmit(*transmit.frame(), transmit.signal_free(), port) {
                return Err(EBUSY);
            }
            *port.transmit = Some(transmit);
            Ok(())
        })
    }

    fn withdraw(&self) -> Option<Transmit> {
        (self.engine).run(false, |engine, port| {
            port.transmit.take_if(|_| engine.withdraw())
        })
    }

    fn timed_out(&self) {
        self.engine.run(false, |engine, port| {
            engine.give_up(port);
            *port.transmit = None;
        });
    }

    fn monitor_all(&self, on: bool) -> Result {
        self.engine.timing.lock().engine.set_monitor_all(on);
        Ok(())
    }

    fn monitor_pin(&self, on: bool) -> Result {
        (self.engine).run(false, |engine, port| engine.set_monitor_pin(on, port));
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
