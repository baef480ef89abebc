// SPDX-License-Identifier: GPL-2.0

use host_models::fixture::*;

const HOLD: Debounce = Debounce {
    ms: None,
    hold: true,
};

#[test]
fn a_loss_is_ridden_out_for_exactly_the_debounce_time() {
    let mut rig = player(Capabilities::NONE);
    rig.adapter.set_debounce(Debounce {
        ms: Some(5000),
        hold: false,
    });
    for returns_in_time in [true, true, false] {
        rig.report_phys_addr(PhysAddr::INVALID);
        rig.wait(millis(4000));
        // A repeated report does not start the time again.
        rig.report_phys_addr(PhysAddr::INVALID);
        rig.wait(millis(1000) - Nanos::from(returns_in_time));
        assert_eq!(rig.adapter.state().configured, returns_in_time);
        rig.report_phys_addr(HOME);
        assert_eq!(rig.traffic().is_empty(), returns_in_time);
    }
}

#[test]
fn hardware_that_needs_hotplug_gets_its_address_back_without_a_claim() {
    let mut rig = player(Capabilities::NEEDS_HPD);
    rig.adapter.set_debounce(HOLD);
    rig.report_phys_addr(PhysAddr::INVALID);
    rig.report_phys_addr(HOME);
    let address = Command::Addresses(LogAddrSet::from_mask(1 << 4));
    assert_eq!(
        rig.run_commands(),
        [Command::Enable(false), Command::Enable(true), address]
    );
}

#[test]
fn an_answer_does_not_wait_for_power_to_return() {
    let mut rig = player(Capabilities::NEEDS_HPD);
    rig.adapter.set_debounce(HOLD);
    rig.report_phys_addr(PhysAddr::INVALID);
    rig.hear("04:9f");
    rig.settle();
    rig.report_phys_addr(HOME);
    assert_eq!(rig.traffic(), "");
    assert!(rig
        .adapter
        .to_string()
        .contains("dropped answer count: 1\n"));
}

#[test]
fn a_handle_is_not_writable_while_the_hardware_has_no_power() {
    let mut rig = player(Capabilities::NEEDS_HPD);
    rig.open_as(1);
    rig.adapter.set_debounce(HOLD);
    rig.report_phys_addr(PhysAddr::INVALID);
    rig.settle();
    assert_eq!(rig.ask("40:04", 0).unwrap_err(), Refusal::NoHotplug);
    assert!(!rig.adapter.is_writable());

    rig.adapter.host.effects.adapter_woken = false;
    rig.report_phys_addr(HOME);
    assert!(rig.adapter.is_writable());
    assert!(rig.adapter.host.effects.writers_woken);
}

#[test]
fn a_bounce_does_not_swallow_the_announcement() {
    for extra in [Capabilities::NONE, Capabilities::NEEDS_HPD] {
        for reaches_driver in [false, true] {
            let mut rig = adapter(extra);
            rig.adapter.set_debounce(HOLD);
            rig.adapter
                .set_identity(None, &identity_of(&[PLAYER]))
                .unwrap();
            rig.report_phys_addr(HOME);
            while !rig.adapter.state().configured {
                rig.attempt();
                rig.advance_call(true);
            }
            if reaches_driver {
                rig.run_commands();
            }
            rig.report_phys_addr(PhysAddr::INVALID);
            rig.run_commands();
            rig.report_phys_addr(HOME);
            assert!(rig.traffic().ends_with("44 4f:84:10:00:04"));
        }
    }
}

#[test]
fn a_suspend_lets_the_frame_on_the_wire_end_and_keeps_the_rest() {
    let mut rig = player(Capabilities::NONE);
    for text in ["40:36", "40:04"] {
        rig.ask(text, 0).unwrap();
    }
    rig.run_commands();
    rig.driver.held.as_mut().unwrap().started = true;
    rig.set_suspended(true);
    assert_eq!(rig.run_commands(), [Command::Withdraw]);
    assert_eq!(rig.traffic(), "40:36");
    assert!(!rig.driver.enabled);
    rig.set_suspended(false);
    assert_eq!(rig.traffic(), "40:04");
}
