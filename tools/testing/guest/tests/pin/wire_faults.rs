// SPDX-License-Identifier: GPL-2.0

//! A wire that is contested, stuck or abandoned.

use super::*;
use crate::common::*;

#[test]
fn the_loser_of_an_arbitration_receives_the_winners_frame() {
    let (tv, player) = ours();
    gpio::set("cec", 0);
    let [winner, loser] = [(&tv, "04:36"), (&player, "40:04")].map(|(device, frame)| {
        let device = device.clone();
        background(move || device.transmit(frame).unwrap())
    });
    // The wire falls under both of them, as a rival's start bit does.
    write(tv.debugfs("error-inj"), "any rx-arb-lost 0x04").unwrap();
    gpio::set("cec", 1);
    let [winner, loser] = [winner, loser].map(|task| task.join_within(1000));
    assert_eq!([winner.tx() & SENT, loser.tx() & SENT], [SENT; 2]);
    assert!(loser.tx_arb_lost_cnt > 0, "{loser:?}");
    assert_eq!(player.receive(10).unwrap().frame(), "04:36");
    assert_eq!(tv.receive(10).unwrap().frame(), "40:04");
    let [heard, lost] = ["frames heard", "arbitrations lost"].map(|it| counter(&player, it));
    if_prompt(|| assert!(heard > lost));
}

#[test]
fn a_frame_that_timed_out_on_a_stuck_wire_is_never_sent() {
    kmsg::allow("timed out");
    let (tv, player) = ours();
    gpio::set("cec", 0);
    assert_eq!(player.transmit("40:36").unwrap().tx(), TIMED_OUT);
    assert_eq!(player.status("pin state").unwrap(), "wire is low");
    sleep_ms(5000);
    gpio::set("cec", 1);
    assert_eq!(gpio::record(|| sleep_ms(3000)).1.len(), 0);
    assert_sent(&player, "40:04");
    sleep_ms(5);
    assert_eq!(tv.frames(), ["40:04"]);
}

#[test]
fn unbinding_in_mid_frame_releases_the_wire_and_wakes_everybody() {
    let (tv, player) = ours();
    let (reader, sender) = (player.clone(), player.clone());
    let reader = background(move || reader.receive(0));
    let sender = background(move || sender.transmit(LONGEST));
    // A pulse of a second makes sure that the driver is pulling when it goes.
    let long_bit = "tx-custom-low-usecs 1000000\nany tx-custom-bit 42";
    write(player.debugfs("error-inj"), long_bit).unwrap();
    sleep_ms(200);
    assert!(!gpio::is_high());

    Driver::Rust.binding("unbind", gpio::PLAYER).unwrap();
    assert!(gpio::is_high());
    assert_eq!(reader.join_within(10), Err(ENODEV));
    assert_eq!(sender.join_within(10).unwrap().tx(), ABORTED);
    assert_eq!(gpio::record(|| sleep_ms(2000)).1.len(), 0);
    assert_eq!(tv.frames(), NOTHING);

    Driver::Rust.binding("bind", gpio::PLAYER).unwrap();
    let player = Device::open(1).configured(0x1000, Role::Player);
    assert_sent(&player, "40:04");
}

#[test]
fn monitors_see_a_poll_that_was_abandoned_without_eom() {
    let (tv, player) = ours();
    let monitor = tv.reopen().with_mode(CEC_MODE_MONITOR_ALL);
    assert_eq!(player.transmit("45:8f").unwrap().tx(), NACKED);
    sleep_ms(10);
    assert_eq!(monitor.frames(), ["45"; 4]);
}

#[test]
fn a_frame_that_a_rival_overrides_is_spoiled_and_sent_again() {
    let (tv, player) = ours();
    sleep_ms(100);
    let started = player.reopen().nonblocking();
    // The first bit of the opcode is a 1. The frame starts at once on a quiet wire.
    let fall = 4500 + 10 * 2400;
    gpio::set("edges", format!("{} 0\n{} 1\n", fall + 200, fall + 1500));
    started.transmit("40:8f").unwrap();
    write(gpio::path("play"), "1000").unwrap();
    sleep_ms(300);
    let status = started.receive(0).unwrap().tx();
    assert_eq!(tv.frames(), ["40:8f"]);
    if_prompt(|| assert_eq!(status, SENT | CEC_TX_STATUS_LOW_DRIVE));
}

#[test]
fn a_gpio_is_quiet_again_after_noise_abandoned_polls_and_a_dead_wire() {
    ["timed out", "cannot tell"]
        .into_iter()
        .for_each(kmsg::allow);
    prove_locking(false);
    let (tv, player) = gpio::tv_and_player([gpio::Driver::Rust; 2], "");
    let pins = player.reopen().with_mode(CEC_MODE_MONITOR_PIN);
    let mut random = fastrand::Rng::with_seed(5);
    let (mut edges, mut at) = (String::from("0 1\n"), 0);
    for _ in 0..50 {
        // A start bit, a header to nobody with EOM clear, and then noise.
        let bits = [
            false, true, false, true, true, false, false, false, false, true,
        ];
        let header = bits.map(|one| (if one { 600 } else { 1500 }, 2400));
        let noise = (0..10).map(|_| (random.u32(1..2000), 2000));
        at += 20_000;
        let gap = [(1, 20_000)];
        for (low, period) in [(3700, 4500)]
            .into_iter()
            .chain(header)
            .chain(gap)
            .chain(noise)
        {
            edges += &format!("{at} 0\n{} 1\n", at + low);
            at += period;
        }
    }
    gpio::play(&edges, 1000);
    assert_eq!((tv.frames(), player.frames()), (vec![], vec![]));
    let events = pins.events();
    let is_edge = |(event, _): &&(Event, u32)| matches!(event, Event::Pin(_));
    let edges = events.iter().filter(is_edge).count();
    // Checkers make two engines so slow that the worker falls behind.
    assert_in!(edges, if has_checkers() { 1 } else { 1600 }..=1600);
    drop(pins);

    gpio::set("cec", 0);
    player.set_phys_addr(0x2000).unwrap();
    sleep_ms(40_000);
    gpio::set("cec", 1);
    sleep_ms(30_000);
    assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
    sleep_ms(1000);
    let before = gpio::interrupts(&[0, 1]);
    sleep_ms(HOUR_MS.into());
    assert_eq!(gpio::interrupts(&[0, 1]), before);
}
