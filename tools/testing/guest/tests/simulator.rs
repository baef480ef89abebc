// SPDX-License-Identifier: GPL-2.0

//! The simulator's own interface.

use crate::common::*;
use cec_guest::*;

#[test]
fn a_bad_command_is_refused_and_changes_nothing() {
    let player = sim::player();
    let before = read(sim::CONTROL);
    let too_long = format!("send {LONGEST}:10");
    for line in [
        "dance",
        "cec0",
        "cec0 dance",
        "cec0 nack many",
        "cec0 nack -1",
        "cec0 nack 1 2",
        "cec0 nack 99999999999",
        "cec0 late",
        "cec0 plug 1.0.0",
        "cec0 plug 10.0.0.0",
        "cec0 remove now",
        "cecx nack",
        "add wings",
        "add addresses",
        "add addresses 0",
        "add addresses 5",
        "send",
        "send 04:",
        "send 04:8g",
        "send 104",
        &too_long,
        "ack",
        "ack 0x10000",
        "hold on",
    ] {
        assert_eq!(write(sim::CONTROL, line), Err(EINVAL), "{line}");
    }
    assert_eq!(write(sim::CONTROL, b"\xff\xfe"), Err(EINVAL));
    assert_eq!(write(sim::CONTROL, [b'x'; 20_000]), Err(EINVAL));
    assert_eq!(write(sim::CONTROL, "cec7 nack"), Err(ENODEV));
    assert_eq!(read(sim::CONTROL), before);
    assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
}

#[test]
fn a_count_of_zero_cancels_a_fault() {
    let player = sim::player();
    for fault in ["nack", "arb-lost", "low-drive", "error", "lose", "refuse"] {
        sim::command(&format!("cec0 {fault} 5\ncec0 {fault} 0"));
        assert_eq!(player.transmit("40:04").unwrap().tx(), SENT, "{fault}");
    }
}

#[test]
fn the_control_file_lists_the_adapters_and_a_new_one_takes_the_lowest_node() {
    sim::load(4);
    sim::command("cec2 remove");
    sim::command("cec1 remove");
    sim::command("add");
    let listing = read(sim::CONTROL);
    let listed = ["cec0", "cec1", "cec2", "cec3"].map(|node| listing.contains(node));
    assert_eq!(listed, [true, true, false, true], "{listing}");
    assert_eq!(list("/sys/bus/cec/devices"), ["cec0", "cec1", "cec3"]);
}

#[test]
fn at_most_256_frames_wait_to_be_sent() {
    sim::load(1);
    sim::command("hold");
    // The first has its turn, and waits for the wire.
    (0..=256).for_each(|_| sim::command("send 04:8f"));
    assert_eq!(write(sim::CONTROL, "send 04:8f"), Err(EBUSY));
}

#[test]
fn a_write_that_would_run_out_of_nodes_adds_nothing() {
    kmsg::allow("no node is free");
    sim::load(2);
    let before = read(sim::CONTROL);
    assert_eq!(
        write(sim::CONTROL, "add no-rc\n".repeat(255)),
        Err(Errno(libc::ENFILE))
    );
    assert_eq!(read(sim::CONTROL), before);
}

#[test]
fn a_block_that_can_begin_no_line_is_refused_by_every_file() {
    let [pin] = gpio::open([gpio::Driver::Rust], "");
    sim::load(1);
    let files = [
        (pin.debugfs("status"), EPERM),
        (pin.debugfs("error-inj"), EINVAL),
        (pin.debugfs("error-inj-tx-timeouts"), EINVAL),
        (sim::CONTROL.into(), EINVAL),
    ];
    for (path, error) in files {
        for len in [1023, 1024, 4096, 65_536] {
            for text in ["z".repeat(len), "z ".repeat(len)] {
                assert_eq!(write(&path, &text[..len]), Err(error), "{path} {len}");
            }
        }
    }
    assert_eq!(write(pin.debugfs("status"), "#".repeat(1024)), Err(EPERM));
}

#[test]
fn a_script_can_be_written_in_blocks_that_cut_its_lines() {
    let player = sim::unconfigured();
    // One extension, which gives the address 2.1.0.0.
    let edid = format!("{:0>254}00{:0<768}", "01", "02030a0065030c002100");
    for start in [String::new(), format!("#{}\r\n", "z".repeat(3000))] {
        std::fs::write("/tmp/script", format!("{start}cec0 edid {edid}\n")).unwrap();
        tools::run(&format!("dd if=/tmp/script of={} bs=1024", sim::CONTROL));
        assert_eq!(player.phys_addr(), Ok(0x2100));
        player.set_phys_addr(NO_PHYS_ADDR).unwrap();
    }
}
