// SPDX-License-Identifier: GPL-2.0

//! The transmit queue: its bound, its order, and what empties it.

use crate::common::*;
use cec_guest::*;
use std::sync::{
    atomic::{AtomicBool, Ordering::Relaxed},
    Arc,
};

#[test]
fn eighteen_frames_wait_and_the_next_is_ebusy() {
    let (player, wire) = (sim::player().nonblocking(), sim::wire());
    let accepted = fill_queue(&player);
    assert_eq!(player.transmit("40:36"), Err(EBUSY));
    assert_eq!(player.reopen().transmit("40:36"), Err(EBUSY));
    sim::command("release");
    sleep_ms(2500);

    let results = player.messages();
    let identify = |message: &cec_msg| (message.sequence, message.frame());
    assert!(results
        .iter()
        .map(identify)
        .eq(accepted.iter().map(identify)));
    assert!(results.iter().all(|result| result.tx() == SENT));
    assert_eq!(
        wire.frames(),
        accepted.iter().map(cec_msg::frame).collect::<Vec<_>>()
    );
}

#[test]
fn a_retry_keeps_its_place_in_a_full_queue() {
    let player = sim::player().nonblocking();
    sim::command("cec0 error 3");
    let accepted = fill_queue(&player);
    sim::command("release");
    sleep_ms(3000);
    let results = player.messages();
    assert!(results
        .iter()
        .map(|m| m.sequence)
        .eq(accepted.iter().map(|m| m.sequence)));
    assert_eq!(results[0].tx(), SENT | CEC_TX_STATUS_ERROR);
}

fn assert_flushed_by(action: impl FnOnce(&Device)) {
    let (player, wire) = (sim::player().nonblocking(), sim::wire());
    let accepted = fill_queue(&player);
    action(&player);
    sleep_ms(10);

    let mut results = player.messages();
    results.sort_by_key(|result| result.sequence);
    assert!(results
        .iter()
        .map(|m| m.sequence)
        .eq(accepted.iter().map(|m| m.sequence)));
    for result in results {
        assert_eq!(
            (result.tx(), result.rx(), result.failures()),
            (ABORTED, 0, [0, 0, 0, 1])
        );
    }
    sim::command("release");
    sleep_ms(1000);
    assert_eq!(wire.frames(), NOTHING);
}

#[test]
fn unconfiguring_aborts_every_frame() {
    assert_flushed_by(|player| _ = player.set_log_addrs(identity(&[])).unwrap());
}

#[test]
fn losing_the_physical_address_aborts_every_frame() {
    assert_flushed_by(|_| sim::command("cec0 hpd-low"));
}

#[test]
fn clearing_the_identity_of_an_unconfigured_adapter_flushes_the_queue() {
    let device = sim::unconfigured().nonblocking();
    device.set_log_addrs(Role::Player).unwrap();
    sim::command("hold");
    (0..3).for_each(|_| _ = start(&device, "f0:04"));
    device.set_log_addrs(identity(&[])).unwrap();
    sleep_ms(10);
    let statuses: Vec<_> = device.messages().iter().map(cec_msg::tx).collect();
    assert_eq!(statuses, [ABORTED; 3]);
}

#[test]
fn frames_of_a_closed_handle_are_still_sent() {
    let (player, wire) = (sim::player().nonblocking(), sim::wire());
    start(&player, "40:04");
    start(&player, "40:0d");
    drop(player);
    sleep_ms(500);
    assert_eq!(wire.frames(), ["40:04", "40:0d"]);
}

#[test]
fn the_cores_answers_overtake_a_full_queue() {
    sim::load(2);
    let tv = Device::open(0).configured(0, Role::Tv);
    let _follower = tv.reopen().with_mode(FOLLOWER);
    let player = Device::open(1).configured(0x1000, identity(&[Role::Player]).with_name("Player"));

    for filler in ["40:04", LONGEST] {
        let done = Arc::new(AtomicBool::new(false));
        let (flooder, stop) = (player.reopen().nonblocking(), done.clone());
        let flood = background(move || {
            while !stop.load(Relaxed) {
                let refusal =
                    std::iter::repeat_with(|| flooder.transmit(filler)).find_map(Result::err);
                assert_eq!(refusal, Some(EBUSY));
                flooder.poll(POLLOUT, -1);
            }
        });
        for _ in 0..20 {
            let reply = tv
                .transmit(msg("04:46").with_reply(CEC_MSG_SET_OSD_NAME))
                .unwrap();
            assert_eq!(reply.frame(), "40:47:50:6c:61:79:65:72", "{reply:?}");
            assert_in!(ms_between(reply.tx_ts, reply.rx_ts), 0.0..400.0);
            // The worker has yet to hand the next frame over.
            sleep_ms(1);
            assert_in!(
                player
                    .status("pending transmits")
                    .unwrap()
                    .parse::<u32>()
                    .unwrap(),
                17..=18
            );
            sleep_ms(100);
        }
        done.store(true, Relaxed);
        flood.join_within(1000);
    }
}

#[test]
fn the_cores_own_queue_is_bounded_and_counts_its_drops() {
    kmsg::allow("no room to answer");
    let player = sim::player();
    // The first answer stays with the driver for longer than the requests take.
    sim::command("cec0 late 2000");
    (0..20).for_each(|_| sim::send("04:9f"));
    sleep_ms(200);
    assert_eq!(player.status("pending transmits").unwrap(), "16");
    assert_eq!(player.status("dropped answer count").unwrap(), "3");
}
