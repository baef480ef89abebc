// SPDX-License-Identifier: GPL-2.0

//! An adapter with everything that the kernel would put around it, in virtual time.

mod bus;
mod driver;
mod host;
mod room;

pub use bus::{Bus, Fault, Twin};
use driver::Driver;
pub use host::{Effects, Log, ModelHost};
pub use room::Room;

use cec_protocol::*;

/// How far the one call to the driver has got. Other inputs can arrive at each stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Fetched(Command),
    Made(Command, bool),
}

pub struct Rig {
    pub adapter: Box<Adapter<ModelHost>>,
    pub driver: Driver,
    pub call: Option<Call>,
    /// The addresses that other devices acknowledge.
    pub bus: LogAddrSet,
    /// Every frame that [`Self::attempt`] put on the wire.
    pub wire: Vec<Frame>,
    pub suspended: bool,
}

impl Rig {
    pub fn new(config: Config) -> Self {
        Self {
            adapter: Adapter::new(ModelHost::default(), config).unwrap(),
            driver: Driver::new(config),
            call: None,
            bus: LogAddrSet::EMPTY.with(LogAddr::TV),
            wire: Vec::new(),
            suspended: false,
        }
    }

    pub fn now(&self) -> Nanos {
        self.adapter.host.now
    }

    /// Opens a handle. The log gets whatever is stored in its queue.
    pub fn open(&mut self) -> (HandleId, Log<Message>) {
        let log = Log::default();
        let id = self
            .adapter
            .open((HandleId(usize::MAX), log.clone()))
            .unwrap();
        self.handle(id).waiters.0 = id;
        (id, log)
    }

    pub fn handle(&mut self, id: HandleId) -> &mut Handle<ModelHost> {
        self.adapter.handles.get(id).unwrap()
    }

    pub fn receive(&mut self, frame: &Frame) {
        if let Some(admitted) = self.adapter.admit(frame, self.now()) {
            self.adapter.dispatch(&admitted);
        }
    }

    pub fn set_tv_settings(&mut self, settings: TvSettings) {
        self.adapter.change_tv(|tv, _| tv.set_settings(settings));
    }

    /// A removed adapter no longer listens, so it cannot be blamed for a loss of power.
    fn set_hotplug(&mut self, address: PhysAddr) {
        if self.adapter.check_present().is_ok() {
            self.driver.set_hotplug(address.is_valid());
        }
    }

    pub fn report_phys_addr(&mut self, address: PhysAddr) {
        self.set_hotplug(address);
        self.adapter.report_phys_addr(address);
    }

    pub fn set_phys_addr(&mut self, address: PhysAddr) {
        self.set_hotplug(address);
        self.adapter.set_phys_addr(address);
    }

    pub fn set_suspended(&mut self, suspended: bool) {
        self.suspended = suspended;
        self.adapter.power(if suspended {
            Power::SuspendedOff
        } else {
            Power::Resumed
        });
    }

    pub fn prepare_for_sleep(&mut self) {
        self.driver.may_be_hurried = true;
        self.adapter.power(Power::Frozen);
    }

    /// The same, for a sleep that the TV is to follow.
    pub fn prepare_for_absence(&mut self) {
        self.adapter.power(Power::UserLeaves);
        self.prepare_for_sleep();
    }

    pub fn wake_up(&mut self) {
        self.driver.may_be_hurried &= self.driver.held.is_some();
        self.adapter.power(Power::Awake);
    }

    /// Takes the call to the driver one stage on, and returns whether there was one.
    pub fn advance_call(&mut self, succeeds: bool) -> bool {
        self.call = match self.call {
            None => {
                let announced = self.adapter.has_command();
                let Some(command) = self.adapter.next_command() else {
                    return false;
                };
                assert!(announced, "{command:?} came unannounced");
                self.driver.check_due(&command, self.now(), self.suspended);
                Some(Call::Fetched(command))
            }
            Some(Call::Fetched(command)) => {
                let ok = self.driver.obey(&command, succeeds, &mut self.adapter);
                Some(Call::Made(command, ok))
            }
            Some(Call::Made(command, ok)) => {
                self.adapter.command_done(&command, ok);
                None
            }
        };
        true
    }

    /// Makes every call that is due, and returns them.
    pub fn run_commands(&mut self) -> Vec<Command> {
        let mut made = Vec::new();
        while self.advance_call(true) {
            if let Some(Call::Made(command, _)) = self.call {
                made.push(command);
                assert!(made.len() < 2 * MAX_TRANSMITS, "the commands never end");
            }
        }
        made
    }

    /// The driver reports on the frame that it holds, if it is going to.
    pub fn report(&mut self, report: TxReport) -> Option<Frame> {
        let held = self.driver.finish()?;
        self.adapter.transmit_done(held.token, report, self.now());
        Some(held.frame)
    }

    /// The frame that the driver holds goes out on a healthy wire.
    pub fn attempt(&mut self) -> Option<Frame> {
        let frame = self.driver.held.filter(|held| !held.lost)?.frame;
        let acknowledged = frame.is_broadcast() || self.bus.contains(frame.destination());
        self.adapter.host.now += timing::frame_time(frame.len() as u32 * timing::BITS_PER_BYTE);
        self.wire.push(frame);
        self.report(
            if acknowledged {
                Outcome::Sent
            } else {
                Outcome::Nack
            }
            .into(),
        )
    }

    /// Sends whatever can be sent. No timer fires meanwhile.
    pub fn drain(&mut self) {
        for _ in 0..1000 {
            self.run_commands();
            if self.attempt().is_none() {
                return;
            }
        }
        panic!("the frames never end:\n{}", self.adapter);
    }

    /// Lets time pass, and fires the timer if it is due.
    pub fn wait(&mut self, time: Nanos) {
        self.adapter.host.now += time;
        let is_due = |rig: &Self| {
            rig.adapter
                .next_deadline()
                .is_some_and(|at| at <= rig.now())
        };
        if is_due(self) {
            self.adapter.expire();
            assert!(!is_due(self), "it would fire for ever:\n{}", self.adapter);
        }
    }

    /// Runs until nothing more will happen by itself.
    pub fn settle(&mut self) {
        for _ in 0..1000 {
            self.drain();
            let Some(deadline) = self.adapter.next_deadline() else {
                return;
            };
            self.wait(deadline.saturating_sub(self.now()));
        }
        panic!("the deadlines never end:\n{}", self.adapter);
    }
}
