// SPDX-License-Identifier: GPL-2.0

//! The callbacks, locks, fields and lifetime that a C driver counts on.

use super::Core;
use cec_guest::*;

/// What `cec_contract` logs in each step. Within a step, the order is left open.
fn steps(core: Core) -> Vec<Vec<String>> {
    core.load("");
    let mut log = kmsg::Log::from_now();
    modules::load_c_driver("cec_contract", "");

    let device = Device::open(0);
    let connector = device.connector_info().unwrap();
    // SAFETY: Any bytes are valid for any member.
    let drm = unsafe { connector.__bindgen_anon_1.drm };
    assert_eq!((drm.card_no, drm.connector_id), (3, 77));
    assert_eq!(device.status("contract").as_deref(), Some("locked"));
    assert_eq!(read(device.debugfs("error-inj")), "contract: unlocked");
    assert_eq!(
        write(device.debugfs("error-inj"), "# no\n  one\n\ntwo"),
        Ok(())
    );
    assert_eq!(write(device.debugfs("error-inj"), "bad\n"), Err(EINVAL));
    drop(device);
    assert_eq!(modules::unload("cec_contract"), Ok(()));

    let mut steps = vec![Vec::new()];
    for record in log.take() {
        match record.text.strip_prefix("contract: ") {
            Some(line) if line.starts_with("step: ") => steps.push(vec![line.to_owned()]),
            Some(line) => steps.last_mut().unwrap().push(line.to_owned()),
            None => {}
        }
    }
    steps.iter_mut().for_each(|step| step[1..].sort());
    steps
}

#[test]
fn a_c_driver_sees_the_same_on_both_cores() {
    kmsg::allow("timed out");
    let [theirs, ours] = [Core::C, Core::Rust].map(steps);
    assert_eq!((theirs.len(), ours.len()), (13, 13));
    for (theirs, ours) in theirs.iter().zip(&ours) {
        assert_eq!(ours, theirs);
    }
    assert_eq!(ours[12], ["step: let go", "unlocked: free, with its data"]);
}

#[test]
fn a_new_handle_is_told_no_level_by_a_driver_without_a_pin() {
    for core in [Core::C, Core::Rust] {
        core.load("");
        stopwatch::load(1);
        let early = Device::open(0);
        let initial = early.events();
        write("/sys/kernel/debug/cec_stopwatch/hotplug", "1").unwrap();
        assert_eq!(early.events(), [(Event::Pin(CEC_EVENT_PIN_HPD_HIGH), 0)]);
        assert_eq!(early.reopen().events(), initial, "{core:?}");
    }
}

/// The C framework would hang here.
#[test]
fn a_result_does_not_wait_for_an_adap_enable_that_waits_for_it() {
    kmsg::allow("timed out");
    Core::Rust.load("");
    modules::load_c_driver("cec_contract", "waits_for_result=1");
    assert_ne!(Device::open(0).status("contract"), None);
}
