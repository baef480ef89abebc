// SPDX-License-Identifier: GPL-2.0

//! A CEC adapter on one GPIO, for the `cec-gpio` device-tree binding.

mod watch;

use cec_core::{
    notifier::{self, Following, Takes},
    Adapter, Capabilities, Frame, Line, Nanos, Options, PinEngine, PinOps, Registration,
};
use cec_kernel::{
    device,
    edge_irq::{EdgeIrq, Mask},
    gpio::{AtomicGpio, Direction, Gpio},
    series::{
        atomic::{AtomicFlag, Relaxed},
        drivers::{device_table, impl_platform_driver, PlatformDriver},
        text::for_kernel,
    },
};
use kernel::{
    device::{Bound, Device},
    of, platform,
    prelude::*,
    seq_file::SeqFile,
    seq_print,
    sync::{new_mutex, Arc, Mutex},
};
use watch::Watch;

kernel::module_platform_driver! {
    type: CecGpio,
    name: "cec_gpio_rust",
    description: "HDMI-CEC adapter on a GPIO",
    license: "GPL",
    alias: ["platform:cec_gpio_rust"],
}

device_table!(
    of_device_table,
    NODES,
    [of::DeviceId::new(for_kernel(c"cec-gpio"))]
);

#[pin_data]
struct Wire {
    gpio: AtomicGpio,
    pulling: AtomicFlag,
    mask: Arc<Mask>,
    #[pin]
    edges: Mutex<Option<EdgeIrq<PinEngine>>>,
    watches: [Option<Watch>; 2],
}

impl PinOps for Wire {
    fn is_high(&self) -> bool {
        self.gpio.is_high()
    }

    fn pull(&self, low: bool) {
        // Even setting the direction that a pin already has can end its interrupts.
        if self.pulling.load(Relaxed) != low {
            self.pulling.store(low, Relaxed);
            self.gpio.set(!low);
        }
    }

    fn start(&self) -> bool {
        self.edges.lock().is_some()
    }

    fn renew_interrupt(&self) -> bool {
        let mut edges = self.edges.lock();
        *edges = edges.take().and_then(|edges| edges.renew().ok());
        edges.is_some()
    }

    fn listen(&self, on: bool) {
        self.mask.set(!on);
    }

    fn received_at(&self, adapter: &Adapter, frame: &Frame, at: Nanos) {
        adapter.received_at(frame, at);
    }

    fn status(&self, out: &SeqFile) {
        for watch in self.watches.iter().flatten() {
            let level = if watch.is_high() { "high" } else { "low" };
            seq_print!(out, "{}: {level}\n", watch.label());
        }
    }
}

/// Frees the wire's interrupt when it is dropped. That holds the engine, which holds the wire.
struct Edges(Arc<Wire>);

impl Drop for Edges {
    fn drop(&mut self) {
        *self.0.edges.lock() = None;
    }
}

/// In the order of teardown.
struct CecGpio {
    _display: Option<Following>,
    _registration: Registration,
    _edges: Edges,
}

impl_platform_driver!(CecGpio);

impl PlatformDriver for CecGpio {
    const COMPATIBLE: Option<of::IdTable<()>> = Some(&NODES);

    fn bind(platform: &platform::Device<Bound>) -> Result<Self> {
        let device: &Device<Bound> = platform.as_ref();
        let display = notifier::display_of(device)?;
        let (gpio, irq) = request_wire(device)?;
        let address_source = match display {
            Some(_) => Capabilities::CONNECTOR_INFO,
            None => Capabilities::PHYS_ADDR,
        };
        let capabilities =
            (Capabilities::DEFAULTS.with(PinEngine::CAPABILITIES)).with(address_source);
        let adapter = Adapter::new(device::name(device), capabilities, PinEngine::MAX_ADDRESSES)?;

        let adapter = &adapter;
        let wire = try_pin_init!(Wire {
            gpio,
            pulling: AtomicFlag::new(false),
            mask: Mask::new()?,
            edges <- new_mutex!(None, "cec_gpio_edges"),
            watches: [
                Watch::start(device, adapter, Line::Hotplug)?,
                Watch::start(device, adapter, Line::Power)?,
            ],
        });
        let wire = Arc::pin_init(wire, GFP_KERNEL)?;
        let engine = PinEngine::new(adapter, wire.clone())?;
        let mask = Some(wire.mask.clone());
        let edges = match irq.and_then(|irq| EdgeIrq::request(irq, c"cec", engine.clone(), mask)) {
            Ok(edges) => Some(edges),
            Err(error) if error == EPROBE_DEFER || error == ENOMEM => return Err(error),
            Err(error) => {
                dev_info!(
                    device,
                    "polling the CEC line: it has no interrupt ({error:?})\n"
                );
                None
            }
        };
        wire.mask.set(true);
        *wire.edges.lock() = edges;
        let edges = Edges(wire);

        let follow = |display: &Device| notifier::follow(adapter, display, None, Takes::Everything);
        Ok(Self {
            _display: display.as_deref().map(follow).transpose()?,
            _registration: (Options::default().quick_transmit()).register(
                adapter,
                device,
                engine.ops()?,
            )?,
            _edges: edges,
        })
    }
}

/// The CEC line, and its interrupt.
fn request_wire(device: &Device) -> Result<(AtomicGpio, Result<u32>)> {
    let Some(gpio) = Gpio::request(device, c"cec", Direction::OpenDrain)? else {
        dev_err!(device, "cec-gpios is missing\n");
        return Err(ENOENT);
    };
    let irq = gpio.irq();
    let Some(gpio) = gpio.into_atomic() else {
        dev_err!(
            device,
            "the CEC line's GPIO can sleep, which is too slow for its bits; use one of the SoC's own\n"
        );
        return Err(EINVAL);
    };
    Ok((gpio, irq))
}
