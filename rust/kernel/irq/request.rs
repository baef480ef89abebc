// SPDX-License-Identifier: GPL-2.0

//! What the kinds of interrupt have in common.

use super::grant::{self, Grant};
use crate::{
    bindings,
    series::{self, prelude::*},
};
use kernel::{
    error::to_result,
    irq::{IrqReturn, ThreadedIrqReturn},
    sync::Arc,
};

/// Where a handler runs.
pub(super) enum Context<T> {
    /// In a thread all the same on a real-time kernel, and with `threadirqs`.
    Interrupt,
    HardInterrupt,
    /// A level-triggered line stays masked meanwhile.
    Thread,
    /// In a thread, which this function asks for from the interrupt.
    ThreadAfter(fn(&T) -> ThreadedIrqReturn),
}

struct Action<T> {
    handler: Arc<T>,
    context: Context<T>,
    call: fn(&T) -> IrqReturn,
}

/// A requested interrupt. Dropping it waits for a running handler.
pub(super) struct Request {
    pub(super) grant: Arc<Grant>,
    cookie: usize,
    /// Whether masking the interrupt can sleep.
    pub(super) chip_sleeps: bool,
}

impl Request {
    pub(super) fn new<T: Send + Sync + 'static>(
        grant: Arc<Grant>,
        context: Context<T>,
        flags: c_ulong,
        name: &'static CStr,
        handler: Arc<T>,
        call: fn(&T) -> IrqReturn,
    ) -> Result<Self> {
        let run: bindings::irq_handler_t = Some(Action::<T>::run);
        let run_hard: bindings::irq_handler_t = Some(Action::<T>::run_hard);
        let run_first: bindings::irq_handler_t = Some(Action::<T>::run_first);
        let (hard, thread, flags) = match context {
            Context::HardInterrupt => (run_hard, None, flags | bindings::IRQF_NO_THREAD as c_ulong),
            Context::Interrupt => (run, None, flags),
            Context::Thread => (None, run, flags | bindings::IRQF_ONESHOT as c_ulong),
            Context::ThreadAfter(_) => (run_first, run, flags),
        };
        let action: grant::Action = Arc::new(
            Action {
                handler,
                context,
                call,
            },
            GFP_KERNEL,
        )?;
        let (name, cookie) = (name.as_char_ptr(), grant::cookie(&action));
        // SAFETY: The number is good, the name is static, and the grant keeps `action` until the
        // interrupt is freed. A requested interrupt has its data and its chip.
        let chip_sleeps = grant.request(action, |number| unsafe {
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
            cookie,
            chip_sleeps,
        })
    }
}

impl<T> Action<T> {
    /// # Safety
    ///
    /// `cookie` must point to a live `Action<T>`.
    unsafe extern "C" fn run(_: c_int, cookie: *mut c_void) -> bindings::irqreturn_t {
        // SAFETY: By the function's requirement.
        let action = unsafe { &*cookie.cast::<Action<T>>() };
        series::irq_return(match (action.call)(&action.handler) {
            IrqReturn::None => ThreadedIrqReturn::None,
            IrqReturn::Handled => ThreadedIrqReturn::Handled,
        })
    }

    /// # Safety
    ///
    /// As for [`Self::run`].
    unsafe extern "C" fn run_first(_: c_int, cookie: *mut c_void) -> bindings::irqreturn_t {
        // SAFETY: By the function's requirement.
        let action = unsafe { &*cookie.cast::<Action<T>>() };
        series::irq_return(match action.context {
            Context::ThreadAfter(first) => first(&action.handler),
            _ => ThreadedIrqReturn::WakeThread,
        })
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

impl Drop for Request {
    fn drop(&mut self) {
        self.grant.free(self.cookie);
    }
}
