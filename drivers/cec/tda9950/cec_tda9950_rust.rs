// SPDX-License-Identifier: GPL-2.0

//! The NXP TDA9950, alone or inside a TDA998x HDMI transmitter.

#![forbid(unsafe_code)]

mod chip;
mod hardware;

use cec_core::{
    notifier::{self, Following, Takes},
    Adapter, Capabilities, Registration,
};
use cec_kernel::{
    i2c::{self, Link},
    series::drivers::device_table,
    shared_irq::{SharedIrq, Trigger},
    tda998x::{Resources, CLIENT_NAME},
    timer::{self, Timer},
    work::{self, Work},
};
use chip::Chip;
use hardware::Hardware;
use kernel::{
    device::{Bound, Core, Device},
    devres,
    i2c::{DeviceId, I2cClient, IdTable},
    prelude::*,
    sync::Arc,
};

/// What a bound chip holds, in the order of teardown: the chip is off before its handler goes.
struct Binding {
    _following: Option<Following>,
    _registration: Registration,
    _irq: SharedIrq<Hardware>,
    _recovery: work::Attached<Hardware>,
    _next_recovery: timer::Attached<Hardware>,
}

struct Tda9950;

device_table!(i2c_device_table, IDS, [DeviceId::new(CLIENT_NAME)]);

impl kernel::i2c::Driver for Tda9950 {
    type IdInfo = ();
    type Data<'bound> = Self;
    const I2C_ID_TABLE: Option<IdTable<()>> = Some(&IDS);

    fn probe<'bound>(
        client: &'bound I2cClient<Core<'_>>,
        _: Option<&'bound ()>,
    ) -> impl PinInit<Self, Error> + 'bound {
        let device: &Device<Bound> = client.as_ref();
        let Some(irq) = i2c::try_irq(client)? else {
            dev_err!(device, "the chip has no interrupt\n");
            return Err(ENXIO);
        };
        let (power, trigger, bridge) = match Resources::claim(client)? {
            Some(bridge) => (Some(bridge.power), bridge.trigger, bridge.display),
            None => (None, Trigger::FALLING, None),
        };
        let display = match bridge {
            Some(bridge) => Some(bridge.into()),
            None => notifier::display_of(device)?,
        };
        let capabilities = Capabilities::DEFAULTS.with(match display {
            Some(_) => Capabilities::CONNECTOR_INFO,
            None => Capabilities::PHYS_ADDR,
        });
        let adapter = Adapter::new(CLIENT_NAME, capabilities, 4)?;
        let chip = Chip {
            link: Link::new(client)?,
            adapter: adapter.clone(),
        };
        let hardware = Arc::pin_init(Hardware::new(chip, power), GFP_KERNEL)?;
        let version = hardware.identify()?;
        dev_info!(device, "version {}.{}\n", version >> 4, version & 0xf);

        let next_recovery = Timer::attach(hardware.clone());
        let recovery = Work::attach(hardware.clone())?;
        let irq = SharedIrq::threaded(irq, trigger, CLIENT_NAME, hardware.clone())?;
        let follow = |display| notifier::follow(&adapter, display, None, Takes::Everything);
        let following = display.as_deref().map(follow).transpose()?;
        let registration = Registration::new(&adapter, bridge.unwrap_or(device), hardware)?;
        let binding = Binding {
            _following: following,
            _registration: registration,
            _irq: irq,
            _recovery: recovery,
            _next_recovery: next_recovery,
        };
        // The I2C core releases resources before it drops a driver's data, and the last goes first.
        devres::register(device, binding, GFP_KERNEL).map(|()| Self)
    }
}

kernel::module_i2c_driver! {
    type: Tda9950,
    name: "cec_tda9950_rust",
    description: "NXP TDA9950 CEC controller",
    license: "GPL",
}
