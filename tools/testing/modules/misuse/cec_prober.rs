// SPDX-License-Identifier: GPL-2.0

//! Tries every way to reach past a mapping, on the memory-mapped block of `cec_models`.

#![forbid(unsafe_code)]

use cec_kernel::{
    mmio::Registers,
    series::{
        drivers::{impl_platform_driver, PlatformDriver},
        Clk, SetOnce,
    },
};
use kernel::{device::Bound, devres, platform, prelude::*, sync::Arc};

/// A managed resource that goes after the mapping, because it is made before.
struct Latecomer(SetOnce<Registers>);

impl Drop for Latecomer {
    fn drop(&mut self) {
        if let Some(registers) = self.0.as_ref() {
            registers.write32(1, 0);
            pr_info!("afterwards it reads {}\n", registers.read32(0));
        }
    }
}

kernel::module_platform_driver! {
    type: Prober,
    name: "cec_prober",
    description: "Misuses the wrapper for memory-mapped registers",
    license: "GPL",
}

struct Prober;

impl_platform_driver!(Prober);

impl PlatformDriver for Prober {
    fn bind(device: &platform::Device<Bound>) -> Result<Self> {
        let latecomer = Arc::new(Latecomer(SetOnce::new()), GFP_KERNEL)?;
        devres::register(device.as_ref(), latecomer.clone(), GFP_KERNEL)?;
        let refusal =
            |index, size| Registers::map(device, index, size).map_or_else(Error::to_errno, |_| 0);
        let (absent, small) = (refusal(1, 4), refusal(0, 0x101));
        // Two registers and a half.
        let registers = Registers::map(device, 0, 10)?;
        pr_info!("refused with {absent} {small} {}\n", refusal(0, 4));

        let clock = Clk::get(device.as_ref(), None)?;
        clock.prepare_enable()?;
        let offsets = [0..=0x2000, usize::MAX - 8..=usize::MAX];
        let set = offsets.into_iter().flatten().filter(|offset| {
            registers.write32(1, *offset);
            registers.read32(*offset) != 0
        });
        let set = set.count();
        pr_info!("{set} registers are not 0\n");
        clock.disable_unprepare();
        latecomer.0.populate(registers);
        Ok(Self)
    }
}
