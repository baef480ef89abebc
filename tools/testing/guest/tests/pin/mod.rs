// SPDX-License-Identifier: GPL-2.0

//! The pin engine and `cec_gpio_rust`, on the simulated wire.

mod boards;
mod compliance;
#[cfg(any(target_arch = "aarch64", target_arch = "arm"))]
mod device_tree;
mod driver;
mod hearing;
mod injection;
mod real_time;
mod recordings;
mod timing;
mod wire_faults;

use cec_guest::{
    gpio::{Driver, Score},
    *,
};

/// A TV and a player, both ours. With lockdep's order checks, two are too much for one CPU.
fn ours() -> (Device, Device) {
    prove_locking(false);
    gpio::tv_and_player([Driver::Rust; 2], "")
}

/// Makes checks of timing, unless KASAN or lockdep make every interrupt late. A test then only
/// looks for their reports, and for wrong frames.
fn if_prompt(check: impl FnOnce()) {
    if has_checkers() {
        return println!("timing is not judged on this kernel");
    }
    check();
}

/// At least so many of the frames were delivered, and none was wrong, repeated or lost.
#[track_caller]
fn assert_delivered(score: Score, fewest: u32) {
    let delivered = faultless(score);
    if_prompt(|| assert_in!(delivered, fewest..));
}

/// The frame has been sent, and at the first attempt if interrupts are prompt.
#[track_caller]
fn assert_sent(device: &Device, frame: &str) {
    let status = device.transmit(frame).unwrap().tx();
    assert_ne!(status & CEC_TX_STATUS_OK, 0);
    if_prompt(|| assert_eq!(status, CEC_TX_STATUS_OK));
}

/// One of the engine's counters in `status`.
#[track_caller]
fn counter(device: &Device, label: &str) -> u64 {
    device.status(label).expect(label).parse().unwrap()
}

/// The worst timer lateness in ns, which the engine must have measured as the wire did. It has no
/// fixed bound: the kernel adds its own, and pauses all timers after a stall in which they piled up.
#[track_caller]
fn worst_lateness(device: &Device, tap: usize) -> u64 {
    let reported = counter(device, "worst timer lateness in ns");
    let real = read(gpio::path(&format!("tap{tap}/worst_lateness_ns")));
    let real: u64 = real.parse().unwrap();
    assert_in!(reported, ..real + 20_000);
    reported
}

/// Returns how many frames were delivered.
#[track_caller]
fn faultless(score: Score) -> u32 {
    println!("{score:?}");
    assert_eq!((score.wrong, score.repeated, score.lost), (0, 0, 0));
    score.delivered
}
