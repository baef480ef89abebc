// SPDX-License-Identifier: GPL-2.0

//! Two GPIO adapters of one framework on the simulated wire.

use crate::{Figure, Target::*};
use cec_guest::{
    gpio::{Driver, PLAYER, TV},
    modules::Core,
    *,
};

pub fn driver_of(core: Core) -> Driver {
    match core {
        Core::C => Driver::C,
        Core::Rust => Driver::Rust,
    }
}

fn tv_and_player(core: Core) -> (Device, Device) {
    gpio::tv_and_player([driver_of(core); 2], "")
}

fn interrupts_during(action: impl FnOnce()) -> f64 {
    let before = gpio::interrupts(&[TV, PLAYER]);
    action();
    (gpio::interrupts(&[TV, PLAYER]) - before) as f64
}

#[track_caller]
fn send(device: &Device, message: impl Into<cec_msg>) -> cec_msg {
    let sent = device.transmit(message).unwrap();
    assert_eq!(sent.tx(), CEC_TX_STATUS_OK);
    sent
}

pub fn speed(core: Core) -> Vec<Figure> {
    let (tv, player) = tv_and_player(core);
    let idle = interrupts_during(|| sleep_ms(2000)) / 4.0;
    // A 0 costs the receiver one interrupt more than a 1.
    let [longest, zeros] = [
        "40:89:02:03:04:05:06:07:08:09:0a:0b:0c:0d:0e:0f",
        "40:00:00:00:00:00:00:00:00:00:00:00:00:00:00:00",
    ]
    .map(|frame| {
        sleep_ms(20);
        interrupts_during(|| {
            send(&player, frame);
            tv.receive(100).unwrap();
        })
    });
    const REQUESTS: u64 = 10;
    let answered = (0..REQUESTS).map(|request| {
        // Not a whole number of milliseconds, so as to meet every phase of an engine that polls.
        std::thread::sleep(std::time::Duration::from_micros(50_000 + 100 * request));
        let (answer, ms) =
            timed(|| send(&tv, msg("04:83").with_reply(CEC_MSG_REPORT_PHYSICAL_ADDR)));
        assert_eq!(answer.rx(), CEC_RX_STATUS_OK);
        ms
    });
    let answered = answered.sum::<f64>() / REQUESTS as f64;
    const FRAMES: u32 = 30;
    send(&player, "40:04");
    let ((), ms) = timed(|| (0..FRAMES).for_each(|_| _ = send(&player, "40:04")));
    vec![
        Figure::new(
            "Idle interrupts a second, each adapter",
            idle,
            0,
            AtMost(0.0),
        ),
        Figure::new(
            "Interrupts for a 16-byte frame, both ends",
            longest,
            0,
            RatioAtMost(0.65),
        ),
        Figure::new("The same, of nearly all zeros", zeros, 0, None),
        Figure::new("`04:83` with its answer, ms", answered, 1, AtMost(189.5)),
        Figure::new(
            "Two-byte frames a second",
            f64::from(FRAMES) * 1000.0 / ms,
            2,
            AtLeast(14.3),
        ),
    ]
}

pub fn latency(core: Core) -> Vec<Figure> {
    let (tv, player) = tv_and_player(core);
    let mut figures = Vec::new();
    for (name, delays, frames) in [
        ("100 µs on both", [100, 100], 1000),
        ("600 µs on the sender", [0, 600], 200),
        ("600 µs on the receiver", [600, 0], 200),
    ] {
        gpio::delay(TV, delays[TV]);
        gpio::delay(PLAYER, delays[PLAYER]);
        let tally = gpio::exchange(&tv, &player, frames);
        let all_arrive = if frames == 1000 {
            AtLeast(1000.0)
        } else {
            None
        };
        let counts = [
            ("sent at the first attempt", tally.first_attempt, all_arrive),
            ("sent after retries", tally.retried, None),
            ("deliveries with wrong bytes", tally.wrong, AtMost(0.0)),
            ("reported as sent, not delivered", tally.lost, AtMost(0.0)),
        ];
        figures.extend(counts.map(|(what, count, target)| {
            Figure::new(
                format!("{name}, {frames} frames: {what}"),
                count.into(),
                0,
                target,
            )
        }));
    }
    figures
}
