// SPDX-License-Identifier: GPL-2.0

//! An I2C error at each step of the TDA9950 driver's life.

use super::*;

/// Runs `scenario` with its first transfer failing, then its second, and so on to its last.
/// `scenario` calls its argument when the counting is to start.
fn fail_each_transfer(mut scenario: impl FnMut(&dyn Fn())) {
    for text in ["I2C transfer", "lost a frame", "the driver failed to"] {
        kmsg::allow(text);
    }
    for after_effect in [0, 1] {
        set("fail_after_effect", after_effect);
        for step in 1.. {
            println!("transfer {step} fails, after its effect: {after_effect}");
            scenario(&|| set("failing_transfer", step));
            if get("failing_transfer") != "0" {
                assert!(step > 2, "the scenario hardly used the bus");
                set("failing_transfer", 0);
                break;
            }
        }
    }
}

/// Runs a check that is no part of the scenario, and so must meet no failure.
fn undisturbed(check: impl FnOnce()) {
    let remaining = get("failing_transfer");
    set("failing_transfer", 0);
    check();
    set("failing_transfer", remaining);
}

fn lost_frames(player: &Device) -> usize {
    let count = player.status(crate::common::LOST_FRAMES);
    count.map_or(0, |count| count.parse().unwrap())
}

fn while_sending_and_receiving(chip: Chip) {
    kmsg::allow("came for a transmit");
    let (tv, player) = chip.tv_and_player();
    fail_each_transfer(|start| {
        let lost_before = lost_frames(&player);
        start();
        let result = player.transmit("40:44:40").unwrap();
        sleep_ms(300);
        let arrived = tv.frames().len();
        let is_sent = result.tx() & CEC_TX_STATUS_OK != 0;
        assert!(arrived <= 1 && (arrived == 1 || !is_sent), "{result:?}");

        let is_acknowledged = tv.transmit("04:36").unwrap().tx() & CEC_TX_STATUS_OK != 0;
        sleep_ms(300);
        let accounted_for = player.frames().len() + lost_frames(&player) - lost_before;
        assert!(is_acknowledged && accounted_for >= 1);
        undisturbed(|| assert_works(&tv, &player));
    });
}

fn while_switching_on_and_off(chip: Chip) {
    kmsg::allow("came for a transmit");
    let (tv, player) = chip.tv_and_bridge();
    fail_each_transfer(|start| {
        start();
        let claimed = claim(&player);
        undisturbed(|| {
            // A claim that did not succeed has said so, and can be repeated.
            if claimed != Ok(1 << 4) {
                player.set_log_addrs(identity(&[])).unwrap();
                assert_eq!(claim(&player), Ok(1 << 4), "after {claimed:?}");
            }
            sleep_ms(3000);
            assert_works(&tv, &player);
        });
        player.set_log_addrs(identity(&[])).unwrap();
        assert_eq!(tv.transmit("04").unwrap().tx(), crate::common::NACKED);
    });
}

fn while_probing(chip: Chip) {
    drop(chip.tv_and_bridge());
    fail_each_transfer(|start| {
        chip.binder("unbind")().unwrap();
        start();
        chip.binder("bind")().unwrap();
        assert!(exists("/dev/cec1"));
    });
}

#[test]
fn inside_a_bridge() {
    for scenario in SCENARIOS {
        scenario(Chip::Tda998x);
    }
}

#[test]
fn alone() {
    for scenario in SCENARIOS {
        scenario(Chip::Tda9950);
    }
}

const SCENARIOS: [fn(Chip); 3] = [
    while_probing,
    while_switching_on_and_off,
    while_sending_and_receiving,
];

/// The edge has passed, so only the driver's own retries can fetch the frame.
#[test]
fn a_chip_that_does_not_answer_is_asked_ever_more_rarely() {
    kmsg::allow("I2C transfer");
    let (tv, player) = Chip::Tda9950.tv_and_player();
    let transfers = || get("accesses").parse::<u32>().unwrap();
    set("unreachable", 1);
    tv.transmit("04:36").unwrap();
    sleep_ms(10_000);
    let before = transfers();
    sleep_ms(10_000);
    assert_in!(transfers() - before, 1..20);

    set("unreachable", 0);
    sleep_ms(3000);
    assert_eq!(player.frames(), ["04:36"]);
    assert_works(&tv, &player);
}
