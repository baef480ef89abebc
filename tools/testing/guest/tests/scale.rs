// SPDX-License-Identifier: GPL-2.0

//! Many handles and many adapters. Costs are counts of instructions, which do not vary.

use cec_guest::{stopwatch::*, *};

#[test]
fn a_handle_that_receives_nothing_costs_a_delivery_a_fraction_of_one_that_does() {
    let player = player(1);
    // Under lockdep, this is most of the cost.
    let alone = delivery_cost(&handles(&player, 1, FOLLOWER));
    let others = handles(&player, 1000, CEC_MODE_INITIATOR);
    let beside_idle = delivery_cost(&handles(&player, 1, FOLLOWER));
    others.iter().for_each(|it| it.set_mode(FOLLOWER).unwrap());
    assert_in!(beside_idle - alone, 0..(delivery_cost(&others) - alone) / 4);
}

#[test]
fn a_delivery_and_memory_are_linear_in_the_handles() {
    let player = player(1);
    let (mut followers, first_hundreds) = memory_taken(|| handles(&player, 200, FOLLOWER));
    let cost = delivery_cost(&followers);
    let (more, rest) = memory_taken(|| handles(&player, 800, FOLLOWER));
    followers.extend(more);
    assert_in!(delivery_cost(&followers), cost..=5 * cost + cost / 10);
    assert_in!(rest, first_hundreds..5 * first_hundreds);
}

#[test]
fn other_adapters_cost_a_delivery_nothing_and_memory_is_linear_in_them() {
    modules::load("cec");
    let [(cost, _), (_, memory), (cost_of_256, memory_of_256)] = [1, 64, 256].map(|adapters| {
        let (player, memory) = memory_taken(|| player(adapters));
        let cost = delivery_cost(&[player.with_mode(FOLLOWER)]);
        modules::unload("cec_stopwatch").unwrap();
        (cost, memory)
    });
    // Under lockdep, two loads of the same number differ by 2 %.
    let percent = if has_checkers() { 5 } else { 2 };
    assert_in!(cost_of_256, 0..=cost + cost * percent / 100);
    assert_in!(memory_of_256, memory..5 * memory);
}

#[test]
fn closing_is_linear_in_the_waits_for_replies() {
    let player = player(1);
    for (count, waits) in [(100, 1), (3, 64)] {
        let [few, many] = [count, 6 * count].map(|count| {
            let askers = with_waits(&player, count, waits);
            timed(|| drop(askers)).1
        });
        assert_in!(many, few..9.0 * few);
    }
}

#[test]
fn a_handles_memory_is_charged_to_its_cgroup() {
    const GROUP: &str = "/tmp/cgroup/cec";
    let player = player(1);
    tools::run("mkdir -p /tmp/cgroup && mount -t cgroup2 none /tmp/cgroup");
    write("/tmp/cgroup/cgroup.subtree_control", "+memory").unwrap();
    std::fs::create_dir_all(GROUP).unwrap();
    write(format!("{GROUP}/cgroup.procs"), "0").unwrap();
    let charged = || {
        read(format!("{GROUP}/memory.current"))
            .parse::<i64>()
            .unwrap()
    };
    let before = charged();
    let (_handles, taken) = memory_taken(|| handles(&player, 1000, FOLLOWER));
    assert_in!(charged() - before, taken * 8 / 10..taken * 2);
}

#[test]
fn running_out_of_nodes_is_a_clear_error() {
    kmsg::allow("no node is free: cec0 to cec255 are in use");
    sim::load(0);
    (0..256).for_each(|_| sim::command("add no-rc"));
    assert_eq!(write(sim::CONTROL, "add no-rc\n"), Err(Errno(libc::ENFILE)));
    sim::command("cec100 remove");
    assert_eq!(sim::add("no-rc").node, 100);
}
