// SPDX-License-Identifier: GPL-2.0

//! Recordings of real devices, and what `cec-ctl` makes of our own bits.

use super::*;
use crate::common::*;

const CAPTURES: &str = "/shared/captures";

fn every_recording_arrives_at(permille: u32) {
    every_recording_arrives(permille, |_| {});
}

fn every_recording_arrives(permille: u32, prepare: fn(&Device)) {
    if !exists(CAPTURES) {
        skip("../shared/captures is absent");
    }
    prove_locking(false);
    let [device] = gpio::open([Driver::Rust], "");
    let monitor = device.with_mode(CEC_MODE_MONITOR_ALL);
    let files = list(CAPTURES);
    let names: Vec<_> = files
        .iter()
        .filter_map(|file| file.strip_suffix(".edges"))
        .collect();
    assert!(!names.is_empty());
    for name in names {
        let [edges, frames] =
            ["edges", "frames"].map(|kind| read(format!("{CAPTURES}/{name}.{kind}")));
        prepare(&monitor);
        let player = background(move || gpio::play(&edges, permille));
        let mut received = Vec::new();
        while player.is_blocked() {
            sleep_ms(200);
            received.extend(monitor.frames());
        }
        player.join_within(1);
        sleep_ms(20);
        received.extend(monitor.frames());
        let expected: Vec<_> = frames
            .lines()
            .filter_map(|row| row.split(' ').next())
            .collect();
        assert_eq!(received, expected, "{name}");
    }
}

#[test]
fn real_devices_are_read() {
    every_recording_arrives_at(1000);
}

#[test]
fn real_devices_are_read_4_percent_fast() {
    every_recording_arrives_at(960);
}

#[test]
fn real_devices_are_read_4_percent_slow() {
    every_recording_arrives_at(1040);
}

/// One of them has a spike in a start bit.
#[test]
fn real_devices_are_read_after_a_late_timer() {
    every_recording_arrives(1000, hearing::have_a_timer_be_late);
}

#[test]
fn cec_ctl_analyses_our_bits_without_a_warning() {
    let (tv, player) = ours();
    // The sender's view of the wire, and the receiver's.
    let monitors = [0, 1].map(|node| {
        let line = format!("cec-ctl -d{node} -s -v --monitor-pin --monitor-time 4");
        background(move || tools::run(&line))
    });
    sleep_ms(1000);
    assert_sent(&player, LONGEST);
    assert_eq!(player.transmit("45").unwrap().tx(), NACKED);
    let request = msg("04:83").with_reply(CEC_MSG_REPORT_PHYSICAL_ADDR);
    assert_eq!(tv.transmit(request).unwrap().rx(), CEC_RX_STATUS_OK);
    for monitor in monitors {
        let analysis = monitor.join_within(10_000);
        if_prompt(|| {
            assert!(!analysis.to_lowercase().contains("warn"), "{analysis}");
            assert_eq!(analysis.matches("start pulse").count(), 5, "{analysis}");
        });
        assert!(analysis.contains("REPORT_PHYSICAL_ADDR"), "{analysis}");
    }
}
