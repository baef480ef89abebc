// SPDX-License-Identifier: GPL-2.0

//! The simulated bus of `cec_sim`, and the set-ups that most tests start from.

use crate::*;

/// Where the commands go.
pub const CONTROL: &str = "/sys/kernel/debug/cec_sim/control";

/// Loads the module with so many adapters.
#[track_caller]
pub fn load(adapters: u32) {
    modules::load(&format!("cec_sim adapters={adapters}"));
}

/// Gives the simulator a command that must succeed.
#[track_caller]
pub fn command(line: &str) {
    assert_eq!(write(CONTROL, format!("{line}\n")), Ok(()), "{line}");
}

/// Adds an adapter with these options, and opens it.
#[track_caller]
pub fn add(options: &str) -> Device {
    let node = (0..).find(|node| !exists(format!("/dev/cec{node}")));
    command(&format!("add {options}"));
    Device::open(node.unwrap())
}

/// Has devices that are no adapters acknowledge exactly these logical addresses.
#[track_caller]
pub fn occupy(addresses: &[u8]) {
    let mask = addresses.iter().fold(0, |mask, bit| mask | (1u16 << bit));
    command(&format!("ack {mask:#x}"));
}

/// Has a device that is no adapter send a frame, and waits as long as that takes on a free wire.
#[track_caller]
pub fn send(frame: &str) {
    command(&format!("send {frame}"));
    sleep_ms((7.0 * BIT_MS + frame_ms(msg(frame).len)) as u64 + 2);
}

/// A new adapter that claims nothing and receives every frame on the wire.
pub fn wire() -> Device {
    add("no-rc").with_mode(CEC_MODE_MONITOR_ALL)
}

/// `/dev/cec0`, with no addresses, on a wire where the TV only acknowledges.
pub fn unconfigured() -> Device {
    load(1);
    occupy(&[0]);
    Device::open(0)
}

/// [`unconfigured`], but at 1.0.0.0 with this identity.
pub fn device(identity: impl Into<cec_log_addrs>) -> Device {
    unconfigured().configured(0x1000, identity)
}

/// [`device`] as a player, which has logical address 4.
pub fn player() -> Device {
    device(Role::Player)
}

/// A TV with logical address 0 on `/dev/cec0`, and a player with 4 on `/dev/cec1`.
pub fn tv_and_player() -> (Device, Device) {
    load(2);
    let tv = Device::open(0).configured(0, Role::Tv);
    (tv, Device::open(1).configured(0x1000, Role::Player))
}
