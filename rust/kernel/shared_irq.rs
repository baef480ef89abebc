// SPDX-License-Identifier: GPL-2.0

//! An interrupt that other devices may share, requested by its number.
//!
//! `kernel::irq` takes no number from platform data or an I2C client, and requesting with it is
//! `unsafe`, because its handler may borrow.

use crate::bindings;
use kernel::{
    error::to_result,
    irq::{Handler, IrqReturn},
    prelude::*,
    sync::Arc,
};

/// What on the line counts as an interrupt.
#[derive(Clone, Copy)]
pub struct Trigger(c_ulong);

impl Trigger {
    /// What the firmware, or the line's first user, has set up.
    pub const AS_SET_UP: Self = Self(0);
    /// A falling edge.
    pub const FALLING: Self = Self(bindings::IRQF_TRIGGER_FALLING as c_ulong);

    /// The trigger among these `IRQF_` flags.
    #[inline]
    pub fn from_flags(flags: c_ulong) -> Self {
        Self(flags & bindings::IRQF_TRIGGER_MASK as c_ulong)
    }
}

/// A requested interrupt. Dropping it waits for a running handler.
///
/// # Invariants
///
/// `number` has been requested with the address of `handler` as its cookie.
pub struct SharedIrq<T> {
    number: u32,
    /// Boxed, so that the cookie is unique even if one handler serves twice.
    handler: KBox<Arc<T>>,
}

impl<T: Handler + Send + 'static> SharedIrq<T> {
    /// Has `handler` run in hard interrupt context, from now on.
    pub fn hard(
        number: u32,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        Self::request(number, (Some(Self::run), None), trigger.0, name, handler)
    }

    /// Has `handler` run in a thread, where it may sleep while a level-triggered line stays masked.
    pub fn threaded(
        number: u32,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        let flags = trigger.0 | bindings::IRQF_ONESHOT as c_ulong;
        Self::request(number, (None, Some(Self::run)), flags, name, handler)
    }

    fn request(
        number: u32,
        (hard, thread): (bindings::irq_handler_t, bindings::irq_handler_t),
        flags: c_ulong,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        let handler = KBox::new(handler, GFP_KERNEL)?;
        let flags = flags | bindings::IRQF_SHARED as c_ulong;
        let (name, cookie) = (name.as_char_ptr(), cookie(&handler));
        // SAFETY: The name is static, and `Self` keeps `handler` until the interrupt is freed.
        to_result(unsafe {
            bindings::request_threaded_irq(number, hard, thread, flags, name, cookie)
        })?;
        // INVARIANT: The request has succeeded.
        Ok(Self { number, handler })
    }

    /// # Safety
    ///
    /// `cookie` must point to a live `Arc<T>`.
    unsafe extern "C" fn run(_: c_int, cookie: *mut c_void) -> bindings::irqreturn_t {
        // SAFETY: By the function's requirement.
        match T::handle(unsafe { &*cookie.cast::<Arc<T>>() }) {
            IrqReturn::None => bindings::irqreturn::IRQ_NONE,
            IrqReturn::Handled => bindings::irqreturn::IRQ_HANDLED,
        }
    }
}

fn cookie<T>(handler: &Arc<T>) -> *mut c_void {
    core::ptr::from_ref(handler).cast_mut().cast()
}

impl<T> Drop for SharedIrq<T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::free_irq(self.number, cookie(&self.handler)) };
    }
}
