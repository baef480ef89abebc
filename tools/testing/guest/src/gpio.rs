// SPDX-License-Identifier: GPL-2.0

//! GPIO drivers on the simulated wire of `cec_wire`.

mod trial;

use crate::*;
pub use host_models::sender as far;
use std::{fmt::Display, fs};
pub use trial::{Score, Trial};

/// What each framework logs for a `cec-gpio` that has no display. The driver carries on.
pub const HARMLESS: [&str; 2] = ["HDMI node in device tree", "gives no hdmi-phandle"];

/// A GPIO driver, and the framework under it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Driver {
    Rust,
    /// The kernel's `cec-gpio` on the kernel's framework.
    C,
    /// The kernel's `cec-gpio` on our `cec.ko`.
    COnRust,
}

impl Driver {
    /// Of the driver, of its module, and of its devices before the dot.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rust => "cec_gpio_rust",
            Self::C | Self::COnRust => "cec-gpio",
        }
    }

    /// Binds the driver to a tap (`"bind"`) or unbinds it (`"unbind"`).
    pub fn binding(self, action: &str, tap: usize) -> Result {
        let name = self.name();
        modules::binding(
            &format!("platform/{name}"),
            &format!("{name}.{tap}"),
            action,
        )
    }

    /// The number of the node that the driver has made for a tap.
    pub fn node(self, tap: usize) -> Option<u32> {
        let device = format!("/sys/devices/platform/{}.{tap}", self.name());
        // Beside the C framework, our nodes are in a class.
        let directories = [format!("{device}/cec"), device];
        let entries = directories
            .iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten();
        entries
            .filter_map(|entry| {
                entry
                    .file_name()
                    .to_str()?
                    .strip_prefix("cec")?
                    .parse()
                    .ok()
            })
            .next()
    }
}

/// Loads the drivers and a wire with these parameters, and a tap for each driver.
#[track_caller]
pub fn load(drivers: &[Driver], parameters: &str) {
    HARMLESS.into_iter().for_each(kmsg::allow);
    if drivers.iter().any(|driver| *driver != Driver::Rust) {
        modules::require("cec-gpio");
    }
    if drivers.contains(&Driver::C) {
        modules::load_stock("cec-gpio");
    }
    for driver in drivers.iter().filter(|driver| **driver != Driver::C) {
        modules::load(driver.name());
        // The wire can delay and count only a timer in hard interrupt context.
        if is_real_time() && !parameters.contains("has_spinlock") {
            modules::set("cec_core", "pin_hard_irq", "1");
        }
    }
    let names: Vec<_> = drivers.iter().map(|driver| driver.name()).collect();
    modules::load(&format!(
        "cec_wire drivers={} {parameters}",
        names.join(",")
    ));
}

/// [`load`]s, and opens each tap's node.
#[track_caller]
pub fn open<const N: usize>(drivers: [Driver; N], parameters: &str) -> [Device; N] {
    load(&drivers, parameters);
    std::array::from_fn(|tap| Device::open(drivers[tap].node(tap).expect("a node")))
}

/// The tap of the TV in [`tv_and_player`].
pub const TV: usize = 0;
/// The tap of the player in [`tv_and_player`].
pub const PLAYER: usize = 1;

/// A TV with logical address 0 and a player with 4, both followers.
#[track_caller]
pub fn tv_and_player(drivers: [Driver; 2], parameters: &str) -> (Device, Device) {
    let [tv, player] = open(drivers, parameters);
    let (tv, player) = (
        tv.configured(0, Role::Tv),
        player.configured(0x1000, Role::Player),
    );
    (tv.with_mode(FOLLOWER), player.with_mode(FOLLOWER))
}

/// The path of one of the wire's files.
pub fn path(name: &str) -> String {
    format!("/sys/kernel/debug/cec_wire/{name}")
}

/// Writes one of the wire's files. For `cec`, `hpd` and `v5`, 0 holds that signal low.
#[track_caller]
pub fn set(name: &str, value: impl Display) {
    write(path(name), value.to_string()).unwrap();
}

/// Whether nobody pulls the CEC signal low.
pub fn is_high() -> bool {
    read(path("cec")) == "1"
}

/// Delays each of a tap's edge and timer interrupts at random, by up to so much.
pub fn delay(tap: usize, micros: u32) {
    set(&format!("tap{tap}/delay_us"), micros);
}

/// Delays every edge interrupt of a tap by so much, and every timer interrupt.
pub fn delay_steadily(tap: usize, edge_micros: u32, timer_micros: u32) {
    set(&format!("tap{tap}/edge_delay_us"), edge_micros);
    set(&format!("tap{tap}/timer_delay_us"), timer_micros);
}

/// The wire's parameters for an idle state that takes so long to leave. Its residency is in the
/// proportion of an i.MX8M's.
pub fn idle_state(exit_micros: u32) -> String {
    format!(
        "idle_exit_us={exit_micros} idle_residency_us={}",
        exit_micros * 27 / 7
    )
}

/// How many edge and timer interrupts the drivers on these taps have had.
pub fn interrupts(taps: &[usize]) -> u64 {
    let count = |tap, kind| read(path(&format!("tap{tap}/{kind}_interrupts"))).parse::<u64>();
    let both = |tap| count(tap, "edge").unwrap() + count(tap, "timer").unwrap();
    taps.iter().map(both).sum()
}

/// The text of an `.edges` file with these steps, each so many microseconds later.
pub fn rows(steps: &[(u64, far::Step)], later: u64) -> String {
    let row = |(at, step): &(u64, far::Step)| format!("{} {}\n", at + later, *step as u8);
    Vec::from_iter(steps.iter().map(row)).concat()
}

/// Plays the text of an `.edges` file, with each of its microseconds lasting `permille` ns.
#[track_caller]
pub fn play(edges: &str, permille: u32) {
    set("edges", edges);
    set("play", permille);
}

/// A low time and the high time after it, in microseconds by the raw clock.
#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub low: u64,
    pub high: u64,
}

/// The pulses that `action` puts on a wire that is high before and after.
pub fn record<T>(action: impl FnOnce() -> T) -> (T, Vec<Pulse>) {
    set("record", 1);
    let result = action();
    let time = |row: &str| row.strip_prefix('#')?.split(' ').next()?.parse().ok();
    let times: Vec<u64> = read(path("vcd")).lines().filter_map(time).collect();
    let pulses = times[1..].windows(3).step_by(2).map(|at| Pulse {
        low: at[1] - at[0],
        high: at[2] - at[1],
    });
    (result, pulses.collect())
}

/// What became of the frames of [`exchange`].
#[derive(Debug, Default, PartialEq)]
pub struct Tally {
    pub first_attempt: u32,
    pub retried: u32,
    pub failed: u32,
    /// Deliveries whose bytes are not those that were sent.
    pub wrong: u32,
    /// Frames that were reported as sent and did not arrive.
    pub lost: u32,
}

/// Has the player send the TV seeded frames, which draw no answer.
pub fn exchange(tv: &Device, player: &Device, frames: u32) -> Tally {
    let (mut random, mut tally) = (fastrand::Rng::with_seed(1), Tally::default());
    // A monitor also gets frames that the core would discard as malformed.
    let monitor = tv.reopen().with_mode(CEC_MODE_MONITOR);
    for _ in 0..frames {
        let frame = format!("40:89:{:02x}", random.u8(..));
        let result = player.transmit(&*frame).unwrap();
        sleep_ms(8);
        let mut arrived = monitor.messages();
        arrived.retain(|message| message.tx() == 0);
        let right = arrived
            .iter()
            .filter(|message| message.frame() == frame)
            .count();
        tally.wrong += (arrived.len() - right) as u32;
        let sent = result.tx() & CEC_TX_STATUS_OK != 0;
        tally.lost += u32::from(sent && right == 0);
        *match (sent, result.failures()) {
            (true, [0, 0, 0, 0]) => &mut tally.first_attempt,
            (true, _) => &mut tally.retried,
            (false, _) => &mut tally.failed,
        } += 1;
    }
    tally
}
