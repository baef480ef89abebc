// SPDX-License-Identifier: GPL-2.0

//! A real-time task spins on the processor that takes the adapter's interrupt, and another is idle.
//! These run in real time, so they count and do not measure.

use crate::common::Nuisance;
use cec_guest::{modules::Core, *};
use std::sync::Once;

const REQUESTS: usize = 15;
const THROTTLE: &str = "/proc/sys/kernel/sched_rt_runtime_us";
const FAIR_SERVER: &str = "/sys/kernel/debug/sched/fair_server/cpu0/runtime";

/// How many of the TV's requests are answered before the next, 0.4 s later, and how many at all.
fn answers(core: Core) -> (usize, usize) {
    core.load("");
    stopwatch::load(1);
    let player = Device::open(0).configured(0x1000, Role::Player);
    let monitor = player.with_mode(CEC_MODE_MONITOR);
    stay_on_cpu(1);
    let start = Once::new();
    let spinner = Nuisance::start(move || {
        start.call_once(|| {
            stay_on_cpu(0);
            take_priority();
        });
    });
    let interrupt = background(|| {
        take_top_priority();
        stay_on_cpu(0);
        for _ in 0..REQUESTS {
            stopwatch::receive_opcode(CEC_MSG_GIVE_PHYSICAL_ADDR).unwrap();
            sleep_ms(400);
        }
    });
    interrupt.join_within(20_000);
    // The timestamps are the driver's. Any call on the adapter would help the framework along.
    let end = now();
    let seen = monitor.messages();
    spinner.stop();
    let (asked, answered): (Vec<&cec_msg>, Vec<_>) =
        seen.iter().partition(|it| it.frame() == "04:83");
    let answered = Vec::from_iter(answered.iter().map(|it| it.tx_ts).filter(|at| *at < end));
    let is_in_time = |(request, at): &(&&cec_msg, &u64)| ms_between(request.rx_ts, **at) < 400.0;
    assert_eq!(asked.len(), REQUESTS, "{core:?}");
    let in_time = asked.iter().zip(&answered).filter(is_in_time).count();
    (in_time, answered.len())
}

fn assert_as_on_c() {
    if !exists("/sys/devices/system/cpu/cpu1") {
        skip("this VM has one processor");
    }
    kmsg::allow("RT throttling activated");
    // A busy host can hold up either processor for a moment, so one round need not decide.
    let is_as_good = || {
        let [theirs, ours] = [Core::C, Core::Rust].map(answers);
        println!("{ours:?} against {theirs:?}");
        let is_as_prompt = ours.0 + 1 >= theirs.0 || has_checkers();
        is_as_prompt && ours.1 == REQUESTS && theirs.1 == REQUESTS
    };
    assert!((0..4).any(|_| is_as_good()));
}

#[test]
fn answers_are_in_time_beside_a_real_time_task() {
    assert_as_on_c();
}

#[test]
fn answers_are_in_time_with_nothing_to_throttle_it() {
    kmsg::allow("server disabled");
    let settings = [(THROTTLE, "-1"), (FAIR_SERVER, "0")];
    let before = settings.map(|(path, _)| (path, read(path)));
    for (path, value) in settings {
        write(path, value).unwrap();
    }
    let result = std::panic::catch_unwind(assert_as_on_c);
    for (path, value) in before.into_iter().rev() {
        write(path, value).unwrap();
    }
    result.unwrap();
}
