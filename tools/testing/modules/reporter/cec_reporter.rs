// SPDX-License-Identifier: GPL-2.0

//! A driver without a bus that calls its adapter only where it cannot sleep.
//!
//! `WORD NUMBER`, written to `cec_reporter/control` in debugfs, makes one call under a spinlock with
//! interrupts off. With `timer ` before it, a timer's interrupt does that a moment later. Reading
//! the file gives what the last call returned.

#![forbid(unsafe_code)]

use cec_core::{
    Adapter, AdapterOps, Capabilities, Connector, Frame, Line, LogAddrSet, Outcome, PhysAddr,
    Registration, Request, Transmit,
};
use cec_kernel::{
    debugfs::{Dir, TextFile},
    series::{drivers::faux_device, new_spinlock_irq, text::for_kernel, SpinLockIrq},
    timer::{self, Attached, HasTimer, Timer},
};
use cec_protocol::text;
use kernel::{faux, prelude::*, seq_file::SeqFile, seq_print, sync::Arc};

module! {
    type: Reporter,
    name: "cec_reporter",
    description: "Calls the CEC framework in atomic context",
    license: "GPL",
}

const GIVE_POWER_STATUS: u8 = 0x8f;
const REPORT_POWER_STATUS: u8 = 0x90;

type Call = ([u8; 4], u32);

#[derive(Default)]
struct Shared {
    /// A request for the power status stays on the wire until the test ends it.
    sending: Option<Transmit>,
    for_timer: Option<Call>,
    returned: Option<Result<u32>>,
}

#[pin_data]
struct Hardware {
    adapter: Adapter,
    #[pin]
    shared: SpinLockIrq<Shared>,
    #[pin]
    timer: Timer<Self>,
}

impl Hardware {
    fn call(&self, shared: &mut Shared, (word, number): Call) -> Result<u32> {
        let (adapter, now) = (&self.adapter, timer::now());
        match &word {
            b"send" => {
                let request = Request {
                    frame: Frame::new(&[0x40, GIVE_POWER_STATUS]),
                    reply: REPORT_POWER_STATUS,
                    timeout_ms: number,
                    ..Request::default()
                };
                return Ok(adapter.transmit(&request)?.sequence);
            }
            b"pass" | b"take" => {
                let frame = Frame::new(&[0x04, REPORT_POWER_STATUS, number as u8]);
                let mut sequence = None;
                adapter.received_and_offered(&frame.ok_or(EINVAL)?, now, &mut |message| {
                    sequence = Some(message.sequence);
                    &word == b"take"
                });
                return sequence.ok_or(ENOENT);
            }
            b"mask" => return Ok(adapter.state().addresses.mask().into()),
            b"caps" => return Ok(adapter.capabilities().bits()),
            b"done" => shared.sending.take().ok_or(ENOENT)?.complete(Outcome::Sent),
            b"addr" => adapter.set_phys_addr(PhysAddr(number as u16)),
            b"conn" => adapter.set_connector(Some(Connector {
                card: 1,
                id: number,
            })),
            b"line" => adapter.line_changed(Line::Hotplug, number != 0, now, false),
            b"lose" => adapter.receive_failed("as asked"),
            b"warn" => adapter.log_fault(format_args!("fault number {number}")),
            _ => return Err(EINVAL),
        }
        Ok(0)
    }
}

impl HasTimer for Hardware {
    fn timer(&self) -> &Timer<Self> {
        &self.timer
    }

    fn expired(&self) {
        let mut shared = self.shared.lock();
        if let Some(call) = shared.for_timer.take() {
            shared.returned = Some(self.call(&mut shared, call));
        }
    }
}

impl TextFile for Hardware {
    fn show(&self, out: &SeqFile) -> Result {
        let returned = self.shared.lock().returned.ok_or(EAGAIN)??;
        seq_print!(out, "{returned}\n");
        Ok(())
    }

    fn store(&self, written: &[u8]) -> Result {
        let for_timer = written.strip_prefix(b"timer ");
        let (word, number) = (for_timer.unwrap_or(written).split_first_chunk()).ok_or(EINVAL)?;
        let call = (
            *word,
            text::sole_number(number, u32::MAX).map_err(|_| EINVAL)?,
        );
        let mut shared = self.shared.lock();
        if for_timer.is_some() {
            (shared.for_timer, shared.returned) = (Some(call), None);
            self.timer.set(timer::now());
        } else {
            shared.returned = Some(self.call(&mut shared, call));
        }
        Ok(())
    }
}

impl AdapterOps for Hardware {
    fn enable(&self, _: bool) -> Result {
        self.timed_out();
        Ok(())
    }

    fn set_addresses(&self, _: LogAddrSet) -> Result {
        Ok(())
    }

    fn transmit(&self, transmit: Transmit) -> Result {
        match transmit.frame().opcode() {
            // Every address is free.
            None => transmit.complete(Outcome::Nack),
            Some(GIVE_POWER_STATUS) => self.shared.lock().sending = Some(transmit),
            Some(_) => transmit.complete(Outcome::Sent),
        }
        Ok(())
    }

    fn timed_out(&self) {
        self.shared.lock().sending = None;
    }
}

struct Reporter {
    _debugfs: Dir,
    _timer: Attached<Hardware>,
    _registration: Registration,
    _parent: faux::Registration,
}

impl kernel::Module for Reporter {
    fn init(_: &'static ThisModule) -> Result<Self> {
        let parent = faux::Registration::new(for_kernel(c"cec_reporter"), None)?;
        let capabilities = Capabilities::DEFAULTS | Capabilities::CONNECTOR_INFO;
        let adapter = Adapter::new(c"reporter", capabilities, 1)?;
        let hardware = pin_init!(Hardware {
            adapter,
            shared <- new_spinlock_irq!(Shared::default()),
            timer <- Timer::new(),
        });
        let hardware = Arc::pin_init(hardware, GFP_KERNEL)?;
        let (adapter, device) = (&hardware.adapter, faux_device(&parent));
        let registration = Registration::new(adapter, device, hardware.clone())?;
        let mut debugfs = Dir::new(c"cec_reporter");
        debugfs.add(c"control", 0o600, hardware.clone())?;
        Ok(Self {
            _debugfs: debugfs,
            _timer: Timer::attach(hardware),
            _registration: registration,
            _parent: parent,
        })
    }
}
