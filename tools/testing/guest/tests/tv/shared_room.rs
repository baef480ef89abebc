// SPDX-License-Identifier: GPL-2.0

//! The manual's one line does no harm beside other sources, a viewer and libcec.

use super::{living_room::LivingRoom, *};
use crate::{common::ANNOUNCEMENT, sleep_matrix::fail_to_suspend};
use cec_guest::tools::spawn;
use host_models::amplifier::AmplifierHabits;

const OTHER_PLAYER: &str = "8f:82:20:00";
const TO_OTHER_PLAYER: &str = "0f:80:10:00:20:00";
const NOT_SHOWN: &str = "not sent: this was not the active source";

impl LivingRoom {
    /// The machine has just got its address.
    fn booting(habits: Habits, amplifier: Option<AmplifierHabits>) -> Self {
        modules::load(&format!("cec_core {OPTIONS}"));
        let player = sim::unconfigured().nonblocking();
        // The monitor of the wire is an adapter too.
        modules::set("cec_core", "claim_playback", "0");
        let room = Self::around(player, habits, amplifier);
        room.player.set_phys_addr(0x1000).unwrap();
        room
    }

    fn booted(habits: Habits, amplifier: Option<AmplifierHabits>) -> Self {
        let mut room = Self::booting(habits, amplifier);
        room.run_for(WAKE_MS + 10_000);
        room.assert_shows_us();
        room.frames.clear();
        room
    }

    fn hears(&mut self, frame: &str) {
        sim::command(&format!("send {frame}"));
        self.run_for(500);
    }

    /// What the machine has said by so much later, less polls and questions about the TV's power.
    fn said_within(&mut self, ms: u64) -> Vec<String> {
        self.run_for(ms);
        let mut frames = std::mem::take(&mut self.frames);
        frames.retain(|it| it.starts_with('4') && it.len() > 2 && it != "40:8f");
        frames.retain(|it| !it.starts_with("4f:90"));
        frames
    }

    fn status(&self, name: &str) -> String {
        self.player.status(name).unwrap()
    }
}

fn watched() -> LivingRoom {
    LivingRoom::booted(Habits::default(), None)
}

#[test]
fn a_suspend_that_is_refused_and_retried_leaves_another_source_alone() {
    let mut room = watched();
    room.hears(OTHER_PLAYER);
    for stage in ["devices", "freezer"] {
        fail_to_suspend(stage);
        assert_eq!(room.said_within(10_000), NOTHING);
        assert_eq!(room.status("last wake (resume)"), "none: the sleep failed");
    }
    room.sleep_for_good();
    assert_eq!(room.said_within(0), NOTHING);
    assert_eq!(room.tv.input, Some(0x2000));
}

#[test]
fn a_suspend_that_is_refused_switches_on_what_it_has_switched_off() {
    let mut room = watched();
    fail_to_suspend("devices");
    assert_eq!(room.said_within(12_000), CYCLE);
    room.assert_shows_us();
}

#[test]
fn a_console_at_our_physical_address_keeps_its_tv() {
    let mut room = watched();
    room.hears("8f:82:10:00");
    room.hears("0f:86:10:00");
    let source = read(room.player.sysfs("active_source"));
    room.sleep_for_good();
    assert_eq!(room.said_within(0), NOTHING);
    assert_eq!(room.status("last Standby"), NOT_SHOWN);
    assert_eq!(source, "f.f.f.f");
}

#[test]
fn the_viewer_of_a_tv_that_was_on_wins_the_first_time() {
    let mut room = LivingRoom::booting(Habits::default(), None);
    assert_eq!(room.said_within(2_000).last().unwrap(), ACTIVE_SOURCE);
    room.hears(TO_OTHER_PLAYER);
    assert_eq!(room.said_within(WAKE_MS), NOTHING);
    assert!(room.status("last wake (boot)").contains("on already"));
}

#[test]
fn a_touchy_tv_that_libcec_has_switched_off_stays_off() {
    let habits = Habits {
        is_touchy: true,
        ..Habits::default()
    };
    let mut room = LivingRoom::booted(habits, None);
    let _client = spawn("sh -c 'echo standby 0 | cec-client -s' >/dev/null");
    room.run_for(60_000);
    assert_eq!(room.player.addresses(), 1 << 4);
    assert!(!room.tv.is_on(now_ms()), "{:?}", room.frames);
    assert!(room.player.status("quiet").is_some());

    room.frames.clear();
    room.tv.switch(true, now_ms());
    room.hears("0f:80:00:00:20:00");
    assert!(room.said_within(1_000).contains(&ANNOUNCEMENT.into()));
}

#[test]
fn it_goes_on_following_whenever_libcec_is_killed() {
    let mut room = watched();
    for ms in [100, 1_500, 4_000, 20_000] {
        // Its input must never end.
        tools::run("rm -f /tmp/idle; mkfifo /tmp/idle");
        let client = spawn("cec-client -d 1 <>/tmp/idle >/dev/null");
        room.run_for(ms);
        drop(client);
        room.run_for(2_000);
        assert_eq!(room.player.addresses(), 1 << 4, "after {ms} ms");
        room.frames.clear();
        suspend();
        assert_eq!(room.said_within(12_000), CYCLE, "after {ms} ms");
    }
}

#[test]
fn an_identity_from_cec_ctl_stays_and_status_says_if_it_cannot_follow() {
    let mut room = watched();
    tools::run("cec-ctl -s --switch");
    suspend();
    assert_eq!(room.said_within(2_000), NOTHING);
    assert_eq!(room.player.addresses(), 1 << 15);
    let status = read(room.player.debugfs("status"));
    assert!(status.contains("the TV cannot follow: the adapter is not a source"));
    assert!(!status.contains("waking the TV"), "{status}");
}

#[test]
fn a_short_loss_of_hotplug_as_the_suspend_begins_is_no_change() {
    let mut room = watched();
    sim::command("cec0 hpd-low");
    room.run_for(300);
    room.sleep_for_good();
    sim::command("cec0 hpd-high");
    assert_eq!(room.said_within(2_000), ["40:36"]);
    assert_eq!(room.status("last Standby"), "sent");
    assert_eq!(read(room.player.sysfs("hpd_debounce_ms")), "5000");
}

#[test]
fn a_debounce_time_of_the_users_counts_even_if_it_is_0() {
    modules::load(&format!("cec_core {OPTIONS} hpd_debounce_ms=0"));
    let player = sim::player();
    sim::command("cec0 hpd-low");
    sleep_ms(100);
    assert_eq!(player.phys_addr(), Ok(NO_PHYS_ADDR));
    assert_eq!(read(player.sysfs("hpd_debounce_ms")), "0");
}

#[test]
fn a_tv_that_comes_on_again_and_sends_us_keys_shows_us() {
    for is_by_script in [false, true] {
        let mut room = watched();
        if is_by_script {
            tools::run("cec-ctl -s --to 0 --standby");
            room.run_for(10_000);
            tools::run("cec-ctl -s --to 0 --image-view-on");
        } else {
            room.hears("0f:36");
            room.run_for(10_000);
        }
        room.hears("04:44:01");
        room.hears("04:45");
        room.goes_off();
        drop(room);
        modules::unload("cec_sim").unwrap();
        modules::unload("cec_core").unwrap();
    }
}

#[test]
fn a_long_loss_of_hotplug_does_not_say_that_another_input_is_shown() {
    let mut room = watched();
    sim::command("cec0 hpd-low");
    room.run_for(20_000);
    sim::command("cec0 hpd-high");
    room.run_for(2_000);
    room.goes_off();
}

#[test]
fn libcecs_active_source_for_a_tv_that_is_not_on_yet_does_not_end_the_wake() {
    let habits = Habits {
        drowsy: 15_000,
        ..Habits::default()
    };
    let mut room = LivingRoom::booted(habits, None);
    suspend();
    room.run_for(1_000);
    let _client = spawn("sh -c '(echo as; sleep 60) | cec-client -t p -d 1' >/dev/null");
    assert!(room.said_within(13_000).contains(&ACTIVE_SOURCE.into()));
    assert!(!room.tv.is_on(now_ms()));
    room.run_for(15_000);
    room.assert_shows_us();
    tools::run("killall -9 cec-client sleep");
}

#[test]
fn the_manuals_commands_have_it_follow_screen_blanking() {
    let cec = "/sys/bus/cec/devices/cec0";
    let blank = format!(
        "grep -qx $(cec-ctl -s -x) {cec}/active_source && cec-ctl -s --to 0 --standby; true"
    );
    let mut room = watched();
    tools::run(&blank);
    assert_eq!(room.said_within(10_000), ["40:36"]);
    tools::run(&format!("echo 1 >{cec}/wake_now"));
    assert_eq!(room.said_within(12_000), CYCLE[1..]);
    room.hears(OTHER_PLAYER);
    tools::run(&blank);
    assert_eq!(room.said_within(1_000), NOTHING);
}

#[test]
fn an_amplifier_that_plays_us_with_the_tv_off_gets_standby() {
    let mut room = LivingRoom::booted(Habits::default(), Some(AmplifierHabits::default()));
    room.set("wake_amplifier", "1");
    tools::run("cec-ctl -s --to 0 --standby");
    assert_eq!(room.said_within(10_000), ["40:36"]);
    fail_to_suspend("devices");
    assert_eq!(room.said_within(10_000), ["45:36", "45:70:11:00"]);
    assert!(room.has_sound() && !room.tv.is_on(now_ms()));
    room.sleep_for_good();
    assert!(!room.has_sound());
    let status = room.status("last Standby");
    assert_eq!(status, "sent to the amplifier only: the TV was off");
}
