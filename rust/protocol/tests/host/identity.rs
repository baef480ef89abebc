// SPDX-License-Identifier: GPL-2.0

use host_models::fixture::*;

/// The identity as the adapter keeps it.
fn set(identity: Identity) -> Result<Identity, Refusal> {
    let mut rig = adapter(Capabilities::NONE);
    rig.adapter.set_identity(None, &identity)?;
    Ok(rig.adapter.state().identity)
}

fn player_with(change: impl FnOnce(&mut Identity)) -> Result<Identity, Refusal> {
    let mut identity = identity_of(&[PLAYER]);
    change(&mut identity);
    set(identity)
}

#[test]
fn each_field_has_its_range() {
    for value in 0..=u8::MAX {
        let expect = |valid: bool, refusal, change: fn(&mut Identity) -> &mut u8| {
            let result = player_with(|identity| *change(identity) = value);
            assert_eq!(result.err(), (!valid).then_some(refusal), "{value}");
        };
        expect(value == 5 || value == 6, Refusal::BadVersion, |identity| {
            &mut identity.version
        });
        expect(value <= 6, Refusal::BadAddressType, |identity| {
            &mut identity.roles[0].address_type
        });
        expect(
            value <= 7 && value != 2,
            Refusal::BadDeviceType,
            |identity| &mut identity.roles[0].device_type,
        );
        if value > 4 {
            expect(false, Refusal::TooManyAddresses, |identity| {
                &mut identity.role_count
            });
        }
    }
    for (vendor_id, valid) in [
        (0, true),
        (0xff_ffff, true),
        (0x100_0000, false),
        (u32::MAX - 1, false),
        (u32::MAX, true),
    ] {
        let result = player_with(|identity| identity.vendor_id = vendor_id);
        assert_eq!(result.err(), (!valid).then_some(Refusal::BadVendorId));
    }
}

#[test]
fn which_roles_combine() {
    use Refusal::*;
    for (types, cec_1_4, cec_2_0) in [
        (&[TV, PLAYER][..], None, None),
        (&[RECORDER, AUDIO_SYSTEM], None, None),
        (&[TV, AUDIO_SYSTEM], None, Some(BadCec2Combination)),
        (&[TUNER, PLAYER], None, Some(BadCec2Combination)),
        (
            &[TV, PLAYER, TUNER, SPECIFIC],
            None,
            Some(BadCec2Combination),
        ),
        (
            &[PLAYER, RECORDER],
            Some(RecorderAndPlayer),
            Some(RecorderAndPlayer),
        ),
        (
            &[TUNER, TV, TUNER],
            Some(RepeatedAddressType),
            Some(RepeatedAddressType),
        ),
        (
            &[TV, UNREGISTERED],
            Some(UnregisteredNotAlone),
            Some(UnregisteredNotAlone),
        ),
    ] {
        let refusals = [5, 6].map(|version| {
            set(Identity {
                version,
                ..identity_of(types)
            })
            .err()
        });
        assert_eq!(refusals, [cec_1_4, cec_2_0], "{types:?}");
    }
}

#[test]
fn both_feature_lists_must_end() {
    for continued in 0..=12 {
        let result = player_with(|identity| identity.roles[0].features[..continued].fill(0x80));
        assert_eq!(
            result.err(),
            (continued > 10).then_some(Refusal::UnterminatedFeatures)
        );
    }
}

#[test]
fn what_has_no_meaning_is_cleared() {
    let kept = player_with(|identity| {
        identity.flags = IdentityFlags::CONFIG_FAILED | IdentityFlags::ALLOW_RC_PASSTHRU;
        identity.osd_name.fill(b'x');
        identity.roles[0].features.fill(1);
        identity.roles[1].address_type = 99;
    })
    .unwrap();
    assert_eq!(kept.flags, IdentityFlags::ALLOW_RC_PASSTHRU);
    assert_eq!(&kept.osd_name, b"xxxxxxxxxxxxxx\0");
    assert_eq!(kept.roles[0].features, [1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    assert_eq!(kept.roles[1], Role::default());
}

#[test]
fn a_cdc_only_device_is_one_unregistered_switch_whatever_it_asked_for() {
    let flags = IdentityFlags::CDC_ONLY;
    let asked = Identity {
        flags,
        role_count: 200,
        vendor_id: 0x1234_5678,
        ..identity_of(&[TV, TV])
    };
    assert_eq!(
        set(asked),
        Ok(Identity {
            flags,
            ..identity_of(&[UNREGISTERED])
        })
    );
}
