// SPDX-License-Identifier: GPL-2.0

//! Usage: stress SECONDS SEED
//!
//! Races programs, signals, faults and the coming and going of adapters, and fails on the first
//! report of the kernel, on a thread that makes no progress, and on a leak.

mod displays;
mod programs;
mod world;

use cec_guest::*;
use fastrand::Rng;
use programs::Handles;
use std::{
    env, process,
    sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    time::{Duration, Instant},
};

const PROGRAMS: usize = 6;
const STALLED: Duration = Duration::from_secs(120);
const LIFECYCLE: &str = "lifecycle";
const KMEMLEAK: &str = "/sys/kernel/debug/kmemleak";

/// What the faults that are injected rightly lead to.
const EXPECTED: [&str; 12] = [
    "timed out",
    "the driver failed to",
    "no room to answer",
    "cannot tell if address",
    "from our address, which a program holds",
    // The kernel's own drivers of the TDA998x, which is unplugged while its EDID is read.
    "tda998x 0-0070: ",
    "tda9950 0-0034: ",
    // Ours, when the chip resets itself, meets a wire that is held low, or is served too slowly.
    "the chip has reset itself",
    "I2C transfer",
    "the chip stays busy",
    "no result came for a transmit",
    "lost a frame",
];

static STOP: AtomicBool = AtomicBool::new(false);

/// A thread that repeats one kind of operation.
struct Actor {
    name: &'static str,
    task: Task<()>,
    done: &'static AtomicU64,
    last_progress: ((u64, usize), Instant),
}

impl Actor {
    fn start(name: &'static str, mut random: Rng, act: impl Fn(&mut Rng) + Send + 'static) -> Self {
        let done: &AtomicU64 = Box::leak(Box::default());
        let task = background(move || {
            write("/proc/thread-self/comm", name).unwrap();
            while !STOP.load(Relaxed) {
                act(&mut random);
                done.fetch_add(1, Relaxed);
            }
        });
        Self {
            name,
            task,
            done,
            last_progress: ((0, 0), Instant::now()),
        }
    }

    fn check(&mut self) {
        // On a busy host, reloading all the modules takes minutes, so each of them counts.
        let loaded = (self.name == LIFECYCLE).then(|| modules::loaded().len());
        let done = (self.done.load(Relaxed), loaded.unwrap_or(0));
        if done != self.last_progress.0 {
            self.last_progress = (done, Instant::now());
        }
        if !self.task.is_blocked() && !STOP.load(Relaxed) {
            fail(&format!("'{}' has panicked", self.name));
        }
        if self.task.is_blocked() && self.last_progress.1.elapsed() > STALLED {
            let stacks = "for task in /proc/[0-9]*/task/*; do cat $task/comm $task/stack; done";
            println!("{}", tools::try_run(stacks).1);
            fail(&format!("'{}' is stuck", self.name));
        }
    }
}

fn fail(why: &str) -> ! {
    println!("FAIL stress: {why}");
    process::exit(1)
}

fn check_log(log: &mut kmsg::Log) {
    let mut records = log.take();
    records.retain(|record| {
        let mut expected = EXPECTED.iter().chain(&gpio::HARMLESS);
        !expected.any(|text| record.text.contains(text))
    });
    if let Some(first) = kmsg::first_complaint(&records) {
        sleep_ms(2000);
        (records.iter().chain(&log.take())).for_each(|record| println!("    {}", record.text));
        fail(&format!("the kernel logged: {}", first.text));
    }
    if kmsg::kernel_is_damaged() {
        fail("the kernel reported a fault");
    }
}

fn check_for_leaks() {
    let stuck = modules::unload_all();
    if !stuck.is_empty() {
        fail(&format!("cannot unload {stuck:?}"));
    }
    if !exists(KMEMLEAK) {
        return println!("SKIP stress::leaks: this kernel has no kmemleak");
    }
    // An object is reported once it is five seconds old and the same in two scans.
    sleep_ms(6000);
    (0..2).for_each(|_| write(KMEMLEAK, "scan").unwrap());
    let leaks = read(KMEMLEAK);
    if !leaks.is_empty() {
        println!("{leaks}");
        fail("memory was leaked");
    }
}

fn main() {
    require_vm();
    let [seconds, seed] = [1, 2].map(|n| env::args().nth(n).unwrap().parse::<u64>().unwrap());
    let (mut random, mut log) = (Rng::with_seed(seed), kmsg::Log::from_now());
    if exists(KMEMLEAK) {
        write(KMEMLEAK, "scan=off").unwrap();
    }
    modules::load_resident();
    world::load();

    let handles: &Handles = Box::leak(Box::default());
    let mut actors = vec![
        Actor::start("faults", random.fork(), world::inject),
        Actor::start(LIFECYCLE, random.fork(), |random| {
            world::remove_something(random, handles)
        }),
        Actor::start("victims", random.fork(), programs::kill_one),
        Actor::start("peeks", random.fork(), |random| {
            (0..50).for_each(|_| handles.peek(random));
            sleep_ms(100);
        }),
    ];
    actors
        .extend((0..PROGRAMS).map(|_| Actor::start("programs", random.fork(), |r| handles.act(r))));

    let (start, mut shown) = (Instant::now(), 0);
    // The peeks are too cheap to count among the operations.
    let total = |actors: &[Actor]| {
        let others = actors.iter().filter(|actor| actor.name != "peeks");
        others.map(|actor| actor.done.load(Relaxed)).sum::<u64>()
    };
    while actors.iter().any(|actor| actor.task.is_blocked()) {
        let elapsed = start.elapsed().as_secs();
        STOP.store(elapsed >= seconds, Relaxed);
        // Also what ends the waits that have no timeout.
        for _ in 0..20 {
            actors[actors.len() - 1 - random.usize(..PROGRAMS)]
                .task
                .signal(match random.u8(..4) {
                    0 => libc::SA_RESTART,
                    _ => 0,
                });
        }
        actors.iter_mut().for_each(Actor::check);
        check_log(&mut log);
        if elapsed >= shown + 60 {
            shown = elapsed;
            println!("    {elapsed} s, {} operations", total(&actors));
        }
    }
    handles.close_all();
    check_for_leaks();
    check_log(&mut log);

    let [faults, removals, victims] = [0, 1, 2].map(|actor| actors[actor].done.load(Relaxed));
    let (sent, received) = (handles.sent.load(Relaxed), handles.received.load(Relaxed));
    let summary = format!(
        "seed {seed}, {seconds} s, {} operations ({faults} faults, {removals} removals, \
         {victims} kills, {sent} transmits accepted, {received} messages received), \
         and {} reads of the addresses",
        total(&actors),
        handles.peeks.load(Relaxed)
    );
    if [faults, removals, victims, sent, received].contains(&0) {
        fail(&format!("too little happened: {summary}"));
    }
    println!("PASS stress: {summary}");
}
