// SPDX-License-Identifier: GPL-2.0

//! Sharing the wire between programs and the core's answers, beside a TV that never stops asking.

use crate::common::*;
use cec_guest::*;

fn slowest_answer(tv: Nuisance<Result<cec_msg>>) -> f64 {
    let times = tv.stop().into_iter().map(|reply| {
        let reply = reply.unwrap();
        assert_eq!(reply.frame(), "40:9e:05", "{reply:?}");
        ms_between(reply.tx_ts, reply.rx_ts)
    });
    times.reduce(f64::max).unwrap()
}

#[test]
fn a_tv_that_never_stops_asking_holds_no_frame_up_for_long() {
    let (tv, player) = sim::tv_and_player();
    let _follower = tv.reopen().with_mode(FOLLOWER);
    // The longest frame takes 389 ms, so the answer that waits for it cannot come within 400.
    for (frame, frame_bound, answer_bound) in [("40:04", 400.0, 400.0), (LONGEST, 1000.0, 520.0)] {
        let pest = pester(&tv);
        for pause in (300..700).step_by(23) {
            sleep_ms(pause);
            let sender = player.clone();
            let task = background(move || timed(|| sender.transmit(frame).unwrap()));
            let (result, took) = task.join_within(2000);
            assert_ne!(result.tx() & SENT, 0);
            assert_in!(took, 0.0..frame_bound);
        }
        assert_in!(slowest_answer(pest), 0.0..answer_bound);
    }
}

#[test]
fn that_tv_and_a_full_queue_take_turns() {
    let (tv, player) = sim::tv_and_player();
    let _follower = tv.reopen().with_mode(FOLLOWER);
    let (player, pest) = (player.nonblocking(), pester(&tv));
    let mut sent = 0;
    for _ in 0..200 {
        while player.transmit("40:04").is_ok() {}
        sleep_ms(50);
        sent += player
            .messages()
            .iter()
            .filter(|m| m.tx() & SENT != 0)
            .count();
    }
    // A request, a frame and an answer take 220 ms.
    assert_in!(sent, 42..=48);
    assert_in!(slowest_answer(pest), 0.0..400.0);
}
