// SPDX-License-Identifier: GPL-2.0

//! The interrupt for both edges of a line, requested by its number.
//!
//! `kernel::irq` only takes the interrupts that a bus hands out, and cannot mask them.

use crate::bindings;
use kernel::{
    error::to_result,
    prelude::*,
    sync::{new_spinlock_irq, Arc, SpinLockIrq},
};

/// What an edge calls.
pub trait EdgeHandler: Send + Sync + 'static {
    /// Whether [`Self::edge`] runs in a thread. Otherwise it runs in hard interrupt context.
    const SLEEPS: bool = false;

    /// The line has changed at least once.
    fn edge(&self);
}

/// Masks and unmasks an interrupt from any context, while an [`EdgeIrq`] has it.
///
/// # Invariants
///
/// `state` is `None`, or has a requested interrupt whose chip never sleeps, and whether this has
/// disabled it.
#[pin_data]
pub struct Mask {
    #[pin]
    state: SpinLockIrq<Option<(u32, bool)>>,
}

impl Mask {
    /// A mask that has no interrupt yet.
    pub fn new() -> Result<Arc<Self>> {
        let mask = pin_init!(Self { state <- new_spinlock_irq!(None, "cec_irq_mask") });
        Arc::pin_init(mask, GFP_KERNEL)
    }

    /// Masks the interrupt or unmasks it, if that can be done without sleeping.
    pub fn set(&self, masked: bool) {
        let mut state = self.state.lock();
        let Some((number, is_masked)) = (*state).as_mut().filter(|state| state.1 != masked) else {
            return;
        };
        *is_masked = masked;
        // SAFETY: By the type invariant.
        unsafe {
            match masked {
                true => bindings::disable_irq_nosync(*number),
                false => bindings::enable_irq(*number),
            }
        }
    }
}

/// A requested interrupt. Dropping it waits for a running handler.
///
/// # Invariants
///
/// `number` has been requested with the address of `handler` as its cookie.
pub struct EdgeIrq<T> {
    number: u32,
    name: &'static CStr,
    handler: Arc<T>,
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
        let edges = bindings::IRQF_TRIGGER_RISING | bindings::IRQF_TRIGGER_FALLING;
        let run: bindings::irq_handler_t = Some(Self::run);
        let (hard, thread, flags) = match T::SLEEPS {
            true => (None, run, edges | bindings::IRQF_ONESHOT),
            false => (run, None, edges),
        };
        let (label, cookie) = (name.as_char_ptr(), Arc::as_ptr(&handler).cast_mut().cast());
        // SAFETY: The name is static, and `Self` keeps `handler` until the interrupt is freed.
        to_result(unsafe {
            bindings::request_threaded_irq(number, hard, thread, flags as c_ulong, label, cookie)
        })?;
        // SAFETY: A requested interrupt has its data and its chip.
        let sleeps = unsafe { (*(*bindings::irq_get_irq_data(number)).chip).irq_bus_lock };
        let mask = mask.filter(|_| sleeps.is_none());
        if let Some(mask) = &mask {
            // INVARIANT: `drop` takes the interrupt away before it frees it.
            *mask.state.lock() = Some((number, false));
        }
        Ok(Self {
            number,
            name,
            handler,
            mask,
        })
    }

    /// Frees the interrupt and requests it again, which has its chip set the pin up anew. It is
    /// unmasked afterwards.
    pub fn renew(self) -> Result<Self> {
        let (number, name) = (self.number, self.name);
        let (handler, mask) = (self.handler.clone(), self.mask.clone());
        drop(self);
        Self::request(number, name, handler, mask)
    }

    /// # Safety
    ///
    /// `cookie` must point to a live `T`.
    unsafe extern "C" fn run(_: c_int, cookie: *mut c_void) -> bindings::irqreturn_t {
        // SAFETY: By the function's requirement.
        unsafe { &*cookie.cast::<T>() }.edge();
        bindings::irqreturn::IRQ_HANDLED
    }
}

impl<T> Drop for EdgeIrq<T> {
    fn drop(&mut self) {
        if let Some(mask) = &self.mask {
            *mask.state.lock() = None;
        }
        // SAFETY: By the type invariant.
        unsafe { bindings::free_irq(self.number, Arc::as_ptr(&self.handler).cast_mut().cast()) };
    }
}
