// SPDX-License-Identifier: GPL-2.0

//! Sharing the wire between programs and the core's answers, beside a TV that never stops asking.
//! The host tests have the rules.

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
fn answers_and_a_full_queue_take_turns() {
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
