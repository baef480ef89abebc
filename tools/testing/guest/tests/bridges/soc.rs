// SPDX-License-Identifier: GPL-2.0

//! The platform sample's clock and registers. The model warns of an access while the clock is off,
//! and of a clock that runs through a sleep.

use super::*;
use crate::common::*;
use cec_guest::tools::assert_compliance;

fn clock_runs() -> bool {
    get("starts") != get("stops")
}

fn assert_passes_the_adapter_suite(player: Device) {
    drop(player);
    assert_compliance("-d1 -A", 11);
}

#[test]
fn the_clock_runs_only_while_the_adapter_is_in_use() {
    let (tv, player) = Chip::Soc.tv_and_bridge();
    assert_eq!(get("accesses"), "0");
    assert_eq!(claim(&player), Ok(1 << 4));
    assert!(clock_runs());
    // The firmware had left the block listening to this address.
    assert_eq!(tv.transmit("08").unwrap().tx(), NACKED);
    player.set_log_addrs(identity(&[])).unwrap();
    sleep_ms(100);
    assert!(!clock_runs());
    assert_eq!(get("in_reset"), "Y");
}

#[test]
fn a_block_that_needs_bit_15_hears_broadcasts_with_any_address() {
    let (tv, device) = Chip::Soc.tv_and_bridge();
    set("needs_bit_15", 1);
    for role in [Role::Player, Role::Unregistered] {
        device.set_log_addrs(role).unwrap();
        tv.transmit("0f:36").unwrap();
        sleep_ms(100);
        assert_eq!(device.frames(), ["0f:36"]);
        device.set_log_addrs(identity(&[])).unwrap();
    }
}

#[test]
fn a_block_that_never_starts_fails_the_claim_and_is_left_off() {
    kmsg::allow("the driver failed to switch the hardware on");
    let (_tv, player) = Chip::Soc.tv_and_bridge();
    set("never_ready", 1);
    assert_eq!(claim(&player), Err(Errno(libc::ETIMEDOUT)));
    assert_eq!((clock_runs(), &*get("in_reset")), (false, "Y"));
}

#[test]
fn a_clock_that_does_not_start_fails_only_that_claim() {
    kmsg::allow("the driver failed to switch the hardware on");
    let (tv, player) = Chip::Soc.tv_and_bridge();
    set("failing_transfer", 1);
    assert_eq!(claim(&player), Err(Errno(libc::EIO)));
    assert_eq!((&*get("starts"), &*get("stops")), ("0", "0"));
    assert_eq!(claim(&player), Ok(1 << 4));
    assert_works(&tv, &player);
}

#[test]
fn a_broadcast_that_finds_the_buffer_full_is_reported() {
    kmsg::allow("lost a frame");
    let (tv, player) = Chip::Soc.tv_and_player();
    set("irq_latency_us", 500_000);
    tv.transmit("0f:36").unwrap();
    tv.transmit("0f:85").unwrap();
    sleep_ms(1000);
    assert_eq!(player.frames(), ["0f:36"]);
    assert_eq!(player.status(LOST_FRAMES), Some("1".into()));
}

/// Starts the longest frame from `sender`, and returns so far into it.
fn begin_a_frame(sender: &Device, header: &str, ms: u64) -> Device {
    let sender = sender.reopen().nonblocking();
    sender
        .transmit(&*format!("{header}{}", &LONGEST[2..]))
        .unwrap();
    sleep_ms(ms);
    sender
}

#[test]
fn it_passes_the_adapter_suite_after_a_sleep_in_mid_frame() {
    let (tv, player) = Chip::Soc.tv_and_player();
    let sender = begin_a_frame(&player, "40", 100);
    suspend();
    assert_eq!(sender.receive(1).unwrap().tx(), SENT);
    assert_eq!(tv.frames(), [LONGEST]);

    begin_a_frame(&tv, "04", 100);
    suspend();
    assert_works(&tv, &player);
    drop((tv, sender));
    assert_passes_the_adapter_suite(player);
}

#[test]
fn it_passes_the_adapter_suite_after_an_unbind_in_mid_frame() {
    let (tv, mut player) = Chip::Soc.tv_and_player();
    for (is_ours, ms) in [(true, 20), (true, 200), (true, 380), (false, 200)] {
        match is_ours {
            true => begin_a_frame(&player, "40", ms),
            false => begin_a_frame(&tv, "04", ms),
        };
        Chip::Soc.binder("unbind")().unwrap();
        assert_eq!(player.phys_addr(), Err(ENODEV));
        assert!(!clock_runs());
        let accesses = get("accesses");
        sleep_ms(3000);
        assert_eq!((get("accesses"), &*get("irq_asserted")), (accesses, "N"));
        // The simulated bus finishes a frame that has begun, and nobody repeats it.
        assert_eq!(tv.frames(), [LONGEST][..usize::from(is_ours)]);

        Chip::Soc.binder("bind")().unwrap();
        player = Device::open(1).with_mode(FOLLOWER);
        assert_eq!(claim(&player), Ok(1 << 4));
        assert_works(&tv, &player);
    }
    drop(tv);
    assert_passes_the_adapter_suite(player);
}
