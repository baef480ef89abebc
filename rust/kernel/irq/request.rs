// SPDX-License-Identifier: GPL-2.0

//! What the kinds of interrupt have in common.

use super::grant::Grant;
use crate::{
    bindings,
    series::{self, prelude::*},
};
use kernel::{error::to_result, irq::IrqReturn, sync::Arc};

/// Where a handler runs.
#[derive(Clone, Copy)]
pub(super) enum Context {
    /// In a thread all the same on a real-time kernel, and with `threadirqs`.
    Interrupt,
    HardInterrupt,
    /// A level-triggered line stays masked meanwhile.
    Thread,
}

struct Action<T> {
    handler: Arc<T>,
    call: fn(&T) -> IrqReturn,
}

/// A requested interrupt. Dropping it waits for a running handler.
pub(super) struct Request<T> {
    pub(super) grant: Arc<Grant>,
    /// Its address is the cookie, which is thereby unique even if one handler serves twice.
    action: KBox<Action<T>>,
    /// Whether masking the interrupt can sleep.
    pub(super) chip_sleeps: bool,
}

impl<T: Send + Sync + 'static> Request<T> {
    pub(super) fn new(
        grant: Arc<Grant>,
        context: Context,
        flags: c_ulong,
        name: &'static CStr,
        handler: Arc<T>,
        call: fn(&T) -> IrqReturn,
    ) -> Result<Self> {
        let run: bindings::irq_handler_t = Some(Self::run);
        let run_hard: bindings::irq_handler_t = Some(Self::run_hard);
        let (hard, thread, flags) = match context {
            Context::HardInterrupt => (run_hard, None, flags | bindings::IRQF_NO_THREAD as c_ulong),
            Context::Interrupt => (run, None, flags),
            Context::Thread => (None, run, flags | bindings::IRQF_ONESHOT as c_ulong),
        };
        let action = KBox::new(Action { handler, call }, GFP_KERNEL)?;
        let (name, cookie) = (name.as_char_ptr(), cookie(&action));
        // SAFETY: The number is good, the name is static, and `Self` keeps `action` until the
        // interrupt is freed. A requested interrupt has its data and its chip.
        let chip_sleeps = grant.request(cookie, |number| unsafe {
            let cookie = cookie as *mut c_void;
            to_result(bindings::request_threaded_irq(
                number, hard, thread, flags, name, cookie,
            ))?;
            Ok((*(*bindings::irq_get_irq_data(number)).chip)
                .irq_bus_lock
                .is_some())
        })?;
        Ok(Self {
            grant,
            action,
            chip_sleeps,
        })
    }

    pub(super) fn handler(&self) -> &Arc<T> {
        &self.action.handler
    }

    /// # Safety
    ///
    /// `cookie` must point to a live `Action<T>`.
    unsafe extern "C" fn run(_: c_int, cookie: *mut c_void) -> bindings::irqreturn_t {
        // SAFETY: By the function's requirement.
        let action = unsafe { &*cookie.cast::<Action<T>>() };
        series::irq_return((action.call)(&action.handler))
    }

    /// # Safety
    ///
    /// As for [`Self::run`].
    unsafe extern "C" fn run_hard(number: c_int, cookie: *mut c_void) -> bindings::irqreturn_t {
        // Lockdep holds every kernel to the real-time rules, under which this handler's locks differ.
        if !series::IS_REAL_TIME {
            // SAFETY: It has no requirement.
            unsafe { bindings::cec_mark_threadable() };
        }
        // SAFETY: By the function's requirement.
        unsafe { Self::run(number, cookie) }
    }
}

fn cookie<T>(action: &Action<T>) -> usize {
    core::ptr::from_ref(action) as usize
}

impl<T> Drop for Request<T> {
    fn drop(&mut self) {
        self.grant.free(cookie(&self.action));
    }
}
