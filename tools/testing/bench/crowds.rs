// SPDX-License-Identifier: GPL-2.0

//! The longest time with interrupts off, beside as many handles and waiters as a user cares to have.

use crate::{cost::player, Figure, Target};
use cec_guest::{modules::Core, stopwatch::*, *};
use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd};

const CROWD: usize = 20_000;
const SMALL_CROWD: usize = 2_000;

/// The longest gap between the ticks of a fast timer, during `action` and what that leaves to do.
fn longest_gap(what: &str, action: impl FnOnce()) -> Figure {
    let ticking = |on| write("/sys/kernel/debug/cec_stopwatch/ticking", on).unwrap();
    // What setting the crowd up has left to RCU is not the framework's.
    sleep_ms(1000);
    ticking("1");
    behind_all_others(action);
    ticking("0");
    let micros = reading("longest_gap") as f64 / 1000.0;
    Figure::new(what, micros, 0, Target::AtMostCOr(100.0))
}

fn watch(files: &[impl AsRawFd]) -> Epoll {
    let epoll = Epoll::new();
    for file in files {
        epoll.control(libc::EPOLL_CTL_ADD, file, libc::EPOLLIN | libc::EPOLLET);
    }
    epoll
}

pub fn interrupts_off(core: Core) -> Vec<Figure> {
    let player = player(core);
    let frame = || receive().unwrap();
    let unplug = || player.set_phys_addr(0xffff).unwrap();
    let plug = || player.set_phys_addr(0x1000).unwrap();
    let mut figures = vec![longest_gap("A frame for nobody", frame)];
    let mut measure = |what, action: &mut dyn FnMut()| figures.push(longest_gap(what, action));

    let mut crowd = handles(&player, 16_000, CEC_MODE_INITIATOR);
    measure("Opening handles 16,001 to 16,500", &mut || {
        crowd.extend(handles(&player, 500, CEC_MODE_INITIATOR))
    });
    crowd.extend(handles(&player, CROWD - crowd.len(), CEC_MODE_INITIATOR));
    measure("An address change, 20,000 handles", &mut { unplug });
    plug();
    crowd.iter().for_each(|it| it.set_mode(FOLLOWER).unwrap());
    measure("A frame, 20,000 followers", &mut { frame });
    watch(&crowd);
    measure("The same, each in epoll", &mut { frame });
    measure("An address change for those", &mut { unplug });
    drop(crowd);
    plug();

    let follower = player.reopen().with_mode(FOLLOWER);
    // SAFETY: `follower` stays open for as long as this is used.
    let descriptor = unsafe { BorrowedFd::borrow_raw(follower.as_raw_fd()) };
    let copy = |_| descriptor.try_clone_to_owned().unwrap();
    let copies: Vec<OwnedFd> = (0..CROWD).map(copy).collect();
    watch(&copies);
    measure("A frame, one follower in epoll 20,000 times", &mut {
        frame
    });
    drop((copies, follower));

    let follower = player.reopen().with_mode(FOLLOWER);
    let sleep = |follower: Device| background(move || follower.poll(POLLIN, -1));
    let sleepers = Vec::from_iter(std::iter::repeat_n(follower, SMALL_CROWD).map(sleep));
    measure("A frame, 2,000 sleepers on one follower", &mut { frame });
    sleepers.into_iter().for_each(|it| _ = it.join_within(1000));

    // In both frameworks, the kernel wakes all waiters on one queue with interrupts off.
    let on_one_queue = figures.iter_mut().rev().take(2);
    on_one_queue.for_each(|it| it.target = Target::RatioAtMost(1.25));

    let mut measure = |what, action: &mut dyn FnMut()| figures.push(longest_gap(what, action));
    let _askers = waiting_for_replies(&player, SMALL_CROWD);
    measure("A reply, 2,000 handles waiting for one", &mut { frame });
    let mut read_status = || _ = read(player.debugfs("status"));
    measure("Reading `status` beside those", &mut read_status);
    measure("An address change that aborts them", &mut { unplug });
    figures
}
