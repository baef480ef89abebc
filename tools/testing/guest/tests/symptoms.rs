// SPDX-License-Identifier: GPL-2.0

//! What users report of TVs, amplifiers and sleep. We are the player, at logical address 4.

use crate::common::*;
use cec_guest::{
    arguments::pick,
    input::{Input::*, *},
    Event::State,
    *,
};

/// The player, made while the module parameter has this value, and a monitor of the wire.
fn player_with_debounce(ms: u32) -> (Device, Device) {
    modules::load(&format!("cec_core hpd_debounce_ms={ms}"));
    (sim::player(), sim::wire())
}

/// The TV goes to standby, and asks for our CEC version while its hotplug is low.
fn standby_with_a_blip() {
    sim::send("0f:36");
    sim::command("cec0 hpd-low");
    sim::send("04:9f");
    sleep_ms(300);
    sim::command("cec0 hpd-high");
    sleep_ms(3000);
}

#[test]
fn by_default_a_hotplug_blip_is_announced_as_the_c_framework_does() {
    let (player, wire) = player_with_debounce(0);
    standby_with_a_blip();
    assert_eq!(player.events().len(), 3);
    assert!(wire.frames().contains(&ANNOUNCEMENT.into()));
}

#[test]
fn a_debounced_blip_does_not_wake_the_tv() {
    let (player, wire) = player_with_debounce(1000);
    standby_with_a_blip();
    assert_eq!(player.events(), []);
    assert_eq!(wire.frames(), ["0f:36", "04:9f", "40:9e:05"]);
}

#[test]
fn debouncing_delays_neither_a_new_address_nor_a_program() {
    let (player, _) = player_with_debounce(1000);
    sim::command("cec0 hpd-low");
    sim::command("cec0 hpd-high 2.0.0.0");
    assert_eq!(player.phys_addr(), Ok(0x2000));
    sim::command("cec0 hpd-low");
    player.set_phys_addr(0x3000).unwrap();
    sleep_ms(2000);
    assert_eq!(
        (player.phys_addr(), player.addresses()),
        (Ok(0x3000), 1 << 4)
    );
    player.set_phys_addr(NO_PHYS_ADDR).unwrap();
    assert_eq!(
        (player.phys_addr(), player.addresses()),
        (Ok(NO_PHYS_ADDR), 0)
    );
}

#[test]
fn a_loss_longer_than_the_debounce_unconfigures() {
    let (player, _) = player_with_debounce(500);
    sim::command("cec0 hpd-low");
    assert_in!(timed(|| player.poll(POLLPRI, 1000)).1, 495.0..505.0);
    assert_eq!(player.events(), [(State(NO_PHYS_ADDR, 0), 0)]);
}

#[test]
fn the_address_outlasts_an_amplifiers_power_cycle() {
    let (player, _) = player_with_debounce(5000);
    sim::occupy(&[]);
    let tv = sim::add("").configured(0, Role::Tv);
    let _follower = player.reopen().with_mode(FOLLOWER);
    for (level, ms) in [
        ("low", 1000.0),
        ("high", 2600.0),
        ("low", 1900.0),
        ("high", 6000.0),
    ] {
        sim::command(&format!("cec0 hpd-{level}"));
        let start = now();
        while ms_between(start, now()) < ms {
            assert_eq!(tv.transmit("04:8f").unwrap().tx(), SENT);
        }
    }
    assert_eq!((player.events(), player.addresses()), (vec![], 1 << 4));
}

#[test]
fn a_held_address_can_still_wake_the_amplifier() {
    let player = sim::player();
    sim::occupy(&[0, 5]);
    write(player.sysfs("hpd_hold"), "1").unwrap();
    sim::command("cec0 hpd-low");
    sleep_ms(HOUR_MS.into());
    assert_eq!(player.transmit("45:44:6d").unwrap().tx(), SENT);
    assert_eq!(player.events(), []);
    write(player.sysfs("hpd_hold"), "0").unwrap();
    assert_eq!(player.phys_addr(), Ok(NO_PHYS_ADDR));
}

#[test]
fn a_thousand_hotplug_changes_end_as_the_last_one_calls_for() {
    let (player, wire) = (sim::player().nonblocking(), sim::wire());
    let mut random = fastrand::Rng::with_seed(4);
    for _round in 0..20 {
        let debounce = pick(&mut random, &[0, 0, 40, 300]);
        write(player.sysfs("hpd_debounce_ms"), debounce.to_string()).unwrap();
        let mut port = 0;
        for _ in 0..50 {
            port = random.u16(..3);
            sim::command(&match port {
                0 => "cec0 hpd-low".into(),
                _ => format!("cec0 hpd-high {port}.0.0.0"),
            });
            // It is refused whenever there is no address.
            _ = player.transmit("40:04");
            // A claim and its announcement take some 200 ms.
            let most = pick(&mut random, &[3, 60, 300]);
            sleep_ms(random.u64(..most));
        }
        sleep_ms(3000);
        let expected = if port == 0 {
            (NO_PHYS_ADDR, 0)
        } else {
            (port << 12, 1 << 4)
        };
        assert_eq!((player.phys_addr().unwrap(), player.addresses()), expected);
        assert_eq!(
            player.events().last().unwrap().0,
            State(expected.0, expected.1)
        );
        assert_eq!(player.status("pending transmits").unwrap(), "0");
        wire.frames();
        let answer = Vec::from_iter((port != 0).then(|| format!("4f:84:{port}0:00:04")));
        sim::send("04:83");
        sleep_ms(500);
        assert_eq!(wire.frames()[1..], answer);
    }
}

#[test]
fn a_power_key_that_comes_during_suspend_does_not_fire_after_it() {
    let (player, mut remote) = player_with_keys();
    player.set_mode(FOLLOWER).unwrap();
    // This adapter goes to sleep first, and takes a second over it, in which the key arrives.
    let slow = sim::add("no-rc")
        .configured(0x2000, Role::Audio)
        .nonblocking();
    sim::command("cec1 late 1000");
    start(&slow, "50:04");
    sim::command("send 04:44:40\nsend 04:45");
    player.frames();
    suspend();
    assert_eq!(player.frames(), ["04:44:40", "04:45"]);
    sleep_ms(2000);
    assert_eq!(remote.events(), []);

    sim::send("04:44:41");
    assert_eq!(remote.events(), [Scancode(0x41), Down(KEY_VOLUMEUP)]);
}

#[test]
fn no_key_stays_held_over_a_suspend() {
    let (_player, mut remote) = player_with_keys();
    sim::send("04:44:41");
    assert_eq!(remote.events(), [Scancode(0x41), Down(KEY_VOLUMEUP)]);
    suspend();
    assert_eq!(remote.events(), [Up(KEY_VOLUMEUP)]);
    sleep_ms(2000);
    assert_eq!(remote.events(), []);
}

#[test]
fn blocked_readers_and_transmitters_go_on_after_a_suspend() {
    let player = sim::player();
    let send = |message: cec_msg| {
        let player = player.clone();
        background(move || player.transmit(message).unwrap())
    };
    let follower = player.reopen().with_mode(FOLLOWER);
    let reader = background(move || follower.receive(0).unwrap());
    let request = send(power_request().with_timeout(HOUR_MS));
    sleep_ms(200);
    let senders = [LONGEST, "40:04", "40:0d"].map(|frame| send(msg(frame)));
    suspend();
    for sender in senders {
        assert_eq!(sender.join_within(1000).tx(), SENT);
    }
    // The poll after the resume would hold the next frames up.
    sleep_ms(200);
    sim::send("04:90:00");
    sim::send("04:36");
    assert_eq!(request.join_within(10).frame(), "04:90:00");
    assert_eq!(reader.join_within(10).frame(), "04:36");
    assert_eq!(player.events(), []);
}

#[test]
fn an_adapter_that_never_completes_does_not_flood_the_log() {
    kmsg::allow("timed out");
    let (player, mut log) = (sim::player(), kmsg::Log::from_now());
    sim::command("cec0 lose 100");
    for _ in 0..100 {
        assert_eq!(player.transmit("40:04").unwrap().tx(), TIMED_OUT);
    }
    // One line a minute.
    let lines = log.take();
    assert_eq!(lines.len(), 4, "{lines:?}");
    assert!(lines[1].text.contains("faults before this were not logged"));
    assert_eq!(player.status("transmit timeout count").unwrap(), "100");
    assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
}
