// SPDX-License-Identifier: GPL-2.0

//! The smallest adapter driver. A port of the simulated bus stands for its registers.

#![forbid(unsafe_code)]

use cec_core::{
    Adapter, AdapterOps, Capabilities, Frame, LogAddrSet, Outcome, Registration, Transmit,
};
use cec_kernel::series::{drivers::faux_device, new_spinlock_irq, text::for_kernel, SpinLockIrq};
use cec_sim::{Listener, Port};
use kernel::{faux, prelude::*, sync::Arc};

module! {
    type: Sample,
    name: "cec_sample",
    description: "Sample HDMI-CEC adapter driver",
    license: "GPL",
}

/// What the interrupt handler needs.
#[pin_data]
struct Interrupt {
    adapter: Adapter,
    /// The frame that the hardware is sending.
    #[pin]
    sending: SpinLockIrq<Option<Transmit>>,
}

impl Listener for Interrupt {
    fn received(&self, frame: &Frame) {
        self.adapter.received(frame);
    }

    fn sent(&self, outcome: Outcome, _attempts: u8) {
        if let Some(transmit) = self.sending.lock().take() {
            transmit.complete(outcome);
        }
    }
}

/// What the core calls.
struct Hardware {
    port: Port,
    interrupt: Arc<Interrupt>,
}

impl AdapterOps for Hardware {
    fn enable(&self, on: bool) -> Result {
        self.timed_out();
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
        // Before the hardware starts, because the interrupt can come at once.
        *self.interrupt.sending.lock() = Some(transmit);
        // One attempt. The core makes the others.
        self.port.send(frame, signal_free, 1)
    }

    fn timed_out(&self) {
        self.port.cancel();
        *self.interrupt.sending.lock() = None;
    }
}

/// Fields are dropped in order, so the adapter goes before its parent.
struct Sample {
    _registration: Registration,
    _parent: faux::Registration,
}

// A driver of real hardware does this in `probe`, with the probed device as the parent.
impl kernel::Module for Sample {
    fn init(_: &'static ThisModule) -> Result<Self> {
        let parent = faux::Registration::new(for_kernel(c"cec_sample"), None)?;
        let adapter = Adapter::new(
            c"sample",
            Capabilities::DEFAULTS | Capabilities::PHYS_ADDR,
            4,
        )?;
        let interrupt = pin_init!(Interrupt {
            adapter,
            sending <- new_spinlock_irq!(None),
        });
        let interrupt = Arc::pin_init(interrupt, GFP_KERNEL)?;
        let adapter = interrupt.adapter.clone();
        let port = Port::connect(interrupt.clone())?;
        let hardware = Arc::new(Hardware { port, interrupt }, GFP_KERNEL)?;
        Ok(Self {
            _registration: Registration::new(&adapter, faux_device(&parent), hardware)?,
            _parent: parent,
        })
    }
}
