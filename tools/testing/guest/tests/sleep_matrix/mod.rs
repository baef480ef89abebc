// SPDX-License-Identifier: GPL-2.0

//! Each kind of adapter through each kind of sleep, with and without debounce. A model that is
//! touched while it is suspended logs a warning, which fails the test. `suite/shutdown` has the
//! power-off of all but USB.

mod cost;
mod machine;
mod sleeps;
mod usb_power_off;

use crate::{bridges::Chip, common::ANNOUNCEMENT};
use cec_guest::*;
use machine::{Kind, Machine};
pub use sleeps::*;

const STANDBY: &str = "40:36";
const WAKE: &str = "40:04";
const ACTIVE: &str = "4f:82:10:00";

/// Runs `sleep` without debounce, and with one that is shorter than the sleep.
fn with_each_debounce(kind: Kind, sleep: impl Fn(&mut Machine, &[&str])) {
    let mut machine = Machine::new(kind);
    for debounce_ms in [0, 1000] {
        println!("with a debounce of {debounce_ms} ms");
        machine.set("hpd_debounce_ms", debounce_ms);
        let claims_again = kind == Kind::Usb || kind.forgets_sink() && debounce_ms == 0;
        let wake = [ANNOUNCEMENT, WAKE, ACTIVE, ACTIVE, ACTIVE];
        sleep(&mut machine, &wake[usize::from(!claims_again)..]);
        machine.assert_is_shown();
        let debounce = read(machine.player.sysfs("hpd_debounce_ms"));
        assert_eq!(debounce, debounce_ms.to_string());
    }
}

/// Suspends, and returns what the player has sent by the middle of that sleep.
fn frames_until_asleep(machine: &mut Machine) -> Vec<String> {
    suspend();
    let asleep_at = now() - 1_000_000_000;
    let (before, after): (Vec<_>, _) =
        (machine.sent().into_iter()).partition(|(_, at)| at.is_none_or(|at| at < asleep_at));
    // Nothing but a poll is over so soon after the resume.
    assert!(after.iter().all(|(frame, _)| frame == "44"), "{after:?}");
    before.into_iter().map(|(frame, _)| frame).collect()
}

#[track_caller]
fn assert_wakes(machine: &mut Machine, wake: &[&str]) {
    machine.attach_again();
    assert_eq!(machine.said(), wake);
}

fn a_suspend(kind: Kind) {
    with_each_debounce(kind, |machine, wake| {
        assert_eq!(frames_until_asleep(machine), [STANDBY]);
        assert_wakes(machine, wake);
    });
}

/// The second try meets the wake before, during and after Image View On.
fn a_failed_suspend_that_is_retried(kind: Kind) {
    with_each_debounce(kind, |machine, wake| {
        for (stage, pause_ms) in [("devices", 50), ("freezer", 150), ("devices", 2000)] {
            machine.set_tv_drowsy(true);
            fail_to_suspend(stage);
            if pause_ms > 150 {
                machine.attach_again();
            }
            sleep_ms(pause_ms);
            let frames = frames_until_asleep(machine);
            machine.set_tv_drowsy(false);
            assert_eq!(frames.first().map(|it| &**it), Some(STANDBY));
            // An announcement switches some TVs on, too.
            let last = frames
                .iter()
                .rfind(|it| it.len() > 2 && *it != "40:8f")
                .unwrap();
            assert_eq!(last, STANDBY, "after {pause_ms} ms: {frames:?}");
            assert_wakes(machine, wake);
        }
    });
}

fn hibernation(kind: Kind) {
    require_hibernation();
    with_each_debounce(kind, |machine, wake| {
        let frames = hibernate(|| {
            sleep_ms(3000);
            machine.frames()
        });
        assert_eq!(frames, [STANDBY]);
        assert_wakes(machine, wake);
    });
}

macro_rules! on_each_kind {
    ($($name:ident: $kind:expr,)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn a_suspend() {
                super::a_suspend($kind);
            }

            #[test]
            fn a_failed_suspend_that_is_retried() {
                super::a_failed_suspend_that_is_retried($kind);
            }

            #[test]
            fn hibernation() {
                super::hibernation($kind);
            }
        }
    )*};
}

on_each_kind! {
    on_sim: Kind::Sim,
    on_gpio: Kind::Gpio,
    on_dw_hdmi: Kind::Bridge(Chip::DwHdmi),
    on_tda998x: Kind::Bridge(Chip::Tda998x),
    on_soc: Kind::Bridge(Chip::Soc),
    on_a_c_platform_driver: Kind::CPlatform,
    on_displayport: Kind::DisplayPort,
    on_usb: Kind::Usb,
}

#[test]
fn a_usb_adapter_that_returns_from_a_sleep_has_no_second_boot() {
    let mut machine = Machine::new(Kind::Usb);
    machine.set("wake_on_resume", 0);
    modules::set("cec_core", "wake_on_boot", "1");
    machine.set("wake_on_boot", 1);
    assert_eq!(frames_until_asleep(&mut machine), [STANDBY]);
    assert_wakes(&mut machine, &[ANNOUNCEMENT]);
}

#[test]
fn a_usb_adapter_keeps_the_physical_address_that_it_was_given_once() {
    let mut machine = Machine::new(Kind::Usb);
    machine.set("claim_playback", 1);
    for _ in 0..2 {
        let frames = frames_until_asleep(&mut machine);
        assert_eq!(frames.last().unwrap(), STANDBY);
        machine.attach_without_addresses();
        assert!(machine
            .said()
            .ends_with(&[WAKE, ACTIVE, ACTIVE, ACTIVE].map(String::from)));
    }
}

#[test]
fn a_usb_adapter_that_returns_from_a_refused_suspend_leaves_another_source_alone() {
    let mut machine = Machine::new(Kind::Usb);
    machine.tell("8f:82:20:00");
    fail_to_suspend("devices");
    assert_wakes(&mut machine, &[ANNOUNCEMENT]);
}
