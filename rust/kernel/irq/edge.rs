// SPDX-License-Identifier: GPL-2.0

//! The interrupt for both edges of a line, requested by its number.
//!
//! `kernel::irq` only takes the interrupts that a bus hands out, and cannot mask them.

use super::{
    grant::Grant,
    request::{Context, Request},
};
use crate::{
    bindings,
    series::{new_hard_lock, prelude::*, HardLock},
};
use kernel::{irq::IrqReturn, sync::Arc};

/// What an edge calls.
pub trait EdgeHandler: Send + Sync + 'static {
    /// Whether [`Self::edge`] runs in a thread. Otherwise it runs in hard interrupt context.
    const SLEEPS: bool = false;

    /// Whether that also holds with `threadirqs`, and on a real-time kernel, where it can then take
    /// only a [`HardLock`].
    const HARD: bool = false;

    /// [`Self::HARD`], for a handler that decides at run time.
    fn is_hard(&self) -> bool {
        Self::HARD
    }

    /// The line has changed at least once.
    fn edge(&self);
}

/// Masks and unmasks an interrupt from any context, while an [`EdgeIrq`] has it.
///
/// # Invariants
///
/// `state` is `None`, or has the grant of an interrupt whose chip never sleeps, and whether this has
/// disabled it.
#[pin_data]
pub struct Mask {
    #[pin]
    state: HardLock<Option<(Arc<Grant>, bool)>>,
}

impl Mask {
    /// A mask that has no interrupt yet.
    pub fn new() -> Result<Arc<Self>> {
        let mask = pin_init!(Self { state <- new_hard_lock!(None, "cec_irq_mask") });
        Arc::pin_init(mask, GFP_KERNEL)
    }

    /// Masks the interrupt or unmasks it, if that can be done without sleeping.
    pub fn set(&self, masked: bool) {
        let mut state = self.state.lock();
        let Some((grant, is_masked)) = (*state).as_mut().filter(|state| state.1 != masked) else {
            return;
        };
        *is_masked = masked;
        // SAFETY: The number is good, and by the type invariant neither call sleeps.
        grant.with_number(|number| unsafe {
            match masked {
                true => bindings::disable_irq_nosync(number),
                false => bindings::enable_irq(number),
            }
        });
    }
}

/// A requested interrupt. Dropping it waits for a running handler.
pub struct EdgeIrq<T> {
    request: Request,
    handler: Arc<T>,
    name: &'static CStr,
    mask: Option<Arc<Mask>>,
}

impl<T: EdgeHandler> EdgeIrq<T> {
    /// Has both edges call `handler` from now on, unless `mask` says otherwise.
    pub fn request(
        number: u32,
        name: &'static CStr,
        handler: Arc<T>,
        mask: Option<Arc<Mask>>,
    ) -> Result<Self> {
        Self::request_under(Grant::of(number)?, name, handler, mask)
    }

    /// Frees the interrupt and requests it again, which has its chip set the pin up anew. It is
    /// unmasked afterwards.
    pub fn renew(self) -> Result<Self> {
        let (grant, handler) = (self.request.grant.clone(), self.handler.clone());
        let (name, mask) = (self.name, self.mask.clone());
        drop(self);
        Self::request_under(grant, name, handler, mask)
    }

    fn request_under(
        grant: Arc<Grant>,
        name: &'static CStr,
        handler: Arc<T>,
        mask: Option<Arc<Mask>>,
    ) -> Result<Self> {
        let edges = (bindings::IRQF_TRIGGER_RISING | bindings::IRQF_TRIGGER_FALLING) as c_ulong;
        let context = match (T::SLEEPS, handler.is_hard()) {
            (true, _) => Context::Thread,
            (false, false) => Context::Interrupt,
            (false, true) => Context::HardInterrupt,
        };
        let request = Request::new(grant, context, edges, name, handler.clone(), |handler| {
            handler.edge();
            IrqReturn::Handled
        })?;
        let mask = mask.filter(|_| !request.chip_sleeps);
        if let Some(mask) = &mask {
            // INVARIANT: As just checked.
            *mask.state.lock() = Some((request.grant.clone(), false));
        }
        Ok(Self {
            request,
            handler,
            name,
            mask,
        })
    }
}

impl<T> Drop for EdgeIrq<T> {
    fn drop(&mut self) {
        if let Some(mask) = &self.mask {
            *mask.state.lock() = None;
        }
    }
}
