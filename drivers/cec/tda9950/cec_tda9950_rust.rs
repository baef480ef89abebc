// SPDX-License-Identifier: GPL-2.0

//! The NXP TDA9950, alone or inside a TDA998x HDMI transmitter.
//!
//! The chip retries by itself, and holds its interrupt line low while its mailbox has a message.
//! Where only the edge interrupts, a message that is left there silences the chip for good. So the
//! handler does not return before the mailbox is empty, and every other path empties it too.

#![forbid(unsafe_code)]

mod chip;

use cec_core::{
    notifier::{self, Following, Takes},
    Adapter, AdapterOps, Capabilities, LogAddrSet, Outcome, Registration, Transmit, TxReport,
};
use cec_kernel::{
    i2c::{self, Link},
    shared_irq::{SharedIrq, Trigger},
    tda998x::{Power, Resources, CLIENT_NAME},
};
use chip::{Chip, Fault, Message, BUSY, HAS_ERROR, HAS_MESSAGE};
use kernel::{
    device::{Bound, Core, Device},
    devres,
    i2c::{DeviceId, I2cClient, IdTable},
    irq::{Handler, IrqReturn},
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
    time::{delay::fsleep, Delta},
};

/// The pause before the chip is asked again.
const PAUSE: Delta = Delta::from_millis(20);
/// So many pauses outlast the longest frame.
const BUSY_PAUSES: u32 = 25;
/// More messages in a row than the wire can bring.
const BURST: u32 = 16;

#[derive(Default)]
struct State {
    on: bool,
    /// The chip's registers may not be what they should be.
    needs_restart: bool,
    addresses: LogAddrSet,
    /// The frame in the chip, and the attempts that it gets.
    sending: Option<(Transmit, u8)>,
}

#[pin_data]
struct Hardware {
    chip: Chip,
    power: Option<Power>,
    /// Held over every exchange with the chip, but not over [`Power::on`].
    #[pin]
    state: Mutex<State>,
}

impl State {
    fn finish(&mut self, outcome: Outcome) {
        if let Some((transmit, attempts)) = self.sending.take() {
            transmit.complete(TxReport::after_retries(outcome, attempts));
        }
    }
}

impl Hardware {
    /// Passes on all that the chip has to tell. Returns the status bits that it had at first.
    fn drain(&self, state: &mut State) -> Result<u8> {
        let first = self.chip.status()?;
        let (adapter, mut status) = (&self.chip.adapter, first);
        for _ in 0..BURST {
            if status & HAS_ERROR != 0 {
                match self.chip.last_error()? {
                    Fault::LostFrame(why) => adapter.receive_failed(why),
                    Fault::WatchdogReset => self.found_reset(state),
                }
            }
            if status & HAS_MESSAGE == 0 {
                return Ok(first);
            }
            match self.chip.take_message() {
                Ok(Message::Result(outcome)) => state.finish(outcome),
                Ok(Message::WasOff) => self.found_reset(state),
                Ok(Message::Received(frame)) => adapter.received(&frame),
                Ok(Message::Error) => {}
                Ok(Message::Malformed) => adapter.receive_failed("the mailbox held nonsense"),
                Err(_) => adapter.receive_failed("a read of the mailbox broke off"),
            }
            status = self.chip.status()?;
        }
        adapter.log_fault(format_args!("the mailbox does not empty"));
        state.needs_restart = true;
        Err(EIO)
    }

    fn found_reset(&self, state: &mut State) {
        (self.chip.adapter).log_fault(format_args!("the chip has reset itself"));
        state.needs_restart = true;
        state.finish(Outcome::Error);
    }

    /// Waits until the chip has no frame, and has given the result of its last.
    fn settle(&self, state: &mut State) -> Result {
        for _ in 0..BUSY_PAUSES {
            if self.drain(state)? & BUSY == 0 {
                return Ok(());
            }
            fsleep(PAUSE);
        }
        (self.chip.adapter).log_fault(format_args!("the chip stays busy"));
        state.needs_restart = true;
        Err(EBUSY)
    }

    fn restart_if_needed(&self, state: &mut State) -> Result {
        if state.needs_restart {
            state.finish(Outcome::Error);
            self.chip.start(state.addresses)?;
            state.needs_restart = false;
        }
        Ok(())
    }

    fn power_on(&self) -> Result {
        self.power.as_ref().map_or(Ok(()), Power::on)
    }

    fn switch_off(&self) -> Result {
        let mut state = self.state.lock();
        // A message that is left behind would keep a shared line asserted.
        let stopped = self.chip.stop().and_then(|()| self.settle(&mut state));
        *state = State::default();
        stopped.and(self.power.as_ref().map_or(Ok(()), Power::off))
    }
}

impl Handler for Hardware {
    fn handle(&self) -> IrqReturn {
        let mut result = IrqReturn::None;
        loop {
            let mut state = self.state.lock();
            if !state.on {
                return result;
            }
            let drained = self.drain(&mut state);
            match self.restart_if_needed(&mut state).and(drained) {
                Ok(status) if status & (HAS_MESSAGE | HAS_ERROR) == 0 => return result,
                Ok(_) => return IrqReturn::Handled,
                // It has been logged. Switching off, which unbinding begins with, ends the loop.
                Err(_) => result = IrqReturn::Handled,
            }
            drop(state);
            fsleep(PAUSE);
        }
    }
}

impl AdapterOps for Hardware {
    fn enable(&self, on: bool) -> Result {
        if !on {
            return self.switch_off();
        }
        self.power_on()?;
        let mut state = self.state.lock();
        let started = self.chip.start(LogAddrSet::EMPTY);
        state.on = started.is_ok();
        drop(state);
        started.or_else(|error| self.switch_off().and(Err(error)))
    }

    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        let mut state = self.state.lock();
        state.addresses = addresses;
        (self.chip.set_addresses(addresses)).inspect_err(|_| state.needs_restart = true)
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        let mut state = self.state.lock();
        // A frame that was given up may still be in the chip, and its result is not this one's.
        let settled = self.settle(&mut state);
        match state.needs_restart {
            true => self.restart_if_needed(&mut state)?,
            false => settled?,
        }
        let attempts = self.chip.send(transmit.frame(), transmit.attempts())?;
        state.sending = Some((transmit, attempts));
        Ok(())
    }

    fn timed_out(&self) {
        (self.chip.adapter).log_fault(format_args!("no result came for a transmit"));
        let mut state = self.state.lock();
        // Perhaps only the interrupt was lost. Errors are logged, and the next transmit tries again.
        let _ = self.drain(&mut state);
        state.needs_restart |= state.sending.take().is_some();
        let _ = self.restart_if_needed(&mut state);
    }
}

/// In the order of teardown: the chip is off before its handler goes.
struct Service {
    _following: Option<Following>,
    _registration: Registration,
    _irq: SharedIrq<Hardware>,
}

struct Tda9950;

kernel::i2c_device_table!(IDS, (), [(DeviceId::new(CLIENT_NAME), ())]);

impl kernel::i2c::Driver for Tda9950 {
    type IdInfo = ();
    type Data<'bound> = Self;
    const I2C_ID_TABLE: Option<IdTable<()>> = Some(&IDS);

    fn probe<'bound>(
        client: &'bound I2cClient<Core<'_>>,
        _: Option<&'bound ()>,
    ) -> impl PinInit<Self, Error> + 'bound {
        let device: &Device<Bound> = client.as_ref();
        let Some(irq) = i2c::irq(client) else {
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
        let hardware = pin_init!(Hardware { chip, power, state <- new_mutex!(State::default()) });
        let hardware = Arc::pin_init(hardware, GFP_KERNEL)?;

        // The boot loader may have left it running.
        hardware.power_on()?;
        let version = hardware.chip.version();
        let version = hardware.switch_off().and(version)?;
        dev_info!(device, "version {}.{}\n", version >> 4, version & 0xf);

        let irq = SharedIrq::threaded(irq, trigger, CLIENT_NAME, hardware.clone())?;
        let follow = |display| notifier::follow(&adapter, display, None, Takes::Everything);
        let following = display.as_deref().map(follow).transpose()?;
        let registration = Registration::new(&adapter, bridge.unwrap_or(device), hardware)?;
        let service = Service {
            _following: following,
            _registration: registration,
            _irq: irq,
        };
        // The I2C core releases resources before it drops a driver's data, and the last goes first.
        devres::register(device, service, GFP_KERNEL).map(|()| Self)
    }
}

kernel::module_i2c_driver! {
    type: Tda9950,
    name: "cec_tda9950_rust",
    description: "NXP TDA9950 CEC controller",
    license: "GPL",
}
