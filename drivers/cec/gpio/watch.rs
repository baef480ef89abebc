// SPDX-License-Identifier: GPL-2.0

//! The optional hotplug and 5 V lines, whose changes become events.

use cec_core::{Adapter, Line};
use cec_kernel::{
    edge_irq::{EdgeHandler, EdgeIrq},
    gpio::{Direction, Gpio},
    series::text::shown,
    timer,
};
use kernel::{
    device::Device,
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

#[pin_data]
struct Level {
    adapter: Adapter,
    line: Line,
    gpio: Gpio,
    /// What was last reported.
    #[pin]
    high: Mutex<Option<bool>>,
}

impl EdgeHandler for Level {
    // These lines are slow, and may be on an I2C expander.
    const SLEEPS: bool = true;

    fn edge(&self) {
        let (at, mut reported) = (timer::now(), self.high.lock());
        match self.gpio.is_high() {
            Ok(high) if reported.replace(high) == Some(high) => {}
            Ok(high) => self.adapter.line_changed(self.line, high, at, false),
            Err(error) => (self.adapter).log_fault(format_args!("cannot read a GPIO: {error:?}")),
        }
    }
}

/// Reports a line's changes until it is dropped.
pub(crate) struct Watch {
    _irq: EdgeIrq<Level>,
    level: Arc<Level>,
}

impl Watch {
    /// `None` if `device` does not have the line.
    pub(crate) fn start(device: &Device, adapter: &Adapter, line: Line) -> Result<Option<Self>> {
        let name = if line == Line::Hotplug { c"hpd" } else { c"v5" };
        let Some(gpio) = Gpio::request(device, name, Direction::Input)? else {
            return Ok(None);
        };
        let irq = gpio.irq().inspect_err(|error| {
            if *error != EPROBE_DEFER {
                dev_err!(device, "the {} line has no interrupt\n", shown(name));
            }
        })?;
        let level = pin_init!(Level {
            adapter: adapter.clone(),
            line,
            gpio,
            high <- new_mutex!(None),
        });
        let level = Arc::pin_init(level, GFP_KERNEL)?;
        let irq = EdgeIrq::request(irq, name, level.clone(), None)?;
        level.edge();
        Ok(Some(Self { _irq: irq, level }))
    }

    pub(crate) fn is_high(&self) -> bool {
        *self.level.high.lock() == Some(true)
    }

    /// Its name in `status`, as the C driver has it.
    pub(crate) fn label(&self) -> &'static str {
        match self.level.line {
            Line::Hotplug => "hpd",
            _ => "5V",
        }
    }
}
