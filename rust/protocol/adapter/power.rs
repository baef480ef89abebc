// SPDX-License-Identifier: GPL-2.0

//! System sleep: what may be sent, and whether the driver may be called.

use super::*;

/// How long queued frames have to go out: enough for three of the longest and a short one.
const DRAIN_TIME: Nanos = millis(1_500);
/// How much longer the frame that is then on the wire may take.
const LAST_FRAME_TIME: Nanos = millis(450);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum System {
    #[default]
    Awake,
    /// Programs still run, and their frames go out. The client has until this time.
    Announced(Nanos),
    /// The same, once that time has run out.
    Late(Nanos),
    /// Programs are frozen, and what they have queued goes out until this time.
    Draining(Nanos),
    /// Programs' frames wait, because the hardware may not work and the addresses may be taken.
    Asleep,
}

/// The adapter's own device.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Device {
    #[default]
    Working,
    /// Its driver looks after the hardware, and is not called.
    Suspended,
    /// The same, once the core has switched the hardware off.
    SuspendedOff,
    /// The hardware stays off until the system wakes, because its display may resume later.
    ResumedOff,
}

#[derive(Default)]
pub(super) struct Sleep {
    system: System,
    device: Device,
}

impl<H: Host> Adapter<H> {
    /// Takes the next step of a sleep. The host is woken once the adapter is
    /// [ready](Self::is_ready_for_sleep) for the one after, which takes 2 s at most.
    pub fn power(&mut self, step: Power) {
        let now = self.host.now();
        match step {
            Power::Announced | Power::UserLeaves | Power::PowerOff => {
                self.announce_sleep(step, now)
            }
            Power::Frozen => {
                self.announce_sleep(step, now);
                // The time for programs' frames is not renewed.
                if let System::Announced(until) | System::Late(until) = self.sleep.system {
                    self.sleep.system = System::Draining(until);
                }
                self.recheck.suspect(self.state().addresses);
            }
            Power::Overdue | Power::Refused | Power::Slept(_) => self.tv.power(step, now),
            Power::Suspended => self.sleep.device = Device::Suspended,
            Power::SuspendedOff => {
                self.sleep.device = Device::SuspendedOff;
                self.hardware.try_again();
                self.transmitter.recall();
            }
            Power::Resumed => {
                self.sleep.device = match self.sleep.device {
                    Device::SuspendedOff | Device::ResumedOff if !self.is_awake() => {
                        Device::ResumedOff
                    }
                    _ => Device::Working,
                }
            }
            Power::Awake => self.wake_up(now),
        }
        self.settle();
    }

    fn announce_sleep(&mut self, step: Power, now: Nanos) {
        if self.is_awake() {
            self.tv.power(step, now);
            if step == Power::PowerOff && self.tv.before_sleep() != BeforeSleep::Standby {
                return;
            }
            self.sleep.system = System::Announced(now + DRAIN_TIME);
        }
        let current = self.transmitter.current();
        if current.is_some_and(|it| !self.may_send(it.origin)) {
            self.transmitter.recall();
        }
        self.host.wake_adapter();
        self.settle();
        self.poll_client();
    }

    /// The hardware may have lost its registers, and a device may have taken an address.
    fn wake_up(&mut self, now: Nanos) {
        if self.is_frozen() {
            self.hardware.restart();
        }
        if self.sleep.device == Device::ResumedOff {
            self.sleep.device = Device::Working;
        }
        if core::mem::take(&mut self.sleep.system) != System::Awake {
            self.hotplug.renew(now);
            self.recheck_if_due(now);
            self.tv.power(Power::Awake, now);
        }
    }

    /// Whether no sleep has begun.
    pub fn is_awake(&self) -> bool {
        self.sleep.system == System::Awake
    }

    /// Whether programs are frozen.
    pub fn is_frozen(&self) -> bool {
        matches!(self.sleep.system, System::Draining(_) | System::Asleep)
    }

    /// Whether the client's frames have ended, and once programs are frozen, also theirs and any
    /// that the driver holds.
    pub fn is_ready_for_sleep(&self) -> bool {
        let is_done = self.tv.before_sleep() == BeforeSleep::Nothing;
        let is_idle = self.transmitter.current().is_none();
        match self.sleep.system {
            System::Awake => true,
            System::Announced(_) | System::Late(_) => is_done,
            System::Draining(_) => {
                is_done && is_idle && self.queue.program_frames().next().is_none()
            }
            System::Asleep => is_done && is_idle,
        }
    }

    pub(super) fn advance_sleep(&mut self) {
        if !self.is_awake() && self.is_ready_for_sleep() {
            if self.is_frozen() {
                self.sleep.system = System::Asleep;
            }
            self.host.wake_adapter();
        }
    }

    pub(super) fn sleep_deadline(&self) -> Nanos {
        match self.sleep.system {
            System::Announced(until) if !self.is_ready_for_sleep() => until,
            System::Draining(until) => until,
            _ => NEVER,
        }
    }

    pub(super) fn expire_sleep(&mut self, now: Nanos) {
        let until = self.sleep_deadline();
        if until > now {
            return;
        }
        self.tv.power(Power::Overdue, now);
        // Until programs are frozen the sleep can still fail, which is to cost them nothing.
        let is_frozen = self.is_frozen();
        self.sleep.system = if is_frozen {
            System::Asleep
        } else {
            System::Late(until)
        };
        let picks =
            |_: &Self, it: &Transmit| it.origin == Origin::Client || is_frozen && !it.is_core();
        self.cancel(until + LAST_FRAME_TIME, &picks);
        if is_frozen {
            self.transmitter.abort(until + LAST_FRAME_TIME);
        }
    }

    /// A claim, an announcement or an answer after Standby switches some TVs on again. A driver may
    /// wait for a frame of its own while the system sleeps or wakes.
    pub(super) fn may_send(&self, origin: Origin) -> bool {
        match origin {
            Origin::Driver => true,
            Origin::Program | Origin::Client => self.sleep.system != System::Asleep,
            _ if self.tv.before_sleep() == BeforeSleep::Standby => true,
            Origin::Answer => self.is_awake() && self.sleep.device == Device::Working,
            Origin::Poll | Origin::Announcement => self.is_awake(),
        }
    }

    fn driver_transmits(&self) -> bool {
        self.unsent().any(|it| it.origin == Origin::Driver)
    }

    pub(super) fn keeps_hardware_off(&self) -> bool {
        let device = self.sleep.device;
        device == Device::SuspendedOff || device == Device::ResumedOff && !self.driver_transmits()
    }

    pub(super) fn may_call_driver(&self) -> bool {
        match self.sleep.device {
            Device::Working | Device::ResumedOff => true,
            Device::Suspended => self.driver_transmits(),
            Device::SuspendedOff => self.is_enabled(),
        }
    }
}
