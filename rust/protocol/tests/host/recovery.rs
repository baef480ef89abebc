// SPDX-License-Identifier: GPL-2.0

use host_models::{
    fixture::*,
    rig::{Bus, Fault, Twin},
};

const MINUTE: Nanos = millis(60_000);
const FAULTS: [Fault; 4] = [
    Fault::Stuck,
    Fault::Failing(Outcome::LowDrive),
    Fault::Failing(Outcome::ArbitrationLost),
    Fault::Unreachable,
];

fn claiming(identity: Identity, at: PhysAddr, fault: Fault) -> Bus {
    let mut bus = Bus::new(adapter(Capabilities::NONE));
    bus.rig.adapter.set_identity(None, &identity).unwrap();
    bus.rig.report_phys_addr(at);
    bus.fault = Some(fault);
    bus
}

fn idle(identity: Identity) -> Bus {
    let mut bus = Bus::new(configured(identity));
    bus.events();
    bus
}

fn idle_player() -> Bus {
    idle(identity_of(&[PLAYER]))
}

#[test]
fn a_claim_goes_on_until_its_polls_are_decided() {
    for fault in FAULTS {
        for (flags, meanwhile) in [(0, 0), (1, 1 << 15)] {
            for seconds in [20, 45, 60, 75, 3600] {
                let identity = Identity {
                    flags: IdentityFlags::from_bits(flags),
                    ..identity_of(&[PLAYER])
                };
                let mut bus = claiming(identity, HOME, fault);
                bus.run_for(millis(20_000));
                assert!(!bus.rig.adapter.state().claiming);
                let meanwhile = if fault == Fault::Unreachable {
                    0
                } else {
                    meanwhile
                };
                assert_eq!(bus.events(), [0, meanwhile]);

                bus.run_for(millis(1000 * (seconds - 20)));
                bus.fault = None;
                let traffic = bus.traffic_for(millis(30_000));
                assert!(traffic.ends_with("44 4f:84:10:00:04"), "{traffic}");
                assert_eq!(bus.events(), [1 << 4], "{fault:?} for {seconds} s");
                assert_eq!(bus.rig.adapter.state().identity.flags.bits(), flags);
                assert_eq!(bus.rig.driver.addresses.unwrap().mask(), 1 << 4);
                assert_eq!(bus.rig.adapter.next_deadline(), None);
            }
        }
    }
}

#[test]
fn a_fault_does_not_leave_a_tv_with_the_spare_address() {
    for seconds in 1..20 {
        let mut bus = claiming(identity_of(&[TV]), PhysAddr::ROOT, Fault::Stuck);
        bus.others = LogAddrSet::EMPTY;
        bus.run_for(millis(1000 * seconds));
        bus.fault = None;
        bus.run_for(MINUTE);
        assert_eq!(bus.mask(), 1);
    }
}

#[test]
fn a_role_that_a_fault_left_out_is_added_later() {
    let mut bus = claiming(identity_of(&[AUDIO_SYSTEM, PLAYER]), HOME, Fault::Stuck);
    bus.run_for(millis(7000));
    bus.fault = None;
    bus.run_for(MINUTE);
    assert_eq!(bus.events(), [0, 0x10, 0x30]);
}

#[test]
fn a_bus_that_turns_out_to_be_full_is_left_alone() {
    let mut bus = claiming(identity_of(&[PLAYER]), HOME, Fault::Stuck);
    bus.run_for(MINUTE);
    (bus.fault, bus.others) = (None, LogAddrSet::from_mask(0x7fff));
    assert_eq!(bus.traffic_for(60 * MINUTE), "44 88 bb");
    assert_eq!((bus.mask(), bus.rig.adapter.next_deadline()), (0, None));
}

#[test]
fn a_program_can_set_or_clear_the_addresses_between_and_during_the_tries() {
    for ms in (20_000..30_000).step_by(700) {
        for (roles, mask) in [(&[][..], 0), (&[AUDIO_SYSTEM], 1 << 5)] {
            let mut bus = claiming(identity_of(&[PLAYER]), HOME, Fault::Stuck);
            bus.run_for(millis(ms));
            bus.rig
                .adapter
                .set_identity(None, &identity_of(roles))
                .unwrap();
            bus.fault = None;
            bus.run_for(MINUTE);
            assert_eq!((bus.mask(), bus.rig.adapter.next_deadline()), (mask, None));
        }
    }
}

#[test]
fn clearing_ends_a_claim_at_any_point_and_announces_nothing() {
    for attempts in 0..=4 {
        let mut rig = player(Capabilities::NONE);
        rig.report_phys_addr(PhysAddr(0x2000));
        for _ in 0..attempts {
            rig.run_commands();
            rig.attempt();
        }
        assert!(rig.adapter.state().claiming);
        rig.adapter
            .set_identity(None, &Identity::default())
            .unwrap();
        rig.settle();
        assert!(rig.wire.iter().all(Frame::is_poll) && !rig.driver.enabled);
    }
}

fn twin(acknowledges: bool, chases: bool) -> Option<Twin> {
    Some(Twin {
        address: LogAddr::from_nibble(4),
        acknowledges,
        chases,
        interval: millis(300),
    })
}

#[test]
fn a_twin_is_shown_counted_and_left_the_address() {
    let mut bus = idle_player();
    let [monitor, follower] = [0xe0, 0x11].map(|mode| bus.rig.open_as(mode));
    bus.twin = twin(true, false);
    assert_eq!(bus.traffic_for(MINUTE), "44 44 88 88 8f:84:10:00:04");
    assert_eq!(bus.events(), [0, 1 << 8]);
    assert!((bus.rig.adapter.to_string()).contains("address conflict count: 1\n"));

    let mut bus = idle_player();
    assert_eq!(
        [0xe0, 0x11].map(|mode| bus.rig.open_as(mode)),
        [monitor, follower]
    );
    bus.rig.hear("4f:82:20:00");
    let shown = bus.rig.handle(monitor).messages.pop_front().unwrap();
    assert_eq!(
        (shown.frame, shown.rx),
        (frame("4f:82:20:00"), RxStatus::OK)
    );
    assert_eq!(bus.rig.handle(follower).messages.len(), 0);
}

#[test]
fn neither_an_echo_nor_a_poll_is_a_twin() {
    let mut rig = player(Capabilities::NONE);
    let monitor = rig.open_as(0xe0);
    rig.wait(millis(1000));
    rig.ask("4f:82:10:00", 0).unwrap();
    rig.ask("40:04", 0).unwrap();
    rig.run_commands();
    // Before its result, after it, and after the next frame's.
    for _ in 0..3 {
        rig.hear("4f:82:10:00");
        rig.attempt();
        rig.run_commands();
    }
    rig.hear("44");
    assert_eq!(rig.traffic(), "4f:82:10:00 40:04");
    let shown = std::iter::from_fn(|| rig.handle(monitor).messages.pop_front());
    let received: Vec<_> = shown.filter(|message| message.rx == RxStatus::OK).collect();
    assert_eq!(
        received.iter().map(|m| m.frame).collect::<Vec<_>>(),
        [frame("44")]
    );

    rig.wait(millis(1000));
    rig.hear("4f:82:10:00");
    assert_eq!(rig.traffic(), "44 44");
}

#[test]
fn a_peer_cannot_keep_the_adapter_claiming() {
    for (acknowledges, chases) in [(false, false), (true, true)] {
        let mut bus = idle_player();
        bus.twin = twin(acknowledges, chases);
        let polls = |traffic: String| traffic.split(' ').filter(|f| f.len() == 2).count();
        assert!((2..=16).contains(&polls(bus.traffic_for(MINUTE))));
        bus.run_for(9 * MINUTE);
        bus.rig.traffic();
        assert!(polls(bus.traffic_for(60 * MINUTE)) <= 16);
        assert_eq!(bus.events().is_empty(), !acknowledges);
        assert!(bus.rig.adapter.state().configured);
    }
}

#[test]
fn with_no_other_address_free_the_shared_one_is_kept() {
    let mut bus = idle_player();
    (bus.twin, bus.others) = (twin(true, false), LogAddrSet::from_mask(0x0901));
    assert_eq!(bus.traffic_for(millis(900)), "44 44 88 bb");
    assert_eq!((bus.mask(), bus.events()), (1 << 4, vec![]));
    assert_eq!(bus.rig.driver.addresses.unwrap().mask(), 1 << 4);
}

#[test]
fn after_a_sleep_the_hardware_is_programmed_and_the_address_checked_before_any_frame() {
    for (others, traffic, events) in [
        (0x01, "44 44 44 40:04", &[][..]),
        (0x11, "44 44 88 88 8f:84:10:00:04", &[0, 1 << 8]),
    ] {
        let mut bus = idle_player();
        let sender = Sender {
            handle: Some(bus.rig.open_as(1)),
            ..DRIVER
        };
        assert_eq!(bus.fall_asleep(), 0);
        (bus.registers_lost, bus.others) = (true, LogAddrSet::from_mask(others));
        // Programs run again a moment before the adapter is told.
        let request = frame("40:04").into();
        bus.rig.adapter.transmit(sender, &request).unwrap();
        bus.run_for(millis(10));
        bus.rig.wake_up();
        assert_eq!(bus.traffic_for(MINUTE), traffic);
        assert_eq!(bus.events(), events);
        assert_eq!(bus.rig.driver.addresses.unwrap().mask(), bus.mask());
    }
}

#[test]
fn queued_frames_go_out_before_a_sleep_or_not_at_all() {
    let long = "40:89:02:03:04:05:06:07:08:09:0a:0b:0c:0d:0e:0f";
    for (fault, ahead, status) in [
        (None, 3, TxStatus::OK),
        (None, 17, TxStatus::ABORTED),
        (Some(Fault::Stuck), 0, TxStatus::ABORTED),
    ] {
        let mut bus = idle_player();
        bus.fault = fault;
        (0..ahead).for_each(|_| _ = bus.rig.ask(long, 0).unwrap());
        let standby = bus.rig.ask("40:36", 0).unwrap();
        assert!(bus.fall_asleep() <= millis(2000));
        assert!(bus.rig.result(standby).tx.status.has(status));
        bus.rig.wire.clear();
        bus.fault = None;
        bus.rig.wake_up();
        assert_eq!(bus.traffic_for(MINUTE), "44 44 44");
    }
}

/// The calls that follow a monitoring player's third timeout.
fn restart(rig: &mut Rig) -> Vec<Command> {
    rig.open_as(0xf0);
    rig.run_commands();
    let mut commands = Vec::new();
    for _ in 0..3 {
        assert!(!commands.contains(&Command::Enable(false)));
        rig.ask("40:04", 0).unwrap();
        rig.run_commands();
        rig.wait(millis(Config::DEFAULT_WATCHDOG_MS));
        commands = rig.run_commands();
    }
    commands.split_off(1)
}

#[test]
fn hardware_that_is_kept_on_is_only_told_everything_again() {
    let mut rig = player(Capabilities::MONITOR_ALL);
    rig.adapter.config.stays_on_in_restarts = true;
    use Command::*;
    let [none, own] = [0, 1 << 4].map(|mask| Addresses(LogAddrSet::from_mask(mask)));
    let expected = [none, MonitorAll(false), own, MonitorAll(true)];
    assert_eq!(restart(&mut rig), expected);
    rig.adapter.remove();
    assert!(rig.run_commands().contains(&Enable(false)));
}

#[test]
fn a_restart_winds_the_hardware_down_and_up_in_order() {
    let mut rig = player(Capabilities::MONITOR_ALL);
    use Command::*;
    let [none, own] = [0, 1 << 4].map(|mask| Addresses(LogAddrSet::from_mask(mask)));
    let expected = [
        none,
        MonitorAll(false),
        Enable(false),
        Enable(true),
        own,
        MonitorAll(true),
    ];
    assert_eq!(restart(&mut rig), expected);
    assert_eq!(rig.traffic(), "");
}

#[test]
fn restarts_back_off_and_programs_see_nothing_of_them() {
    for fault in [Fault::Stuck, Fault::Unreachable] {
        let mut bus = idle_player();
        (bus.fault, bus.registers_lost) = (Some(Fault::Stuck), true);
        for round in 0..300 {
            let ticket = bus.rig.ask("40:04", 0).unwrap();
            bus.run_for(millis(2000));
            bus.fault = Some(if round < 2 { Fault::Stuck } else { fault });
            bus.run_for(millis(200));
            assert!(!bus.rig.result(ticket).tx.status.has(TxStatus::OK));
        }
        let gaps = bus.switched_on.windows(2).map(|pair| pair[1] - pair[0]);
        assert!(gaps
            .skip(5)
            .all(|gap| (millis(22_000)..millis(30_000)).contains(&gap)));
        assert!(fault != Fault::Stuck || bus.switched_on.len() > 20);

        bus.fault = None;
        assert_eq!(bus.traffic_for(millis(30_000)), "");
        assert_eq!(bus.rig.driver.addresses.unwrap().mask(), 1 << 4);
        assert_eq!(bus.events(), []);
    }
}

/// Has the driver fail to switch a monitor mode on, and then `failures` times more to switch the
/// hardware on. Returns the wait after each failure.
fn waits_after_failures(rig: &mut Rig, failures: usize) -> Vec<Nanos> {
    let monitor = rig.open_as(0xf0);
    let mut wait_after_failure = || {
        while rig.advance_call(false) {}
        let status = rig.adapter.to_string();
        assert!(status.contains("hardware will be programmed again\n"));
        let wait = rig.adapter.next_deadline().unwrap() - rig.now();
        rig.wait(wait);
        wait
    };
    let waits = (0..=failures).map(|_| wait_after_failure()).collect();
    rig.adapter.close(monitor);
    rig.drain();
    waits
}

#[test]
fn the_wait_doubles_from_1_to_25_seconds_and_starts_anew_after_a_good_minute() {
    let mut rig = player(Capabilities::MONITOR_ALL);
    let doubling = [1, 2, 4, 8, 16, 25, 25].map(|seconds| millis(1000 * seconds));
    assert_eq!(waits_after_failures(&mut rig, 6), doubling);
    rig.wait(MINUTE - 1);
    assert_eq!(waits_after_failures(&mut rig, 0), [millis(25_000)]);
    rig.wait(MINUTE);
    assert_eq!(waits_after_failures(&mut rig, 1), doubling[..2]);
}
