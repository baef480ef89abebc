// SPDX-License-Identifier: GPL-2.0

//! The harness itself.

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
