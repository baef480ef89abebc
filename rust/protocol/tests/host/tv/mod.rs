// SPDX-License-Identifier: GPL-2.0

//! The TV follows the machine.

mod active_source;
mod living_room;
mod playback;
mod shared_room;
mod standby;
mod wake;

use host_models::{fixture::*, rig::Room, television::Habits};

const ON_BOOT: TvSettings = TvSettings {
    standby_on_suspend: false,
    wake_on_resume: false,
    wake_on_boot: true,
    claim_playback: false,
    wake_amplifier: false,
};
// A TV that says that it is on is told then and twice more, and a silent one twice.
const WAKE: &str = "40:04 4f:82:10:00*3";
// One that was on already is told once.
const ONCE: &str = "40:04 4f:82:10:00";
const CYCLE: &str = "40:36 40:04 4f:82:10:00*3";
const TWICE: &str = "40:36 40:04 4f:82:10:00*2";
const ONCE_MORE: &str = "40:36 40:04 4f:82:10:00*4";
const FOLLOWER: u32 = 0x11;

fn watching(habits: Habits) -> Room {
    Room::watching(habits, Capabilities::NONE)
}

fn watching_without_debounce(habits: Habits) -> Room {
    let mut room = watching(habits);
    room.rig.adapter.set_debounce(Debounce {
        ms: Some(0),
        hold: false,
    });
    room
}

fn prompt() -> Habits {
    Habits::default()
}

fn with(change: impl FnOnce(&mut Habits)) -> Habits {
    let mut habits = prompt();
    change(&mut habits);
    habits
}

#[test]
fn each_habit_costs_only_the_frames_that_it_needs() {
    for (habits, frames) in [
        (prompt(), CYCLE),
        (with(|tv| tv.drowsy = 8_000), CYCLE),
        (with(|tv| tv.hotplug_drop = 2_000), CYCLE),
        (with(|tv| tv.taciturn = true), TWICE),
        (
            with(|tv| tv.holds_hotplug_low = true),
            "40:36 f0:04 4f:82:10:00*3",
        ),
        (with(|tv| tv.deaf = 8_000), ONCE_MORE),
        (with(|tv| tv.drowsy = 20_000), ONCE_MORE),
        (
            with(|tv| tv.falling_asleep = 4_000),
            "40:36 40:04*2 4f:82:10:00*3",
        ),
        (with(|tv| tv.inert = 3_000), CYCLE),
        (
            with(|tv| (tv.drowsy, tv.restores_input) = (2_400, Some(1_000))),
            CYCLE,
        ),
        // One of them is the answer to Set Stream Path.
        (with(|tv| tv.names_itself = Some(3_000)), ONCE_MORE),
        (
            with(|tv| (tv.needs_power_key, tv.drowsy) = (true, 3_000)),
            "40:36 40:04 40:44:40 40:45 4f:82:10:00*3",
        ),
        (
            with(|tv| (tv.falling_asleep, tv.announces_standby) = (2_500, true)),
            "40:36 40:04*2 4f:82:10:00*3",
        ),
    ] {
        let mut room = watching_without_debounce(habits);
        for _ in 0..2 {
            room.sleep();
            assert_eq!(room.said(), frames, "{habits:?}");
            assert!(room.shows_us(), "{habits:?}");
        }
    }
}

#[test]
fn each_setting_does_its_own_part() {
    for (standby_on_suspend, wake_on_resume, frames) in [
        (false, false, "40:9d:10:00"),
        (true, false, "40:36"),
        (false, true, "40:9d:10:00 40:04 4f:82:10:00"),
    ] {
        let mut room = watching(prompt());
        room.rig.set_tv_settings(TvSettings {
            standby_on_suspend,
            wake_on_resume,
            wake_on_boot: true,
            claim_playback: false,
            wake_amplifier: false,
        });
        room.sleep();
        assert_eq!(room.said(), frames);
    }
}

#[test]
fn a_sleep_that_the_user_did_not_ask_for_is_not_followed() {
    let mut room = watching(prompt());
    room.rig.prepare_for_sleep();
    room.rig.wake_up();
    assert_eq!(room.said(), "");
}

#[test]
fn status_says_how_the_last_wake_and_standby_ended() {
    let mut room = watching(prompt());
    assert!(!room.rig.adapter.to_string().contains("last "));
    room.sleep();
    room.assert_status("last wake (resume): under way\nlast Standby: sent");
    room.said();
    room.assert_status("last wake (resume): done: the TV is on and was sent Active Source");
    room.rig.hear("0f:86:20:00");
    room.sleep();
    room.assert_status("last Standby: not sent: this was not the active source");
    room.claim(&[]);
    room.said();
    room.assert_status("last wake (resume): gave up: the adapter had no address");
    room.assert_status("the TV cannot follow: no logical address is asked for (claim_playback)");
    assert!(!room.rig.adapter.change_tv(|tv, now| tv.wake_now(now)));
}
