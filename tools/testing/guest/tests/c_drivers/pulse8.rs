// SPDX-License-Identifier: GPL-2.0

//! The kernel's pulse8-cec, on a stand-in for the dongle. The run on the C core checks the stand-in.

use super::{dongle::Dongle, Core};
use cec_guest::*;

/// Attaches a dongle, claims an address with it and exchanges frames.
fn attach_and_use() -> (Dongle, Device, tools::Daemon) {
    let dongle = Dongle::plug_in();
    let attach = tools::spawn(&format!("inputattach --pulse8-cec {}", dongle.path));
    let identity = identity(&[Role::Player]).with_name("Dongle");
    let player = Device::open(0).configured(0x1000, identity);
    assert_eq!(text_of(&player.caps().unwrap().driver), "pulse8-cec");
    assert_eq!(
        (player.addresses(), dongle.seen().ack_mask),
        (1 << 4, 1 << 4)
    );
    let claim = std::mem::take(&mut dongle.seen().frames);
    assert_eq!(claim, ["44", "44", "44", "44", "4f:84:10:00:04"]);

    dongle.receive("04:46");
    sleep_ms(500);
    assert_eq!(dongle.seen().frames, ["40:47:44:6f:6e:67:6c:65"]);

    let asker = player.clone();
    let request = msg("40:89:fd:fe:ff").with_reply(CEC_MSG_VENDOR_COMMAND);
    let asked = background(move || asker.transmit(request));
    sleep_ms(500);
    assert_eq!(dongle.seen().frames[1], request.frame());
    dongle.receive("04:89:ff:fe");
    assert_eq!(asked.join_within(100).unwrap().frame(), "04:89:ff:fe");
    (dongle, player, attach)
}

fn survives_a_hang_up(core: Core) {
    core.load("");
    modules::load_c_driver("pulse8-cec", "");
    let (dongle, player, attach) = attach_and_use();

    dongle.seen().stalled = true;
    let sender = player.clone();
    let sending = background(move || sender.transmit("40:36"));
    sleep_ms(300);
    assert!(sending.is_blocked());
    drop(dongle);
    let result = sending.join_within(1500).unwrap();
    assert_eq!(
        result.tx(),
        CEC_TX_STATUS_ABORTED | CEC_TX_STATUS_MAX_RETRIES
    );
    assert_eq!(player.phys_addr(), Err(ENODEV));

    drop((player, attach));
    sleep_ms(100);
    let _attached_again = attach_and_use();
}

#[test]
fn works_on_the_c_core() {
    survives_a_hang_up(Core::C);
}

#[test]
fn works_on_ours() {
    survives_a_hang_up(Core::Rust);
}

/// The driver then deletes its adapter without unregistering it, which the C core does not survive.
#[test]
fn refused_settings_leave_no_node() {
    kmsg::allow("failed with error -22");
    Core::Rust.load("debug=1");
    modules::load_c_driver("pulse8-cec", "persistent_config=1");
    let mut log = kmsg::Log::from_now();
    let dongle = Dongle::with_unacceptable_settings();
    let _attach = tools::spawn(&format!("inputattach --pulse8-cec {}", dongle.path));
    let is_refusal = |record: &kmsg::Record| record.text.contains("CEC version");
    assert!(log.take().iter().any(is_refusal));
    assert_eq!(list("/sys/bus/cec/devices"), NOTHING);
}
