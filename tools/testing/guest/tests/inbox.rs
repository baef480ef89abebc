// SPDX-License-Identifier: GPL-2.0

//! A driver's calls from atomic context, and more of them than the adapter's inbox holds.

use cec_guest::{kmsg::Log, *};

const CONTROL: &str = "/sys/kernel/debug/cec_reporter/control";
/// How many reports the inbox holds.
const PLACES: usize = 72;

/// Has `cec_reporter` make a call under a spinlock. This does not sleep.
fn under_lock(call: &str) -> Result<u32> {
    write(CONTROL, call).unwrap();
    Ok(std::fs::read_to_string(CONTROL)?.trim().parse().unwrap())
}

/// Has it make a call in a timer's interrupt, and lets that take effect.
fn in_interrupt(call: &str) -> Result<u32> {
    write(CONTROL, format!("timer {call}")).unwrap();
    sleep_ms(20);
    Ok(std::fs::read_to_string(CONTROL)?.trim().parse().unwrap())
}

fn reporter() -> Device {
    modules::load("cec_reporter");
    let player = Device::open(0);
    in_interrupt("addr 0x1000").unwrap();
    player.set_log_addrs(Role::Player).unwrap();
    sleep_ms(100);
    player.with_mode(FOLLOWER).nonblocking()
}

fn count(adapter: &Device, what: &str) -> usize {
    let count = adapter.status(&format!("{what} count"));
    count.map_or(0, |count| count.parse().unwrap())
}

#[track_caller]
fn assert_warned(log: &mut Log, text: &str) {
    let records = log.take();
    let is_it = |record: &&kmsg::Record| record.level == 4 && record.text.contains(text);
    assert_eq!(records.iter().filter(is_it).count(), 1, "{records:?}");
}

#[test]
fn frames_that_the_inbox_cannot_hold_are_counted_and_logged() {
    let player = stopwatch::player(1).with_mode(FOLLOWER).nonblocking();
    let (monitor, bystander) = (player.reopen().with_mode(CEC_MODE_MONITOR), player.reopen());
    // Another fault has just been logged.
    kmsg::allow("timed out");
    write(player.debugfs("error-inj-tx-timeouts"), "1").unwrap();
    bystander.transmit("40:8f").unwrap();
    for handle in [&player, &monitor, &bystander] {
        handle.events();
        handle.messages();
    }
    kmsg::allow("the worker could not keep up");
    let mut log = Log::from_now();
    take_priority();
    (0..PLACES + 28).for_each(|_| stopwatch::receive().unwrap());
    assert_eq!(count(&player, "dropped report"), 28);
    assert_eq!(count(&player, "receive error"), 28);
    assert_warned(&mut log, "dropped 28 reports");
    // Each frame has reached the handle, or been counted there.
    for handle in [&player, &monitor] {
        let lost = (PLACES + 28 - handle.messages().len()) as u32;
        assert_eq!(handle.events(), [(Event::LostMessages(lost), 0)]);
    }
    assert_eq!(bystander.events(), []);
    stopwatch::receive().unwrap();
    assert_eq!(player.frames(), ["04:36"]);
}

#[test]
fn a_full_inbox_keeps_a_result_and_the_last_of_each_setting() {
    let player = reporter();
    let sender = player.reopen().nonblocking();
    let sequence = sender.transmit(msg("40:8f")).unwrap().sequence;
    sleep_ms(20);
    kmsg::allow("the worker could not keep up");
    take_priority();
    (0..PLACES + 3).for_each(|_| _ = under_lock("pass 0").unwrap());
    assert_eq!(under_lock("send 1000"), Err(EBUSY));
    for call in ["done 0", "addr 0x2000", "conn 7", "line 1"] {
        under_lock(call).unwrap();
    }
    for call in ["addr 0x3000", "conn 8", "line 0"] {
        under_lock(call).unwrap();
    }
    let results = Vec::from_iter(sender.messages().iter().map(|it| (it.sequence, it.tx())));
    assert_eq!(results, [(sequence, CEC_TX_STATUS_OK)]);
    assert_eq!(player.phys_addr(), Ok(0x3000));
    assert_eq!(connector(&player), [1, 8]);
    let low = Event::Pin(CEC_EVENT_PIN_HPD_LOW);
    assert!(sender
        .events()
        .contains(&(low, CEC_EVENT_FL_DROPPED_EVENTS)));
    assert_eq!(count(&player, "receive error"), 3);
    assert_eq!(count(&player, "dropped report"), 3 + 3);
}

/// The card and the connector's ID.
fn connector(adapter: &Device) -> [u32; 2] {
    // SAFETY: Any bytes are valid for this member.
    let drm = unsafe { adapter.connector_info().unwrap().__bindgen_anon_1.drm };
    [drm.card_no, drm.connector_id]
}

#[test]
fn an_interrupt_reads_and_changes_the_state() {
    let player = reporter();
    assert_eq!(player.phys_addr(), Ok(0x1000));
    assert_eq!(in_interrupt("mask 0"), Ok(1 << 4));
    let capabilities = player.caps().unwrap().capabilities;
    assert_eq!(in_interrupt("caps 0"), Ok(capabilities));
    in_interrupt("conn 42").unwrap();
    assert_eq!(connector(&player), [1, 42]);
    player.events();
    in_interrupt("line 1").unwrap();
    assert_eq!(player.events(), [(Event::Pin(CEC_EVENT_PIN_HPD_HIGH), 0)]);
    in_interrupt("addr 0xffff").unwrap();
    assert_eq!(in_interrupt("mask 0"), Ok(0));
    assert_eq!(in_interrupt("send 1000"), Err(Errno(libc::ENONET)));
    assert_eq!(in_interrupt("take 0"), Err(Errno(libc::ENOENT)));
}

#[test]
fn an_interrupt_logs_a_fault_and_counts_a_lost_frame() {
    let player = reporter();
    kmsg::allow("fault number 7");
    let mut log = Log::from_now();
    in_interrupt("warn 7").unwrap();
    assert_warned(&mut log, "reporter: fault number 7");
    // This one comes too soon to be logged.
    in_interrupt("lose 0").unwrap();
    assert_eq!(count(&player, "receive error"), 1);
    assert_eq!(count(&player, "dropped report"), 0);
}

#[test]
fn an_interrupt_sends_a_request_and_is_offered_the_reply_with_its_sequence_number() {
    let player = reporter();
    let monitor = player.reopen().with_mode(CEC_MODE_MONITOR).nonblocking();
    let sequence = in_interrupt("send 1000").unwrap();
    assert_ne!(sequence, 0);
    in_interrupt("done 0").unwrap();
    let sent = monitor.receive(0).unwrap();
    assert_eq!(
        (sent.frame().as_str(), sent.sequence, sent.tx()),
        ("40:8f", sequence, CEC_TX_STATUS_OK)
    );
    assert_eq!(in_interrupt("take 0"), Ok(sequence));
    assert_eq!(in_interrupt("take 1"), Ok(0));
    assert_eq!(in_interrupt("pass 2"), Ok(0));
    assert_eq!(monitor.frames(), ["04:90:00", "04:90:01", "04:90:02"]);
    assert_eq!(player.frames(), ["04:90:02"]);
}

#[test]
fn a_reply_that_comes_before_the_worker_has_run_has_its_sequence_number() {
    let _player = reporter();
    let sequence = in_interrupt("send 1000").unwrap();
    take_priority();
    under_lock("done 0").unwrap();
    assert_eq!(under_lock("take 0"), Ok(sequence));
}

#[test]
fn a_message_that_comes_after_the_wait_has_ended_is_not_offered_as_the_reply() {
    let _player = reporter();
    in_interrupt("send 100").unwrap();
    in_interrupt("done 0").unwrap();
    sleep_ms(200);
    assert_eq!(in_interrupt("take 0"), Ok(0));
}

#[test]
fn a_driver_is_refused_at_once_when_its_frames_would_overfill_the_queue() {
    let player = reporter();
    take_priority();
    let accepted = (0..PLACES).take_while(|_| under_lock("send 1000").is_ok());
    assert_eq!(accepted.count(), 18);
    assert_eq!(under_lock("send 1000"), Err(EBUSY));
    assert_eq!(count(&player, "dropped report"), 0);
}
