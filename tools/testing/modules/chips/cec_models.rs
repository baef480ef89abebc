// SPDX-License-Identifier: GPL-2.0

//! A port of the simulated bus, for the models in C. `models.h` declares these functions.

use cec_kernel::{
    series::{new_spinlock_irq, SpinLockIrq},
    timer::{self, HasTimer, Timer},
};
use cec_protocol::{Fifo, Frame, LogAddrSet, Outcome, SignalFree};
use cec_sim::{Listener, Port};
use kernel::{prelude::*, sync::Arc};

#[derive(Clone, Copy)]
#[repr(C)]
struct Callbacks {
    received: unsafe extern "C" fn(*const u8, u8),
    sent: extern "C" fn(u8),
}

#[derive(Clone, Copy)]
enum Event {
    Received(Frame),
    Sent(Outcome),
}

/// Calls the model from a timer of its own, because a [`Listener`] may not use its port.
#[pin_data]
struct Relay {
    callbacks: Callbacks,
    /// The wire brings at most one of each kind before the timer has run.
    #[pin]
    events: SpinLockIrq<Fifo<Event>>,
    #[pin]
    timer: Timer<Self>,
}

impl Relay {
    fn post(&self, event: Event) {
        kernel::warn_on!(!self.events.lock().push_back(event));
        self.timer.set(timer::now());
    }

    fn next(&self) -> Option<Event> {
        self.events.lock().pop_front()
    }
}

impl Listener for Relay {
    fn received(&self, frame: &Frame) {
        self.post(Event::Received(*frame));
    }

    fn sent(&self, outcome: Outcome, _attempts: u8) {
        self.post(Event::Sent(outcome));
    }
}

impl HasTimer for Relay {
    fn timer(&self) -> &Timer<Self> {
        &self.timer
    }

    fn expired(&self) {
        let Callbacks { received, sent } = self.callbacks;
        while let Some(event) = self.next() {
            match event {
                // SAFETY: The frame has that many bytes.
                Event::Received(frame) => unsafe {
                    received(frame.bytes().as_ptr(), frame.len() as u8)
                },
                Event::Sent(Outcome::Sent) => sent(0),
                Event::Sent(Outcome::ArbitrationLost) => sent(1),
                Event::Sent(Outcome::Nack) => sent(2),
                Event::Sent(Outcome::LowDrive | Outcome::Error) => sent(3),
            }
        }
    }
}

/// In the order of teardown: a running callback may still use the port.
struct Connection {
    _timer: timer::Attached<Relay>,
    port: Port,
}

fn connect(callbacks: Callbacks) -> Result<KBox<Connection>> {
    let events = Fifo::new(4).or(Err(ENOMEM))?;
    let relay = pin_init!(Relay {
        callbacks,
        events <- new_spinlock_irq!(events),
        timer <- Timer::new(),
    });
    let relay = Arc::pin_init(relay, GFP_KERNEL)?;
    let connection = Connection {
        _timer: Timer::attach(relay.clone()),
        port: Port::connect(relay)?,
    };
    Ok(KBox::new(connection, GFP_KERNEL)?)
}

#[no_mangle]
extern "C" fn bus_connect(callbacks: &Callbacks) -> *mut Connection {
    connect(*callbacks).map_or_else(Error::to_ptr, KBox::into_raw)
}

/// # Safety
///
/// `connection` must come from [`bus_connect`], and not be used again.
#[no_mangle]
unsafe extern "C" fn bus_disconnect(connection: *mut Connection) {
    // SAFETY: By the function's requirement.
    drop(unsafe { KBox::from_raw(connection) });
}

#[no_mangle]
extern "C" fn bus_listen(connection: &Connection, on: bool, addresses: u16) {
    let port = &connection.port;
    port.set_listening(on);
    port.set_addresses(LogAddrSet::from_mask(addresses & 0x7fff));
}

#[no_mangle]
extern "C" fn bus_monitor(connection: &Connection, on: bool) {
    connection.port.set_monitoring(on);
}

/// Returns whether the bus took the frame.
#[no_mangle]
extern "C" fn bus_send(
    connection: &Connection,
    bytes: &[u8; Frame::MAX_LEN],
    len: u8,
    wait: u8,
    attempts: u8,
) -> bool {
    let wait = match wait {
        0 => SignalFree::Retry,
        1 => SignalFree::NewInitiator,
        _ => SignalFree::SameInitiator,
    };
    Frame::from_prefix(bytes, len.into())
        .is_some_and(|frame| connection.port.send(frame, wait, attempts).is_ok())
}

#[no_mangle]
extern "C" fn bus_cancel(connection: &Connection) {
    connection.port.cancel();
}
