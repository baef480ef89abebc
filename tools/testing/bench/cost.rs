// SPDX-License-Identifier: GPL-2.0

//! Instructions and memory, with the same C driver on each framework.

use crate::{Figure, Target};
use cec_guest::{modules::Core, stopwatch::*, *};
use std::{ffi::c_void, os::fd::AsRawFd, ptr, sync::mpsc};

pub fn player(core: Core) -> Device {
    core.load("");
    load(1);
    Device::open(0).configured(0x1000, Role::Player)
}

/// The instructions of one call, less those of reading the clock.
fn cost_of(mut call: impl FnMut()) -> u64 {
    const CALLS: u64 = 20;
    median(|| {
        let start = now();
        (0..CALLS).for_each(|_| call());
        (now() - start) / CALLS
    })
}

/// The instructions of an ioctl that has this result, with a fresh copy of `argument` each time.
fn ioctl_cost<T: Copy>(device: &Device, request: u32, argument: T, expected: Result) -> u64 {
    let fd = device.as_raw_fd();
    let mut copy = argument;
    // SAFETY: Each caller passes the request's own type.
    assert_eq!(
        unsafe { device.ioctl_at(request, ptr::from_mut(&mut copy).cast()) },
        expected
    );
    cost_of(|| {
        copy = argument;
        // SAFETY: As above.
        unsafe { libc::ioctl(fd, request as _, ptr::from_mut(&mut copy).cast::<c_void>()) };
    })
}

fn open_and_close_costs() -> [u64; 2] {
    let open_and_close = || {
        let start = now();
        let file = std::fs::File::open("/dev/cec0").unwrap();
        let opened = now();
        drop(file);
        [opened - start, now() - opened]
    };
    [0, 1].map(|step| median(|| open_and_close()[step]))
}

/// From the driver's report of a frame until a blocked reader is back in user space.
fn wake_up_cost(player: &Device) -> u64 {
    let (follower, (times, woken)) = (player.reopen().with_mode(FOLLOWER), mpsc::channel());
    let reader = background(move || {
        // So that it runs as soon as it is woken.
        take_priority();
        while follower.receive(0).is_ok() && times.send(now()).is_ok() {}
    });
    let cost = median(|| {
        receive().unwrap();
        woken.recv().unwrap() - reading("receiving")
    });
    reader.signal(0);
    reader.join_within(100);
    cost
}

/// From just before the ioctl until the driver has the frame.
fn transmit_cost(sender: &Device) -> u64 {
    let message = msg("40:04");
    median(|| {
        let start = now();
        sender.transmit(message).unwrap();
        // The driver takes two or three ticks, which may be 4 ms each.
        sleep_ms(15);
        reading("transmit") - start
    })
}

pub fn instructions(core: Core) -> Vec<Figure> {
    let player = player(core);
    let nonblocking = player.reopen().nonblocking();
    let bare = ioctl_cost(&player, libc::FIONCLEX as u32, 0, Ok(()));
    let mut costs = vec![
        ("An ioctl that reaches no driver".into(), bare),
        (
            "Poll to self".into(),
            ioctl_cost(&player, TRANSMIT, msg("44"), Ok(())),
        ),
        (
            "Empty non-blocking receive".into(),
            ioctl_cost(&nonblocking, RECEIVE, cec_msg::default(), Err(EAGAIN)),
        ),
        (
            "Get logical addresses".into(),
            ioctl_cost(&player, G_LOG_ADDRS, identity(&[]), Ok(())),
        ),
        (
            "Received frame to the reader's wake-up".into(),
            wake_up_cost(&player),
        ),
        (
            "Blocking transmit to the driver call".into(),
            transmit_cost(&player),
        ),
        (
            "Non-blocking transmit to the driver call".into(),
            transmit_cost(&nonblocking),
        ),
    ];
    for count in [1, 10, 100, 1000] {
        let plural = if count == 1 { "" } else { "s" };
        let cost = delivery_cost(&handles(&player, count, FOLLOWER));
        costs.push((format!("Delivery to {count} follower{plural}"), cost));
    }
    for count in [100, 1000, 10_000] {
        let _idle = handles(&player, count, CEC_MODE_INITIATOR);
        let [open, close] = open_and_close_costs();
        let frame = delivery_cost(&handles(&player, 1, FOLLOWER));
        for (what, cost) in [
            ("Opening", open),
            ("Closing", close),
            ("Delivery to 1 follower", frame),
        ] {
            costs.push((format!("{what}, beside {count} idle handles"), cost));
        }
    }
    let figure = |(what, cost): (String, u64)| Figure::new(what, cost as f64, 0, Target::None);
    costs.into_iter().map(figure).collect()
}

pub fn memory(core: Core) -> Vec<Figure> {
    const ADAPTERS: u32 = 200;
    const HANDLES: usize = 2000;
    const IDLE_HANDLE: &str = "A handle, idle";
    core.load("");
    let (adapters, adapter) = memory_taken(|| {
        load(ADAPTERS);
        Vec::from_iter((0..ADAPTERS).map(Device::open).map(Device::nonblocking))
    });
    for adapter in &adapters {
        adapter.set_phys_addr(0x1000).unwrap();
        adapter.set_log_addrs(Role::Player).unwrap();
    }
    sleep_ms(1000);
    let ((), waiting) = memory_taken(|| {
        let request = msg("40:8f")
            .with_reply(CEC_MSG_REPORT_POWER_STATUS)
            .with_timeout(600_000);
        for adapter in &adapters {
            (0..18).for_each(|_| _ = adapter.transmit(request).unwrap());
        }
    });
    let (followers, handle) = memory_taken(|| handles(&adapters[0], HANDLES, CEC_MODE_INITIATOR));
    let follow = |handle: &Device| handle.set_mode(FOLLOWER).unwrap();
    let ((), queue) = memory_taken(|| followers.iter().for_each(follow));
    let ((), messages) = memory_taken(|| (0..54).for_each(|_| receive().unwrap()));
    [
        (
            "An adapter with one handle, idle",
            adapter,
            ADAPTERS as usize,
        ),
        (
            "The same, with 18 transmits pending",
            adapter + waiting,
            ADAPTERS as usize,
        ),
        (IDLE_HANDLE, handle, HANDLES),
        ("A follower with no message", handle + queue, HANDLES),
        (
            "A follower with 54 messages",
            handle + queue + messages,
            HANDLES,
        ),
    ]
    .map(|(what, bytes, count)| {
        let target = if what == IDLE_HANDLE {
            Target::AtMost(1536.0)
        } else {
            Target::None
        };
        Figure::new(what, bytes as f64 / count as f64, 0, target)
    })
    .into()
}
