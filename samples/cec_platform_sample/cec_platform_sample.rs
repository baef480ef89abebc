// SPDX-License-Identifier: GPL-2.0

//! A driver for the memory-mapped CEC block of a made-up SoC.

#![forbid(unsafe_code)]

use cec_core::{
    notifier::{self, Following, Takes},
    Adapter, AdapterOps, Capabilities, Frame, LogAddr, LogAddrSet, Options, Outcome, Registration,
    SignalFree, Transmit,
};
use cec_kernel::{
    mmio::Registers,
    reset::Reset,
    series::{
        drivers::{
            device_table, impl_platform_driver, IrqReturn, PlatformDriverWithData, ThreadedHandler,
            ThreadedIrqReturn,
        },
        new_spinlock_irq,
        text::for_kernel,
        Clk, SpinLockIrq,
    },
    shared_irq::{SharedIrq, Trigger},
};
use kernel::{
    device::{Bound, Device},
    io::poll::read_poll_timeout,
    of, platform,
    prelude::*,
    sync::Arc,
    time::Delta,
};

kernel::module_platform_driver! {
    type: Sample,
    name: "cec_platform_sample",
    description: "Sample driver for a memory-mapped HDMI-CEC block",
    license: "GPL",
}

// The match data is how many ticks a second each generation of the block needs.
device_table!(
    of_device_table,
    NODES,
    usize,
    [
        (of::DeviceId::new(for_kernel(c"example,soc2-cec")), 40_000),
        (of::DeviceId::new(for_kernel(c"example,soc-cec")), 20_000),
    ]
);

// The registers. They can only be accessed while the clock runs.
/// 1 starts the block, and reads back once it runs. 0 clears it.
const CONTROL: usize = 0x00;
/// Cycles of the clock in a tick.
const DIVIDER: usize = 0x04;
/// 16 bits: one for each logical address to acknowledge, and the last to hear broadcasts.
const ADDRESSES: usize = 0x08;
/// Writing a bit clears it. The interrupt is asserted while any is set that `MASK` does not have.
const EVENTS: usize = 0x0c;
/// Writing a length and `wait << 8` makes one attempt, after so many free bit periods. 0 stops it.
const SEND: usize = 0x10;
/// 16 bits.
const RX_LEN: usize = 0x14;
const MASK: usize = 0x18;
/// These two have a register of 8 bits for each byte, a word apart.
const TX_DATA: usize = 0x40;
const RX_DATA: usize = 0x80;
const SIZE: usize = 0xc0;

// The bits of `EVENTS`.
/// The block takes no other frame until this is cleared.
const RECEIVED: u32 = 1 << 0;
/// A broadcast came meanwhile.
const OVERRUN: u32 = 1 << 1;
const OUTCOMES: [(u32, Outcome); 4] = [
    (1 << 7, Outcome::Error),
    (1 << 6, Outcome::ArbitrationLost),
    (1 << 5, Outcome::Nack),
    (1 << 4, Outcome::Sent),
];

/// What the callbacks share with the interrupt handler.
#[derive(Default)]
struct Shared {
    is_clocked: bool,
    sending: Option<Transmit>,
}

#[pin_data]
struct Hardware {
    adapter: Adapter,
    registers: Registers,
    clock: Clk,
    reset: Reset,
    ticks_per_second: usize,
    #[pin]
    shared: SpinLockIrq<Shared>,
}

impl Hardware {
    fn handle_events(&self, shared: &mut Shared) {
        let events = self.registers.read32(EVENTS);
        // The result goes first, because the frame may be the reply to it.
        if let Some((_, outcome)) = OUTCOMES.iter().find(|(bit, _)| events & bit != 0) {
            if let Some(transmit) = shared.sending.take() {
                transmit.complete(*outcome);
            }
        }
        if events & RECEIVED != 0 {
            let bytes = core::array::from_fn(|n| self.registers.read8(RX_DATA + 4 * n));
            match Frame::from_prefix(&bytes, self.registers.read16(RX_LEN).into()) {
                Some(frame) => self.adapter.received(&frame),
                None => self.adapter.receive_failed("its length is not 1 to 16"),
            }
        }
        if events & OVERRUN != 0 {
            self.adapter.receive_failed("the buffer was full");
        }
        self.registers.write32(events, EVENTS);
    }

    fn start(&self) -> Result {
        self.reset.set_asserted(false)?;
        let rate = self.clock.rate().as_hz();
        let divider = rate.checked_div(self.ticks_per_second).ok_or(EINVAL)?;
        // The firmware may have left it running.
        self.registers.write32(0, CONTROL);
        self.shared.lock().is_clocked = true;
        self.registers.write32(divider as u32, DIVIDER);
        self.registers.write32(1, CONTROL);
        let read = || Ok(self.registers.read32(CONTROL));
        let (pause, limit) = (Delta::from_micros(50), Delta::from_millis(10));
        read_poll_timeout(read, |control| *control == 1, pause, limit).map(drop)
    }

    fn stop(&self) {
        let mut shared = self.shared.lock();
        if core::mem::take(&mut *shared).is_clocked {
            self.registers.write32(0, CONTROL);
        }
        drop(shared);
        let _ = self.reset.set_asserted(true);
        self.clock.disable_unprepare();
    }
}

impl ThreadedHandler for Hardware {
    fn handle(&self) -> ThreadedIrqReturn {
        let shared = self.shared.lock();
        // Another device may share the line.
        if !shared.is_clocked || self.registers.read32(EVENTS) == 0 {
            return ThreadedIrqReturn::None;
        }
        self.registers.write32(u32::MAX, MASK);
        ThreadedIrqReturn::WakeThread
    }

    fn handle_threaded(&self) -> IrqReturn {
        let mut shared = self.shared.lock();
        if shared.is_clocked {
            self.handle_events(&mut shared);
            self.registers.write32(0, MASK);
        }
        IrqReturn::Handled
    }
}

impl AdapterOps for Hardware {
    /// Also called around a system sleep, in which the block loses its registers.
    fn enable(&self, on: bool) -> Result {
        if !on {
            self.stop();
            return Ok(());
        }
        self.clock.prepare_enable()?;
        self.start().inspect_err(|_| self.stop())
    }

    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        let heard = addresses.with(LogAddr::BROADCAST);
        self.registers.write16(heard.mask(), ADDRESSES);
        Ok(())
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        let wait = match transmit.signal_free() {
            SignalFree::Retry => 3,
            SignalFree::NewInitiator => 5,
            SignalFree::SameInitiator => 7,
        };
        let frame = *transmit.frame();
        for (n, &byte) in frame.bytes().iter().enumerate() {
            self.registers.write8(byte, TX_DATA + 4 * n);
        }
        // Before the hardware starts, because the interrupt can come at once.
        self.shared.lock().sending = Some(transmit);
        self.registers
            .write32(frame.len() as u32 | (wait << 8), SEND);
        Ok(())
    }

    fn timed_out(&self) {
        (self.adapter).log_fault(format_args!("no interrupt came for a transmit"));
        let mut shared = self.shared.lock();
        self.registers.write32(0, SEND);
        // A result that is left in the block would be taken for that of the next frame.
        self.handle_events(&mut shared);
        shared.sending = None;
    }
}

/// Fields are dropped in order, so the block is off before its handler goes.
struct Sample {
    _following: Following,
    _registration: Registration,
    _irq: SharedIrq<Hardware>,
}

impl_platform_driver!(Sample, with_data);

impl PlatformDriverWithData for Sample {
    type Data = usize;
    const COMPATIBLE: Option<of::IdTable<usize>> = Some(&NODES);

    fn bind(platform: &platform::Device<Bound>, ticks: Option<&usize>) -> Result<Self> {
        let device: &Device<Bound> = platform.as_ref();
        let Some(display) = notifier::display_of(device)? else {
            dev_err!(device, "hdmi-phandle is missing\n");
            return Err(EINVAL);
        };
        let capabilities = Capabilities::DEFAULTS | Capabilities::CONNECTOR_INFO;
        let adapter = &Adapter::new(c"sample", capabilities, 4)?;
        let hardware = try_pin_init!(Hardware {
            adapter: adapter.clone(),
            registers: Registers::map(platform, 0, SIZE)?,
            clock: Clk::get(device, Some(c"cec"))?,
            reset: Reset::get_optional(device, None)?,
            ticks_per_second: *ticks.ok_or(ENODEV)?,
            shared <- new_spinlock_irq!(Shared::default()),
        });
        let hardware = Arc::pin_init(hardware, GFP_KERNEL)?;
        let irq = platform.irq_by_index(0)?.irq();
        let irq = SharedIrq::with_thread(irq, Trigger::AS_SET_UP, c"cec", hardware.clone())?;
        let following = notifier::follow(adapter, &display, None, Takes::Everything)?;
        let options = Options::default().quick_transmit();
        Ok(Self {
            _following: following,
            _registration: options.register(adapter, device, hardware)?,
            _irq: irq,
        })
    }
}
