// SPDX-License-Identifier: GPL-2.0

//! The ioctls as such: their numbers, their structures and the capabilities that they need.

use crate::common::*;
use cec_guest::{memory::*, *};
use std::{
    fs::OpenOptions,
    io::{Read, Write},
    mem::offset_of,
};

#[test]
fn capabilities_name_the_driver_and_the_kernel() {
    let caps = sim::unconfigured().caps().unwrap();
    assert_eq!(text_of(&caps.driver), "cec_sim");
    assert!(text_of(&caps.name).starts_with("cec_sim"));
    assert_eq!(caps.available_log_addrs, 4);
    assert_eq!(
        caps.capabilities,
        CEC_CAP_PHYS_ADDR
            | CEC_CAP_LOG_ADDRS
            | CEC_CAP_TRANSMIT
            | CEC_CAP_PASSTHROUGH
            | CEC_CAP_RC
            | CEC_CAP_MONITOR_ALL
            | CEC_CAP_REPLY_VENDOR_ID
    );
    let [_, major, minor, patch] = caps.version.to_be_bytes();
    assert!(read("/proc/sys/kernel/osrelease").starts_with(&format!("{major}.{minor}.{patch}")));
}

#[test]
fn a_new_adapter_has_no_addresses() {
    let device = sim::unconfigured();
    assert_eq!(device.phys_addr(), Ok(NO_PHYS_ADDR));
    let mut blank = identity(&[]).cec2();
    blank.log_addr = [0xff; 4];
    assert_eq!(device.log_addrs(), Ok(blank));
}

#[test]
fn an_ioctl_whose_capability_is_missing_is_enotty() {
    let all = sim::unconfigured().caps().unwrap().capabilities;
    let lacking = |option: &str, capability: u32| {
        let device = sim::add(option);
        assert_eq!(device.caps().unwrap().capabilities, all & !capability);
        device
    };
    let device = lacking("no-phys-addr", CEC_CAP_PHYS_ADDR);
    assert_eq!(device.set_phys_addr(0x1000), Err(ENOTTY));
    let device = lacking("no-log-addrs", CEC_CAP_LOG_ADDRS);
    assert_eq!(device.set_log_addrs(Role::Player), Err(ENOTTY));
    let device = lacking("no-transmit", CEC_CAP_TRANSMIT);
    assert_eq!(device.transmit("f0"), Err(ENOTTY));
    assert_eq!(device.connector_info().err(), Some(ENOTTY));
}

#[test]
fn connector_info_comes_from_the_driver() {
    sim::load(1);
    let device = sim::add("connector");
    assert_ne!(
        device.caps().unwrap().capabilities & CEC_CAP_CONNECTOR_INFO,
        0
    );
    assert_eq!(
        device.connector_info().unwrap().type_,
        CEC_CONNECTOR_TYPE_DRM
    );
    assert_eq!(device.dequeue_event().unwrap().state().have_conn_info, 1);
    assert_eq!(
        Device::open(0)
            .dequeue_event()
            .unwrap()
            .state()
            .have_conn_info,
        0
    );

    let info = ioctl(&device, G_CONNECTOR_INFO, &[0xff; 68], Place::EndOfPage).unwrap();
    assert_eq!(info[12..], [0; 56]);
}

#[test]
fn unknown_requests_are_enotty() {
    let device = sim::player();
    let (next_number, other_type) = (G_CONNECTOR_INFO + 1, G_MODE + (1 << 8));
    let (other_size, other_direction) = (TRANSMIT - (4 << 16), G_CAPS & !(1 << 30));
    for request in [0, next_number, other_type, other_size, other_direction] {
        let result = ioctl(&device, request, &[0; 128], Place::EndOfPage);
        assert_eq!(result, Err(ENOTTY), "{request:#x}");
    }
}

#[test]
fn the_node_cannot_be_read_or_written() {
    sim::load(1);
    let mut options = OpenOptions::new();
    let mut node = options.read(true).write(true).open("/dev/cec0").unwrap();
    assert_eq!(node.read(&mut [0]).map_err(Errno::from), Err(EINVAL));
    assert_eq!(node.write(&[0]).map_err(Errno::from), Err(EINVAL));
}

#[test]
fn every_ioctl_keeps_within_its_argument_and_needs_no_alignment() {
    sim::load(1);
    sim::occupy(&[0]);
    for place in [Place::EndOfPage, Place::Unaligned] {
        let device = sim::add("connector");
        let call = |request, bytes: Vec<u8>| ioctl(&device, request, &bytes, place).unwrap();
        let get = |request| call(request, vec![0; argument_size(request)]);

        assert!(get(G_CAPS).starts_with(b"cec_sim"));
        assert_eq!(
            get(G_CONNECTOR_INFO)[..4],
            CEC_CONNECTOR_TYPE_DRM.to_ne_bytes()
        );
        assert_eq!(get(DQEVENT)[8..12], CEC_EVENT_STATE_CHANGE.to_ne_bytes());
        call(S_MODE, bytes_of(&FOLLOWER));
        assert_eq!(get(G_MODE), FOLLOWER.to_ne_bytes());
        call(S_PHYS_ADDR, bytes_of(&0x1200u16));
        assert_eq!(get(G_PHYS_ADDR), 0x1200u16.to_ne_bytes());
        let claimed = call(S_LOG_ADDRS, bytes_of(&identity(&[Role::Player])));
        assert_eq!((claimed[0], &claimed), (4, &get(G_LOG_ADDRS)));
        let sent = call(TRANSMIT, bytes_of(&msg("40:04")));
        assert_eq!(sent[offset_of!(cec_msg, tx_status)], SENT as u8);
        sim::send("04:8f");
        assert_eq!(get(RECEIVE)[offset_of!(cec_msg, msg)..][..2], [0x04, 0x8f]);
        device.set_log_addrs(identity(&[])).unwrap();
    }
}

#[test]
fn padding_and_unused_bytes_come_back_as_zero() {
    let player = sim::player().with_mode(FOLLOWER);
    let dirty = |request| {
        let bytes = vec![0xff; argument_size(request)];
        ioctl(&player, request, &bytes, Place::EndOfPage).unwrap()
    };
    assert_eq!(dirty(G_LOG_ADDRS).last(), Some(&0));
    assert_eq!(dirty(G_CAPS)["cec_sim".len()..32], [0; 25]);

    sim::send("04:8f");
    let received = dirty(RECEIVE);
    assert_eq!(received[offset_of!(cec_msg, msg)..][2..16], [0; 14]);
    assert_eq!(received.last(), Some(&0));

    let mut request = bytes_of(&msg("40:04"));
    *request.last_mut().unwrap() = 0xff;
    let sent = ioctl(&player, TRANSMIT, &request, Place::EndOfPage).unwrap();
    assert_eq!(sent.last(), Some(&0));

    player.set_phys_addr(NO_PHYS_ADDR).unwrap();
    assert_eq!(dirty(DQEVENT)[22..], [0; 58]);
}
