// SPDX-License-Identifier: GPL-2.0

//! A player of each kind, and a TV that tells its power status.

use crate::{
    bridges::{self, Chip},
    c_drivers::dongle::Dongle,
    common::Nuisance,
    displays::{self, Helper},
};
use cec_guest::{modules::Core, *};
use std::sync::{
    atomic::{AtomicBool, Ordering::Relaxed},
    Arc,
};

const ASK_POWER: &str = "40:8f";
const TO_US: &str = "0f:80:20:00:10:00";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Sim,
    Gpio,
    Bridge(Chip),
    /// The kernel's dw-hdmi-cec, whose display suspends before it does.
    CPlatform,
    DisplayPort,
    /// The kernel's pulse8-cec, under `inputattach`.
    Usb,
}

impl Kind {
    /// Whether its display gives up the physical address as it suspends, as amdgpu does.
    pub fn forgets_sink(self) -> bool {
        matches!(self, Self::Bridge(_) | Self::CPlatform | Self::DisplayPort)
    }
}

enum Bus {
    /// The TV's adapter, as a monitor, and whether the TV is drowsy.
    Shared(Device, Arc<AtomicBool>),
    /// A dongle's own, with the frames that have been reported, and the program that attaches it.
    Usb(Dongle, usize, Option<tools::Daemon>),
}

pub struct Machine {
    pub player: Device,
    bus: Bus,
    tv: Option<Nuisance<()>>,
}

impl Machine {
    /// The TV shows the player, which has both suspend settings on.
    pub fn new(kind: Kind) -> Self {
        let (tv, player) = match kind {
            Kind::Usb => return Self::with_usb(),
            Kind::Sim => sim::tv_and_player(),
            Kind::Gpio => {
                prove_locking(false);
                gpio::tv_and_player([gpio::Driver::Rust; 2], "")
            }
            Kind::Bridge(chip) => {
                let (tv, bridge) = chip.tv_and_bridge();
                assert_eq!(bridges::claim(&bridge), Ok(1 << 4));
                bridges::set("forgets_sink", 1);
                (tv, bridge)
            }
            Kind::CPlatform | Kind::DisplayPort => {
                let helper = match kind {
                    Kind::CPlatform => Helper::Notifier,
                    _ => Helper::Dongle,
                };
                let rig = displays::Rig::load(helper, Core::Rust);
                displays::set("forgets_sink", 1);
                (rig.tv.clone(), rig.player())
            }
        };
        let tv = tv.with_mode(FOLLOWER);
        tv.transmit(TO_US).unwrap();
        let drowsy = Arc::new(AtomicBool::new(false));
        let bus = Bus::Shared(tv.reopen().with_mode(CEC_MODE_MONITOR_ALL), drowsy.clone());
        let is_off = AtomicBool::new(false);
        let answers =
            Nuisance::start(
                move || match tv.receive(1000).map(|it| it.frame()).as_deref() {
                    Ok("40:36" | "f0:36") => is_off.store(true, Relaxed),
                    Ok("40:04" | "f0:04") => is_off.store(false, Relaxed),
                    Ok(ASK_POWER) if is_off.load(Relaxed) => _ = tv.transmit("04:90:01").unwrap(),
                    Ok(ASK_POWER) if drowsy.load(Relaxed) => _ = tv.transmit("04:90:02").unwrap(),
                    Ok(ASK_POWER) => _ = tv.transmit("04:90:00").unwrap(),
                    _ => {}
                },
            );
        Self::ready(player, bus, Some(answers))
    }

    fn with_usb() -> Self {
        Core::Rust.load("");
        modules::load_c_driver("pulse8-cec", "");
        let dongle = Dongle::plug_in();
        let (inputattach, player) = attach(&dongle);
        let player = player.configured(0x1000, Role::Player);
        dongle.receive(TO_US);
        let reported = dongle.seen().frames.len();
        let bus = Bus::Usb(dongle, reported, Some(inputattach));
        Self::ready(player, bus, None)
    }

    fn ready(player: Device, bus: Bus, tv: Option<Nuisance<()>>) -> Self {
        let machine = Self {
            player: player.with_mode(CEC_MODE_INITIATOR),
            bus,
            tv,
        };
        machine.set("standby_on_suspend", 1);
        machine.set("wake_on_resume", 1);
        sleep_ms(200);
        machine.assert_is_shown();
        machine
    }

    pub fn set(&self, name: &str, value: u32) {
        write(self.player.sysfs(name), value.to_string()).unwrap();
    }

    #[track_caller]
    pub fn assert_is_shown(&self) {
        assert_eq!(read(self.player.sysfs("active_source")), "1.0.0.0");
    }

    /// Has the TV say that it is still waking, or that it is on.
    pub fn set_tv_drowsy(&self, is_drowsy: bool) {
        match &self.bus {
            Bus::Shared(_, drowsy) => drowsy.store(is_drowsy, Relaxed),
            Bus::Usb(dongle, ..) => dongle.seen().drowsy = is_drowsy,
        }
    }

    /// Has the TV send a frame to the player.
    pub fn tell(&self, frame: &str) {
        match &self.bus {
            Bus::Shared(tv, _) => _ = tv.reopen().transmit(frame).unwrap(),
            Bus::Usb(dongle, ..) => dongle.receive(frame),
        }
        sleep_ms(200);
    }

    /// What systemd and udev do for a USB dongle after a sleep. They give it no setting.
    pub fn attach_again(&mut self) {
        if matches!(self.bus, Bus::Usb(..)) {
            self.attach_without_addresses();
            self.player = self.player.clone().configured(0x1000, Role::Player);
        }
    }

    /// What systemd alone does.
    pub fn attach_without_addresses(&mut self) {
        if let Bus::Usb(dongle, _, inputattach) = &mut self.bus {
            assert_eq!(self.player.phys_addr(), Err(ENODEV));
            *inputattach = None;
            let (program, player) = attach(dongle);
            (*inputattach, self.player) = (Some(program), player);
        }
    }

    /// The player's frames since the last call, and when they ended. A dongle does not tell when.
    pub fn sent(&mut self) -> Vec<(String, Option<u64>)> {
        let mut frames: Vec<_> = match &mut self.bus {
            Bus::Shared(monitor, _) => (monitor.messages().iter())
                .map(|message| (message.frame(), Some(message.rx_ts)))
                .collect(),
            Bus::Usb(dongle, reported, _) => {
                let all = &dongle.seen().frames;
                let new = &all[std::mem::replace(reported, all.len())..];
                new.iter().map(|frame| (frame.clone(), None)).collect()
            }
        };
        frames.retain(|(frame, _)| !frame.starts_with('0'));
        frames
    }

    /// [`Self::sent`], without the times.
    pub fn frames(&mut self) -> Vec<String> {
        self.sent().into_iter().map(|(frame, _)| frame).collect()
    }

    /// What the player sends in the time of a wake, less polls and questions about the TV's power.
    pub fn said(&mut self) -> Vec<String> {
        sleep_ms(10_000);
        let mut frames = self.frames();
        frames.retain(|frame| frame.len() > 2 && frame != ASK_POWER);
        frames
    }
}

fn attach(dongle: &Dongle) -> (tools::Daemon, Device) {
    let inputattach = tools::spawn(&format!("inputattach --pulse8-cec {}", dongle.path));
    let name = list("/sys/bus/cec/devices").pop().expect("an adapter");
    let player = Device::open(name["cec".len()..].parse().unwrap());
    (inputattach, player)
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.tv.take().map(Nuisance::stop);
        // While the dongle still answers its driver.
        if let Bus::Usb(_, _, inputattach) = &mut self.bus {
            *inputattach = None;
        }
    }
}
