// SPDX-License-Identifier: GPL-2.0

//! What a driver must pass and survive, on hardware that shares the simulated bus with a TV.

use crate::{
    bridges::{assert_works, claim},
    common::LONGEST,
};
use cec_guest::{modules::Core, *};

/// A driver and its hardware.
pub trait Rig {
    /// The driver's adapter goes in a system sleep, and another comes.
    const REBINDS_AFTER_SLEEP: bool = false;

    /// Brings the hardware's adapter into being, the first time or after [`Self::remove`].
    fn attach(&mut self, bus: &Bus);
    /// Unbinds the driver, or unplugs the hardware.
    fn remove(&mut self);
    /// Has the adapter get this physical address, or lose it, in the way that it would.
    fn plug(&self, adapter: &Device, address: u16);
}

/// Two adapters of `cec_sim`, beside or under a `cec.ko`.
pub struct Bus {
    pub tv: Device,
    /// For firmware that a test plays.
    pub spare_node: u32,
    /// Where the driver's first adapter appears.
    driver_node: u32,
}

impl Bus {
    pub fn on(core: Core) -> Self {
        core.load("");
        sim::load(2);
        let (tv, driver_node) = if core == Core::C { (16, 0) } else { (0, 2) };
        Self {
            tv: Device::open(tv).configured(0, Role::Tv).with_mode(FOLLOWER),
            spare_node: tv + 1,
            driver_node,
        }
    }

    pub fn open_adapter(&self) -> Device {
        Device::open(self.driver_node).with_mode(FOLLOWER)
    }

    /// The rig's adapter, as a player at 1.0.0.0.
    #[track_caller]
    pub fn player(&self, rig: &impl Rig) -> Device {
        let player = self.open_adapter();
        rig.plug(&player, 0x1000);
        assert_eq!(claim(&player), Ok(1 << 4));
        assert_works(&self.tv, &player);
        player
    }
}

/// The verdicts of `cec-compliance -A`, and last their total.
pub fn adapter_suite(node: u32) -> Vec<String> {
    let (_, printed) = tools::try_run(&format!("cec-compliance -d{node} -A"));
    println!("{printed}");
    let is_verdict = |line: &&str| [": OK", ": FAIL", "Total"].iter().any(|w| line.contains(w));
    // The total follows the adapter's name.
    let verdict = |line: &str| match line.starts_with("Total") {
        true => line.split_once(": ").unwrap().1.to_owned(),
        false => line.to_owned(),
    };
    printed.lines().filter(is_verdict).map(verdict).collect()
}

/// The verdicts on `core`, after the rig has shown that it can be plugged in again.
pub fn score(core: Core, mut rig: impl Rig) -> Vec<String> {
    let bus = Bus::on(core);
    rig.attach(&bus);
    let player = bus.player(&rig);
    replug(&bus, &rig, &player, 0x2000, 1000);

    let node = player.node;
    drop((player, bus));
    let verdicts = adapter_suite(node);
    rig.remove();
    verdicts
}

/// The run on the C core checks the hardware, and must have this total.
#[track_caller]
pub fn assert_same_score<R: Rig>(rig: impl Fn() -> R, total: &str) {
    let theirs = score(Core::C, rig());
    assert_eq!(theirs.last().unwrap(), total);
    assert_eq!(score(Core::Rust, rig()), theirs);
}

fn start_long_frame(sender: &Device, frame: &str, for_ms: u64) -> Task<Result<cec_msg>> {
    let (sender, frame) = (sender.clone(), msg(frame));
    let sending = background(move || sender.transmit(frame));
    sleep_ms(for_ms);
    sending
}

#[track_caller]
fn replug(bus: &Bus, rig: &impl Rig, player: &Device, address: u16, after_ms: u64) {
    let sending = start_long_frame(player, LONGEST, after_ms);
    rig.plug(player, NO_PHYS_ADDR);
    sending.join_within(3000).unwrap();
    let state = || (player.phys_addr().unwrap(), player.addresses());
    assert_eq!(state(), (NO_PHYS_ADDR, 0));
    rig.plug(player, address);
    sleep_ms(4000);
    assert_eq!(state(), (address, 1 << 4));
    assert_works(&bus.tv, player);
}

/// Hotplug, system sleep and removal on our core, each with a frame on the wire.
pub fn survive<R: Rig>(mut rig: R) {
    let bus = Bus::on(Core::Rust);
    rig.attach(&bus);
    let mut player = bus.player(&rig);
    for (address, after_ms) in [(0x2000, 0), (0x2000, 200), (0x1000, 380)] {
        replug(&bus, &rig, &player, address, after_ms);
    }

    let sending = start_long_frame(&player, LONGEST, 50);
    suspend();
    sending.join_within(10_000).unwrap();
    sleep_ms(5000);
    if R::REBINDS_AFTER_SLEEP {
        assert_eq!(player.phys_addr(), Err(ENODEV));
        player = bus.player(&rig);
    }
    assert_works(&bus.tv, &player);

    let incoming = LONGEST.replacen("40", "04", 1);
    for (is_incoming, after_ms) in [(false, 0), (false, 200), (false, 385), (true, 385)] {
        let sending = match is_incoming {
            true => start_long_frame(&bus.tv, &incoming, after_ms),
            false => start_long_frame(&player, LONGEST, after_ms),
        };
        rig.remove();
        sending.join_within(3000).unwrap();
        assert_eq!(player.phys_addr(), Err(ENODEV));
        drop(player);
        sleep_ms(1000);
        rig.attach(&bus);
        player = bus.player(&rig);
    }
    rig.remove();
}
