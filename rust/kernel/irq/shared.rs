// SPDX-License-Identifier: GPL-2.0

//! An interrupt that other devices may share, requested by its number.
//!
//! `kernel::irq` takes no number from platform data or an I2C client, and requesting with it is
//! `unsafe`, because its handler may borrow.

use super::{
    grant::Grant,
    request::{Context, Request},
};
use crate::{
    bindings,
    series::{
        drivers::{Handler, ThreadedHandler},
        prelude::*,
    },
};
use core::marker::PhantomData;
use kernel::{irq::IrqReturn, sync::Arc};

/// What on the line counts as an interrupt.
#[derive(Clone, Copy)]
pub struct Trigger(c_ulong);

impl Trigger {
    /// What the firmware, or the line's first user, has set up.
    pub const AS_SET_UP: Self = Self(0);
    /// A falling edge.
    pub const FALLING: Self = Self(bindings::IRQF_TRIGGER_FALLING as c_ulong);

    /// The trigger among these `IRQF_` flags.
    pub fn from_flags(flags: c_ulong) -> Self {
        Self(flags & bindings::IRQF_TRIGGER_MASK as c_ulong)
    }
}

/// A requested interrupt. Dropping it waits for a running handler. The handler may hold it, and is
/// then freed when the device is unbound.
pub struct SharedIrq<T>(#[expect(dead_code)] Request, PhantomData<Arc<T>>);

impl<T: Handler + Send + 'static> SharedIrq<T> {
    /// Has `handler` run in hard interrupt context from now on, or in a thread on a real-time kernel.
    pub fn hard(
        number: u32,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        // CFI refuses a call through a pointer to the trait's method itself.
        Self::request(number, Context::Interrupt, trigger, name, handler, |it| {
            it.handle()
        })
    }

    /// Has `handler` run in a thread, where it may sleep while a level-triggered line stays masked.
    /// Every other user of the line must ask for the same.
    pub fn threaded(
        number: u32,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        Self::request(number, Context::Thread, trigger, name, handler, |it| {
            it.handle()
        })
    }
}

impl<T: Send + Sync + 'static> SharedIrq<T> {
    /// Has `handle` run in hard interrupt context, and `handle_threaded` in a thread when that asks
    /// for it. The line is not masked meanwhile, so `handle` must quiet the device.
    pub fn with_thread(
        number: u32,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self>
    where
        T: ThreadedHandler,
    {
        let context = Context::ThreadAfter(|it: &T| it.handle());
        Self::request(number, context, trigger, name, handler, |it| {
            it.handle_threaded()
        })
    }

    fn request(
        number: u32,
        context: Context<T>,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
        call: fn(&T) -> IrqReturn,
    ) -> Result<Self> {
        let flags = trigger.0 | bindings::IRQF_SHARED as c_ulong;
        let request = Request::new(Grant::of(number)?, context, flags, name, handler, call)?;
        Ok(Self(request, PhantomData))
    }
}
