// SPDX-License-Identifier: GPL-2.0

//! What a Rust driver can count on, even if it waits for itself or never drops its registration.

use cec_guest::*;

const CONTROL: &str = "/sys/kernel/debug/cec_reentrant/control";
const COMPLAINT: &str = "in one of the adapter's own callbacks";
const CALLBACKS: [&str; 13] = [
    "enable",
    "set_addresses",
    "transmit",
    "withdraw",
    "timed_out",
    "monitor_all",
    "monitor_pin",
    "state_changed",
    "configured",
    "unconfigured",
    "cancelled",
    "status",
    "error_injection",
];
/// Devices of `cec_lender`. On the second, the adapter's parent is another driver's device.
const PLAIN: &str = "cec_borrower";
const BLOCK: &str = "dw-hdmi-cec";

fn load(device: &str, parameters: &str) {
    modules::load(&format!("cec_reentrant {parameters}"));
    modules::load("cec_lender bridge=1");
    let file = format!("/sys/bus/platform/devices/{device}/driver_override");
    write(file, "cec_reentrant").unwrap();
}

fn binding(device: &str, action: &str) {
    modules::binding("platform/cec_reentrant", device, action).unwrap();
}

fn assert_sends(player: &Device) {
    let sent = player.transmit(msg("40:04")).unwrap();
    assert_eq!(sent.tx(), CEC_TX_STATUS_OK);
}

/// Does something that leads to each callback.
fn use_every_callback() {
    let player = Device::open(0).configured(0x1000, Role::Player);
    assert_sends(&player);
    for mode in [CEC_MODE_MONITOR_ALL, CEC_MODE_MONITOR_PIN] {
        player.reopen().with_mode(mode);
    }
    read(player.debugfs("status"));
    read(player.debugfs("error-inj"));

    let impatient = player.reopen().nonblocking();
    let mut question = msg("40:8f");
    (question.reply, question.timeout) = (0x90, 100);
    impatient.transmit(question).unwrap();
    sleep_ms(500);
    // The first times out, and the second is withdrawn.
    player.transmit(msg("40:ff")).unwrap();
    impatient.transmit(msg("40:ff")).unwrap();
    sleep_ms(100);
    player.set_log_addrs(cec_log_addrs::default()).unwrap();
    sleep_ms(3000);
    assert_sends(&player.configured(0x1000, Role::Player));
}

fn is_refused_in_every_callback(call: &str, result: i32) {
    kmsg::allow(COMPLAINT);
    kmsg::allow("timed out");
    load(PLAIN, "");
    for callback in CALLBACKS {
        binding(PLAIN, "bind");
        let mut log = kmsg::Log::from_now();
        write(CONTROL, format!("{call} {callback}")).unwrap();
        use_every_callback();
        assert_eq!(read(CONTROL), result.to_string(), "in {callback}");
        let records = log.take();
        let complaints = records.iter().filter(|it| it.text.contains(COMPLAINT));
        let names_the_call = complaints.map(|it| it.text.contains(call));
        assert_eq!(Vec::from_iter(names_the_call), [true], "in {callback}");
        binding(PLAIN, "unbind");
        assert!(!exists("/dev/cec0"));
    }
}

#[test]
fn a_callback_cannot_wait_for_a_transmit() {
    is_refused_in_every_callback("transmit_and_wait", -libc::EDEADLK);
}

#[test]
fn a_callback_cannot_set_the_identity() {
    is_refused_in_every_callback("set_identity", -libc::EDEADLK);
}

#[test]
fn a_callback_cannot_wait_for_the_claim() {
    is_refused_in_every_callback("wait_for_claim", 0);
}

#[test]
fn a_registration_that_a_callback_drops_stays_until_the_unbinding() {
    is_refused_in_every_callback("drop", 0);
}

#[test]
fn a_callback_that_flushes_does_not_hang_a_suspend() {
    load(PLAIN, "");
    binding(PLAIN, "bind");
    let player = Device::open(0).configured(0x1000, Role::Player);
    write(CONTROL, "flush enable").unwrap();
    suspend();
    assert_eq!(read(CONTROL), "0");
    sleep_ms(1000);
    assert_sends(&player);
}

#[test]
fn an_adapter_goes_with_its_device_wherever_its_registration_is() {
    for (device, forgets) in [(PLAIN, 0), (PLAIN, 1), (BLOCK, 0), (BLOCK, 1)] {
        load(device, &format!("forgets={forgets}"));
        binding(device, "bind");
        let player = Device::open(0).configured(0x1000, Role::Player);
        assert_sends(&player);
        modules::unload("cec_reentrant").unwrap();
        assert!(!exists("/dev/cec0"), "on {device}, forgets={forgets}");
        assert_eq!(player.transmit(msg("40:04")).err(), Some(ENODEV));
        drop(player);
        // Whatever of ours is still among the display's resources would fault now.
        modules::unload("cec_core").unwrap();
        modules::unload("cec_lender").unwrap();
    }
}

fn bound_player(parameters: &str) -> Device {
    load(PLAIN, parameters);
    binding(PLAIN, "bind");
    Device::open(0).configured(0x1000, Role::Player)
}

#[test]
fn flush_waits_for_no_callback_that_the_callers_mutex_blocks() {
    let player = bound_player("");
    background(|| write(CONTROL, "flush locked").unwrap()).join_within(100);
    player.set_phys_addr(0x1000).unwrap();
    assert_sends(&player);
}

#[test]
fn a_transmit_that_the_callers_mutex_holds_up_is_logged() {
    ["timed out", "a callback has not returned"]
        .into_iter()
        .for_each(kmsg::allow);
    let _player = bound_player("");
    let mut log = kmsg::Log::from_now();
    assert_eq!(
        write(CONTROL, "transmit_and_wait locked"),
        Err(Errno(libc::ETIMEDOUT))
    );
    let records = log.take();
    assert!(records
        .iter()
        .any(|it| it.text.contains("a callback has not returned")));
}

#[test]
fn status_names_the_display_that_is_waited_for() {
    let player = bound_player("");
    assert_eq!(
        player.status("waiting for the display").as_deref(),
        Some(PLAIN)
    );
}

#[test]
fn hardware_that_keeps_its_own_interrupt_is_freed_at_the_unbinding() {
    drop(bound_player("keeps_irqs=1"));
    let mut log = kmsg::Log::from_now();
    binding(PLAIN, "unbind");
    kmsg::assert_each_once(&log.take(), &["the hardware is freed"]);
}

#[test]
fn an_interrupt_with_a_thread_can_share_a_line_with_a_hard_one() {
    assert_sends(&bound_player("keeps_irqs=2"));
}

#[test]
fn hardware_is_given_its_addresses_even_if_it_has_none() {
    load(PLAIN, "");
    binding(PLAIN, "bind");
    write(CONTROL, "flush set_addresses").unwrap();
    let switch = Device::open(0).configured(0x1000, Role::Unregistered);
    assert_eq!((switch.addresses(), &*read(CONTROL)), (1 << 15, "0"));
}
