// SPDX-License-Identifier: GPL-2.0

//! Bad pointers, bad lengths and nonsense. Each gets its errno, changes nothing and loses nothing.

use crate::common::*;
use cec_guest::{memory::*, *};

const UNREACHABLE: [Place; 3] = [Place::Null, Place::OutOfRange, Place::CutShort];
const UNWRITABLE: [Place; 4] = [
    Place::Null,
    Place::OutOfRange,
    Place::CutShort,
    Place::ReadOnly,
];

#[track_caller]
fn assert_efault(device: &Device, request: u32, bytes: &[u8], places: &[Place]) {
    for place in places {
        let result = ioctl(device, request, bytes, *place);
        assert_eq!(result, Err(EFAULT), "{request:#x} {place:?}");
    }
}

#[test]
fn a_query_with_a_bad_pointer_is_efault() {
    sim::load(1);
    let device = sim::add("connector");
    for request in [G_CAPS, G_PHYS_ADDR, G_LOG_ADDRS, G_CONNECTOR_INFO, G_MODE] {
        assert_efault(
            &device,
            request,
            &vec![0; argument_size(request)],
            &UNWRITABLE,
        );
    }
}

#[test]
fn a_setting_with_a_bad_pointer_changes_nothing() {
    let device = sim::unconfigured();
    assert_efault(&device, S_MODE, &bytes_of(&FOLLOWER), &UNREACHABLE);
    assert_eq!(device.mode(), Ok(CEC_MODE_INITIATOR));
    assert_efault(&device, S_PHYS_ADDR, &bytes_of(&0u16), &UNREACHABLE);
    assert_eq!(device.phys_addr(), Ok(NO_PHYS_ADDR));
    let player = bytes_of(&identity(&[Role::Player]));
    assert_efault(&device, S_LOG_ADDRS, &player, &UNWRITABLE);
    assert_eq!(device.log_addrs().unwrap().num_log_addrs, 0);
}

#[test]
fn efault_sends_nothing() {
    let (player, wire) = (sim::player(), sim::wire());
    for handle in [player.reopen().nonblocking(), player] {
        assert_efault(&handle, TRANSMIT, &bytes_of(&msg("40:36")), &UNWRITABLE);
        sleep_ms(500);
        assert_eq!(handle.frames(), NOTHING);
    }
    assert_eq!(wire.frames(), NOTHING);
}

#[test]
fn efault_loses_no_message() {
    let player = sim::player().with_mode(FOLLOWER);
    sim::send("04:8f");
    sim::send("04:36");
    assert_efault(
        &player,
        RECEIVE,
        &bytes_of(&cec_msg::default()),
        &UNWRITABLE,
    );
    assert_eq!(player.frames(), ["04:8f", "04:36"]);
    assert_eq!(player.events(), []);
}

#[test]
fn efault_loses_no_event() {
    let device = sim::unconfigured();
    device.set_phys_addr(0x1000).unwrap();
    assert_efault(&device, DQEVENT, &[0; size_of::<cec_event>()], &UNWRITABLE);
    let initial = (Event::State(NO_PHYS_ADDR, 0), CEC_EVENT_FL_INITIAL_STATE);
    assert_eq!(device.events(), [initial, (Event::State(0x1000, 0), 0)]);
}

#[test]
fn a_length_outside_1_to_16_is_einval_even_when_raw() {
    let (player, wire) = (sim::player(), sim::wire());
    for len in [0, 17, 0x102, 0x1_0002, 0x8000_0002, u32::MAX] {
        for flags in [0, CEC_MSG_FL_RAW] {
            let message = cec_msg {
                len,
                flags,
                ..msg(LONGEST)
            };
            assert_eq!(player.transmit(message), Err(EINVAL), "{len}");
        }
    }
    sleep_ms(500);
    assert_eq!(wire.frames(), NOTHING);
}

#[test]
fn rubbish_in_the_fields_that_the_kernel_fills_in_is_ignored() {
    let request = cec_msg {
        tx_ts: u64::MAX,
        rx_ts: u64::MAX,
        sequence: u32::MAX,
        flags: !CEC_MSG_FL_RAW,
        rx_status: 0xff,
        tx_status: 0xff,
        tx_arb_lost_cnt: 0xff,
        tx_nack_cnt: 0xff,
        tx_low_drive_cnt: 0xff,
        tx_error_cnt: 0xff,
        len: 2,
        ..msg(LONGEST)
    };
    let sent = sim::player().transmit(request).unwrap();
    let clean = cec_msg {
        tx_ts: sent.tx_ts,
        sequence: sent.sequence,
        tx_status: SENT as u8,
        ..msg("40:89")
    };
    assert_eq!(sent, clean);
    assert_in!(sent.sequence, 1..100);
    assert_in!(sent.tx_ts, 1..=now());
}

#[test]
fn a_physical_address_with_a_port_after_a_zero_is_einval() {
    let player = sim::player();
    for address in [0x0100, 0x0010, 0x0001, 0x1010, 0x1001, 0x1101, 0x0fff] {
        assert_eq!(player.set_phys_addr(address), Err(EINVAL), "{address:#x}");
    }
    assert_eq!((player.phys_addr(), player.events()), (Ok(0x1000), vec![]));
    for address in [0, 0xf000, 0x1200, 0x1230, 0x1234, 0xfffe, NO_PHYS_ADDR] {
        player.set_phys_addr(address).unwrap();
        assert_eq!(player.phys_addr(), Ok(address));
    }
}

#[test]
fn the_longest_timeouts_do_not_overflow() {
    let player = sim::player().nonblocking();
    start(&player, power_request().with_timeout(u32::MAX));
    let follower = player.reopen().with_mode(FOLLOWER);
    let receiver = background(move || follower.receive(u32::MAX));
    sleep_ms(5000);
    sim::send("04:90:00");
    assert_eq!(player.frames(), ["04:90:00"]);
    sim::send("04:36");
    assert_eq!(receiver.join_within(10).unwrap().frame(), "04:36");
}

#[test]
fn a_reader_with_a_bad_pointer_loses_the_others_nothing() {
    let player = sim::player().with_mode(FOLLOWER);
    let (clumsy, status) = (player.clone(), player.debugfs("status"));
    let read_only: &'static [u8; size_of::<cec_msg>()] = &[0; size_of::<cec_msg>()];
    let nuisance = Nuisance::start(move || {
        // SAFETY: The kernel cannot write there.
        let result = unsafe { clumsy.ioctl_at(RECEIVE, read_only.as_ptr().cast_mut().cast()) };
        read(&status);
        sleep_ms(20);
        result
    });
    let frames: Vec<_> = (0..40).map(|n| format!("04:89:{n:02x}")).collect();
    frames.iter().for_each(|frame| sim::send(frame));
    sim::command("cec0 error 3");
    player.transmit("40:04").unwrap();
    assert!(nuisance.stop().iter().all(|result| *result == Err(EFAULT)));
    assert_eq!(player.frames(), frames);
    assert_eq!(player.status("transmit error count").unwrap(), "3");
}
