// SPDX-License-Identifier: GPL-2.0

//! A driver that does its worst with the wrappers, in safe code.
//!
//! A word written to `cec_misuse/control` in debugfs picks the misuse, and the write gets its
//! result. Bound to a platform device, it requests that one's interrupt and forgets the guard.
//! As `cec_borrower`, it ties what it can to the device of `cec_lender`.

#![forbid(unsafe_code)]

use cec_kernel::{
    bound::WhileBound,
    debugfs::{Dir, TextFile},
    dw_hdmi,
    edge_irq::{EdgeHandler, EdgeIrq},
    series::{
        drivers::{impl_platform_driver, Handler, IrqReturn, PlatformDriver},
        text::for_kernel,
    },
    shared_irq::{SharedIrq, Trigger},
};
use cec_protocol::text;
use kernel::{
    device::Bound,
    driver, platform,
    prelude::*,
    seq_file::SeqFile,
    sync::Arc,
    time::{delay::fsleep, Delta},
};

module! {
    type: Misuse,
    name: "cec_misuse",
    description: "Misuses the CEC framework's wrappers",
    license: "GPL",
}

struct Control;

impl EdgeHandler for Control {
    fn edge(&self) {}
}

impl Handler for Control {
    fn handle(&self) -> IrqReturn {
        IrqReturn::None
    }
}

impl TextFile for Control {
    fn show(&self, _: &SeqFile) -> Result {
        Ok(())
    }

    fn store(&self, written: &[u8]) -> Result {
        let this = Arc::new(Self, GFP_KERNEL)?;
        let number = |text| text::sole_number(text, u32::MAX).map_err(|_| EINVAL);
        match written.trim_ascii().split_first_chunk().ok_or(EINVAL)? {
            (b"mode", mode) => Dir::new(c"cec_mode").add(c"entry", number(mode)? as u16, this),
            (b"file", _) => {
                let file = Arc::new(Dir::shared(c"sleep_time"), GFP_KERNEL)?;
                file.subdir(c"below").add(c"entry", 0o444, this)
            }
            (b"gone", _) => {
                let owner = Dir::new(c"cec_gone");
                let shared = Arc::new(Dir::shared(c"cec_gone"), GFP_KERNEL)?;
                let mut orphan = shared.subdir(c"before");
                orphan.add(c"entry", 0o444, this.clone())?;
                drop(owner);
                // Long enough for what was removed to be freed.
                fsleep(Delta::from_millis(100));
                orphan.add(c"late", 0o444, this.clone())?;
                shared.subdir(c"after").add(c"entry", 0o444, this)
            }
            (b"edge", irq) => EdgeIrq::request(number(irq)?, c"misuse", this, None).map(drop),
            (b"line", irq) => {
                SharedIrq::hard(number(irq)?, Trigger::AS_SET_UP, c"misuse", this).map(drop)
            }
            _ => Err(EINVAL),
        }
    }
}

struct Hoarder;

impl_platform_driver!(Hoarder);

impl PlatformDriver for Hoarder {
    fn bind(device: &platform::Device<Bound>) -> Result<Self> {
        let (number, handler) = (
            device.irq_by_index(0)?.irq(),
            Arc::new(Control, GFP_KERNEL)?,
        );
        core::mem::forget(SharedIrq::hard(
            number,
            Trigger::AS_SET_UP,
            c"misuse",
            handler,
        )?);
        Ok(Self)
    }
}

struct Borrower {
    _on_the_bridge: Option<WhileBound<()>>,
}

impl_platform_driver!(Borrower);

impl PlatformDriver for Borrower {
    fn bind(device: &platform::Device<Bound>) -> Result<Self> {
        let Ok(bridge) = dw_hdmi::Resources::of(device) else {
            let number = device.irq_by_index(0)?.irq();
            let handler = Arc::new(Control, GFP_KERNEL)?;
            SharedIrq::hard(number, Trigger::AS_SET_UP, c"misuse", handler)?;
            return Ok(Self {
                _on_the_bridge: None,
            });
        };
        let set = (0..=u16::MAX).filter(|register| {
            bridge.block.write(*register, 1);
            bridge.block.read(*register) != 0
        });
        let set = set.count();
        pr_info!("{set} registers are not 0\n");
        Ok(Self {
            _on_the_bridge: Some(WhileBound::new(bridge.display, ())?),
        })
    }
}

#[pin_data]
struct Misuse {
    _debugfs: Dir,
    #[pin]
    _driver: driver::Registration<platform::Adapter<Hoarder>>,
    #[pin]
    _borrower: driver::Registration<platform::Adapter<Borrower>>,
}

impl kernel::InPlaceModule for Misuse {
    fn init(module: &'static ThisModule) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            _debugfs: {
                let mut dir = Dir::new(c"cec_misuse");
                dir.add(c"control", 0o200, Arc::new(Control, GFP_KERNEL)?)?;
                dir
            },
            _driver <- driver::Registration::new(for_kernel(c"cec_misuse"), module),
            _borrower <- driver::Registration::new(for_kernel(c"cec_borrower"), module),
        })
    }
}
