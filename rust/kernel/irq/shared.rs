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
    series::{drivers::Handler, prelude::*},
};
use kernel::sync::Arc;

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

/// A requested interrupt. Dropping it waits for a running handler.
pub struct SharedIrq<T>(#[expect(dead_code)] Request<T>);

impl<T: Handler + Send + 'static> SharedIrq<T> {
    /// Has `handler` run in hard interrupt context from now on, or in a thread on a real-time kernel.
    pub fn hard(
        number: u32,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        Self::request(number, Context::Interrupt, trigger, name, handler)
    }

    /// Has `handler` run in a thread, where it may sleep while a level-triggered line stays masked.
    pub fn threaded(
        number: u32,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        Self::request(number, Context::Thread, trigger, name, handler)
    }

    fn request(
        number: u32,
        context: Context,
        trigger: Trigger,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        let flags = trigger.0 | bindings::IRQF_SHARED as c_ulong;
        // CFI refuses a call through a pointer to the trait's method itself.
        let call = |handler: &T| T::handle(handler);
        Request::new(Grant::of(number)?, context, flags, name, handler, call).map(Self)
    }
}
