// SPDX-License-Identifier: GPL-2.0

//! The bus in real time, and a device's connection to it.

use crate::bus::{Bus, Station};
use cec_kernel::{
    series::{new_spinlock_irq, SpinLockIrq},
    singleton::{Published, Singleton},
    timer::{self, HasTimer, Timer},
};
use cec_protocol::{Frame, LogAddrSet, Outcome, SignalFree};
use kernel::{prelude::*, sync::Arc};

static BUS: Singleton<SharedBus> = Singleton::new();

#[pin_data]
pub(crate) struct SharedBus {
    #[pin]
    bus: SpinLockIrq<Bus>,
    #[pin]
    timer: Timer<Self>,
}

impl SharedBus {
    pub(crate) fn start() -> Result<(Published<Self>, timer::Attached<Self>)> {
        let bus = Bus::new()?;
        let shared = pin_init!(Self { bus <- new_spinlock_irq!(bus), timer <- Timer::new() });
        let shared = Arc::pin_init(shared, GFP_KERNEL)?;
        let timer = Timer::attach(shared.clone());
        Ok((BUS.publish(shared)?, timer))
    }

    pub(crate) fn get() -> Result<Arc<Self>> {
        BUS.get()
    }

    /// Changes the bus, and has the timer act on that, so that listeners are called only from it.
    pub(crate) fn change<R>(&self, change: impl FnOnce(&mut Bus) -> R) -> R {
        let mut bus = self.bus.lock();
        let result = change(&mut bus);
        self.timer.set(timer::now());
        result
    }
}

impl HasTimer for SharedBus {
    fn timer(&self) -> &Timer<Self> {
        &self.timer
    }

    fn expired(&self) {
        let mut bus = self.bus.lock();
        if let Some(next) = bus.advance(timer::now()) {
            self.timer.set(next);
        }
    }
}

/// A device on the bus.
///
/// Its methods run in hard interrupt context with the bus locked. So they must not use a [`Port`],
/// and a lock that they take must not be held while one is used.
pub trait Listener: Send + Sync {
    /// A frame has come for this device, for all, or for another while it monitors.
    fn received(&self, frame: &Frame);
    /// The last of `attempts` attempts at this device's frame has ended.
    fn sent(&self, outcome: Outcome, attempts: u8);
}

/// A device's connection to the bus. It starts deaf, and works in any context.
pub struct Port {
    bus: Arc<SharedBus>,
    index: usize,
}

impl Port {
    /// Connects `listener`, which is not called once the port has been dropped.
    pub fn connect(listener: Arc<dyn Listener>) -> Result<Self> {
        let bus = SharedBus::get()?;
        let index = bus.bus.lock().join(&listener)?;
        Ok(Self { bus, index })
    }

    fn set(&self, set: impl FnOnce(&mut Station)) {
        set(self.bus.bus.lock().station(self.index));
    }

    /// Switches the receiver on or off.
    pub fn set_listening(&self, on: bool) {
        self.set(|station| station.listening = on);
    }

    /// Sets the addresses that it acknowledges while it listens.
    pub fn set_addresses(&self, addresses: LogAddrSet) {
        self.set(|station| station.addresses = addresses);
    }

    /// Has it receive frames that are for other devices, or not.
    pub fn set_monitoring(&self, on: bool) {
        self.set(|station| station.monitoring = on);
    }

    /// Pulls the cable out, or puts it back.
    pub fn set_unplugged(&self, unplugged: bool) {
        (self.bus).change(|bus| bus.station(self.index).unplugged = unplugged);
    }

    /// Has its next `count` attempts end in `outcome`.
    pub fn inject(&self, outcome: Outcome, count: u32) {
        self.set(|station| station.fault = Some((outcome, count)));
    }

    /// Makes up to `attempts` attempts to send `frame`. `EBUSY` while it has another frame.
    pub fn send(&self, frame: Frame, signal_free: SignalFree, attempts: u8) -> Result {
        (self.bus).change(|bus| bus.station(self.index).send(frame, signal_free, attempts))
    }

    /// Takes the frame back and returns `true`, if it has not started.
    pub fn withdraw(&self) -> bool {
        self.bus.bus.lock().station(self.index).withdraw()
    }

    /// Gives the frame up. No result is reported for it.
    pub fn cancel(&self) {
        self.set(Station::cancel);
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        let station = self.bus.bus.lock().leave(self.index);
        drop(station);
    }
}
