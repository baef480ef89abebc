// SPDX-License-Identifier: GPL-2.0

//! Each helper on each core: compliance, and then hotplug, sleep and removal in mid-frame.

use super::*;
use crate::common::{ABORTED, LONGEST, SENT};

fn passes_compliance(rig: &Rig) {
    drop(rig.player());
    tools::assert_compliance(&format!("-d{} -A", rig.node()), 11);
}

fn names_its_connector(player: &Device) {
    let info = player.connector_info().unwrap();
    // SAFETY: Any bytes are valid for any member.
    let drm = unsafe { info.__bindgen_anon_1.drm };
    let mut connectors = list("/sys/class/drm");
    connectors.retain(|name| name.starts_with(&format!("card{}-", drm.card_no)));
    let id = read(format!("/sys/class/drm/{}/connector_id", connectors[0]));
    assert_eq!(drm.connector_id.to_string(), id);
}

/// The dongle's helper rewrites the whole mask for each, from a field of the adapter.
fn acknowledges_several_addresses(rig: &Rig, player: &Device) {
    player.set_log_addrs(identity(&[])).unwrap();
    let roles = [Role::Player, Role::Audio, Role::Tuner];
    player.set_log_addrs(identity(&roles)).unwrap();
    sleep_ms(2000);
    let answers = |address: &u8| {
        let poll = rig.tv.transmit(&*format!("0{address:x}")).unwrap();
        poll.tx() == CEC_TX_STATUS_OK
    };
    assert_eq!((1..15).filter(answers).collect::<Vec<_>>(), [3, 4, 5]);
    player.set_log_addrs(identity(&[])).unwrap();
}

/// Does `action` while the player's frame is on the wire, which must end that transmit. Hardware
/// that stays on finishes the frame first.
fn interrupt_a_frame(player: &Device, action: impl FnOnce()) {
    let sender = player.clone();
    let sending = background(move || sender.transmit(LONGEST));
    sleep_ms(100);
    assert!(sending.is_blocked());
    action();
    assert!([ABORTED, SENT].contains(&sending.join_within(400).unwrap().tx()));
}

fn follows_hotplug(rig: &Rig, player: &Device) {
    interrupt_a_frame(player, || unplug(rig.helper));
    assert_eq!(
        (player.phys_addr(), player.addresses()),
        (Ok(NO_PHYS_ADDR), 0)
    );
    sleep_ms(500);
    plug(0x2000);
    sleep_ms(1500);
    assert_eq!(rig.tv.frames().last().unwrap(), "4f:84:20:00:04");
    rig.assert_works(player);
}

/// On the C core, only dw-hdmi-cec has its registers back afterwards. On ours, so has the dongle.
fn sleeps(rig: &Rig, player: &Device) {
    suspend();
    sleep_ms(100);
    if rig.helper == Helper::Adapter || (rig.helper, rig.core) == (Helper::Dongle, Core::C) {
        // Our check of the address meets the dead chip.
        kmsg::allow("transmit of 44 timed out");
        assert_ne!(rig.tv.transmit("04").unwrap().tx(), CEC_TX_STATUS_OK);
        player.set_log_addrs(identity(&[])).unwrap();
        player.set_log_addrs(Role::Player).unwrap();
        sleep_ms(1000);
    }
    rig.assert_works(player);
}

fn survives(helper: Helper, core: Core) {
    let rig = Rig::load(helper, core);
    passes_compliance(&rig);
    let player = Device::open(rig.node());
    names_its_connector(&player);
    acknowledges_several_addresses(&rig, &player);

    let player = rig.player();
    follows_hotplug(&rig, &player);
    sleeps(&rig, &player);

    interrupt_a_frame(&player, || CARD.binding("unbind").unwrap());
    match helper {
        Helper::Notifier => assert_eq!(player.phys_addr(), Ok(NO_PHYS_ADDR)),
        _ => assert_eq!(player.phys_addr(), Err(ENODEV)),
    }
}

/// Makes a test on each core for every helper that is named.
macro_rules! on_each_core {
    ($($name:ident: $helper:ident),*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn on_the_c_core() {
                survives(Helper::$helper, Core::C);
            }

            #[test]
            fn on_ours() {
                survives(Helper::$helper, Core::Rust);
            }
        }
    )*};
}

on_each_core!(dongle: Dongle, hdmi_adapter: Adapter, hdmi_notifier: Notifier);
