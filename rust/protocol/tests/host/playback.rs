// SPDX-License-Identifier: GPL-2.0

//! `claim_playback`, and how the TV's options pass to a successor.

use crate::fixture::*;

const CLAIM: TvOptions = TvOptions {
    claim_playback: true,
    wake_amplifier: false,
};
const AS_A_PLAYER: &str = "44 44 44 44 4f:a6:06:10:00:00 4f:84:10:00:04 4f:87:00:0c:03";

fn claiming() -> Rig {
    let mut rig = adapter(Capabilities::RC);
    rig.report_phys_addr(HOME);
    rig.adapter.set_tv_options(CLAIM);
    rig
}

fn roles(rig: &Rig) -> Vec<u8> {
    let identity = rig.adapter.state().identity;
    Vec::from_iter(identity.active_roles().iter().map(|it| it.address_type))
}

#[test]
fn a_programs_claim_replaces_the_cores_at_any_point() {
    for attempts in 0..9 {
        let mut rig = claiming();
        for _ in 0..attempts {
            rig.run_commands();
            rig.attempt();
        }
        let refused = rig.adapter.set_identity(&identity_of(&[PLAYER, PLAYER]));
        assert_eq!(refused, Err(Refusal::RepeatedAddressType));
        assert_eq!(roles(&rig), [PLAYER]);

        let recorder = identity_of(&[RECORDER]);
        assert_eq!(rig.adapter.set_identity(&recorder), Ok(()));
        assert!(rig.traffic().ends_with("11 11 11 11 1f:84:10:00:01"));
        assert_eq!(rig.adapter.state().addresses.mask(), 1 << 1);
        let again = rig.adapter.set_identity(&recorder);
        assert_eq!(again, Err(Refusal::AlreadyConfigured));
        rig.adapter.set_tv_options(TvOptions::default());
        assert_eq!(roles(&rig), [RECORDER]);
    }
}

#[test]
fn the_core_claims_again_when_the_program_that_has_cleared_the_roles_closes() {
    let mut rig = claiming();
    assert_eq!(rig.traffic(), AS_A_PLAYER);
    let [program, other, _monitor] = [(); 3].map(|()| rig.open().0);
    rig.adapter.configured_by(program);
    rig.adapter.set_identity(&Identity::default()).unwrap();
    rig.close(other);
    assert_eq!((rig.traffic(), roles(&rig)), (String::new(), vec![]));
    rig.close(program);
    assert_eq!(rig.traffic(), AS_A_PLAYER);

    rig.adapter.set_tv_options(TvOptions::default());
    assert_eq!(roles(&rig), []);
}

#[test]
fn it_claims_nothing_at_the_root_or_where_the_driver_sets_the_roles() {
    let mut rig = claiming();
    rig.set_phys_addr(PhysAddr::ROOT);
    assert_eq!((rig.traffic(), roles(&rig)), (String::new(), vec![]));

    let config = &mut rig.adapter.config;
    config.capabilities = config.capabilities.without(Capabilities::LOG_ADDRS);
    rig.set_phys_addr(HOME);
    assert_eq!((rig.traffic(), roles(&rig)), (String::new(), vec![]));
}

#[test]
fn the_power_keys_are_withheld_only_while_the_tv_follows() {
    for (claim_playback, codes) in [
        (true, &[0x01, 0x6c][..]),
        (false, &[0x40, 0x01, 0x6b, 0x6c]),
    ] {
        let mut rig = claiming();
        let identity = rig.adapter.state().identity;
        rig.adapter.set_identity(&identity).unwrap();
        rig.adapter.set_tv_options(TvOptions {
            claim_playback,
            ..CLAIM
        });
        rig.traffic();
        for key in ["40", "01", "6b", "6c"] {
            rig.hear(&format!("04:44:{key}"));
        }
        let pressed = Vec::from_iter(codes.iter().map(|code| Key::Pressed(*code)));
        assert_eq!(rig.adapter.host.effects.keys, pressed);
        assert_eq!(rig.traffic(), "");
    }
}

#[test]
fn a_successor_takes_the_users_options_and_otherwise_the_present_defaults() {
    let defaults = TvOptions {
        claim_playback: false,
        wake_amplifier: true,
    };
    let successor = |of: &Rig| {
        let mut rig = adapter(Capabilities::NONE);
        (rig.adapter).restore_settings(Some(of.adapter.save_settings()), Settings::default());
        rig.adapter.set_default_tv_options(defaults);
        rig.report_phys_addr(HOME);
        rig
    };
    let mut heir = successor(&successor(&claiming()));
    assert_eq!(heir.adapter.tv_options(), CLAIM);
    assert_eq!(heir.traffic(), AS_A_PLAYER);

    let mut untouched = adapter(Capabilities::NONE);
    untouched.adapter.set_default_tv_options(CLAIM);
    assert_eq!(successor(&untouched).adapter.tv_options(), defaults);
}

#[test]
fn nothing_starts_during_a_probe_and_one_that_fails_keeps_the_boots_wake() {
    let mut settings = Settings::default();
    settings.tv.wake_on_boot = true;
    let probing = |saved| {
        let mut rig = adapter(Capabilities::NONE);
        rig.adapter.set_probing(true);
        rig.adapter.restore_settings(saved, settings);
        rig.adapter.set_default_tv_options(CLAIM);
        rig.report_phys_addr(HOME);
        rig.wait(millis(60_000));
        assert_eq!(
            (rig.traffic(), rig.adapter.is_enabled()),
            (String::new(), false)
        );
        rig
    };
    let mut rig = probing(Some(probing(None).adapter.save_settings()));
    rig.adapter.set_probing(false);
    assert!(rig.adapter.is_waking_tv());
    assert!(rig.traffic().starts_with(AS_A_PLAYER));
}

#[test]
fn a_driver_that_claims_in_its_probe_gets_no_wake_until_that_ends() {
    let mut rig = adapter(Capabilities::NONE);
    let mut settings = Settings::default();
    settings.tv.wake_on_boot = true;
    rig.adapter.set_probing(true);
    rig.adapter.set_settings(settings);
    rig.adapter.set_identity(&identity_of(&[PLAYER])).unwrap();
    rig.report_phys_addr(HOME);
    assert_eq!(rig.traffic(), "44 44 44 44 4f:84:10:00:04");
    assert_eq!(rig.adapter.next_deadline(), None);
    rig.adapter.set_probing(false);
    rig.wait(millis(1));
    assert!(rig.traffic().starts_with("40:04"));
}
