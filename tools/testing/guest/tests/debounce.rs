// SPDX-License-Identifier: GPL-2.0

//! `hpd_debounce_ms` and `hpd_hold`. We are the player, at logical address 4.

use crate::common::*;
use cec_guest::{arguments::pick, Event::State, *};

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
