// SPDX-License-Identifier: GPL-2.0

//! Putting an adapter into service, and taking it out.

use crate::{
    commands::Driver,
    debugfs,
    framework::{Framework, NodeNumber},
    keys::Keys,
    log::Name,
    node::Node,
    parameters::HPD_DEBOUNCE_MS,
    shared::Shared,
    Adapter, AdapterOps,
};
use cec_kernel::{
    bindings::LINUX_VERSION_CODE,
    debugfs::Subdir,
    module::Owner,
    sleep::SleepWatch,
    timer::{self, Timer},
    uapi::cec_caps,
    work::{self, Work},
};
use cec_protocol::{Capabilities, Debounce};
use kernel::{
    device::{Bound, Device},
    prelude::*,
    str::CString,
    sync::Arc,
};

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

    /// Has each open file keep this module loaded. A Rust driver can do without.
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

    /// As [`Registration::new`], with these options.
    pub fn register(
        self,
        adapter: &Adapter,
        parent: &Device<Bound>,
        ops: Arc<dyn AdapterOps>,
    ) -> Result<Registration> {
        let (framework, shared) = (Framework::get()?, &adapter.0);
        let number = NodeNumber::reserve(&framework)?;
        let name = CString::try_from_fmt(fmt!("cec{}", number.get()))?;
        let service = Service::start(shared, parent, ops.clone(), &self, number.get())?;
        let node = service.node.clone();

        number.open_as(node.clone());
        let debugfs = debugfs::create(&framework, &name, shared, &*ops)?;
        let devt = framework.region.device_number(number.get());
        let subsystem = framework.subsystem.clone();
        let device = cec_kernel::node::Node::add(subsystem, parent, &name, devt, node)?;
        Ok(Registration {
            _service: service,
            _device: device,
            _debugfs: debugfs,
            number,
        })
    }
}

/// Keeps an adapter in service as a `/dev/cecN`.
///
/// Dropping it sleeps. It ends every transmit, wakes every blocked program and switches the
/// hardware off, and after that no [`AdapterOps`] method runs. An adapter is registered only once.
pub struct Registration {
    // In the order of teardown. The number is last, so that the name is free when the number is.
    _service: Service,
    _device: cec_kernel::node::Node<Node>,
    _debugfs: Subdir,
    number: NodeNumber,
}

impl Registration {
    /// Puts `adapter` into service as a child of `parent`, with `ops` as its hardware. Sleeps, and
    /// `ops` may be called before it returns.
    pub fn new(
        adapter: &Adapter,
        parent: &Device<Bound>,
        ops: Arc<dyn AdapterOps>,
    ) -> Result<Self> {
        Options::default().register(adapter, parent, ops)
    }

    /// The N of `/dev/cecN`.
    pub fn number(&self) -> u32 {
        self.number.get()
    }
}

/// The time in which the core calls a driver.
struct Service {
    node: Arc<Node>,
    framework: Arc<Framework>,
    /// The settings that it started with, if they came from the module's parameter.
    defaults: Option<Debounce>,
    _sleep: SleepWatch<Shared>,
    _timer: timer::Attached<Shared>,
    _work: work::Attached<Shared>,
}

impl Service {
    fn start(
        shared: &Arc<Shared>,
        parent: &Device<Bound>,
        ops: Arc<dyn AdapterOps>,
        options: &Options<'_>,
        number: u32,
    ) -> Result<Self> {
        let work = Work::attach(shared.clone())?;
        let present = shared.update(|state| state.check_present().map(|()| state.config));
        let mut config = shared.checked(present)?;
        config.watchdog_ms = options.watchdog_ms.unwrap_or(config.watchdog_ms);
        config.reports_cancellations = options.reports_cancellations;
        let keys = match config.capabilities.has(Capabilities::RC) {
            true => Keys::register(parent, shared.name.as_cstr())?,
            false => Keys::default(),
        };
        let driver_name = options
            .driver_name
            .unwrap_or(cec_kernel::device::driver_name(parent));
        let node = Node {
            shared: shared.clone(),
            caps: cec_caps {
                driver: Name::new(driver_name).0,
                name: shared.name.0,
                available_log_addrs: config.max_addresses.into(),
                capabilities: config.capabilities.bits(),
                version: LINUX_VERSION_CODE,
            },
            owner: options.owner,
            driver_handles_sleep: options.driver_handles_sleep,
            removed: Default::default(),
        };
        let mut service = Self {
            node: Arc::new(node, GFP_KERNEL)?,
            framework: Framework::get()?,
            defaults: None,
            _sleep: SleepWatch::new(shared.clone())?,
            _timer: Timer::attach(shared.clone()),
            _work: work,
        };
        let debounce = service.first_settings();

        let mut guard = shared.lock_driver();
        *guard.driver = Some(Driver {
            ops,
            shared: shared.clone(),
            quick_transmit: options.quick_transmit,
        });
        // If the hardware fails, that has been logged and programs can try again.
        let _ = guard.apply(|state| {
            state.config = config;
            state.host.keys = keys;
            state.host.log.node = Some(number);
            state.set_debounce(debounce);
        });
        Ok(service)
    }

    /// Those that the connector's last adapter left, or else the defaults.
    fn first_settings(&mut self) -> Debounce {
        let connector = self.node.shared.state.lock().host.connector;
        let left = connector.and_then(|connector| self.framework.legacies.lock().take(connector));
        left.unwrap_or_else(|| {
            *self.defaults.insert(Debounce {
                ms: HPD_DEBOUNCE_MS.get(),
                hold: false,
            })
        })
    }

    /// Keeps the settings for the connector's next adapter, if the user has made any.
    fn leave_settings(&self) {
        let state = self.node.shared.state.lock();
        let (connector, settings) = (state.host.connector, state.debounce());
        drop(state);
        if let Some(connector) = connector.filter(|_| Some(settings) != self.defaults) {
            self.framework.legacies.lock().leave(connector, settings);
        }
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.node.removed.set(true);
        self.leave_settings();
        let mut guard = self.node.shared.lock_driver();
        let (keys, _hardware) = guard.apply(|state| {
            state.remove();
            core::mem::take(&mut state.host.keys)
        });
        let driver = guard.driver.take();
        // Both may sleep as they go, and the driver's own teardown is not to run under the mutex.
        drop(guard);
        drop((driver, keys));
    }
}
