// SPDX-License-Identifier: GPL-2.0

//! The differences from the C framework, each beside a peer or a program that abuses it.
//!
//! Those whose own test is already such an abuse, such as a bad pointer, are not here again.

use crate::common::*;
use cec_guest::{input::Input::*, *};
use std::collections::BTreeMap;

/// A TV that has a follower and never stops asking, and the player.
fn pestered_player() -> (Nuisance<Result<cec_msg>>, Device, Device) {
    let (tv, player) = sim::tv_and_player();
    (pester(&tv), tv.with_mode(FOLLOWER), player)
}

/// Has `sender` keep the queue full of numbered frames while `disturb` runs, and checks that each
/// gets one result, and is on the wire when that says so.
fn assert_results_are_true(
    sender: Device,
    mut disturb: impl FnMut(&mut fastrand::Rng),
) -> Vec<u32> {
    let (sender, wire) = (sender.nonblocking(), sim::wire());
    let mut random = fastrand::Rng::with_seed(11);
    let (mut accepted, mut results, mut seen) = (0u16, BTreeMap::new(), Vec::new());
    for round in 0..300 {
        if round < 200 {
            // Nobody has address 5.
            let frame = |n: u16| format!("4{}:89:{:02x}:{:02x}", n % 2 * 5, n >> 8, n & 0xff);
            while sender.transmit(msg(&frame(accepted))).is_ok() {
                accepted += 1;
            }
            disturb(&mut random);
        } else {
            sim::command("release");
        }
        sleep_ms(random.u64(..800));
        for result in sender.messages() {
            assert_eq!(results.insert(result.frame(), result), None);
        }
        seen.extend(wire.messages());
    }
    assert_eq!(results.len(), usize::from(accepted));
    for (frame, result) in &results {
        let mut copies = seen.iter().filter(|copy| copy.frame() == *frame);
        let copy = copies.next();
        assert!(copies.next().is_none(), "twice: {result:?}");
        assert!(copy.is_some() || result.tx() & SENT == 0, "{result:?}");
        let started_later = |copy: &cec_msg| ms_between(result.tx_ts, copy.rx_ts) > frame_ms(4);
        assert!(!copy.is_some_and(started_later), "{result:?}");
    }
    results.values().map(cec_msg::tx).collect()
}

#[test]
fn results_are_true_on_a_wire_that_keeps_sticking() {
    ["timed out", "no room to answer"]
        .into_iter()
        .for_each(kmsg::allow);
    let (pest, _tv, player) = pestered_player();
    let results = assert_results_are_true(player, |random| match random.u8(..8) {
        0 => sim::command("hold"),
        1 => sim::command("release"),
        _ => {}
    });
    assert!(results.contains(&TIMED_OUT) && results.contains(&SENT));
    pest.stop();
}

#[test]
fn results_are_true_beside_a_driver_that_is_often_late() {
    kmsg::allow("timed out");
    let player = sim::player();
    let results = assert_results_are_true(player.reopen(), |random| {
        if random.u8(..8) == 0 {
            sim::command(&format!("cec0 late {}", random.u32(..3000)));
        }
    });
    assert!(results.contains(&TIMED_OUT) && results.contains(&SENT));
    assert!(player.status("late result count").is_some());
}

#[test]
fn results_are_true_beside_a_program_that_keeps_unconfiguring() {
    let player = sim::player();
    let results = assert_results_are_true(player.reopen(), |random| {
        sleep_ms(random.u64(..100));
        match random.u8(..4) {
            0 => player.set_phys_addr(random.u16(1..=2) << 12).unwrap(),
            1 => {
                player.set_log_addrs(identity(&[])).unwrap();
                player.set_log_addrs(Role::Player).unwrap();
            }
            _ => {}
        }
    });
    assert!(results.contains(&ABORTED) && results.contains(&SENT));
}

#[test]
fn a_program_that_asks_and_closes_takes_nobodys_room_or_reply() {
    let (tv, player) = sim::tv_and_player();
    let node = player.node;
    let quitter = Nuisance::start(move || {
        let request = msg("40:9f")
            .with_reply(CEC_MSG_CEC_VERSION)
            .with_timeout(HOUR_MS);
        Device::open(node).nonblocking().transmit(request).unwrap();
        sleep_ms(600);
    });
    let _followers = [tv.with_mode(FOLLOWER), player.reopen().with_mode(FOLLOWER)];
    for _ in 0..400 {
        let reply = player.transmit(msg("40:9f").with_reply(CEC_MSG_CEC_VERSION));
        assert_eq!(reply.unwrap().frame(), "04:9e:05");
    }
    assert_in!(quitter.stop().len(), 65..);
    sleep_ms(1000);
    assert_eq!(player.status("message waiting for reply"), None);
}

#[test]
fn removal_under_fire_ends_every_call_and_old_handles_leave_the_successor_alone() {
    let (pest, _tv, player) = pestered_player();
    let send = || {
        let (player, request) = (player.clone(), power_request().with_timeout(HOUR_MS));
        sleep_ms(300);
        background(move || player.transmit(request).unwrap())
    };
    let askers = [(); 20].map(|()| send());
    let old = player.clone();
    let reader = background(move || old.receive(0));
    sim::command("cec1 remove");
    assert_eq!(reader.join_within(10).err(), Some(ENODEV));
    for asker in askers {
        let result = asker.join_within(10);
        assert!(result.rx() == CEC_RX_STATUS_ABORTED || result.tx() & ABORTED == ABORTED);
    }

    let successor = sim::add("").configured(0x1000, Role::Player);
    assert_eq!(successor.node, player.node);
    assert_eq!(player.set_log_addrs(identity(&[])), Err(ENODEV));
    drop(player);
    assert_ne!(successor.transmit("40:04").unwrap().tx() & SENT, 0);
    pest.stop();
}

#[test]
fn a_reader_with_a_bad_pointer_loses_the_others_nothing() {
    let player = sim::player().with_mode(FOLLOWER);
    let (clumsy, status) = (player.clone(), player.debugfs("status"));
    let read_only: &'static [u8; size_of::<cec_msg>()] = &[0; size_of::<cec_msg>()];
    let nuisance = Nuisance::start(move || {
        // SAFETY: The kernel cannot write there.
        let result = unsafe { clumsy.ioctl_at(RECEIVE, read_only.as_ptr().cast_mut().cast()) };
        read(&status);
        sleep_ms(20);
        result
    });
    let frames: Vec<_> = (0..40).map(|n| format!("04:89:{n:02x}")).collect();
    frames.iter().for_each(|frame| sim::send(frame));
    sim::command("cec0 error 3");
    player.transmit("40:04").unwrap();
    assert!(nuisance.stop().iter().all(|result| *result == Err(EFAULT)));
    assert_eq!(player.frames(), frames);
    assert_eq!(player.status("transmit error count").unwrap(), "3");
}

#[test]
fn a_program_that_flips_its_mode_costs_a_monitor_no_frame() {
    let player = sim::player();
    let (monitor, flipper) = (
        player.reopen().with_mode(CEC_MODE_MONITOR_ALL),
        player.reopen(),
    );
    let nuisance = Nuisance::start(move || {
        for mode in [CEC_MODE_MONITOR_ALL, 0x41, 0xc0, CEC_MODE_INITIATOR] {
            assert_eq!(
                flipper.set_mode(mode).is_ok(),
                !(0x40..=0xc0).contains(&mode)
            );
            sleep_ms(7);
        }
    });
    (0..30).for_each(|_| sim::send("50:04"));
    nuisance.stop();
    assert_eq!(monitor.frames(), ["50:04"; 30]);
}

#[test]
fn the_unregistered_role_is_not_contested_and_waits_for_no_wire() {
    let device = sim::unconfigured().nonblocking();
    device.set_phys_addr(0x1000).unwrap();
    sim::command("hold");
    let claimed = device.set_log_addrs(Role::Unregistered).unwrap();
    assert_eq!(claimed.log_addr, [15, 0xff, 0xff, 0xff]);
    sim::command("release");
    sleep_ms(1000);
    assert_eq!(answers(&sim::wire(), "ff:84:20:00:06"), NOTHING);
    assert_eq!(device.status("address conflict count"), None);
}

#[test]
fn an_address_that_was_taken_during_a_debounced_loss_is_given_up_when_that_shows() {
    let player = sim::player();
    write(player.sysfs("hpd_hold"), "1").unwrap();
    sim::command("cec0 unplug");
    sim::occupy(&[0, 4]);
    sim::command("cec0 plug");
    sim::send("4f:84:20:00:04");
    sleep_ms(1000);
    assert_eq!(player.addresses(), 1 << 8);
}

#[test]
fn a_tv_that_never_stops_holds_up_no_suspend_and_its_keys_work_afterwards() {
    let (_player, mut remote) = player_with_keys();
    sim::command(&["send 04:9f", "send 04:44:41"].repeat(10).join("\n"));
    sleep_ms(500);
    suspend();
    sleep_ms(5000);
    let mut keys = remote.events();
    keys.retain(|event| matches!(event, Down(_) | Up(_)));
    assert_eq!(keys.last(), Some(&Up(input::KEY_VOLUMEUP)));
    sim::send("04:44:60");
    assert_eq!(remote.events(), [Scancode(0x60), Down(input::KEY_PLAYCD)]);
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
