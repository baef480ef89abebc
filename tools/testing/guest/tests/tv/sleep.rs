// SPDX-License-Identifier: GPL-2.0

//! A suspend and a resume, with each habit of a TV on each kind of hardware.

use super::*;
use crate::common::{pester, ANNOUNCEMENT};

const STANDBY: &str = CYCLE[0];
const WAKE: &str = CYCLE[1];
const ACTIVE: &str = CYCLE[2];

fn with(change: impl FnOnce(&mut Habits)) -> Habits {
    let mut habits = Habits::default();
    change(&mut habits);
    habits
}

/// Twice, because the second Standby shows that the first wake has left us the active source.
#[track_caller]
fn follows(hardware: Hardware, habits: Habits, frames: &[&str]) {
    let room = Room::new(hardware, habits);
    for _ in 0..2 {
        suspend();
        assert_eq!(room.bus(), frames);
        room.assert_shows_the_player();
    }
}

fn a_prompt_tv_gets_no_needless_frame(hardware: Hardware) {
    follows(hardware, Habits::default(), &CYCLE);
}

fn a_slow_tv_gets_active_source_when_it_is_on(hardware: Hardware) {
    follows(hardware, with(|tv| tv.drowsy = 6_000), &CYCLE);
}

fn a_tv_that_ignores_frames_as_it_wakes_gets_active_source_again(hardware: Hardware) {
    let frames = [STANDBY, WAKE, ACTIVE, ACTIVE, ACTIVE, ACTIVE];
    follows(hardware, with(|tv| tv.deaf = 6_000), &frames);
}

fn a_tv_that_is_still_falling_asleep_is_woken_again(hardware: Hardware) {
    let frames = [STANDBY, WAKE, WAKE, ACTIVE, ACTIVE, ACTIVE];
    follows(hardware, with(|tv| tv.falling_asleep = 5_000), &frames);
}

fn a_tv_that_drops_hotplug_as_it_wakes(hardware: Hardware) {
    let habits = with(|tv| (tv.hotplug_drop, tv.drowsy) = (2_000, 1_000));
    follows(
        hardware,
        habits,
        &[STANDBY, WAKE, ANNOUNCEMENT, ACTIVE, ACTIVE, ACTIVE],
    );
}

fn a_tv_that_holds_hotplug_low(hardware: Hardware) {
    let habits = with(|tv| (tv.holds_hotplug_low, tv.drowsy) = (true, 2_000));
    if hardware != Hardware::Dongle {
        return follows(
            hardware,
            habits,
            &[STANDBY, "f0:04", ANNOUNCEMENT, ACTIVE, ACTIVE, ACTIVE],
        );
    }
    // The dongle cannot send without hotplug, so the user has to switch the TV on.
    let room = Room::new(hardware, habits);
    suspend();
    assert_eq!(room.bus_within(10_000), [STANDBY]);
    room.switch_tv(true);
    assert_eq!(room.bus(), [ANNOUNCEMENT, WAKE, ACTIVE]);
    room.assert_shows_the_player();
}

fn another_input_gets_no_standby(hardware: Hardware) {
    let room = Room::new(hardware, Habits::default());
    room.tv.transmit("0f:80:10:00:20:00").unwrap();
    room.bus_within(100);
    suspend();
    assert_eq!(room.bus(), [WAKE, ACTIVE]);
}

fn with_the_settings_off_nothing_is_sent(hardware: Hardware) {
    let room = Room::new(hardware, Habits::default());
    room.set("standby_on_suspend", "0");
    room.set("wake_on_resume", "0");
    suspend();
    assert_eq!(room.bus(), NOTHING);
}

fn a_wake_yields_to_another_input(hardware: Hardware) {
    let room = Room::new(hardware, with(|tv| tv.taciturn = true));
    suspend();
    sleep_ms(9_500);
    room.tv.transmit("0f:86:20:00").unwrap();
    assert_eq!(room.bus(), [STANDBY, WAKE, ACTIVE, "0f:86:20:00"]);
    assert_eq!(room.active_source(), "2.0.0.0");
}

fn a_later_hotplug_wakes_nothing(hardware: Hardware) {
    let room = Room::new(hardware, Habits::default());
    room.set("wake_on_boot", "1");
    suspend();
    assert_eq!(room.bus_within(10_000), CYCLE);
    hardware.set_hotplug(room.player.node, false);
    sleep_ms(3_000);
    hardware.set_hotplug(room.player.node, true);
    assert_eq!(room.bus(), [ANNOUNCEMENT]);
}

macro_rules! on_each_hardware {
    ($($test:ident,)*) => {
        on_each_hardware!(on_sim: Sim, $($test)*);
        on_each_hardware!(on_gpio: Gpio, $($test)*);
        on_each_hardware!(on_a_dongle: Dongle, $($test)*);
    };
    ($name:ident: $hardware:ident, $($test:ident)*) => {
        mod $name {$(
            #[test]
            fn $test() {
                super::$test(super::Hardware::$hardware);
            }
        )*}
    };
}

on_each_hardware! {
    a_prompt_tv_gets_no_needless_frame,
    a_slow_tv_gets_active_source_when_it_is_on,
    a_tv_that_ignores_frames_as_it_wakes_gets_active_source_again,
    a_tv_that_is_still_falling_asleep_is_woken_again,
    a_tv_that_drops_hotplug_as_it_wakes,
    a_tv_that_holds_hotplug_low,
    another_input_gets_no_standby,
    with_the_settings_off_nothing_is_sent,
    a_wake_yields_to_another_input,
    a_later_hotplug_wakes_nothing,
}

/// The helper makes a new adapter each time, for which udev would claim an address.
#[test]
fn a_dongle_that_goes_away_keeps_its_wake_and_has_no_second_boot() {
    let room = Room::new(Hardware::Dongle, with(|tv| tv.drowsy = 2_000));
    room.set("wake_on_boot", "1");
    let replug = || {
        let old = room.player.reopen();
        displays::unplug(displays::Helper::Dongle);
        sleep_ms(3_000);
        assert_eq!(old.phys_addr(), Err(ENODEV));
        displays::plug(0x1000);
        room.player.reopen().set_log_addrs(Role::Player).unwrap();
    };
    suspend();
    sleep_ms(700);
    replug();
    assert_eq!(
        room.bus(),
        [STANDBY, WAKE, ANNOUNCEMENT, ACTIVE, ACTIVE, ACTIVE]
    );
    replug();
    assert_eq!(room.bus(), [ANNOUNCEMENT]);
    room.assert_shows_the_player();
}

#[test]
fn a_dead_bus_holds_up_the_suspend_by_2_s_at_most() {
    let player = sim::player();
    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR);
    write(player.sysfs("standby_on_suspend"), "1").unwrap();
    // This suspend ends as soon as the devices are asleep.
    modules::set("suspend", "pm_test_delay", "0");
    let suspend = || {
        write("/sys/power/pm_test", "devices").unwrap();
        write("/sys/power/state", "freeze").unwrap();
        write("/sys/power/pm_test", "none").unwrap();
    };
    let ((), usual_ms) = timed(suspend);
    sleep_ms(1_000);
    sim::send(TO_US);
    monitor.messages();
    sim::command("hold");
    let ((), ms) = timed(suspend);
    assert_in!(ms - usual_ms, 1_000.0..2_000.0);

    let standby = crate::common::only_message(&monitor);
    assert_eq!(
        (standby.frame(), standby.tx()),
        (STANDBY.into(), crate::common::ABORTED)
    );
    sim::command("release");
    sleep_ms(WAKE_MS);
    assert_eq!(monitor.frames(), ["44"]);
}

#[test]
fn a_follower_that_has_sent_standby_is_not_repeated() {
    let room = Room::new(Hardware::Sim, Habits::default());
    let daemon = room.player.reopen().with_mode(FOLLOWER).nonblocking();
    daemon.transmit(STANDBY).unwrap();
    suspend();
    assert_eq!(room.bus(), CYCLE);
}

#[test]
fn a_tv_that_never_stops_asking_still_follows() {
    let room = Room::new(Hardware::Sim, Habits::default());
    let pest = pester(&room.tv);
    sleep_ms(1_000);
    suspend();
    let mut frames = room.bus_within(10_000);
    pest.stop();
    frames.retain(|frame| !["04:9f", "40:9e:05"].contains(&&**frame));
    assert_eq!(frames, CYCLE);
}
