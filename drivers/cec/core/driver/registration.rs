// SPDX-License-Identifier: GPL-2.0

//! Putting an adapter into service, and taking it out.

use crate::adapter::{host::ProbeWatch, keys::Keys, log::Name, ops::Hardware, state::*};
use crate::device::{registry::*, sysfs::ACTIVE_SOURCE, *};
use crate::{Adapter, AdapterOps, Capabilities};
use cec_kernel::containers::resource::{Release, Resource};
use cec_kernel::{bindings::LINUX_VERSION_CODE, debugfs::Subdir, module::Owner, node::Node};
use cec_kernel::{probe::Probes, series::prelude::*, timer, uapi::cec_caps, work};
use kernel::device::{Bound, Device};
use kernel::sync::{new_mutex, Arc, Mutex};

/// What few drivers need to say when they register.
#[derive(Default)]
#[must_use]
pub struct Options<'a> {
    driver_name: Option<&'a CStr>,
    watchdog_ms: Option<u32>,
    owner: Option<Owner>,
    quick_transmit: bool,
    reports_cancellations: bool,
    driver_handles_sleep: bool,
    initial_levels: InitialLevels,
    keep_on_in_restarts: bool,
}

impl<'a> Options<'a> {
    /// The driver name that programs see, in place of that of the parent device's driver.
    pub fn driver_name(mut self, name: &'a CStr) -> Self {
        self.driver_name = Some(name);
        self
    }

    /// How long the hardware may take over a frame, in place of 2,100 ms.
    pub fn watchdog_ms(mut self, ms: u32) -> Self {
        self.watchdog_ms = Some(ms);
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
        self.quick_transmit = true;
        self
    }

    /// Asks for [`AdapterOps::cancelled`].
    pub fn report_cancellations(mut self) -> Self {
        self.reports_cancellations = true;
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
    pub fn keep_on_in_restarts(mut self) -> Self {
        self.keep_on_in_restarts = true;
        self
    }

    /// As [`Registration::new`], with these options.
    pub fn register(
        self,
        adapter: &Adapter,
        parent: &Device<Bound>,
        ops: Arc<dyn AdapterOps>,
    ) -> Result<Registration> {
        let state = &adapter.0;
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
        let _commands = work::Work::attach(state.clone())?;
        let _events = work::Work::attach(state.clone())?;
        state.checked(state.lock().check_present())?;
        let mut service = Service {
            entry: Entry::add(self.device(state, parent)?, parent)?,
            _timer: timer::Timer::attach(state.clone()),
            _commands,
            _events,
            files: None,
            _unbindings,
            ops,
        };
        service.start(&self, parent)?;
        let number = service.entry.number;
        *slot.service.lock() = Some(service);
        Ok(Registration {
            slot,
            state: state.clone(),
            number,
        })
    }

    fn device(&self, state: &Arc<AdapterState>, parent: &Device<Bound>) -> Result<Arc<CecDevice>> {
        let of_parent = cec_kernel::device::driver_name(parent);
        let device = CecDevice {
            state: state.clone(),
            caps: cec_caps {
                driver: Name::new(self.driver_name.unwrap_or(of_parent)).0,
                name: state.log.name.0,
                available_log_addrs: state.lock().config.max_addresses.into(),
                capabilities: state.capabilities.bits(),
                version: LINUX_VERSION_CODE,
            },
            owner: self.owner,
            driver_handles_sleep: self.driver_handles_sleep,
            initial_levels: self.initial_levels,
        };
        Ok(Arc::new(device, GFP_KERNEL)?)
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
        let may_wait = self.state.check_may_wait("drop of the Registration");
        if may_wait.is_ok() {
            self.slot.release();
        }
    }
}

/// In the order of teardown. The entry is after the files, so that its name is free when it is.
struct Service {
    _timer: timer::Attached<AdapterState>,
    _commands: work::Attached<AdapterState, COMMANDS>,
    _events: work::Attached<AdapterState, EVENTS>,
    files: Option<(Node<CecDevice>, Subdir)>,
    entry: Entry,
    _unbindings: [Option<Resource<Slot>>; 2],
    ops: Arc<dyn AdapterOps>,
}

impl Service {
    /// Has the core call the driver, and shows the adapter to programs.
    fn start(&mut self, options: &Options<'_>, parent: &Device<Bound>) -> Result {
        let state = &self.entry.device.state;
        let has_keys = state.capabilities.has(Capabilities::RC);
        let keys = has_keys.then(|| Keys::register(parent, state.log.name.as_cstr()));
        let (keys, probes) = (keys.transpose()?, Probes::around(parent)?);
        let mut guard = state.lock_driver();
        *guard.driver = Some(Hardware {
            ops: self.ops.clone(),
            state: state.clone(),
            quick_transmit: options.quick_transmit,
        });
        // If the hardware fails, that has been logged and programs can try again.
        let _ = guard.apply(|protocol| {
            let (config, host) = (&mut protocol.config, &mut protocol.host);
            config.watchdog_ms = options.watchdog_ms.unwrap_or(config.watchdog_ms);
            config.reports_cancellations = options.reports_cancellations;
            config.stays_on_in_restarts = options.keep_on_in_restarts;
            host.devices.probes = Some(ProbeWatch {
                probes,
                next: timer::now() + FIRST_PROBE_PAUSE,
                pause: FIRST_PROBE_PAUSE,
            });
            host.devices.keys = keys;
            // The timer may have fired before it was attached.
            host.deadline = None;
            protocol.has_changed = true;
        });
        drop(guard);
        let (node, _) = self.files.insert(self.entry.add_files(parent)?);
        // The file is missing if the TV is left out of the build.
        state.lock().host.devices.source_file = node.polled_file(ACTIVE_SOURCE).ok();
        Ok(())
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        // Before waiting for the driver, so that programs are refused meanwhile.
        self.entry.remove_adapter();
        let state = &self.entry.device.state;
        let devices = core::mem::take(&mut state.lock().host.devices);
        let mut guard = state.lock_driver();
        guard.flush();
        let hardware = guard.driver.take();
        // They may sleep as they go, and the driver's own teardown is not to run under the mutex.
        drop(guard);
        drop((hardware, devices));
    }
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
