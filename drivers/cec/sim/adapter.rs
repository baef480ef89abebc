// SPDX-License-Identifier: GPL-2.0

//! One simulated adapter: a driver whose hardware is a [`Port`], and which can be made to misbehave.

use crate::{
    command::{Action, Model},
    Listener, Port,
};
use cec_core::{
    Adapter, AdapterOps, Capabilities, Connector, Frame, LogAddrSet, Nanos, Options, Outcome,
    PhysAddr, Registration, Transmit,
};
use cec_kernel::{
    series::{new_spinlock_irq, text::CString, SpinLockIrq},
    timer::{self, HasTimer, Timer},
};
use cec_protocol::timing::millis;
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::Arc,
};

#[derive(Default)]
struct Pending {
    transmit: Option<Transmit>,
    /// A result that is to be reported late, and when its frame ended.
    delayed: Option<(Transmit, Outcome, Nanos)>,
    // The faults to come.
    lose: u32,
    late_ms: u32,
    refuse: u32,
    fail_enable: u32,
    echo: u32,
    /// The hardware does nothing until it is switched on again.
    forgotten: bool,
}

/// Counts `remaining` down, and returns whether there was one left.
fn use_one(remaining: &mut u32) -> bool {
    let had_one = *remaining > 0;
    *remaining = remaining.saturating_sub(1);
    had_one
}

/// The half of the driver that the bus calls.
#[pin_data]
struct Reporter {
    adapter: Adapter,
    #[pin]
    pending: SpinLockIrq<Pending>,
    #[pin]
    delay: Timer<Self>,
}

impl Listener for Reporter {
    fn received(&self, frame: &Frame) {
        self.adapter.received(frame);
    }

    fn sent(&self, outcome: Outcome, _attempts: u8) {
        let mut pending = self.pending.lock();
        let Some(transmit) = pending.transmit.take() else {
            return;
        };
        if outcome == Outcome::Sent && use_one(&mut pending.echo) {
            self.adapter.received(transmit.frame());
        }
        if use_one(&mut pending.lose) {
            return;
        }
        match core::mem::take(&mut pending.late_ms) {
            0 => transmit.complete(outcome),
            ms => {
                let now = timer::now();
                pending.delayed = Some((transmit, outcome, now));
                self.delay.set(now + millis(ms));
            }
        }
    }
}

impl HasTimer for Reporter {
    fn timer(&self) -> &Timer<Self> {
        &self.delay
    }

    fn expired(&self) {
        if let Some((transmit, outcome, at)) = self.pending.lock().delayed.take() {
            transmit.complete_at(outcome.into(), at);
        }
    }
}

/// The half of the driver that the core calls.
struct Hardware {
    port: Port,
    reporter: Arc<Reporter>,
}

impl Hardware {
    fn forget_frame(&self) {
        self.port.cancel();
        self.reporter.pending.lock().transmit = None;
    }
}

impl AdapterOps for Hardware {
    fn enable(&self, on: bool) -> Result {
        if on && use_one(&mut self.reporter.pending.lock().fail_enable) {
            return Err(EIO);
        }
        self.forget_frame();
        self.reporter.pending.lock().forgotten = false;
        self.port.set_addresses(LogAddrSet::EMPTY);
        self.port.set_listening(on);
        Ok(())
    }

    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        self.port.set_addresses(addresses);
        Ok(())
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        let (frame, signal_free) = (*transmit.frame(), transmit.signal_free());
        {
            let mut pending = self.reporter.pending.lock();
            if use_one(&mut pending.refuse) {
                return Err(EIO);
            }
            if pending.forgotten {
                return Ok(());
            }
            pending.transmit = Some(transmit);
        }
        self.port.send(frame, signal_free, 1)
    }

    fn withdraw(&self) -> Option<Transmit> {
        (self.port.withdraw()).then(|| self.reporter.pending.lock().transmit.take())?
    }

    fn timed_out(&self) {
        self.forget_frame();
    }

    fn monitor_all(&self, on: bool) -> Result {
        self.port.set_monitoring(on);
        Ok(())
    }
}

pub(crate) struct SimAdapter {
    // In the order of teardown.
    pub(crate) registration: Registration,
    hardware: Arc<Hardware>,
    _delay: timer::Attached<Reporter>,
    /// What it had when hotplug was last lost.
    last_phys_addr: PhysAddr,
    pub(crate) unplugged: bool,
}

impl SimAdapter {
    pub(crate) fn new(parent: &Device<Bound>, serial: u32, model: Model) -> Result<Self> {
        let name = CString::try_from_fmt(fmt!("cec_sim-{serial}"))?;
        let adapter = Adapter::new(&name, model.capabilities, model.addresses)?;
        if model.capabilities.has(Capabilities::CONNECTOR_INFO) {
            adapter.set_connector(Some(Connector {
                card: 0,
                id: serial,
            }));
        }
        let reporter = pin_init!(Reporter {
            adapter,
            pending <- new_spinlock_irq!(Pending::default()),
            delay <- Timer::new(),
        });
        let reporter = Arc::pin_init(reporter, GFP_KERNEL)?;
        let delay = Timer::attach(reporter.clone());
        let port = Port::connect(reporter.clone())?;
        let adapter = reporter.adapter.clone();
        let hardware = Arc::new(Hardware { port, reporter }, GFP_KERNEL)?;
        let options = Options::default().driver_name(c"cec_sim").quick_transmit();
        Ok(Self {
            registration: options.register(&adapter, parent, hardware.clone())?,
            hardware,
            _delay: delay,
            last_phys_addr: PhysAddr::INVALID,
            unplugged: false,
        })
    }

    pub(crate) fn act(&mut self, action: Action) {
        let Hardware { port, reporter } = &*self.hardware;
        match action {
            Action::Fail(outcome, count) => port.inject(outcome, count),
            Action::Lose(count) => reporter.pending.lock().lose = count,
            Action::Late(ms) => reporter.pending.lock().late_ms = ms,
            Action::Refuse(count) => reporter.pending.lock().refuse = count,
            Action::FailEnable(count) => reporter.pending.lock().fail_enable = count,
            Action::Echo(count) => reporter.pending.lock().echo = count,
            Action::Forget => {
                reporter.pending.lock().forgotten = true;
                self.hardware.forget_frame();
                port.set_listening(false);
                port.set_monitoring(false);
            }
            Action::HotplugLow { unplug } => {
                self.unplugged |= unplug;
                port.set_unplugged(self.unplugged);
                let current = reporter.adapter.state().phys_addr;
                if current.is_valid() {
                    self.last_phys_addr = current;
                }
                reporter.adapter.set_phys_addr(PhysAddr::INVALID);
                reporter.adapter.run_callbacks();
            }
            Action::HotplugHigh { plug, address } => {
                self.unplugged &= !plug;
                port.set_unplugged(self.unplugged);
                let current = Some(reporter.adapter.state().phys_addr).filter(|a| a.is_valid());
                (reporter.adapter)
                    .set_phys_addr(address.or(current).unwrap_or(self.last_phys_addr));
                reporter.adapter.run_callbacks();
            }
        }
    }
}
