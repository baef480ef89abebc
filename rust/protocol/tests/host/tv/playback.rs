// SPDX-License-Identifier: GPL-2.0

//! `claim_playback`, and the wait for a driver's probe.

use host_models::fixture::*;

const CLAIM: TvSettings = TvSettings {
    claim_playback: true,
    ..NO_TV
};
const AS_A_PLAYER: &str = "44 44 44 44 4f:a6:06:10:00:00 4f:84:10:00:04 4f:87:00:0c:03";

fn claiming() -> Rig {
    let mut rig = adapter(Capabilities::RC);
    rig.report_phys_addr(HOME);
    rig.set_tv_settings(CLAIM);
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
        let refused = rig
            .adapter
            .set_identity(None, &identity_of(&[PLAYER, PLAYER]));
        assert_eq!(refused, Err(Refusal::RepeatedAddressType));
        assert_eq!(roles(&rig), [PLAYER]);

        let recorder = identity_of(&[RECORDER]);
        assert_eq!(rig.adapter.set_identity(None, &recorder), Ok(()));
        assert!(rig.traffic().ends_with("11 11 11 11 1f:84:10:00:01"));
        assert_eq!(rig.adapter.state().addresses.mask(), 1 << 1);
        let again = rig.adapter.set_identity(None, &recorder);
        assert_eq!(again, Err(Refusal::AlreadyConfigured));
        rig.set_tv_settings(TvSettings::default());
        assert_eq!(roles(&rig), [RECORDER]);
    }
}

#[test]
fn the_core_claims_again_when_the_program_that_has_cleared_the_roles_closes() {
    let mut rig = claiming();
    assert_eq!(rig.traffic(), AS_A_PLAYER);
    let [program, other, _monitor] = [(); 3].map(|()| rig.open().0);
    rig.adapter
        .set_identity(Some(program), &Identity::default())
        .unwrap();
    rig.adapter.close(other);
    assert_eq!((rig.traffic(), roles(&rig)), (String::new(), vec![]));
    rig.adapter.close(program);
    assert_eq!(rig.traffic(), AS_A_PLAYER);

    rig.set_tv_settings(TvSettings::default());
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
        rig.adapter.set_identity(None, &identity).unwrap();
        rig.set_tv_settings(TvSettings {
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
fn nothing_starts_during_a_probe_and_one_that_fails_keeps_the_boots_wake() {
    let settings = TvSettings {
        wake_on_boot: true,
        ..CLAIM
    };
    let probing = |saved| {
        let mut rig = adapter(Capabilities::NONE);
        rig.adapter.set_probing(true);
        rig.adapter.change_tv(|tv, _| *tv = saved);
        rig.set_tv_settings(settings);
        rig.report_phys_addr(HOME);
        rig.wait(millis(60_000));
        assert_eq!(
            (rig.traffic(), rig.adapter.is_enabled()),
            (String::new(), false)
        );
        rig
    };
    let mut rig = probing(probing(Tv::default()).adapter.tv().successor(0));
    rig.adapter.set_probing(false);
    assert!(rig.adapter.tv().is_waking());
    assert!(rig.traffic().starts_with(AS_A_PLAYER));
}

#[test]
fn a_driver_that_claims_in_its_probe_gets_no_wake_until_that_ends() {
    let mut rig = adapter(Capabilities::NONE);
    rig.adapter.set_probing(true);
    rig.set_tv_settings(TvSettings {
        wake_on_boot: true,
        ..NO_TV
    });
    rig.adapter
        .set_identity(None, &identity_of(&[PLAYER]))
        .unwrap();
    rig.report_phys_addr(HOME);
    assert_eq!(rig.traffic(), "44 44 44 44 4f:84:10:00:04");
    assert_eq!(rig.adapter.next_deadline(), None);
    rig.adapter.set_probing(false);
    rig.wait(millis(1));
    assert!(rig.traffic().starts_with("40:8f"));
}
