// SPDX-License-Identifier: GPL-2.0

use host_models::fixture::*;
use std::{iter::from_fn, mem::take};

#[test]
fn a_delivery_wakes_one_of_a_thousand_handles() {
    let mut rig = player(Capabilities::NONE);
    let ids: Vec<_> = (0..1000)
        .map(|n| rig.open_as(if n == 500 { 0x11 } else { 1 }))
        .collect();
    take(&mut rig.adapter.host.effects);
    rig.hear("04:8f");
    assert_eq!(rig.adapter.host.effects.woken, [ids[500]]);
}

#[test]
fn the_name_of_a_closed_handle_is_used_again_and_that_of_an_open_one_never() {
    let mut rig = player(Capabilities::NONE);
    for _ in 0..2 {
        let ids = [(); 4].map(|()| rig.open().0);
        assert_eq!(ids, [0, 1, 2, 3].map(HandleId));
        rig.adapter.close(ids[1]);
        rig.adapter.close(ids[2]);
        assert!(rig.adapter.handles.get(ids[1]).is_err());
        let more = [(); 3].map(|()| rig.open().0);
        assert_eq!(more, [2, 1, 4].map(HandleId));
        (0..5).for_each(|index| rig.adapter.close(HandleId(index)));
    }
}

#[test]
fn a_new_pin_monitor_is_not_told_a_level_from_before_reports_stopped() {
    let mut rig = adapter(Capabilities::MONITOR_PIN);
    let initial_level = |rig: &mut Rig| {
        let id = rig.open_as(0xd0);
        let last = from_fn(|| rig.handle(id).events.pop()).last().unwrap();
        rig.adapter.close(id);
        last.kind
    };
    let first = rig.open_as(0xd0);
    rig.run_commands();
    rig.adapter.line_changed(Line::Cec, false, rig.now(), false);
    assert_eq!(initial_level(&mut rig), EventKind::Level(Line::Cec, false));
    rig.adapter.close(first);
    rig.run_commands();
    assert_eq!(initial_level(&mut rig), EventKind::Level(Line::Cec, true));
}

#[test]
fn the_modes_that_exist() {
    let valid = |capabilities| -> Vec<u32> {
        (0..0x200)
            .filter(|bits| Mode::new(*bits, capabilities).is_ok())
            .collect()
    };
    assert_eq!(valid(Capabilities::NONE), [0, 1, 2, 0xe0]);
    assert_eq!(
        valid(Capabilities::from_bits(u32::MAX)),
        [0, 1, 2, 0x11, 0x12, 0x21, 0x22, 0x31, 0x32, 0xd0, 0xe0, 0xf0]
    );
}

#[test]
fn which_frames_are_keys() {
    let mut rig = player(Capabilities::NONE);
    rig.hear("04:44:01");
    let flags = IdentityFlags::ALLOW_RC_PASSTHRU;
    for identity in [
        Identity::default(),
        Identity {
            flags,
            ..identity_of(&[PLAYER])
        },
    ] {
        rig.adapter.set_identity(None, &identity).unwrap();
    }
    rig.drain();
    for ignored in [
        "04:44",
        "0f:44:01",
        "f4:44:01",
        "08:44:01",
        "04:44:67:01",
        "04:44:56",
    ] {
        rig.hear(ignored);
    }
    for key in ["04:44:40", "04:44:60", "04:44:60:24", "04:45"] {
        rig.hear(key);
    }
    let keys = [
        Key::Pressed(0x40),
        Key::Pressed(0x60),
        Key::Pressed(0x6024),
        Key::Released,
    ];
    assert_eq!(rig.adapter.host.effects.keys, keys);
}

fn events(rig: &mut Rig, id: HandleId) -> Vec<Event> {
    Vec::from_iter(from_fn(|| rig.handle(id).events.pop()))
}

#[test]
fn a_full_queue_loses_its_oldest_messages_and_one_event_counts_them() {
    let mut rig = player(Capabilities::NONE);
    let id = rig.open_as(0x11);
    assert_eq!(rig.handle(id).mode().follower, Follower::Shared);
    events(&mut rig, id);
    for nth in 0..RECEIVE_QUEUE_LEN + 3 {
        rig.hear(&format!("04:89:{nth:02x}"));
    }
    let kinds = events(&mut rig, id).into_iter().map(|event| event.kind);
    assert_eq!(Vec::from_iter(kinds), [EventKind::LostMessages(3)]);
    assert_eq!(rig.handle(id).messages.len(), RECEIVE_QUEUE_LEN);
    assert_eq!(
        rig.handle(id).messages.pop_front().unwrap().frame,
        frame("04:89:03")
    );
}

#[test]
fn edges_keep_their_line_level_time_and_order() {
    let mut rig = player(Capabilities::MONITOR_PIN);
    let id = rig.open_as(0xd0);
    rig.run_commands();
    events(&mut rig, id);
    for high in [false, true] {
        let edges = [Line::Power, Line::Cec, Line::Hotplug].map(|line| {
            rig.wait(1);
            rig.adapter.line_changed(line, high, rig.now(), false);
            Event {
                at: rig.now(),
                flags: EventFlags::NONE,
                kind: EventKind::Level(line, high),
            }
        });
        assert_eq!(events(&mut rig, id), edges);
    }
}

#[test]
fn a_removed_adapter_refuses_its_handles() {
    let mut rig = player(Capabilities::NONE);
    let id = rig.open_as(1);
    assert_eq!(rig.adapter.check_present(), Ok(()));
    rig.adapter.remove();
    assert_eq!(rig.adapter.check_present(), Err(Refusal::Removed));
    assert_eq!(
        rig.adapter.check_initiator(id).err(),
        Some(Refusal::Removed)
    );
    assert_eq!(rig.ask("40:04", 0).err(), Some(Refusal::Removed));
}

#[test]
fn dropped_frames_are_counted_for_those_who_would_have_got_them() {
    for follower in [0x11, 0x21] {
        let mut rig = player(Capabilities::MONITOR_ALL);
        let handles = [0xf0, 0xe0, follower, 0x01].map(|mode| rig.open_as(mode));
        let (mut dropped, state) = (DroppedFrames::default(), rig.adapter.state());
        for text in ["05:36", "04", "04:36", "0f:36"] {
            dropped.add(Some(&frame(text)), state);
        }
        dropped.add(None, state);
        rig.adapter.frames_dropped(dropped);
        let lost = handles.map(|id| {
            std::iter::from_fn(|| rig.handle(id).events.pop()).find_map(|it| match it.kind {
                EventKind::LostMessages(count) => Some(count),
                _ => None,
            })
        });
        assert_eq!(lost, [Some(5), Some(4), Some(3), None]);
    }
}
