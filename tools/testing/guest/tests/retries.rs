// SPDX-License-Identifier: GPL-2.0

//! Attempts that fail, and drivers that do.

use crate::common::*;
use cec_guest::*;

/// In the order of [`cec_msg::failures`].
const FAULTS: [(&str, u32); 4] = [
    ("arb-lost", CEC_TX_STATUS_ARB_LOST),
    ("nack", CEC_TX_STATUS_NACK),
    ("low-drive", CEC_TX_STATUS_LOW_DRIVE),
    ("error", CEC_TX_STATUS_ERROR),
];

#[test]
fn each_failure_has_its_bit_and_counter_and_the_fourth_is_the_last() {
    let player = sim::player();
    for (index, (fault, bit)) in FAULTS.into_iter().enumerate() {
        for count in 1..=4 {
            sim::command(&format!("cec0 {fault} {count}"));
            let end = if count < 4 {
                SENT
            } else {
                CEC_TX_STATUS_MAX_RETRIES
            };
            let mut failures = [0; 4];
            failures[index] = count;
            let result = player.transmit("40:04").unwrap();
            assert_eq!((result.tx(), result.failures()), (bit | end, failures));
        }
    }
}

#[test]
fn different_failures_of_one_frame_add_up() {
    let player = sim::player();
    sim::command("cec0 low-drive 1");
    let result = player.transmit("45:04").unwrap();
    assert_eq!(result.tx(), CEC_TX_STATUS_LOW_DRIVE | NACKED);
    assert_eq!(result.failures(), [0, 3, 1, 0]);
}

#[test]
fn a_poll_gets_two_attempts_once_configured_and_four_before() {
    let player = sim::player();
    let result = player.transmit("45").unwrap();
    assert_eq!((result.tx(), result.failures()), (NACKED, [0, 2, 0, 0]));
    player.set_phys_addr(NO_PHYS_ADDR).unwrap();
    sim::occupy(&[]);
    let result = player.transmit("f0").unwrap();
    assert_eq!((result.tx(), result.failures()), (NACKED, [0, 4, 0, 0]));
}

#[test]
fn retries_cut_short_by_unconfiguring_are_aborted() {
    let player = sim::player().nonblocking();
    start(&player, "45:04");
    sleep_ms(10);
    player.set_phys_addr(NO_PHYS_ADDR).unwrap();
    sleep_ms(500);
    let result = only_message(&player);
    assert_eq!((result.tx(), result.tx_nack_cnt), (NACKED | ABORTED, 1));
}

#[test]
fn a_frame_that_the_driver_refuses_is_aborted() {
    let (player, wire) = (sim::player(), sim::wire());
    sim::command("cec0 refuse");
    let result = player.transmit("40:36").unwrap();
    assert_eq!((result.tx(), result.failures()), (ABORTED, [0, 0, 0, 1]));
    assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
    assert_eq!(wire.frames(), ["40:04"]);
}

/// A player whose frames are going to time out, which the kernel warns about.
fn player_with_timeouts() -> Device {
    kmsg::allow("timed out");
    sim::player()
}

#[test]
fn the_watchdog_ends_a_frame_whose_completion_is_lost() {
    let player = player_with_timeouts();
    sim::command("cec0 lose");
    let (result, took) = timed(|| player.transmit("40:04").unwrap());
    assert_eq!((result.tx(), result.failures()), (TIMED_OUT, [0, 0, 0, 1]));
    assert_in!(took, 2100.0..2110.0);
    assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
}

#[test]
fn a_completion_that_beats_the_watchdog_counts() {
    let player = sim::player();
    sim::command("cec0 late 2000");
    let (result, took) = timed(|| player.transmit("40:04").unwrap());
    assert_eq!(result.tx(), SENT);
    assert_in!(took, 2050.0..2100.0);
}

#[test]
fn a_completion_after_the_timeout_is_not_credited_to_the_next_frame() {
    let player = player_with_timeouts();
    // It says that the frame was sent, and comes while the second frame is being refused.
    sim::command("cec0 late 2065");
    assert_eq!(player.transmit("40:04").unwrap().tx(), TIMED_OUT);
    let next = player.transmit("45:04").unwrap();
    assert_eq!((next.tx(), next.failures()), (NACKED, [0, 4, 0, 0]));
    assert_eq!(player.status("late result count").unwrap(), "1");
}

#[test]
fn a_frame_reported_as_timed_out_is_never_started() {
    let (player, wire) = (player_with_timeouts(), sim::wire());
    sim::command("hold");
    assert_eq!(player.transmit("40:36").unwrap().tx(), TIMED_OUT);
    sleep_ms(4900);
    sim::command("release");
    sleep_ms(1000);
    assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
    assert_eq!(wire.frames(), ["40:04"]);
}

#[test]
fn debugfs_can_make_frames_time_out() {
    let player = player_with_timeouts();
    let file = player.debugfs("error-inj-tx-timeouts");
    assert_eq!(write(&file, "many"), Err(EINVAL));
    write(&file, "2\n").unwrap();
    for (left, status) in [("2", TIMED_OUT), ("1", TIMED_OUT), ("0", SENT)] {
        assert_eq!(read(&file), left);
        assert_eq!(player.transmit("40:04").unwrap().tx(), status);
    }
}

#[test]
fn a_failure_to_switch_the_hardware_on_rolls_back() {
    kmsg::allow("the driver failed to switch the hardware on");
    let device = sim::unconfigured();
    for address in [NO_PHYS_ADDR, 0x1000] {
        device.set_phys_addr(address).unwrap();
        sim::command("cec0 fail-enable");
        assert_eq!(device.set_log_addrs(Role::Player), Err(EIO));
        assert_eq!(device.log_addrs().unwrap().num_log_addrs, 0);
    }
    sim::command("cec0 fail-enable");
    assert_eq!(device.set_mode(CEC_MODE_MONITOR_ALL), Err(EIO));
    assert_eq!(device.mode(), Ok(CEC_MODE_INITIATOR));
    assert_eq!(device.status("enabled").unwrap(), "0");
    assert_eq!(device.set_log_addrs(Role::Player).unwrap().log_addr[0], 4);
}

#[test]
fn an_adapter_that_never_completes_does_not_flood_the_log() {
    kmsg::allow("timed out");
    let (player, mut log) = (sim::player(), kmsg::Log::from_now());
    sim::command("cec0 lose 100");
    for _ in 0..100 {
        assert_eq!(player.transmit("40:04").unwrap().tx(), TIMED_OUT);
    }
    // One line a minute.
    let lines = log.take();
    assert_eq!(lines.len(), 4, "{lines:?}");
    assert!(lines[1].text.contains("faults before this were not logged"));
    assert_eq!(player.status("transmit timeout count").unwrap(), "100");
    assert_eq!(player.transmit("40:04").unwrap().tx(), SENT);
}
