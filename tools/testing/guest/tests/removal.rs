// SPDX-License-Identifier: GPL-2.0

//! Adapters that go away while they are in use.

use crate::common::*;
use cec_guest::{memory::*, *};
use std::{fs::File, io::Read};

#[test]
fn every_blocked_call_returns() {
    let player = sim::player();
    let [a, b, c, d, e, f, g] = [(); 7].map(|()| player.clone());
    let request = background(move || a.transmit(power_request().with_timeout(HOUR_MS)));
    sleep_ms(100);
    sim::command("hold");
    let transmits = [b, c].map(|handle| background(move || handle.transmit("40:04")));
    let waits = [
        background(move || d.receive(0).map(drop)),
        background(move || e.receive(HOUR_MS).map(drop)),
        background(move || f.dequeue_event().map(drop)),
    ];
    let poll = background(move || g.poll(POLLIN, -1));

    sim::command("cec0 remove");
    let request = request.join_within(10).unwrap();
    assert_eq!((request.tx(), request.rx()), (SENT, CEC_RX_STATUS_ABORTED));
    assert_eq!(
        transmits.map(|task| task.join_within(10).unwrap().tx()),
        [ABORTED; 2]
    );
    assert_eq!(waits.map(|task| task.join_within(10)), [Err(ENODEV); 3]);
    assert_eq!(poll.join_within(10), POLLERR | POLLHUP);
}

#[test]
fn a_blocked_claim_returns() {
    sim::load(2);
    let (by_identity, by_address) = (Device::open(0), Device::open(1));
    by_identity.set_phys_addr(0x1000).unwrap();
    by_address.set_log_addrs(Role::Player).unwrap();
    sim::command("hold");
    let claims = [
        background(move || by_identity.set_log_addrs(Role::Player).map(drop)),
        background(move || by_address.set_phys_addr(0x2000)),
    ];
    sim::command("cec0 remove");
    sim::command("cec1 remove");
    assert_eq!(claims.map(|task| task.join_within(10)), [Err(ENODEV); 2]);
}

#[test]
fn a_frame_on_the_wire_ends_with_its_adapter() {
    let (tv, player) = sim::tv_and_player();
    let sending = background(move || player.transmit(LONGEST));
    sleep_ms(100);
    sim::command("cec1 remove");
    assert_eq!(sending.join_within(10).unwrap().tx(), ABORTED);
    assert_eq!(tv.transmit("04").unwrap().tx(), NACKED);
}

#[test]
fn afterwards_every_ioctl_is_enodev() {
    sim::load(1);
    let device = sim::add("connector")
        .configured(0x1000, Role::Player)
        .with_mode(FOLLOWER);
    sim::send("04:36");
    sim::command("cec1 remove");
    for request in [
        G_CAPS,
        G_PHYS_ADDR,
        S_PHYS_ADDR,
        G_LOG_ADDRS,
        S_LOG_ADDRS,
        G_CONNECTOR_INFO,
        TRANSMIT,
        RECEIVE,
        DQEVENT,
        G_MODE,
        S_MODE,
    ] {
        let result = ioctl(&device, request, &[0; 128], Place::EndOfPage);
        assert_eq!(result, Err(ENODEV), "{request:#x}");
    }
    assert_eq!(
        device.poll(POLLIN | POLLOUT | POLLPRI, 0),
        POLLERR | POLLHUP | POLLPRI
    );
}

#[test]
fn the_node_name_is_free_while_old_handles_are_open() {
    let old = sim::player().with_mode(CEC_MODE_EXCL_INITIATOR);
    tools::run("cp -a /dev/cec0 /tmp/stale-node");
    sim::command("cec0 remove");
    for path in [
        "/dev/cec0",
        &old.sysfs(""),
        &old.debugfs(""),
        "/sys/class/rc/rc0",
    ] {
        assert!(!exists(path), "{path}");
    }
    assert_eq!(
        File::open("/tmp/stale-node").map_err(Errno::from).err(),
        Some(ENXIO)
    );

    let new = sim::add("").configured(0x1000, Role::Player);
    assert_eq!((new.node, old.phys_addr()), (0, Err(ENODEV)));
    drop(old);
    assert_eq!(new.transmit("40:04").unwrap().tx(), SENT);
}

#[test]
fn an_open_handle_keeps_its_code_loaded() {
    let player = sim::player();
    assert!(modules::unload_all().contains(&"cec_core".into()));
    drop(player);
    assert_eq!(modules::unload_all(), NOTHING);
}

#[test]
fn an_open_debugfs_file_survives_its_adapter_and_the_modules() {
    let paths = {
        let player = sim::player();
        [
            player.debugfs("status"),
            player.debugfs("error-inj-tx-timeouts"),
            sim::CONTROL.into(),
        ]
    };
    let mut files = paths.map(|path| File::open(path).unwrap());
    sim::command("cec0 remove");
    modules::unload_all();
    for file in &mut files[..2] {
        assert_eq!(file.read(&mut [0; 64]).map_err(Errno::from), Err(EIO));
    }
}

#[test]
fn the_modules_unload_in_the_middle_of_traffic() {
    let (tv, player) = sim::tv_and_player();
    let (tv, player) = (tv.nonblocking(), player.nonblocking());
    sim::command("cec0 late 500");
    for _ in 0..10 {
        start(&tv, msg("04:46").with_timeout(HOUR_MS));
        start(&player, LONGEST);
        sim::command("send 54:83");
    }
    sleep_ms(300);
    drop((tv, player));
    assert_eq!(modules::unload_all(), NOTHING);
    // A timer or work item that was left behind would fire now.
    sleep_ms(3000);
}

#[test]
fn removal_under_fire_ends_every_call_and_old_handles_leave_the_successor_alone() {
    let (pest, _tv, player) = pestered_player();
    let send = || {
        let (player, request) = (player.clone(), power_request().with_timeout(HOUR_MS));
        sleep_ms(300);
        background(move || player.transmit(request).unwrap())
    };
    let askers = [(); 20].map(|()| send());
    let old = player.clone();
    let reader = background(move || old.receive(0));
    sim::command("cec1 remove");
    assert_eq!(reader.join_within(10).err(), Some(ENODEV));
    for asker in askers {
        let result = asker.join_within(10);
        assert!(result.rx() == CEC_RX_STATUS_ABORTED || result.tx() & ABORTED == ABORTED);
    }

    let successor = sim::add("").configured(0x1000, Role::Player);
    assert_eq!(successor.node, player.node);
    assert_eq!(player.set_log_addrs(identity(&[])), Err(ENODEV));
    drop(player);
    assert_ne!(successor.transmit("40:04").unwrap().tx() & SENT, 0);
    pest.stop();
}
