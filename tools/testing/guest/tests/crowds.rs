// SPDX-License-Identifier: GPL-2.0

//! Hundreds of handles, sleepers and waits for replies on one adapter.

use cec_guest::{stopwatch::*, *};

const CROWD: usize = 500;

#[test]
fn every_follower_has_a_burst_in_order_and_its_losses_counted() {
    let player = player(1).nonblocking();
    let followers = handles(&player, CROWD, FOLLOWER);
    let followers = Vec::from_iter(followers.into_iter().map(Device::nonblocking));
    followers.iter().for_each(|follower| _ = follower.events());
    // The worker does not run, so the first follower that looks takes the burst from the inbox.
    take_priority();
    (0..60).for_each(|_| receive().unwrap());
    for follower in followers {
        let times = Vec::from_iter(follower.messages().iter().map(|message| message.rx_ts));
        assert!(times.len() == 54 && times.is_sorted(), "{times:?}");
        assert_eq!(follower.events(), [(Event::LostMessages(6), 0)]);
    }
}

#[test]
fn every_sleeper_is_woken_on_a_handle_of_its_own_or_a_shared_one() {
    let player = player(1).with_mode(FOLLOWER);
    let shared = std::iter::repeat_n(player.clone(), 40);
    let sleep = |handle: Device| background(move || handle.poll(POLLIN, -1));
    let sleepers = Vec::from_iter(shared.chain(handles(&player, 40, FOLLOWER)).map(sleep));
    assert!(sleepers.iter().all(Task::is_blocked));
    receive().unwrap();
    for sleeper in sleepers {
        assert_eq!(sleeper.join_within(100), POLLIN);
    }
}

#[test]
fn every_epoll_entry_hears_of_an_event_and_of_the_removal() {
    let player = player(1);
    let each = handles(&player, CROWD, CEC_MODE_INITIATOR);
    let watch = |handle: &Device| {
        let epoll = Epoll::new();
        epoll.control(libc::EPOLL_CTL_ADD, handle, libc::EPOLLPRI | libc::EPOLLET);
        epoll.ready_within(0);
        epoll
    };
    let epolls = Vec::from_iter(each.iter().chain([&player; CROWD]).map(watch));
    assert!(epolls.iter().all(|epoll| epoll.ready_within(0) == 0));
    player.set_phys_addr(0xffff).unwrap();
    assert!(epolls.iter().all(|epoll| epoll.ready_within(1000) == 1));
    let unbind = "/sys/bus/platform/drivers/cec_stopwatch/unbind";
    write(unbind, "cec_stopwatch").unwrap();
    assert!(epolls.iter().all(|epoll| epoll.ready_within(0) == 1));
}

#[test]
fn a_reply_ends_the_oldest_of_many_waits_and_an_unplug_the_rest() {
    let player = player(1);
    let askers = waiting_for_replies(&player, CROWD);
    receive().unwrap();
    take_priority();
    player.set_phys_addr(0xffff).unwrap();
    for (index, asker) in askers.iter().enumerate().rev() {
        let wanted = [CEC_RX_STATUS_OK, CEC_RX_STATUS_ABORTED][index.min(1)];
        assert_eq!(
            Vec::from_iter(asker.messages().iter().map(cec_msg::rx)),
            [wanted]
        );
    }
}

#[test]
fn room_in_the_transmit_queue_wakes_nobody_who_waits_for_a_message() {
    const FRAMES: u64 = 50;
    let switches = || {
        let statistics = read("/proc/stat");
        let count = statistics.lines().find_map(|it| it.strip_prefix("ctxt "));
        count.unwrap().parse::<u64>().unwrap()
    };
    let player = player(1).nonblocking();
    let sleep = |handle: Device| background(move || handle.receive(0));
    let idle = handles(&player, 200, CEC_MODE_INITIATOR);
    let sleepers = Vec::from_iter(idle.into_iter().map(sleep));
    while player.transmit("40:8f").is_ok() {}
    let before = switches();
    for _ in 0..FRAMES {
        assert_eq!(player.poll(POLLOUT, 1000), POLLOUT);
        while player.transmit("40:8f").is_ok() {}
    }
    assert_in!((switches() - before) / FRAMES, 1..=12);
    modules::binding("platform/cec_stopwatch", "cec_stopwatch", "unbind").unwrap();
    for sleeper in sleepers {
        assert_eq!(sleeper.join_within(100), Err(ENODEV));
    }
}
