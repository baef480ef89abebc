// SPDX-License-Identifier: GPL-2.0

//! Hardware that misbehaves.

use super::*;
use crate::{common::*, displays};

fn done_with_an_error_is_a_failed_attempt(chip: Chip) {
    kmsg::allow("the chip has reset itself");
    let (tv, player) = chip.tv_and_player();
    set("error_with_result", 1);
    let result = player.transmit("40:04").unwrap();
    // The core retries for these. A TDA9950 has made its attempts, or forgotten them.
    let ending = match chip {
        Chip::DwHdmi | Chip::Soc => CEC_TX_STATUS_OK,
        _ => CEC_TX_STATUS_MAX_RETRIES,
    };
    assert_eq!(result.tx(), CEC_TX_STATUS_ERROR | ending);
    assert_ne!(result.tx_error_cnt, 0);
    assert_works(&tv, &player);
}

/// The run on the C core has the kernel's driver.
#[test]
fn done_outranks_a_nack_and_lost_arbitration() {
    const NACK: u8 = 0x04;
    const ARBITRATION_LOST: u8 = 0x08;
    let check = |tv: Device, player: Device| {
        for event in [NACK, ARBITRATION_LOST] {
            set("events_with_result", event);
            assert_eq!(player.transmit("40:44:00").unwrap().tx(), SENT);
            sleep_ms(100);
            assert_eq!(tv.frames(), ["40:44:00"]);
        }
    };
    let rig = displays::Rig::load(displays::Helper::Notifier, Core::C);
    let player = rig.player();
    check(rig.tv, player);
    let (tv, player) = Chip::DwHdmi.tv_and_player();
    check(tv, player);
}

fn an_impossible_receive_count_is_reported(chip: Chip) {
    kmsg::allow("lost a frame");
    let (tv, player) = chip.tv_and_player();
    for (length, count) in [0, 17, 31, 253].into_iter().zip(1..) {
        set("wrong_length", length);
        tv.transmit("04:36").unwrap();
        sleep_ms(100);
        assert_eq!(player.frames(), NOTHING, "{length}");
        assert_eq!(player.status(LOST_FRAMES), Some(format!("{count}")));
    }
    assert_works(&tv, &player);
}

fn a_result_and_its_reply_come_in_one_interrupt(chip: Chip) {
    let (_tv, player) = chip.tv_and_player();
    let before: u32 = get("interrupts").parse().unwrap();
    set("irq_latency_us", 500_000);
    let request = msg("40:9f").with_reply(CEC_MSG_CEC_VERSION);
    let reply = player.transmit(request).unwrap();
    assert_eq!((reply.tx(), reply.frame()), (SENT, "04:9e:05".into()));
    assert_eq!(get("interrupts"), (before + 1).to_string());
}

fn three_quick_frames_arrive_in_order(chip: Chip) {
    let (tv, player) = chip.tv_and_player();
    let (tv, frames) = (tv.nonblocking(), ["04:89:01", "04:89:02", "04:89:03"]);
    // Late enough to meet a locked buffer, or to fill the mailbox of a TDA9950.
    let late = if chip.is_on_i2c() { 400 } else { 40 };
    for latency_ms in [0, late] {
        set("irq_latency_us", latency_ms * 1000);
        frames.iter().for_each(|f| _ = tv.transmit(*f).unwrap());
        sleep_ms(2000);
        assert_eq!(player.frames(), frames);
    }
}

fn traffic_resumes_after_an_interrupt_that_never_comes(chip: Chip) {
    kmsg::allow("came for a transmit");
    let (tv, player) = chip.tv_and_player();
    set("irq_blocked", 1);
    let sender = player.reopen();
    let transmit = background(move || timed(|| sender.transmit("40:04").unwrap()));
    sleep_ms(200);
    tv.transmit("04:36").unwrap();

    // The watchdog finds the result and the frame that were waiting.
    let (result, ms) = transmit.join_within(3000);
    assert_eq!(result.tx(), SENT);
    assert_in!(ms, 2100.0..2200.0);
    sleep_ms(100);
    assert_eq!(player.frames(), ["04:36"]);
    set("irq_blocked", 0);
    assert_works(&tv, &player);
}

fn a_frame_that_timed_out_on_a_stuck_wire_is_not_sent_later(chip: Chip) {
    kmsg::allow("came for a transmit");
    let (tv, player) = chip.tv_and_player();
    sim::command("hold");
    assert_eq!(player.transmit("40:36").unwrap().tx(), TIMED_OUT);
    sim::command("release");
    sleep_ms(1000);
    assert_eq!(tv.frames(), NOTHING);
    assert_works(&tv, &player);
}

fn interrupts_during_unbind_do_no_harm(chip: Chip) {
    if chip == Chip::Soc {
        kmsg::allow("lost a frame: the buffer was full");
    }
    // There the interrupt's thread outranks the worker, and this chatter leaves that no time.
    if is_real_time() {
        kmsg::allow("the worker could not keep up");
    }
    let (tv, mut player) = chip.tv_and_player();
    let mut rounds_with_interrupts = 0;
    for phase_us in (0..6000).step_by(500) {
        let reader = background(move || while player.receive(0) != Err(ENODEV) {});
        // A thread takes longer over each interrupt, and outranks the worker.
        let period = match chip {
            Chip::DwHdmi => 150,
            Chip::Soc => 1000,
            Chip::Tda998x | Chip::Tda9950 => 6000,
        };
        set("chatter_us", period);
        std::thread::sleep(std::time::Duration::from_micros(phase_us));
        let before = get("interrupts");
        chip.binder("unbind")().unwrap();
        rounds_with_interrupts += u32::from(get("interrupts") != before);
        reader.join_within(100);

        let accesses = get("accesses");
        assert_eq!(tv.transmit("04").unwrap().tx(), NACKED);
        assert_eq!((get("accesses"), &*get("irq_asserted")), (accesses, "N"));
        set("chatter_us", 0);
        chip.binder("bind")().unwrap();
        player = Device::open(1).with_mode(FOLLOWER);
        chip.plug(&player, 0x1000);
        assert_eq!(claim(&player), Ok(1 << 4));
    }
    assert_ne!(rounds_with_interrupts, 0);
    assert_works(&tv, &player);
}

for_each_chip!(
    done_with_an_error_is_a_failed_attempt,
    an_impossible_receive_count_is_reported,
    a_result_and_its_reply_come_in_one_interrupt,
    three_quick_frames_arrive_in_order,
    traffic_resumes_after_an_interrupt_that_never_comes,
    a_frame_that_timed_out_on_a_stuck_wire_is_not_sent_later,
    interrupts_during_unbind_do_no_harm,
);
