// SPDX-License-Identifier: GPL-2.0

//! The whole engine: its timer, its answers and its counters.

use super::{run::Run, *};
use crate::{
    pin::{Counters, Engine, Losses, Sensing},
    LogAddrSet, Outcome, SignalFree,
};

/// Each is a header, up to its acknowledge bit.
const POLL: &str = "0000 0100 1";
const HEADER: &str = "0000 0100 0";
const BROADCAST: &str = "0000 1111 0";
const FOREIGN: &str = "0000 0101 0";

#[test]
fn the_state_and_the_limit_on_idle_states_follow_what_it_does() {
    let mut off = Run::new();
    off.call(Engine::disable);
    for (run, state, limit) in [
        (off, "off", None),
        (Run::new(), "idle", Some(1500)),
        (Run::new().play("00"), "receiving", Some(50)),
        (
            Run::new().next(0).until(us(9000)),
            "wire is low",
            Some(1500),
        ),
        (Run::new().send("4f"), "sending", Some(50)),
        (
            Run::new()
                .next(0)
                .rise(us(600))
                .until(us(1000))
                .timer()
                .send("4f"),
            "waiting to send",
            Some(50),
        ),
    ] {
        assert_eq!(run.status("pin state"), state);
        assert_eq!(run.engine.wakeup_limit(), limit.map(us), "{state}");
        assert_eq!(run.status("pin edges").is_empty(), state == "off");
    }
}

#[test]
fn each_interrupt_is_counted_and_held_against_the_deadline() {
    let due = us(165);
    for (run, interrupts) in [
        (Run::new().next(0).stall(due + us(250)).timer(), (1, 1)),
        (Run::new().next(0).stall(due + us(250)).hold(false), (2, 0)),
    ] {
        let counters = run.engine.counters();
        let counted = (counters.edge_interrupts, counters.timer_interrupts);
        assert_eq!(counted, interrupts);
        assert_eq!(
            (counters.late_timers, counters.worst_lateness),
            (1, us(250))
        );
    }
    let is_late = |by| {
        Run::new()
            .next(0)
            .stall(due + by)
            .timer()
            .engine
            .board
            .conditions()
            .is_late
    };
    assert_eq!(onset(0..500, is_late), over(160));
}

#[test]
fn a_pin_without_an_interrupt_is_polled_closely_only_around_traffic() {
    let wait = |run: &Run| run.engine.deadline().unwrap() - run.engine.looked_at;
    let quiet = || Run::with(Sensing::Polling);
    assert_eq!(
        (wait(&quiet()), &*quiet().status("pin edges")),
        (us(1000), "by polling")
    );
    let is_relaxed = |after| {
        let run = quiet()
            .timer()
            .hold(true)
            .timer()
            .stall(us(400))
            .hold(false)
            .timer();
        wait(&run.stall(us(400) + after).timer()) == us(1000)
    };
    assert_eq!(onset(1000..9000, is_relaxed), us(5500));
    let mut monitored = quiet();
    monitored.call(|engine, bench| engine.set_monitor_pin(true, bench));
    assert_eq!(wait(&monitored), us(50));

    let mut bereft = Run::new();
    assert_eq!(
        (bereft.deadline(), &*bereft.status("pin edges")),
        (None, "by interrupt")
    );
    bereft.call(Engine::lose_interrupt);
    assert_eq!(bereft.deadline(), Some(us(1000)));
}

#[test]
fn a_polled_pin_takes_a_long_gap_for_edges_that_it_has_missed() {
    let has_missed = |gap| {
        let run = Run::with(Sensing::Polling)
            .hold(true)
            .timer()
            .until(us(1000));
        run.stall(us(1000) + gap).timer().engine.missed_at > T0
    };
    // The shortest 1 fits in the gap and the wait for the second sample.
    assert_eq!(onset(50..1000, has_missed), us(390 - 22));
}

#[test]
fn a_pull_has_the_interrupt_renewed_once_the_wire_is_quiet() {
    let mut run = Run::with(Sensing::Interrupt);
    run.has_interrupts = false;
    let mut run = run.send("4f").until(us(20_000));
    assert!(!run.engine.begin_renewal());
    assert_eq!(run.bench.renewals, 0);
    let mut run = run.until(us(60_000));
    assert_eq!(
        (run.bench.renewals, &*run.status("pin edges")),
        (1, "by polling, since the last pull")
    );

    assert!(run.engine.begin_renewal());
    let mut run = run.send("4f").until(us(90_000));
    assert_eq!(run.status("pin state"), "waiting to send");
    run.call(|engine, bench| engine.end_renewal(true, bench));
    assert_eq!(
        [run.status("interrupt renewals"), run.status("pin state")],
        ["1", "sending"]
    );

    // What the pull may have done outlasts being switched off.
    run.call(|engine, bench| engine.enable(Sensing::Interrupt, bench));
    assert_eq!((run.bench.renewals, run.bench.is_pulling), (2, false));
    run.call(|engine, bench| engine.enable(Sensing::Interrupt, bench));
    assert_eq!(run.bench.renewals, 3);
    run.call(|engine, bench| engine.enable(Sensing::Polling, bench));
    assert_eq!(run.status("pin edges"), "by polling");
}

#[test]
fn a_slow_processor_gets_a_rest_between_looks() {
    for (access, wait) in [(5, 90), (40, 120), (100, 150)] {
        let mut run = Run::new().late().next(0).until(us(1000));
        run.bench.access = us(access);
        let run = run.stall(us(1090)).timer();
        let from = match wait {
            90 => run.engine.looked_at - us(access),
            _ => run.bench.now,
        };
        assert_eq!(run.engine.deadline(), Some(from + us(wait)), "{access}");
    }
}

#[test]
fn even_a_fast_processor_gets_a_rest_after_a_stall() {
    let wait = |stall| {
        let run = Run::new().late().play("0").stall(us(stall)).timer();
        run.deadline().unwrap() - us(stall)
    };
    assert_eq!((0..1500).map(wait).min(), Some(us(15)));
}

#[test]
fn the_timers_of_a_start_bit_measure_steady_lateness() {
    let mut run = Run::new().send("4f");
    for due in [900, 1800, 3700] {
        assert_eq!(run.deadline(), Some(us(due)));
        run = run.until(us(due));
    }
    let late = Run::new().send("4f").stall(us(1200)).timer();
    assert_eq!(late.deadline(), Some(us(1200 + 900 - 300)));
    let is_last = |now| Run::new().send("4f").stall(now).interrupt().deadline() == Some(us(3700));
    assert_eq!(onset(1200..2000, is_last), us(1700));
}

#[test]
fn an_edge_that_a_look_has_seen_first_shows_how_late_interrupts_are() {
    let after = |lateness| {
        let mut run = Run::new();
        run.has_interrupts = false;
        run.send("4f").stall(lateness).interrupt()
    };
    let run = after(us(300));
    assert_eq!(run.status("worst edge lateness in ns"), "300000");
    assert_eq!(run.events(), Counters::default());
    // That much of the next rise is taken for lateness.
    let mut board = run.engine.board;
    board.time_rise_from(Some(T0));
    board.seen_high(T0 + us(320), 0);
    assert_eq!(
        (board.conditions().rise, board.conditions().is_late),
        (Some(us(20)), true)
    );
    let is_forgotten = |lateness| after(lateness).engine.worst_edge_lateness == 0;
    assert_eq!(onset(100..3000, is_forgotten), us(2400));
}

#[test]
fn a_frame_waits_until_nothing_unseen_can_be_going_on() {
    assert_eq!(Run::new().interrupt().send("4f").deadline(), Some(us(3400)));
    let waiting = || {
        Run::new()
            .next(0)
            .rise(us(600))
            .until(us(1000))
            .timer()
            .send("4f")
    };
    let free = waiting().deadline().unwrap();
    assert_eq!(free, us(2400 + 7200 + 15));
    // A start bit may have come since the last look, and its interrupt may be pending.
    let is_put_off = |unwatched, late| {
        let mut run = waiting().until(free - unwatched);
        run.call(Engine::refresh);
        !run.stall(free + late).timer().bench.is_pulling
    };
    assert_eq!(onset(100..4000, |it| is_put_off(it, 0)), over(3200));
    assert_eq!(onset(0..1000, |it| is_put_off(us(100), it)), over(200));

    let stalled = waiting().stall(free + us(700)).timer();
    assert_eq!(stalled.deadline(), Some(free + us(900)));
    assert!(stalled.stall(free + us(1600)).timer().bench.is_pulling);
}

#[test]
fn an_acknowledge_is_shorter_on_a_late_board() {
    for (run, low) in [(Run::new(), 1450), (Run::new().late(), 1320)] {
        let run = run.play(POLL).rise(us(600));
        assert_eq!(
            (run.bench.is_pulling, run.deadline()),
            (true, Some(us(low)))
        );
    }
    let lets_go = |at| {
        !Run::new()
            .play(POLL)
            .rise(us(600))
            .stall(at)
            .timer()
            .bench
            .is_pulling
    };
    assert_eq!(onset(700..1500, lets_go), us(1435));
}

#[test]
fn a_frame_whose_acknowledge_overran_is_not_delivered_again() {
    let overrun = |run: Run, until| run.play(POLL).rise(us(600)).stall(until).timer();
    let is_in_doubt = |until| overrun(Run::new(), until).engine.in_doubt.is_some();
    // From then on, a slow wire may stay low until the next bit of a fast sender.
    assert_eq!(onset(1500..1800, is_in_doubt), us(1735));

    let repeated_after = |pause| {
        let mut run = overrun(Run::new(), us(2000)).until(us(2400) + pause);
        run.fall = run.bench.now;
        let run = run.play(POLL).finish();
        assert_eq!(run.frames() as u64 + run.engine.losses().repeats, 2);
        run.frames() == 2
    };
    // After so long without a look, the engine also waits for an interrupt that may be pending.
    assert_eq!(onset(8000..20_000, repeated_after), us(13_015 + 200));
}

#[test]
fn an_acknowledge_that_is_noticed_too_late_costs_the_frame() {
    let mut run = Run::new()
        .late()
        .play("0000 0100")
        .rise(us(600))
        .until(us(2300));
    run.fall += us(2400);
    let run = run.stall(us(700)).interrupt().until(us(30_000));
    let losses = Losses {
        missed_acknowledges: 1,
        ..Losses::default()
    };
    assert_eq!((run.frames(), *run.engine.losses()), (0, losses));
}

#[test]
fn a_misread_frame_is_refused_only_if_it_is_a_broadcast_and_the_adapter_has_an_address() {
    for (header, addresses, pulls) in [
        (HEADER, 1 << 4, false),
        (FOREIGN, 1 << 4, false),
        (BROADCAST, 1 << 4, true),
        (BROADCAST, 0, false),
    ] {
        let mut run = Run::new();
        run.engine.set_addresses(LogAddrSet::from_mask(addresses));
        let run = run.play(header).play_on("1 ?000 0000 1");
        assert_eq!(run.bench.is_pulling, pulls, "{header}");
        assert!(run.engine.board.conditions().is_late);
        let run = run.finish();
        assert_eq!(
            run.status("broadcasts refused"),
            u8::from(pulls).to_string()
        );
        assert_eq!((run.frames(), run.engine.losses().unread_frames), (0, 1));
    }
}

#[test]
fn only_a_follower_objects_and_only_while_the_sender_can_notice() {
    let short = |run: Run| run.rise(us(600)).next(us(1500)).until(us(300));
    let unclear = |run: Run| run.rise(us(1150)).until(us(1400));
    let objects = |run: Run| run.bench.is_pulling && run.engine.counters().low_drives_sent == 1;
    let in_frame = |header| Run::new().play(header).play_on("1 0");
    assert!(objects(short(in_frame(HEADER))) && objects(unclear(in_frame(BROADCAST))));
    assert!(!objects(short(in_frame(FOREIGN))));
    assert!(!objects(short(in_frame(HEADER).inject("rx-no-low-drive"))));
    // The destination is not known yet.
    assert!(objects(short(Run::new().play("00"))));
    assert!(!objects(short(Run::new().late().play("00"))));
    assert!(!objects(unclear(Run::new().play("00"))));

    let objection = short(in_frame(HEADER));
    assert_eq!(objection.deadline(), Some(us(165 + 3600)));
    let noticed_at = |at| {
        in_frame(HEADER)
            .rise(us(600))
            .next(us(1500))
            .stall(at)
            .timer()
    };
    assert_eq!(onset(200..4000, |it| !objects(noticed_at(it))), over(3200));
}

#[test]
fn each_counter_of_a_receiver_counts_what_it_names() {
    let in_frame = || Run::new().play(FOREIGN).play_on("0 0");
    let overlong = Run::new()
        .play(&"0000 0101 00".repeat(16))
        .play_on("0000 0101 1");
    let none = Counters::default();
    type Counter = fn(&mut Counters) -> &mut u64;
    let cases: [(Run, Counter); 8] = [
        (Run::new().play(POLL), |it| &mut it.frames_heard),
        (Run::new().next(0), |it| &mut it.stray_pulses),
        (Run::new().next(0).rise(us(20)), |it| &mut it.spikes),
        (in_frame(), |it| &mut it.unfinished_frames),
        (in_frame().rise(us(600)).next(us(1500)), |it| {
            &mut it.short_bits
        }),
        (in_frame().rise(us(600)).next(us(3700)), |it| {
            &mut it.long_bits
        }),
        (in_frame().rise(us(1150)), |it| &mut it.unclear_bits),
        (in_frame().rise(us(3600)), |it| &mut it.low_drives_heard),
    ];
    for (run, counter) in cases {
        let (run, mut expected) = (run.finish(), none);
        *counter(&mut expected) = 1;
        assert_eq!(
            (run.events(), *run.engine.losses()),
            (expected, Losses::default())
        );
    }
    assert_eq!(overlong.finish().events().overlong_frames, 1);
}

#[test]
fn each_counter_of_an_initiator_counts_what_it_names() {
    let overridden = || Run::new().send("4f").until(us(7000)).hold(true);
    type Counter = fn(&Counters) -> u64;
    let cases: [(Run, Outcome, Counter); 3] = [
        (
            overridden().rise(us(8400)),
            Outcome::ArbitrationLost,
            |it| it.arbitrations_lost,
        ),
        (overridden().rise(us(10_500)), Outcome::LowDrive, |it| {
            it.low_drives_met
        }),
        (
            Run::new().send("4f").stall(us(4400)).timer(),
            Outcome::Error,
            |it| it.spoiled_frames,
        ),
    ];
    for (run, outcome, counter) in cases {
        let run = run.until(us(30_000));
        assert_eq!(run.bench.reports, [Report::Transmitted(outcome)]);
        assert_eq!(counter(run.engine.counters()), 1);
        assert_eq!(run.engine.spoke_last, outcome != Outcome::ArbitrationLost);
    }
}

#[test]
fn a_spike_has_the_wire_sampled_twice_where_a_glitch_would_matter() {
    let spun = |run: Run, call: fn(Run) -> Run| {
        let before = run.bench.now;
        call(run).bench.now - before
    };
    let noisy = || Run::new().interrupt().stall(us(50_000));
    assert!(noisy().engine.board.conditions().is_noisy);
    assert_eq!(spun(noisy(), Run::timer), 0);
    assert_eq!(spun(noisy(), |it| it.hold(true)), us(22));
    assert_eq!(
        spun(noisy().hold(true).until(us(50_500)), Run::timer),
        us(22)
    );
    assert_eq!(spun(Run::new().late(), |it| it.hold(true)), 0);
    let polled = || Run::with(Sensing::Polling).hold(true);
    assert_eq!(
        [polled(), polled().late()].map(|it| spun(it, Run::timer)),
        [0, us(22)]
    );
}

#[test]
fn with_noise_and_late_edges_a_fall_is_checked_before_the_real_one_can_hide_it() {
    let mut run = Run::new().late().interrupt().stall(us(50_000)).hold(true);
    let fell = run.bench.now - run.fall;
    assert_eq!(run.deadline(), Some(fell + us(90)));
    run = run.until(fell + us(90));
    assert_eq!(run.deadline(), Some(fell + us(165)));
}

#[test]
fn a_spike_just_after_a_stall_is_not_taken_for_noise() {
    let counts = |after| {
        let run = Run::new().next(0).stall(us(900)).timer();
        run.stall(us(900) + after).interrupt().events().spikes == 1
    };
    assert_eq!(onset(0..210, counts), us(200));
}

#[test]
fn the_interrupt_is_masked_in_the_uncontested_part_of_a_frame_and_in_a_storm() {
    let listens = |at| Run::new().send("4f:36").until(at).bench.is_listening;
    assert_eq!(
        [20_000, 30_000, 60_000].map(|at| listens(us(at))),
        [true, false, true]
    );
    let stormy = (0..32).fold(Run::new(), |run, _| run.interrupt());
    assert_eq!(stormy.status("pin edges"), "by polling, because of noise");
    assert!(!stormy.bench.is_listening);
    let calm = stormy.until(us(510_000));
    assert_eq!((calm.bench.is_listening, calm.deadline()), (true, None));
    assert_eq!(calm.status("interrupt storms"), "1");
}

#[test]
fn a_frame_that_is_given_up_frees_the_wire_and_has_no_outcome() {
    let mut run = Run::new().send("4f:36").until(us(1000));
    run.call(|engine, bench| {
        assert!(!engine.transmit("40".parse().unwrap(), SignalFree::Retry, bench))
    });
    run.call(Engine::give_up);
    assert!(!run.bench.is_pulling);
    assert_eq!(run.until(us(90_000)).bench.reports, []);

    let mut acknowledging = Run::new().play(POLL).send("4f:36");
    acknowledging.call(Engine::give_up);
    assert!(acknowledging.bench.is_pulling);
    assert_eq!(acknowledging.finish().bench.reports.len(), 1);
}
