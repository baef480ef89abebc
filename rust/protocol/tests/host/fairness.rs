// SPDX-License-Identifier: GPL-2.0

use host_models::{fixture::*, rig::Bus};

const LONGEST: &str = "40:89:02:03:04:05:06:07:08:09:0a:0b:0c:0d:0e:0f";

fn pestered(opcode: u8) -> Bus {
    let mut bus = Bus::new(configured(Identity {
        osd_name: *b"A lengthy name\0",
        ..identity_of(&[PLAYER])
    }));
    bus.pest = Some(opcode);
    bus
}

#[test]
fn a_peer_that_never_stops_asking_holds_no_frame_up_for_long() {
    for (opcode, text, bound) in [
        (0x9f, "40:04", 400),
        (0x9f, LONGEST, 1000),
        (0x46, "40:04", 1000),
        (0x46, LONGEST, 1400),
    ] {
        for start in (500..1500).step_by(50) {
            let mut bus = pestered(opcode);
            bus.run_for(millis(start));
            let (asked_at, ticket) = (bus.rig.now(), bus.rig.ask(text, 0).unwrap());
            bus.run_for(millis(bound));
            let result = bus.rig.result(ticket);
            assert_eq!(result.tx.status, TxStatus::OK);
            assert!(result.tx_at - asked_at <= millis(bound), "{result:?}");
        }
    }
}

#[test]
fn answers_and_a_full_queue_take_turns() {
    // The longest frame leaves an answer no way to be in time for 400 ms, but it is within CEC's 1 s.
    for (text, answer_bound, queue_bound) in [("40:04", 400, 4500), (LONGEST, 500, 16_000)] {
        let mut bus = pestered(0x9f);
        let tickets = [text; TRANSMIT_QUEUE_LEN].map(|text| bus.rig.ask(text, 0).unwrap());
        bus.run_for(millis(queue_bound));
        for ticket in tickets {
            assert_eq!(bus.rig.result(ticket).tx.status, TxStatus::OK);
        }
        assert!(bus.answer_times.len() >= TRANSMIT_QUEUE_LEN);
        assert!(bus.answer_times.iter().max() <= Some(&millis(answer_bound)));
    }
}

#[test]
fn no_frame_overtakes_an_announcement() {
    let mut rig = adapter(Capabilities::NONE);
    rig.adapter
        .set_identity(None, &identity_of(&[PLAYER]))
        .unwrap();
    rig.report_phys_addr(HOME);
    while !rig.adapter.state().configured {
        rig.attempt();
        rig.advance_call(true);
    }
    rig.ask("4f:82:10:00", 0).unwrap();
    rig.hear("04:9f");
    assert!(rig
        .traffic()
        .ends_with("4f:84:10:00:04 40:9e:05 4f:82:10:00"));
}

fn ask_for_an_hour(rig: &mut Rig, id: HandleId, text: &str, reply: u8) -> Result<u32, Refusal> {
    rig.ask_from(id, text, reply, 3_600_000)
}

#[test]
fn each_handle_has_its_own_64_waits_and_the_oldest_of_all_is_answered_first() {
    let mut rig = player(Capabilities::NONE);
    let greedy = [(); 10].map(|()| rig.open_as(1));
    let mut asked = Vec::new();
    for _ in 0..MAX_AWAITED_REPLIES {
        for id in greedy {
            asked.push((id, ask_for_an_hour(&mut rig, id, "40:8f", 0x90).unwrap()));
        }
    }
    let refused = ask_for_an_hour(&mut rig, greedy[3], "40:46", 0x47);
    assert_eq!(refused, Err(Refusal::TooManyWaits));

    let other = rig.open_as(1);
    ask_for_an_hour(&mut rig, other, "40:46", 0x47).unwrap();
    let of_driver = rig.ask("40:9f", 0x9e).unwrap();
    rig.drain();
    rig.hear("04:47:54:56");
    rig.hear("04:9e:05");
    assert_eq!(
        rig.handle(other).messages.pop_front().unwrap().rx,
        RxStatus::OK
    );
    assert_eq!(rig.result(of_driver).rx, RxStatus::OK);

    rig.adapter.close(greedy[1]);
    for (id, sequence) in asked.into_iter().filter(|(id, _)| *id != greedy[1]) {
        rig.hear("04:90:00");
        assert_eq!(
            rig.handle(id).messages.pop_front().unwrap().sequence,
            sequence
        );
    }
    assert_eq!(rig.adapter.next_deadline(), None);
}

#[test]
fn cancellations_that_the_driver_cannot_be_told_of_are_counted() {
    let mut rig = player(Capabilities::NONE);
    rig.adapter.config.reports_cancellations = true;
    for id in [(); 2].map(|()| rig.open_as(1)) {
        for _ in 0..MAX_AWAITED_REPLIES {
            ask_for_an_hour(&mut rig, id, "40:8f", 0x90).unwrap();
        }
    }
    rig.report_phys_addr(PhysAddr::INVALID);
    let status = rig.adapter.to_string();
    assert!(
        status.contains("unreported cancellation count: 45\n"),
        "{status}"
    );
}

#[test]
fn a_reply_for_another_of_the_adapters_addresses_is_not_one() {
    let mut rig = configured(identity_of(&[PLAYER, AUDIO_SYSTEM]));
    let ticket = rig.ask("40:8f", 0x90).unwrap();
    rig.drain();
    for heard in ["05:90:01", "05:00:8f:00", "04:90:00"] {
        rig.hear(heard);
    }
    assert_eq!(rig.result(ticket).frame, frame("04:90:00"));
}

#[test]
fn only_the_device_that_holds_a_key_ends_it() {
    for (next, releases) in [
        ("04:45", true),
        ("04:8b:02", true),
        ("0f:8b", true),
        ("04:44:69:01", true),
        ("54:45", false),
        ("54:8b:02", false),
        ("54:44:69:01", false),
        ("f4:45", false),
    ] {
        let mut rig = configured(Identity {
            flags: IdentityFlags::ALLOW_RC_PASSTHRU,
            ..identity_of(&[PLAYER])
        });
        let follower = rig.open_as(0x11);
        rig.hear("04:44:02");
        rig.hear(next);
        let keys = [Key::Pressed(2), Key::Released];
        let expected = &keys[..=usize::from(releases)];
        assert_eq!(rig.adapter.host.effects.keys, expected, "after {next}");
        assert_eq!(rig.handle(follower).messages.len(), 2);
    }
}

/// Whether a frame of `len` bytes goes ahead of the answers to `requests` further requests, which
/// come `after` a first answer has passed it.
fn goes_between(len: usize, requests: usize, after: Nanos) -> bool {
    let (mut rig, text) = (player(Capabilities::NONE), &LONGEST[..3 * len - 1]);
    rig.ask(text, 0).unwrap();
    rig.hear("04:9f");
    rig.run_commands();
    let asked_again = rig.now() + after;
    assert_eq!(rig.attempt(), Some(frame("40:9e:05")));
    rig.wait(asked_again - rig.now());
    (0..requests).for_each(|nth| rig.hear(&format!("{nth}4:9f")));
    rig.run_commands();
    rig.attempt() == Some(frame(text))
}

#[test]
fn a_frame_goes_between_two_answers_if_they_still_end_within_400_ms() {
    // A turn takes 21.3 ms and 24 ms a byte, and each answer has three bytes.
    for (requests, longest) in [(1, 11), (2, 8)] {
        assert!(goes_between(longest, requests, millis(100)));
        assert!(!goes_between(longest + 1, requests, millis(100)));
    }
}

#[test]
fn a_longer_frame_is_passed_for_300_ms() {
    assert!(!goes_between(16, 1, millis(300) - 1));
    assert!(goes_between(16, 1, millis(300)));
}
