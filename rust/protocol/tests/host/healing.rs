// SPDX-License-Identifier: GPL-2.0

//! What healing leaves alone, so that a program goes on working.

use host_models::{fixture::*, rig::Bus};

fn program(rig: &mut Rig, mode: u32) -> Sender {
    Sender {
        handle: Some(rig.open_as(mode)),
        ..DRIVER
    }
}

fn mask(rig: &Rig) -> u16 {
    rig.adapter.state().addresses.mask()
}

#[test]
fn a_conflict_waits_for_the_exclusive_follower_whenever_that_comes() {
    for (mode, polls_before) in [0x21, 0x31]
        .into_iter()
        .flat_map(|it| (0..4).map(move |n| (it, n)))
    {
        let mut rig = player(Capabilities::NONE);
        rig.bus = LogAddrSet::from_mask(0x11);
        rig.hear("4f:82:20:00");
        for _ in 0..polls_before {
            rig.run_commands();
            rig.attempt();
        }
        let follower = rig.open_as(mode);
        rig.hear("4f:82:20:00");
        rig.settle();
        assert_eq!(
            (mask(&rig), rig.driver.addresses.unwrap().mask()),
            (1 << 4, 1 << 4)
        );
        assert!(rig.adapter.to_string().contains("polled again"));
        rig.adapter.close(follower);
        rig.settle();
        assert_eq!(mask(&rig), 1 << 8);
    }
}

#[test]
fn the_root_does_not_even_poll_for_address_0() {
    let mut rig = adapter(Capabilities::NONE);
    rig.bus = LogAddrSet::EMPTY;
    rig.adapter.set_identity(None, &identity_of(&[TV])).unwrap();
    rig.report_phys_addr(PhysAddr::ROOT);
    rig.traffic();
    rig.bus = LogAddrSet::from_mask(1);
    rig.hear("0f:36");
    rig.prepare_for_sleep();
    rig.wake_up();
    rig.settle();
    assert_eq!((rig.traffic(), mask(&rig)), (String::new(), 1));
}

#[test]
fn only_the_address_that_is_checked_goes_unacknowledged() {
    let mut rig = configured(identity_of(&[AUDIO_SYSTEM, PLAYER]));
    rig.bus = LogAddrSet::from_mask(0x0911);
    rig.hear("4f:82:20:00");
    let mut programmed = Vec::new();
    while {
        rig.run_commands();
        programmed.push(rig.driver.addresses.unwrap().mask());
        rig.attempt().is_some()
    } {}
    assert_eq!(programmed, [0x30, 0x20, 0x20, 0x20, 0x30]);
}

#[test]
fn at_every_moment_of_a_background_claim_a_program_can_go_by_its_failure() {
    for (flags, retries) in [(0, false), (1, false), (0, true), (1, true)] {
        for steps in 0..30 {
            let identity = Identity {
                flags: IdentityFlags::from_bits(flags),
                ..identity_of(&[PLAYER])
            };
            let mut bus = Bus::new(adapter(Capabilities::NONE));
            bus.fault = Some(host_models::rig::Fault::Failing(Outcome::LowDrive));
            bus.rig.adapter.set_identity(None, &identity).unwrap();
            bus.rig.report_phys_addr(HOME);
            while bus.rig.adapter.state().claiming {
                bus.run_for(millis(10));
            }
            let mut rig = bus.rig;
            let sender = program(&mut rig, 1);
            rig.wait(millis(1000));
            for _ in 0..steps {
                _ = rig.advance_call(true) || rig.attempt().is_some();
            }
            if !retries {
                let accepted = rig
                    .adapter
                    .transmit(sender, &frame("f0:04").into())
                    .unwrap();
                rig.settle();
                assert_eq!(rig.result(accepted.1.unwrap()).tx.status, TxStatus::OK);
            } else if flags == 0 || mask(&rig) != 1 << 15 {
                rig.adapter.set_identity(None, &identity).unwrap();
                rig.settle();
                let refusal = rig.adapter.transmit(sender, &frame("f0:04").into());
                assert_eq!(refusal.unwrap_err(), Refusal::ForeignInitiator);
            }
            rig.settle();
            assert_eq!(mask(&rig), 1 << 4);
        }
    }
}
