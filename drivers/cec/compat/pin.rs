// SPDX-License-Identifier: GPL-2.0

//! Drivers of `<media/cec-pin.h>`, on the core's pin engine.

use crate::{
    bindings::{cec_adap_ops, cec_adapter, cec_pin_ops},
    callbacks::raw_seq_file,
    lifecycle::{allocate, into_raw},
    shim::Shim,
};
use cec_core::{
    Adapter, AdapterOps, Frame, Line, LogAddrSet, Nanos, PinEngine, PinOps, State, Transmit,
};
use cec_kernel::{
    debugfs::TextFile,
    new_work,
    series::{
        atomic::{Atomic, Relaxed},
        new_hard_lock, new_spinlock_irq, HardLock, SpinLockIrq,
    },
    work::{self, HasWork, Work},
};
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    sync::{new_mutex, Arc, Mutex},
};

/// A C driver's interrupt handler reads the pin, which on some pin controllers lets go of the
/// wire. After so many signs of that, the pin is polled instead. One could be a late handler.
const MOST_CUT_PULLS: u32 = 2;

#[derive(Clone, Copy)]
enum Hold {
    /// `is_low` is as of the last look.
    Released {
        is_low: bool,
    },
    Pulling,
    /// Pulling a wire that another device had pulled, whose interrupt may still be on its way.
    Joined,
}

/// Calls one of a pin's operations, if it has it.
macro_rules! call {
    ($pin:expr, $operation:ident $(, $argument:expr)*) => {
        // SAFETY: By `CPin`'s invariant, and pointers among the arguments are valid for the call.
        $pin.ops.$operation.map(|operation| unsafe { operation($pin.raw $(, $argument)*) })
    };
}

/// # Invariants
///
/// `ops` can be called with `raw`, an adapter of this module, while that is registered. Nothing
/// uses them at any other time, but for `free`.
#[pin_data]
struct CPin {
    raw: *mut cec_adapter,
    ops: cec_pin_ops,
    #[pin]
    has_interrupt: Mutex<bool>,
    #[pin]
    hold: HardLock<Hold>,
    /// How often the driver's interrupt handler has found the wire high while it was being pulled.
    cut_pulls: Atomic<u32>,
    /// A frame for the driver's `received`, which may sleep. The next is a whole frame away.
    #[pin]
    unoffered: SpinLockIrq<Option<(Frame, Nanos)>>,
    #[pin]
    work: Work<Self>,
}

// SAFETY: The C API allows an adapter to be used from any thread.
unsafe impl Send for CPin {}
// SAFETY: As above.
unsafe impl Sync for CPin {}

impl CPin {
    fn interrupt_cuts_pulls(&self) -> bool {
        self.cut_pulls.load(Relaxed) >= MOST_CUT_PULLS
    }

    /// The driver's interrupt handler has read the pin, which may have ended a pull.
    fn was_read(&self, high: bool) {
        let mut hold = self.hold.lock();
        match (*hold, high) {
            // The other device would hide that. Drivers ignore a second `low` without a `high`.
            (Hold::Joined, false) => {
                call!(self, high);
                call!(self, low);
                *hold = Hold::Pulling;
            }
            (Hold::Joined | Hold::Pulling, true) if !self.interrupt_cuts_pulls() => {
                self.cut_pulls.add(1, Relaxed);
                self.work.queue();
            }
            _ => {}
        }
    }
}

impl PinOps for CPin {
    fn is_high(&self) -> bool {
        let is_high = call!(self, read).is_some_and(|level| level > 0);
        *self.hold.lock() = Hold::Released { is_low: !is_high };
        is_high
    }

    fn pull(&self, low: bool) {
        let mut hold = self.hold.lock();
        match low {
            true => call!(self, low),
            false => call!(self, high),
        };
        *hold = match (low, *hold) {
            (false, _) => Hold::Released { is_low: false },
            (true, Hold::Released { is_low: true }) => Hold::Joined,
            (true, _) => Hold::Pulling,
        };
    }

    /// The C operations may sleep, so the interrupt stays on for as long as the adapter does.
    fn start(&self) -> bool {
        let mut enabled = self.has_interrupt.lock();
        *enabled = !self.interrupt_cuts_pulls() && call!(self, enable_irq) == Some(true);
        *enabled
    }

    fn stop(&self) {
        let mut enabled = self.has_interrupt.lock();
        if core::mem::take(&mut *enabled) {
            call!(self, disable_irq);
        }
    }

    fn received_at(&self, adapter: &Adapter, frame: &Frame, at: Nanos) {
        if self.ops.received.is_none() {
            return adapter.received_at(frame, at);
        }
        let overtaken = self.unoffered.lock().replace((*frame, at));
        if overtaken.is_some() {
            adapter.frame_dropped();
        }
        self.work.queue();
    }

    fn status(&self, out: &SeqFile) {
        call!(self, status, raw_seq_file(out));
    }
}

impl HasWork for CPin {
    fn work(&self) -> &Work<Self> {
        &self.work
    }

    fn run(&self) {
        // SAFETY: By the type invariant.
        let Some(shim) = (unsafe { Shim::from_raw(self.raw) }) else {
            return;
        };
        if let Some(parts) = shim.pin.as_ref().filter(|_| self.interrupt_cuts_pulls()) {
            self.stop();
            parts.engine.lose_interrupt();
        }
        let unoffered = self.unoffered.lock().take();
        if let Some((frame, at)) = unoffered {
            (shim.adapter).received_and_offered_now(&frame, at, &|message| shim.offer(message));
        }
    }
}

/// What an adapter on a pin has besides its [`Shim`].
pub(crate) struct PinParts {
    pin: Arc<CPin>,
    engine: Arc<PinEngine>,
    /// Those of the adapter, which has only what both kinds of driver have in common.
    _ops: KBox<cec_adap_ops>,
}

impl PinParts {
    /// The hardware to register `shim` with.
    pub(crate) fn hardware(&self, shim: Arc<Shim>) -> Result<Arc<dyn AdapterOps>> {
        let hardware = Hardware {
            engine: self.engine.ops()?,
            _work: Work::attach(self.pin.clone())?,
            pin: self.pin.clone(),
            shim,
        };
        Ok(Arc::new(hardware, GFP_KERNEL)?)
    }
}

/// The engine, with the state mirrored for the driver.
struct Hardware {
    engine: Arc<dyn AdapterOps>,
    _work: work::Attached<CPin>,
    pin: Arc<CPin>,
    shim: Arc<Shim>,
}

impl AdapterOps for Hardware {
    fn enable(&self, on: bool) -> Result {
        self.engine.enable(on)
    }

    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        self.engine.set_addresses(addresses)
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        self.engine.transmit(transmit)
    }

    fn withdraw(&self) -> Option<Transmit> {
        self.engine.withdraw()
    }

    fn timed_out(&self) {
        self.engine.timed_out();
    }

    fn monitor_all(&self, on: bool) -> Result {
        self.engine.monitor_all(on)
    }

    fn monitor_pin(&self, on: bool) -> Result {
        self.engine.monitor_pin(on)
    }

    fn level(&self, line: Line) -> Option<bool> {
        let level = match line {
            Line::Hotplug => call!(self.pin, read_hpd),
            Line::Power => call!(self.pin, read_5v),
            Line::Cec => None,
        };
        level.filter(|level| *level >= 0).map(|level| level > 0)
    }

    fn state_changed(&self, _: &State) {
        self.shim.mirror_state();
    }

    fn status(&self, out: &SeqFile) {
        let _lock = self.shim.lock();
        self.engine.status(out);
    }

    fn error_injection(&self) -> Option<&dyn TextFile> {
        self.engine.error_injection()
    }
}

/// # Safety
///
/// As for `cec_pin_allocate_adapter`.
unsafe fn allocate_for_pin(
    pin_ops: *const cec_pin_ops,
    private: *mut c_void,
    name: *const c_char,
    capabilities: u32,
) -> Result<Arc<Shim>> {
    // SAFETY: By the function's requirement.
    let pin_ops = *unsafe { pin_ops.as_ref() }.ok_or(EINVAL)?;
    let ops = cec_adap_ops {
        adap_free: pin_ops.free,
        received: pin_ops.received,
        // SAFETY: All zeros is a table without operations.
        ..unsafe { core::mem::zeroed() }
    };
    let ops = KBox::new(ops, GFP_KERNEL)?;
    let capabilities = capabilities | PinEngine::CAPABILITIES.bits();
    // SAFETY: By the function's requirement, and the adapter will own its operations.
    let shim = unsafe { allocate(&*ops, private, name, capabilities, PinEngine::MAX_ADDRESSES) }?;
    let raw = shim.raw();
    // INVARIANT: Only the hardware that `PinParts::hardware` makes for registering uses the pin.
    let pin = pin_init!(CPin {
        raw,
        ops: pin_ops,
        has_interrupt <- new_mutex!(false, "cec_pin_interrupt"),
        hold <- new_hard_lock!(Hold::Released { is_low: false }, "cec_pin_hold"),
        cut_pulls: Atomic::new(0),
        unoffered <- new_spinlock_irq!(None),
        work <- new_work!("cec_pin_received"),
    });
    let pin = Arc::pin_init(pin, GFP_KERNEL)?;
    let engine = PinEngine::new(&shim.adapter, pin.clone())?;
    shim.pin.populate(PinParts {
        pin,
        engine,
        _ops: ops,
    });
    Ok(shim)
}

c_api! {
    /// Makes an adapter on a pin, or returns an error pointer.
    fn cec_pin_allocate_adapter(
        pin_ops: *const cec_pin_ops,
        private: *mut c_void,
        name: *const c_char,
        capabilities: u32,
    ) -> *mut cec_adapter {
        // SAFETY: By this function's requirement.
        into_raw(unsafe { allocate_for_pin(pin_ops, private, name, capabilities) })
    }

    /// Reports an edge. The engine samples the level itself, together with the time.
    fn cec_pin_changed(raw: *mut cec_adapter, high: bool) {
        // SAFETY: By this function's requirement.
        let Some(shim) = (unsafe { Shim::from_raw(raw) }) else { return };
        if let Some(parts) = shim.pin.as_ref() {
            parts.pin.was_read(high);
            parts.engine.edge();
        }
    }
}
