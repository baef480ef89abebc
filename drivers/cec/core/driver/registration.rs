// SPDX-License-Identifier: GPL-2.0

//! Putting an adapter into service, and taking it out.

use super::{
    adapter::Adapter,
    attachment::{CallOptions, DriverAttachment},
    ops::AdapterOps,
};
use crate::{
    adapter::{log::Name, state::AdapterState},
    device::{
        cec_device::{CecDevice, InitialLevels},
        numbers::NodeNumber,
        subsystem::{CecSubsystem, Entries},
    },
};
use cec_kernel::{
    bindings::LINUX_VERSION_CODE,
    containers::resource::{Release, Resource},
    module::Owner,
    series::prelude::*,
    uapi::cec_caps,
};
use kernel::{
    device::{Bound, Device},
    sync::{new_mutex, Arc, Mutex},
};

/// What few drivers need to say when they register.
#[derive(Default)]
#[must_use]
pub struct Options<'a> {
    driver_name: Option<&'a CStr>,
    owner: Option<Owner>,
    driver_handles_sleep: bool,
    initial_levels: InitialLevels,
    calls: CallOptions,
}

impl<'a> Options<'a> {
    /// The driver name that programs see, in place of that of the parent device's driver.
    pub fn driver_name(mut self, name: &'a CStr) -> Self {
        self.driver_name = Some(name);
        self
    }

    /// How long the hardware may take over a frame, in place of 2,100 ms.
    pub fn watchdog_ms(mut self, ms: u32) -> Self {
        self.calls.watchdog_ms = Some(ms);
        self
    }

    /// Has each open file keep this module loaded, and lets the adapter outlast its parent's
    /// unbinding, as a C driver's does. A Rust driver can do without.
    pub fn owner(mut self, owner: Owner) -> Self {
        self.owner = Some(owner);
        self
    }

    /// Says that [`AdapterOps::transmit`] returns within microseconds, so that the task of a
    /// program that transmits can call it and spare the worker.
    pub fn quick_transmit(mut self) -> Self {
        self.calls.quick_transmit = true;
        self
    }

    /// Asks for [`AdapterOps::cancelled`].
    pub fn report_cancellations(mut self) -> Self {
        self.calls.reports_cancellations = true;
        self
    }

    /// Leaves system sleep to the driver. Otherwise the core switches the hardware off before it,
    /// and afterwards on again with its addresses.
    pub fn driver_handles_sleep(mut self) -> Self {
        self.driver_handles_sleep = true;
        self
    }

    /// Says which levels of the hotplug and 5 V lines a new handle is told.
    pub fn initial_levels(mut self, levels: InitialLevels) -> Self {
        self.initial_levels = levels;
        self
    }

    /// Hardware that may have lost its registers is given its addresses and monitor modes again,
    /// but is not switched off and on. For `cec.ko`, whose drivers were not written for that.
    #[doc(hidden)]
    pub fn keep_on_in_restarts(mut self) -> Self {
        self.calls.keep_on_in_restarts = true;
        self
    }

    /// As [`Registration::new`], with these options.
    pub fn register(
        self,
        adapter: &Adapter,
        parent: &Device<Bound>,
        ops: Arc<dyn AdapterOps>,
    ) -> Result<Registration> {
        let (state, number) = (&adapter.0, CecSubsystem::reserve_number()?);
        let slot = pin_init!(Slot { service <- new_mutex!(None, "cec_registration") });
        let slot = Arc::pin_init(slot, GFP_KERNEL)?;
        let _unbindings = match self.owner {
            Some(_) => [None, None],
            None => [
                Some(Resource::new(parent, slot.clone())?),
                // The parent may be a display that outlasts the driver's own device.
                Resource::of_child_in_probe(parent, slot.clone())?,
            ],
        };
        let attachment =
            DriverAttachment::new(state, parent, ops.clone(), &self.calls, number.get())?;
        let config = state.lock().config;
        let driver_name = (self.driver_name).unwrap_or(cec_kernel::device::driver_name(parent));
        let device = CecDevice {
            state: state.clone(),
            caps: cec_caps {
                driver: Name::new(driver_name).0,
                name: state.log.name.0,
                available_log_addrs: config.max_addresses.into(),
                capabilities: config.capabilities.bits(),
                version: LINUX_VERSION_CODE,
            },
            owner: self.owner,
            driver_handles_sleep: self.driver_handles_sleep,
            initial_levels: self.initial_levels,
        };
        let _entries = CecSubsystem::add(device, parent, &number)?;
        let registration = Registration {
            slot,
            state: state.clone(),
            number: number.get(),
        };
        *registration.slot.service.lock() = Some(Service {
            _attachment: attachment,
            _entries,
            _number: number,
            _unbindings,
            ops,
        });
        Ok(registration)
    }
}

/// Keeps an adapter in service as a `/dev/cecN`.
///
/// Dropping it sleeps. It ends every transmit, wakes every blocked program and switches the
/// hardware off, and after that no [`AdapterOps`] method runs. An adapter is registered only once.
///
/// If it has not been dropped by then, the same happens when the parent is unbound, or the parent's
/// child platform device whose probe has registered it.
pub struct Registration {
    slot: Arc<Slot>,
    state: Arc<AdapterState>,
    number: u32,
}

impl Registration {
    /// Puts `adapter` into service as a child of `parent`, with `ops` as its hardware. Sleeps.
    ///
    /// Until the caller's probe has ended well, `ops` is called only for what the driver or a
    /// program asks for.
    pub fn new(
        adapter: &Adapter,
        parent: &Device<Bound>,
        ops: Arc<dyn AdapterOps>,
    ) -> Result<Self> {
        Options::default().register(adapter, parent, ops)
    }

    /// The N of `/dev/cecN`.
    pub fn number(&self) -> u32 {
        self.number
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        if self
            .state
            .check_may_wait("drop of the Registration")
            .is_ok()
        {
            self.slot.release();
        }
    }
}

/// In the order of teardown. The number is after the entries, so that its name is free when it is.
struct Service {
    _attachment: DriverAttachment,
    _entries: Entries,
    _number: NodeNumber,
    _unbindings: [Option<Resource<Slot>>; 2],
    ops: Arc<dyn AdapterOps>,
}

/// Emptied by the [`Registration`] or by an unbinding. The later one waits for the earlier.
#[pin_data]
struct Slot {
    #[pin]
    service: Mutex<Option<Service>>,
}

impl Release for Slot {
    fn release(&self) {
        let mut service = self.service.lock();
        let ops = service.as_ref().map(|service| service.ops.clone());
        *service = None;
        // The hardware goes after the mutex is free, because it may hold the `Registration`.
        drop((service, ops));
    }
}
