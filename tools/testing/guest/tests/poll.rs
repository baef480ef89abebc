// SPDX-License-Identifier: GPL-2.0

//! `poll()` and `epoll`.

use crate::common::*;
use cec_guest::*;
use std::os::fd::AsRawFd;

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
fn epoll_sees_messages_and_outlives_the_handle_and_the_modules() {
    let player = sim::player().with_mode(FOLLOWER);
    let mut event = libc::epoll_event {
        events: (libc::EPOLLIN | libc::EPOLLET) as u32,
        u64: 0,
    };
    // SAFETY: `event` is valid for the call.
    let epoll = unsafe {
        let epoll = check(libc::epoll_create1(0)).unwrap();
        check(libc::epoll_ctl(
            epoll,
            libc::EPOLL_CTL_ADD,
            player.as_raw_fd(),
            &mut event,
        ))
        .unwrap();
        epoll
    };
    // SAFETY: There is room for the one event.
    let mut ready = || check(unsafe { libc::epoll_wait(epoll, &mut event, 1, 0) }).unwrap();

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
