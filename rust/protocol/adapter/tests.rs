// SPDX-License-Identifier: GPL-2.0

//! Each part alone, with no adapter around it. `tests/host` has them together.

use super::*;

fn frame(text: &str) -> Frame {
    text.parse().unwrap()
}

fn transmit(text: &str) -> Transmit {
    let (mut queue, message) = (TransmitQueue::new().unwrap(), Message::new(frame(text)));
    queue.push(message, Origin::Program, None).unwrap()
}

#[test]
fn the_core_answers_rejects_or_leaves_a_message_to_followers() {
    let mut state = Claim::new().state;
    state.role_addresses[0] = Some(LogAddr::from_nibble(4));
    for (request, verdict) in [
        ("04:9f", Verdict::Handled(Some(frame("40:9e:06")))),
        ("f4:9f", Verdict::Handled(None)),
        ("04:8f", Verdict::NeedsFollower(Some(frame("40:00:8f:00")))),
        ("04:00:36:00", Verdict::Informs),
    ] {
        assert_eq!(state.answer(&frame(request)), verdict);
    }
}

#[test]
fn the_queue_gives_a_poll_then_an_answer_then_a_programs_frame() {
    let (mut queue, message) = (TransmitQueue::new().unwrap(), Message::new(frame("40:04")));
    let accepted = core::iter::from_fn(|| queue.push(message, Origin::Program, None)).count();
    assert_eq!(accepted, TRANSMIT_QUEUE_LEN);
    queue.push(message, Origin::Answer, None).unwrap();
    queue.push_poll(LogAddr::TV).unwrap();
    for origin in [Origin::Poll, Origin::Answer, Origin::Program] {
        let next = *queue.next(|_| true, 0).unwrap();
        assert_eq!(next.origin, origin);
        queue.take(next.id).unwrap();
    }
    assert_eq!(queue.free_places(), 1);
}

#[test]
fn the_transmitter_takes_one_result_for_each_handing_over() {
    let mut transmitter = Transmitter::default();
    transmitter.start(transmit("40:04"), true, 0);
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
    let is_reply = |ours| answers(&frame("05:90:00"), &request, LogAddrSet::from_mask(ours));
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
