// SPDX-License-Identifier: GPL-2.0

//! Each part alone, with no adapter around it. `tests/host` has them together.

use super::{
    answers::{Answers, Verdict},
    claim::{Claim, Conclusion},
    hardware::{Command, Hardware, Needs, Token},
    hotplug::{Debounce, Hotplug},
    keys::{Key, Keys},
    queue::{TransmitQueue, TRANSMIT_QUEUE_LEN},
    replies,
    transfer::{Ending, Origin, Outgoing},
    transmitter::Transmitter,
};
use crate::{timing::*, *};

fn frame(text: &str) -> Frame {
    text.parse().unwrap()
}

fn outgoing(text: &str) -> Outgoing {
    let message = Message::new(frame(text));
    { TransmitQueue::EMPTY }
        .push(message, Origin::Program, None)
        .unwrap()
}

/// A player's claim at 1.0.0.0, whose polls end in these ways.
fn claim_after(outcomes: &[Outcome]) -> (Claim, Option<Conclusion>) {
    let (mut claim, mut identity) = (Claim::new(), Identity::default());
    (identity.role_count, identity.roles[0].address_type) = (1, 3);
    claim.set_identity(claim.check(&identity, 1).unwrap());
    claim.set_phys_addr(PhysAddr(0x1000));
    claim.start();
    for outcome in outcomes {
        let mut poll = outgoing("00");
        let queue = |address| {
            (poll.message.frame, poll.message.tx) =
                (Frame::poll(address, address), (*outcome).into());
            Some(poll.id)
        };
        assert_eq!(claim.advance(queue), None);
        claim.poll_ended(&poll);
    }
    claim.programmed();
    let conclusion = claim.advance(|_| None);
    (claim, conclusion)
}

#[test]
fn a_claim_passes_over_what_is_taken_and_what_three_polls_leave_undecided() {
    use Outcome::*;
    for (outcomes, mask, succeeded, is_incomplete) in [
        (&[Nack][..], 1 << 4, true, false),
        (&[Error, Error, Nack], 1 << 4, true, false),
        (&[Error, Error, Error, Nack], 1 << 8, true, false),
        (&[Sent; 5], 0, false, false),
        (&[Sent, Sent, Error, Error, Error], 0, false, true),
    ] {
        let (claim, conclusion) = claim_after(outcomes);
        assert_eq!(claim.state().addresses.mask(), mask, "{outcomes:?}");
        assert_eq!(
            conclusion,
            Some(Conclusion {
                succeeded,
                is_incomplete
            })
        );
    }
}

#[test]
fn the_core_answers_rejects_or_leaves_a_message_to_followers() {
    let state = claim_after(&[Outcome::Nack]).0.state();
    for (request, verdict) in [
        ("04:9f", Verdict::Handled(Some(frame("40:9e:06")))),
        ("f4:9f", Verdict::Handled(None)),
        ("04:8f", Verdict::NeedsFollower(Some(frame("40:00:8f:00")))),
        ("04:00:36:00", Verdict::Informs),
    ] {
        assert_eq!(Answers::new(&state).to(&frame(request)), verdict);
    }
}

#[test]
fn the_queue_gives_a_poll_then_an_answer_then_a_programs_frame() {
    let (mut queue, message) = (TransmitQueue::EMPTY, Message::new(frame("40:04")));
    let accepted = core::iter::from_fn(|| queue.push(message, Origin::Program, None)).count();
    assert_eq!(accepted, TRANSMIT_QUEUE_LEN);
    queue.push(message, Origin::Answer, None).unwrap();
    queue.push_poll(LogAddr::TV).unwrap();
    for origin in [Origin::Poll, Origin::Answer, Origin::Program] {
        let next = *queue.next(|_| true, 0).unwrap();
        assert_eq!(next.origin, origin);
        queue.remove(&|it| it.id == next.id).unwrap();
    }
    assert_eq!(queue.free_places(), 1);
}

#[test]
fn the_transmitter_takes_one_result_for_each_handing_over() {
    let mut transmitter = Transmitter::default();
    transmitter.start(outgoing("40:04"), true, 0);
    let (again, ending) = transmitter.done(Token(1), Outcome::Nack.into(), 0).unwrap();
    assert_eq!(ending, Ending::Retry);
    transmitter.start(again, true, 0);
    assert!(transmitter
        .done(Token(1), Outcome::Sent.into(), 0)
        .is_none());
    let (sent, ending) = transmitter.done(Token(2), Outcome::Sent.into(), 0).unwrap();
    assert_eq!((sent.message.tx.nack, ending), (1, Ending::Done));
}

#[test]
fn the_reply_to_a_raw_request_may_go_to_any_address() {
    let request = Message {
        reply: 0x90,
        ..Message::new(frame("40:8f"))
    };
    let is_reply =
        |ours| replies::answers(&frame("05:90:00"), &request, LogAddrSet::from_mask(ours));
    assert_eq!([0x30, 0x20].map(is_reply), [false, true]);
}

#[test]
fn a_key_comes_up_only_for_the_device_that_holds_it() {
    let mut keys = Keys::default();
    let heard = ["04:44:01", "54:45", "04:45", "04:45"].map(|it| keys.hear(&frame(it), true));
    assert_eq!(
        heard,
        [Some(Key::Pressed(1)), None, Some(Key::Released), None]
    );
}

#[test]
fn a_hold_counts_from_the_first_loss() {
    let mut hotplug = Hotplug::default();
    assert!(!hotplug.hold(0));
    hotplug.set_debounce(Debounce { ms: 5, hold: false });
    assert!(hotplug.hold(1) && hotplug.hold(2));
    assert_eq!(hotplug.deadline(), 1 + millis(5));
}

#[test]
fn hardware_that_has_lost_power_is_only_switched_off() {
    let (mut hardware, addresses) = (Hardware::default(), LogAddrSet::from_mask(0x10));
    let mut needs = Needs {
        running: true,
        addresses,
        monitor_all: false,
        monitor_pin: false,
        sleep: false,
        has_queued_frames: false,
        is_sending: false,
    };
    let commands = [(); 3].map(|()| hardware.next_command(&needs));
    assert_eq!(
        commands,
        [
            Some(Command::Enable(true)),
            Some(Command::Addresses(addresses)),
            None
        ]
    );
    hardware.lost_power();
    needs.addresses = LogAddrSet::EMPTY;
    assert_eq!(hardware.next_command(&needs), Some(Command::Enable(false)));
}
