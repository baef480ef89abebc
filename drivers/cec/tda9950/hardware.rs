// SPDX-License-Identifier: GPL-2.0

//! Running the chip: its interrupt, the core's calls, and recovery from its faults.
//!
//! The chip retries by itself, and holds its interrupt line low while its mailbox has a message.
//! Where only the edge interrupts, a message that is left there silences the chip for good, so every
//! path empties the mailbox.
//!
//! Inside a TDA998x the line stays masked for the bridge too until the handler has returned, and
//! the bridge waits only 100 ms for a block of the EDID. So the handler never waits for the chip.
//! It leaves what it could not finish to the recovery work.

use crate::chip::{Chip, Fault, Message, BUSY, HAS_ERROR, HAS_MESSAGE, RESET_TIME};
use cec_core::{AdapterOps, LogAddrSet, Outcome, Transmit, TxReport};
use cec_kernel::{
    new_work,
    series::drivers::{Handler, IrqReturn},
    tda998x::Power,
    timer::{self, HasTimer, Timer},
    work::{HasWork, Work},
};
use kernel::{
    prelude::*,
    sync::{new_mutex, Mutex},
    time::{delay::fsleep, Delta},
};

/// The pause before the chip is asked again.
const PAUSE: Delta = Delta::from_millis(20);
/// So many pauses outlast the longest frame.
const BUSY_PAUSES: u32 = 25;
/// The pause between attempts at recovery doubles so often, to 2.56 s.
const DOUBLINGS: u32 = 7;
/// More messages in a row than the wire can bring.
const BURST: u32 = 16;

#[derive(Default)]
struct State {
    on: bool,
    /// The chip's registers may not be what they should be.
    needs_restart: bool,
    /// The chip answers no transfer.
    resetting: bool,
    /// How often recovery has been put off since it last succeeded, up to [`DOUBLINGS`].
    setbacks: u32,
    addresses: LogAddrSet,
    /// The frame in the chip, and the attempts that it gets.
    sending: Option<(Transmit, u8)>,
}

impl State {
    fn finish(&mut self, outcome: Outcome) {
        if let Some((transmit, attempts)) = self.sending.take() {
            transmit.complete(TxReport::after_retries(outcome, attempts));
        }
    }
}

#[pin_data]
pub(crate) struct Hardware {
    chip: Chip,
    power: Option<Power>,
    /// Held by all but the handler, also while they wait for the chip. Taken before `state`.
    #[pin]
    turn: Mutex<()>,
    /// Held over every exchange with the chip, and over no wait.
    #[pin]
    state: Mutex<State>,
    #[pin]
    recovery: Work<Self>,
    #[pin]
    next_recovery: Timer<Self>,
}

impl Hardware {
    pub(crate) fn new(chip: Chip, power: Option<Power>) -> impl PinInit<Self> {
        pin_init!(Self {
            chip,
            power,
            turn <- new_mutex!(()),
            state <- new_mutex!(State::default()),
            recovery <- new_work!("tda9950_recovery"),
            next_recovery <- Timer::new(),
        })
    }

    /// Reads the chip's version, and stops it in case the boot loader has left it running.
    pub(crate) fn identify(&self) -> Result<u8> {
        self.power_on()?;
        let version = self.chip.version();
        self.switch_off().and(version)
    }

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
    fn settle(&self) -> Result {
        for _ in 0..BUSY_PAUSES {
            if self.drain(&mut self.state.lock())? & BUSY == 0 {
                return Ok(());
            }
            fsleep(PAUSE);
        }
        (self.chip.adapter).log_fault(format_args!("the chip stays busy"));
        self.state.lock().needs_restart = true;
        Err(EBUSY)
    }

    /// Resets the chip, and starts it with its addresses.
    fn restart(&self) -> Result {
        let mut state = self.state.lock();
        state.finish(Outcome::Error);
        (state.on, state.resetting) = (true, true);
        drop(state);
        // A reset that the bus reports as failed may have begun, and then the chip is deaf.
        let reset = || {
            let result = self.chip.reset();
            fsleep(RESET_TIME);
            result
        };
        let was_reset = reset().or_else(|_| reset());
        let mut state = self.state.lock();
        let started = was_reset.and_then(|()| self.chip.start(state.addresses));
        (state.resetting, state.needs_restart) = (false, started.is_err());
        started
    }

    /// Follows an exchange that ended as `so_far`: restarts the chip if it needs that, and has what
    /// still fails tried again.
    fn recover(&self, so_far: Result) -> Result {
        let needs_restart = self.state.lock().needs_restart;
        let result = match needs_restart {
            true => self.restart(),
            false => so_far,
        };
        let mut state = self.state.lock();
        if result.is_ok() {
            state.setbacks = 0;
        } else {
            let pause = (PAUSE.as_nanos() as u64) << state.setbacks;
            self.next_recovery.set(timer::now() + pause);
            state.setbacks = DOUBLINGS.min(state.setbacks + 1);
        }
        result
    }

    fn power_on(&self) -> Result {
        self.power.as_ref().map_or(Ok(()), Power::on)
    }

    fn switch_off(&self) -> Result {
        // A message that is left behind would keep a shared line asserted.
        let stopped = self.chip.stop().and_then(|()| self.settle());
        *self.state.lock() = State::default();
        stopped.and(self.power.as_ref().map_or(Ok(()), Power::off))
    }
}

impl Handler for Hardware {
    fn handle(&self) -> IrqReturn {
        let mut state = self.state.lock();
        if !state.on || state.resetting {
            return IrqReturn::None;
        }
        let drained = self.drain(&mut state);
        if drained.is_err() || state.needs_restart {
            self.recovery.queue();
        }
        drop(state);
        match drained {
            Ok(status) if status & (HAS_MESSAGE | HAS_ERROR) == 0 => return IrqReturn::None,
            Ok(_) => {}
            // A level-triggered line interrupts again at once.
            Err(_) => fsleep(PAUSE),
        }
        IrqReturn::Handled
    }
}

impl HasWork for Hardware {
    fn work(&self) -> &Work<Self> {
        &self.recovery
    }

    fn run(&self) {
        let _turn = self.turn.lock();
        let mut state = self.state.lock();
        if state.on {
            let drained = self.drain(&mut state).map(drop);
            drop(state);
            // A failure has been logged.
            let _ = self.recover(drained);
        }
    }
}

impl HasTimer for Hardware {
    fn timer(&self) -> &Timer<Self> {
        &self.next_recovery
    }

    fn expired(&self) {
        self.recovery.queue();
    }
}

impl AdapterOps for Hardware {
    fn enable(&self, on: bool) -> Result {
        let _turn = self.turn.lock();
        if !on {
            return self.switch_off();
        }
        self.power_on()?;
        (self.restart()).or_else(|error| self.switch_off().and(Err(error)))
    }

    fn set_addresses(&self, addresses: LogAddrSet) -> Result {
        let _turn = self.turn.lock();
        let mut state = self.state.lock();
        state.addresses = addresses;
        self.chip.set_addresses(addresses).inspect_err(|_| {
            state.needs_restart = true;
            self.recovery.queue();
        })
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        let _turn = self.turn.lock();
        // A frame that was given up may still be in the chip, and its result is not this one's.
        self.recover(self.settle())?;
        let mut state = self.state.lock();
        let attempts = self.chip.send(transmit.frame(), transmit.attempts())?;
        state.sending = Some((transmit, attempts));
        Ok(())
    }

    fn timed_out(&self) {
        (self.chip.adapter).log_fault(format_args!("no result came for a transmit"));
        let _turn = self.turn.lock();
        let mut state = self.state.lock();
        // Perhaps only the interrupt was lost.
        let drained = self.drain(&mut state).map(drop);
        state.needs_restart |= state.sending.take().is_some();
        drop(state);
        // A failure has been logged.
        let _ = self.recover(drained);
    }
}
