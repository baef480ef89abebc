// SPDX-License-Identifier: GPL-2.0

//! The adapters of `cec_stopwatch`, a C driver without a bus that notes when things happen.

use crate::*;

/// Loads the driver with so many adapters, on the `cec.ko` that is loaded.
#[track_caller]
pub fn load(adapters: u32) {
    if !exists("/sys/module/cec_stopwatch") {
        modules::load_c_driver("cec_stopwatch", &format!("adapters={adapters}"));
    }
}

/// The first of so many adapters on our framework, as a player.
pub fn player(adapters: u32) -> Device {
    modules::load("cec");
    load(adapters);
    Device::open(0).configured(0x1000, Role::Player)
}

/// One of the driver's readings, in nanoseconds on the clock of [`now`].
pub fn reading(name: &str) -> u64 {
    read(format!("/sys/kernel/debug/cec_stopwatch/{name}_ns"))
        .parse()
        .unwrap()
}

/// Has the first adapter receive `04:36`.
pub fn receive() -> Result {
    receive_opcode(CEC_MSG_STANDBY)
}

/// Has the first adapter receive this opcode from the TV, with no operands.
pub fn receive_opcode(opcode: u32) -> Result {
    write(
        "/sys/kernel/debug/cec_stopwatch/receive",
        opcode.to_string(),
    )
}

/// The median of many samples, which leaves out those that a timer tick fell into.
pub fn median(mut sample: impl FnMut() -> u64) -> u64 {
    let mut samples: Vec<u64> = (0..41).map(|_| sample()).collect();
    samples.sort_unstable();
    samples[samples.len() / 2]
}

/// What it costs to report a frame that these handles get, with what is left to a worker. In
/// virtual time, nanoseconds are instructions.
pub fn delivery_cost(followers: &[Device]) -> u64 {
    median(|| {
        behind_all_others(|| receive().unwrap());
        for follower in followers {
            assert_eq!(follower.receive(1).unwrap().frame(), "04:36");
        }
        reading("received") - reading("receiving")
    })
}

/// Opens so many handles in this mode, however many files that makes.
pub fn handles(adapter: &Device, count: usize, mode: u32) -> Vec<Device> {
    let limit = libc::rlimit {
        rlim_cur: 1 << 16,
        rlim_max: 1 << 16,
    };
    // SAFETY: `limit` is valid for reading.
    check(unsafe { libc::setrlimit(libc::RLIMIT_NOFILE, &limit) }).unwrap();
    (0..count)
        .map(|_| adapter.reopen().with_mode(mode))
        .collect()
}

/// Opens so many handles, each of which waits for the frame of [`receive`] as a reply.
pub fn waiting_for_replies(adapter: &Device, count: usize) -> Vec<Device> {
    with_waits(adapter, count, 1)
}

/// The same, with so many waits on each.
pub fn with_waits(adapter: &Device, count: usize, waits: usize) -> Vec<Device> {
    let request = msg("40:8f")
        .with_reply(CEC_MSG_STANDBY)
        .with_timeout(u32::MAX);
    let ask = |handle: Device| {
        let handle = handle.nonblocking();
        for _ in 0..waits {
            handle.transmit(request).unwrap();
            // The driver takes two or three ticks, which may be 4 ms each.
            sleep_ms(15);
        }
        handle
    };
    Vec::from_iter(
        handles(adapter, count, CEC_MODE_INITIATOR)
            .into_iter()
            .map(ask),
    )
}

/// How many bytes of heap and stacks the kernel takes during `action`.
pub fn memory_taken<T>(action: impl FnOnce() -> T) -> (T, i64) {
    let in_use = || {
        // Freeing waits for RCU, and the counters are gathered now and then.
        sleep_ms(3000);
        write("/proc/sys/vm/drop_caches", "2").unwrap();
        sleep_ms(3000);
        // The allocator keeps up to a megabyte of what was freed, which would hide as much growth.
        for cache in list("/sys/kernel/slab") {
            write(format!("/sys/kernel/slab/{cache}/shrink"), "1").unwrap();
        }
        sleep_ms(3000);
        let kilobytes = |line: &str| {
            let mut words = line.split_whitespace();
            let counts = ["Slab:", "KernelStack:"].contains(&words.next()?);
            words.next().filter(|_| counts)?.parse::<i64>().ok()
        };
        1024 * read("/proc/meminfo")
            .lines()
            .filter_map(kilobytes)
            .sum::<i64>()
    };
    let before = in_use();
    (action(), in_use() - before)
}
