// SPDX-License-Identifier: GPL-2.0

//! The files and parameters, and what the settings do while the machine is awake.

use super::*;
use crate::common::{answers, ANNOUNCEMENT};
use std::{fs::File, io::Read, os::fd::AsRawFd};

const SETTINGS: [&str; 5] = [
    "standby_on_suspend",
    "wake_on_resume",
    "wake_on_boot",
    "wake_amplifier",
    "claim_playback",
];

fn values(device: &Device) -> [String; 5] {
    SETTINGS.map(|name| read(device.sysfs(name)))
}

#[test]
fn each_starts_as_its_parameter_and_that_is_off() {
    let first = sim::unconfigured();
    for (name, expected) in SETTINGS
        .into_iter()
        .zip(["10000", "11000", "11100", "11110", "11111"])
    {
        modules::set("cec_core", name, "1");
        assert_eq!(values(&sim::add("")).concat(), expected);
    }
    assert_eq!(values(&first).concat(), "00000");
}

#[test]
fn a_switch_takes_what_its_parameter_takes_and_a_bad_value_changes_nothing() {
    let player = sim::player();
    for (index, name) in SETTINGS.into_iter().enumerate() {
        for (text, value) in [
            ("1\n", "1"),
            (" 0\r\n", "0"),
            ("\u{feff}1", "1"),
            ("off", "0"),
            ("Y\n", "1"),
            ("n", "0"),
            ("on\n", "1"),
            ("0", "0"),
        ] {
            write(player.sysfs(name), text).unwrap();
            let mut expected = ["0"; 5];
            expected[index] = value;
            for bad in ["2", "-1", "x1", "\n", "o", "\0", "4294967297"] {
                assert_eq!(write(player.sysfs(name), bad), Err(EINVAL), "{bad:?}");
                assert_eq!(values(&player), expected);
            }
        }
        assert_eq!(
            write(modules::parameter("cec_core", name), "2"),
            Err(EINVAL)
        );
    }
    write(player.sysfs("hpd_hold"), "on").unwrap();
    assert_eq!(read(player.sysfs("hpd_hold")), "1");
    assert_eq!(write(player.sysfs("active_source"), "1.0.0.0"), Err(EACCES));
}

/// What the file holds, if `poll()` reports a change within 300 ms of `action`.
fn change_of(path: &str, action: impl FnOnce()) -> Option<String> {
    let mut file = File::open(path).unwrap();
    file.read_to_string(&mut String::new()).unwrap();
    action();
    let mut entry = libc::pollfd {
        fd: file.as_raw_fd(),
        events: POLLPRI,
        revents: 0,
    };
    // SAFETY: `entry` is one valid entry.
    (unsafe { libc::poll(&mut entry, 1, 300) } == 1).then(|| read(path))
}

#[test]
fn active_source_can_be_polled_for_changes() {
    let player = sim::player();
    let path = player.sysfs("active_source");
    assert_eq!(read(&path), "f.f.f.f");
    for (frame, change) in [
        ("8f:82:20:00", Some("2.0.0.0")),
        ("8f:82:20:00", None),
        ("0f:80:20:00:30:00", Some("3.0.0.0")),
        ("5f:81:31:00", Some("3.1.0.0")),
        ("0f:86:10:00", Some("1.0.0.0")),
        ("0f:36", Some("f.f.f.f")),
    ] {
        let send = || sim::command(&format!("send {frame}"));
        assert_eq!(change_of(&path, send).as_deref(), change, "{frame}");
    }
    for (frame, source) in [("4f:82:10:00", "1.0.0.0"), ("40:9d:10:00", "f.f.f.f")] {
        let send = || _ = player.transmit(frame).unwrap();
        assert_eq!(change_of(&path, send).as_deref(), Some(source));
    }
}

#[test]
fn the_core_answers_as_a_source_unless_a_program_follows() {
    let (player, wire) = (sim::player(), sim::wire());
    assert_eq!(answers(&wire, "04:8f"), ["40:00:8f:00"]);
    assert_eq!(answers(&wire, "0f:86:10:00"), NOTHING);

    write(player.sysfs("standby_on_suspend"), "1").unwrap();
    let exchanges: [(_, &[_]); 7] = [
        ("04:8d:02", &["40:8e:00"]),
        ("04:8f", &["40:90:00"]),
        ("0f:86:20:00", &[]),
        ("0f:85", &[]),
        ("0f:86:10:00", &["4f:82:10:00"]),
        ("0f:85", &["4f:82:10:00"]),
        ("04:36", &[]),
    ];
    for (request, answer) in exchanges {
        assert_eq!(answers(&wire, request), answer);
    }
    let follower = player.with_mode(FOLLOWER);
    for (request, _) in exchanges {
        assert_eq!(answers(&wire, request), NOTHING);
        assert_eq!(follower.frames(), [request]);
    }
}

#[test]
fn only_the_first_claim_wakes_the_tv() {
    modules::load("cec_core wake_on_boot=1");
    let room = Room::new(Hardware::Sim, Habits::default());
    room.bus();
    // It has the parameter's setting, as the first player and the TV have.
    let player = sim::add("").configured(0x2000, Role::Recorder);
    let mut frames = room.bus();
    frames.retain(|frame| !["10:8f", "01:90:00"].contains(&&**frame));
    assert_eq!(frames[..2], ["1f:84:20:00:01", "10:04"]);
    assert_eq!(frames[2..], ["1f:82:20:00"]);

    player.set_log_addrs(identity(&[])).unwrap();
    room.player.set_log_addrs(identity(&[])).unwrap();
    room.player.set_log_addrs(Role::Player).unwrap();
    assert_eq!(room.bus(), [ANNOUNCEMENT]);
}

#[test]
fn wake_now_starts_a_wake_on_a_source() {
    let room = Room::new(Hardware::Sim, Habits::default());
    room.switch_tv(false);
    room.set("wake_on_resume", "0");
    room.set("standby_on_suspend", "0");
    room.set("wake_now", "0");
    assert_eq!(room.bus_within(500), NOTHING);
    room.set("wake_now", "1");
    assert_eq!(read(room.player.sysfs("wake_now")), "1");
    assert_eq!(room.bus_within(9_000), CYCLE[1..]);
    room.assert_shows_the_player();
    assert_eq!(read(room.player.sysfs("wake_now")), "0");
    let result = room.player.status("last wake (wake_now)").unwrap();
    assert!(result.starts_with("done"), "{result}");
    assert_eq!(write(room.tv.sysfs("wake_now"), "1"), Err(ENXIO));
}
