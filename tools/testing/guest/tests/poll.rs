// SPDX-License-Identifier: GPL-2.0

//! `poll()` and `epoll`.

use crate::common::*;
use cec_guest::*;

const READABLE: i16 = POLLIN | POLLRDNORM;
const WRITABLE: i16 = POLLOUT | POLLWRNORM;
const ANY: i16 = READABLE | WRITABLE | POLLPRI;

fn wait_for(device: &Device, events: i16) -> Task<i16> {
    let device = device.clone();
    let task = background(move || device.poll(events, -1));
    assert!(task.is_blocked());
    task
}

#[test]
fn readiness_follows_the_queues_and_the_configuration() {
    let device = sim::unconfigured().with_mode(FOLLOWER);
    assert_eq!(device.poll(ANY, 0), POLLPRI);
    device.events();
    assert_eq!(device.poll(ANY, 0), 0);
    let player = device.configured(0x1000, Role::Player);
    assert_eq!(player.poll(ANY, 0), WRITABLE);
    sim::send("04:36");
    assert_eq!(player.poll(ANY, 0), WRITABLE | READABLE);
    sim::command("cec0 unplug");
    assert_eq!(player.poll(ANY, 0), READABLE | POLLPRI);
}

#[test]
fn a_message_and_an_event_each_wake_their_waiter() {
    let player = sim::player().with_mode(FOLLOWER);
    let (message, event) = (wait_for(&player, POLLIN), wait_for(&player, POLLPRI));
    sim::send("04:36");
    assert_eq!(message.join_within(10), POLLIN);
    assert!(event.is_blocked());
    sim::command("cec0 unplug");
    assert_eq!(event.join_within(10), POLLPRI);
}

#[test]
fn room_in_the_queue_wakes_every_handle() {
    let player = sim::player().nonblocking();
    fill_queue(&player);
    let waiters = [
        wait_for(&player, POLLOUT),
        wait_for(&player.reopen(), POLLOUT),
    ];
    sim::command("release");
    for waiter in waiters {
        assert_eq!(waiter.join_within(150), POLLOUT);
    }
}

#[test]
fn the_end_of_a_claim_wakes_a_writer() {
    let device = sim::unconfigured();
    let waiter = wait_for(&device, POLLOUT);
    device.reopen().configured(0x1000, Role::Player);
    assert_eq!(waiter.join_within(10), POLLOUT);
}

#[test]
fn epoll_that_is_changed_to_wait_for_room_is_woken_and_a_reader_is_not() {
    let player = sim::player().nonblocking();
    let [writer, reader] = [(); 2].map(|()| (Epoll::new(), player.reopen().with_mode(FOLLOWER)));
    sim::send("0f:36");
    for (epoll, handle) in [&writer, &reader] {
        epoll.control(libc::EPOLL_CTL_ADD, handle, libc::EPOLLIN | libc::EPOLLET);
        assert_eq!(epoll.ready_within(0), 1);
    }
    fill_queue(&player);
    let epoll = writer.0;
    epoll.control(libc::EPOLL_CTL_MOD, &writer.1, libc::EPOLLOUT);
    let waiter = background(move || epoll.ready_within(-1));
    assert!(waiter.is_blocked());
    sim::command("release");
    assert_eq!(waiter.join_within(150), 1);
    assert_eq!(reader.0.ready_within(0), 0);
}

#[test]
fn epoll_sees_messages_and_outlives_the_handle_and_the_modules() {
    let player = sim::player().with_mode(FOLLOWER);
    let epoll = Epoll::new();
    epoll.control(libc::EPOLL_CTL_ADD, &player, libc::EPOLLIN | libc::EPOLLET);
    let ready = || epoll.ready_within(0);

    for _ in 0..2 {
        assert_eq!(ready(), 0);
        sim::send("04:36");
        assert_eq!(ready(), 1);
    }
    player.messages();
    sim::command("cec0 remove");
    assert_eq!(ready(), 1);
    drop(player);
    assert_eq!(modules::unload_all(), NOTHING);
    assert_eq!(ready(), 0);
}
