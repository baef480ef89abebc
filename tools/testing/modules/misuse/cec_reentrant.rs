// SPDX-License-Identifier: GPL-2.0

//! A driver that calls back into the core where it should not, in safe code.
//!
//! Its hardware keeps its own registration, or forgets it. After `CALL CALLBACK` has been written
//! to `cec_reentrant/control` in debugfs, that callback makes that sleeping call once. The file then
//! reads as the call's result. After `CALL locked`, the writer reports an address and makes the call
//! with a mutex that every callback takes. Nobody else is on its bus, and Abort messages never end.

#![forbid(unsafe_code)]

use cec_core::{
    notifier::{self, Following, Takes},
    Adapter, AdapterOps, Capabilities, Frame, Identity, LogAddrSet, Message, Options, Outcome,
    PhysAddr, Registration, Request, State, Transmit,
};
use cec_kernel::{
    debugfs::{Dir, TextFile},
    dw_hdmi,
    series::drivers::{impl_platform_driver, Handler, IrqReturn, PlatformDriver, ThreadedHandler},
    shared_irq::{SharedIrq, Trigger},
};
use kernel::{
    device::Bound,
    module_platform_driver, platform,
    prelude::*,
    seq_file::SeqFile,
    seq_print,
    sync::{new_mutex, Arc, Mutex},
};

module_platform_driver! {
    type: Reentrant,
    name: "cec_reentrant",
    description: "Misuses the CEC driver API",
    license: "GPL",
}

cec_kernel::writable_parameters! {
    static FORGETS: bool = false, "forgets": "bool", "Forget the registration, and do not keep it";
    static KEEPS_IRQS: u32 = 0, "keeps_irqs": "uint", "The hardware keeps its interrupt: 1 a hard one, 2 also one with a thread";
}

const ABORT: u8 = 0xff;

#[pin_data]
struct Hardware {
    adapter: Adapter,
    #[pin]
    registration: Mutex<Option<Registration>>,
    /// What was written, until it has been done.
    #[pin]
    order: Mutex<KVec<u8>>,
    #[pin]
    result: Mutex<Option<Result>>,
    #[pin]
    irqs: Mutex<KVec<SharedIrq<Hardware>>>,
    _farewell: Farewell,
}

struct Farewell;

impl Drop for Farewell {
    fn drop(&mut self) {
        pr_info!("the hardware is freed\n");
    }
}

impl Handler for Hardware {
    fn handle(&self) -> IrqReturn {
        IrqReturn::None
    }
}

impl ThreadedHandler for Hardware {
    fn handle_threaded(&self) -> IrqReturn {
        IrqReturn::None
    }
}

impl Hardware {
    fn call(&self, name: &[u8]) -> Result {
        let request = Request {
            frame: Frame::new(&[0xf0, 0x04]),
            ..Request::default()
        };
        match name {
            b"flush" => self.adapter.flush(),
            b"wait_for_claim" => self.adapter.wait_for_claim(),
            b"set_identity" => self.adapter.set_identity(&Identity::default())?,
            b"transmit_and_wait" => _ = self.adapter.transmit_and_wait(&request)?,
            b"drop" => {
                let registration = self.registration.lock().take();
                drop(registration.ok_or(ENOENT)?);
            }
            _ => return Err(EINVAL),
        }
        Ok(())
    }

    fn visit(&self, callback: &str) -> Result {
        let mut locked = self.order.lock();
        if locked.split(|byte| *byte == b' ').nth(1) == Some(callback.as_bytes()) {
            let order = core::mem::take(&mut *locked);
            drop(locked);
            let result = self.call(&order[..order.len() - callback.len() - 1]);
            *self.result.lock() = Some(result);
        }
        Ok(())
    }
}

impl AdapterOps for Hardware {
    fn enable(&self, _: bool) -> Result {
        self.visit("enable")
    }

    fn set_addresses(&self, _: LogAddrSet) -> Result {
        self.visit("set_addresses")
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        match transmit.frame().opcode() {
            Some(ABORT) => {}
            Some(_) => transmit.complete(Outcome::Sent),
            None => transmit.complete(Outcome::Nack),
        }
        self.visit("transmit")
    }

    fn withdraw(&self) -> Option<Transmit> {
        _ = self.visit("withdraw");
        None
    }

    fn timed_out(&self) {
        _ = self.visit("timed_out");
    }

    fn monitor_all(&self, _: bool) -> Result {
        self.visit("monitor_all")
    }

    fn monitor_pin(&self, _: bool) -> Result {
        self.visit("monitor_pin")
    }

    fn state_changed(&self, _: &State) {
        _ = self.visit("state_changed");
    }

    fn configured(&self) {
        _ = self.visit("configured");
    }

    fn unconfigured(&self) {
        _ = self.visit("unconfigured");
    }

    fn cancelled(&self, _: &Message) {
        _ = self.visit("cancelled");
    }

    fn status(&self, _: &SeqFile) {
        _ = self.visit("status");
    }

    fn error_injection(&self) -> Option<&dyn TextFile> {
        Some(self)
    }
}

impl TextFile for Hardware {
    fn show(&self, _: &SeqFile) -> Result {
        self.visit("error_injection")
    }
}

struct Control(Arc<Hardware>);

impl TextFile for Control {
    fn show(&self, out: &SeqFile) -> Result {
        match *self.0.result.lock() {
            Some(result) => seq_print!(out, "{}", result.map_or_else(Error::to_errno, |()| 0)),
            None => seq_print!(out, "not called"),
        }
        Ok(())
    }

    fn store(&self, written: &[u8]) -> Result {
        if let Some(call) = written.trim_ascii().strip_suffix(b" locked") {
            let _locked = self.0.order.lock();
            self.0.adapter.set_phys_addr(PhysAddr::INVALID);
            self.0.call(call)?;
            let is_current = !self.0.adapter.state().phys_addr.is_valid();
            return is_current.then_some(()).ok_or(EAGAIN);
        }
        Ok((self.0.order.lock()).extend_from_slice(written.trim_ascii(), GFP_KERNEL)?)
    }
}

struct Reentrant {
    _debugfs: Dir,
    _following: Following,
}

impl_platform_driver!(Reentrant);

impl PlatformDriver for Reentrant {
    fn bind(device: &platform::Device<Bound>) -> Result<Self> {
        let monitors = Capabilities::MONITOR_ALL | Capabilities::MONITOR_PIN;
        let capabilities = Capabilities::DEFAULTS | Capabilities::PHYS_ADDR | monitors;
        let adapter = Adapter::new(c"reentrant", capabilities, 1)?;
        let hardware = pin_init!(Hardware {
            adapter,
            registration <- new_mutex!(None),
            order <- new_mutex!(KVec::new()),
            result <- new_mutex!(None),
            irqs <- new_mutex!(KVec::new()),
            _farewell: Farewell,
        });
        let hardware = Arc::pin_init(hardware, GFP_KERNEL)?;
        for nth in 0..KEEPS_IRQS.get() {
            let (number, handler) = (device.irq_by_index(0)?.irq(), hardware.clone());
            let irq = match nth {
                0 => SharedIrq::hard(number, Trigger::AS_SET_UP, c"reentrant", handler),
                _ => SharedIrq::with_thread(number, Trigger::AS_SET_UP, c"reentrant", handler),
            };
            hardware.irqs.lock().push(irq?, GFP_KERNEL)?;
        }
        // Nobody registers this as a display.
        let _following =
            notifier::follow(&hardware.adapter, device.as_ref(), None, Takes::Connector)?;
        // A bridge's block is registered as a child of the display, which stays bound.
        let parent = dw_hdmi::Resources::of(device).map_or(device.as_ref(), |it| it.display);
        let options = Options::default().report_cancellations();
        let registration = options.register(&hardware.adapter, parent, hardware.clone())?;
        match FORGETS.get() {
            true => core::mem::forget(registration),
            false => *hardware.registration.lock() = Some(registration),
        }
        let mut dir = Dir::new(c"cec_reentrant");
        dir.add(c"control", 0o644, Arc::new(Control(hardware), GFP_KERNEL)?)?;
        Ok(Self {
            _debugfs: dir,
            _following,
        })
    }
}
