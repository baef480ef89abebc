// SPDX-License-Identifier: GPL-2.0

//! The harness itself, partly against the kernel's own C framework.

use cec_guest::*;

#[test]
fn a_kernel_warning_counts_unless_it_is_allowed() {
    let mut log = kmsg::Log::from_now();
    write("/dev/kmsg", "<6>only information\n").unwrap();
    write("/dev/kmsg", "<4>a staged warning\n").unwrap();
    let mut records = log.take();
    let complaint = kmsg::first_complaint(&records).map(|record| record.text.as_str());
    assert_eq!(complaint, Some("a staged warning"));

    kmsg::allow("staged warning");
    records.extend(log.take());
    assert!(kmsg::first_complaint(&records).is_none());
}

#[test]
fn the_c_framework_is_there_as_a_peer() {
    modules::load_stock("vivid n_devs=1 num_inputs=1 input_types=3 num_outputs=1 output_types=1");
    assert!(!modules::loaded().contains(&"cec_core".into()));
    tools::run("v4l2-ctl -d /dev/video0 -c hdmi_000_0_is_connected_to=2");
    sleep_ms(1000);

    let (tv, player) = (Device::open(0), Device::open(1));
    assert_eq!(tv.set_log_addrs(Role::Tv).unwrap().log_addr[0], 0);
    assert_eq!(player.set_log_addrs(Role::Player).unwrap().log_addr[0], 4);
    let reply = tv.transmit(msg("04:9f").with_reply(CEC_MSG_CEC_VERSION));
    assert_eq!(reply.unwrap().frame(), "40:9e:05");
}
