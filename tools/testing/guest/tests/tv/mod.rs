// SPDX-License-Identifier: GPL-2.0

//! The TV follows the machine.

mod living_room;
mod playback;
mod settings;
mod shared_room;
mod sleep;

use crate::{common::Nuisance, displays};
use cec_guest::{modules::Core, *};
use host_models::television::{Habits, Television};
use std::sync::{Arc, Mutex};

/// The line that the manual recommends.
const OPTIONS: &str = "claim_playback=1 standby_on_suspend=1 wake_on_resume=1 wake_on_boot=1";
const ACTIVE_SOURCE: &str = "4f:82:10:00";
/// A TV that says that it is on is told then, and twice more within 8 s.
const CYCLE: [&str; 5] = [
    "40:36",
    "40:04",
    ACTIVE_SOURCE,
    ACTIVE_SOURCE,
    ACTIVE_SOURCE,
];
/// The TV switches to the player.
const TO_US: &str = "0f:80:20:00:10:00";
/// Longer than any wake.
const WAKE_MS: u64 = 32_000;

#[derive(Clone, Copy, PartialEq)]
enum Hardware {
    Sim,
    Gpio,
    /// The kernel's DisplayPort helper, on `cec.ko`.
    Dongle,
}

impl Hardware {
    /// The TV's adapter and the player's, both with their addresses.
    fn load(self) -> (Device, Device) {
        match self {
            Self::Sim => sim::tv_and_player(),
            Self::Gpio => {
                prove_locking(false);
                gpio::tv_and_player([gpio::Driver::Rust; 2], "")
            }
            Self::Dongle => {
                let rig = displays::Rig::load(displays::Helper::Dongle, Core::Rust);
                (rig.tv.clone(), rig.player())
            }
        }
    }

    fn set_hotplug(self, player: u32, high: bool) {
        let address = if high { 0x1000 } else { NO_PHYS_ADDR };
        match self {
            Self::Sim if high => sim::command(&format!("cec{player} hpd-high")),
            Self::Sim => sim::command(&format!("cec{player} hpd-low")),
            Self::Gpio => (Device::open(player).nonblocking().set_phys_addr(address)).unwrap(),
            Self::Dongle => displays::set("phys_addr", address),
        }
    }
}

struct Seen {
    tv: Television,
    has_hotplug: bool,
    /// Every frame on the bus.
    frames: Vec<String>,
}

/// A player at 1.0.0.0 that is no follower, and a thread that plays the TV. That is frozen during a
/// suspend, and acts on a Standby as soon as it thaws.
struct Room {
    player: Device,
    tv: Device,
    seen: Arc<Mutex<Seen>>,
    thread: Option<Nuisance<()>>,
}

fn now_ms() -> u64 {
    now() / 1_000_000
}

fn hex(bytes: &[u8]) -> String {
    Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).join(":")
}

impl Room {
    /// The TV is on and shows the player, which has both suspend settings on.
    fn new(hardware: Hardware, habits: Habits) -> Self {
        let (tv, player) = hardware.load();
        let (tv, player) = (tv.with_mode(FOLLOWER), player.with_mode(CEC_MODE_INITIATOR));
        tv.transmit(TO_US).unwrap();
        sleep_ms(100);
        let seen = Arc::new(Mutex::new(Seen {
            tv: Television::new(habits),
            has_hotplug: true,
            frames: Vec::new(),
        }));
        let (monitor, node) = (tv.reopen().with_mode(CEC_MODE_MONITOR_ALL), player.node);
        let (voice, shared) = (tv.clone(), seen.clone());
        let thread = Nuisance::start(move || {
            monitor.poll(POLLIN, 100);
            let mut seen = shared.lock().unwrap();
            for message in monitor.messages() {
                seen.frames.push(message.frame());
                seen.tv.hear(&message.msg[..message.len as usize], now_ms());
            }
            while let Some(frame) = seen.tv.speak(now_ms()) {
                voice.transmit(&*hex(&frame)).unwrap();
            }
            let high = seen.tv.has_hotplug(now_ms());
            if std::mem::replace(&mut seen.has_hotplug, high) != high {
                // A frame that hotplug cuts off before its result has come is sent again.
                sleep_ms(20);
                hardware.set_hotplug(node, high);
            }
        });
        let room = Self {
            player,
            tv,
            seen,
            thread: Some(thread),
        };
        // So that each kind of hardware loses its address with hotplug.
        room.set("hpd_debounce_ms", "0");
        room.set("standby_on_suspend", "1");
        room.set("wake_on_resume", "1");
        room
    }

    fn set(&self, name: &str, value: &str) {
        write(self.player.sysfs(name), value).unwrap();
    }

    fn active_source(&self) -> String {
        read(self.player.sysfs("active_source"))
    }

    /// What has been on the bus by so much later, less polls and questions about the TV's power.
    fn bus_within(&self, ms: u64) -> Vec<String> {
        sleep_ms(ms);
        let mut frames = std::mem::take(&mut self.seen.lock().unwrap().frames);
        frames.retain(|frame| frame.len() > 2 && frame != "40:8f" && !frame.starts_with("04:90"));
        frames
    }

    fn bus(&self) -> Vec<String> {
        self.bus_within(WAKE_MS)
    }

    /// As the user does with its remote control.
    fn switch_tv(&self, on: bool) {
        self.seen.lock().unwrap().tv.switch(on, now_ms());
    }

    #[track_caller]
    fn assert_shows_the_player(&self) {
        let seen = self.seen.lock().unwrap();
        assert!(seen.tv.is_on(now_ms()));
        assert_eq!(seen.tv.input, Some(0x1000));
        assert_eq!(self.active_source(), "1.0.0.0");
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        self.thread.take().map(Nuisance::stop);
    }
}
