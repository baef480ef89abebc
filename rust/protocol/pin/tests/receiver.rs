// SPDX-License-Identifier: GPL-2.0

//! What the receiver makes of edges and looks, and which looks it asks for.

use super::*;
use crate::pin::{filter::Transition, receiver::Receiver};

/// A receiver and what it last heard. Times count from the last fall that it was told of.
#[derive(Clone)]
struct Ear {
    receiver: Receiver,
    conditions: Conditions,
    fall: Nanos,
    heard: &'static str,
}

impl Ear {
    /// The wire has just fallen, after a long quiet.
    fn in_pulse(conditions: Conditions) -> Self {
        let ear = Self {
            receiver: Receiver::default(),
            conditions,
            fall: T0,
            heard: "",
        };
        ear.fell(0)
    }

    /// The start bit has just ended its low time.
    fn after_start(conditions: Conditions) -> Self {
        Self::in_pulse(conditions).watch(us(3700)).rose(us(3700))
    }

    /// The wire has just fallen for the bit after these. That fall was watched, like all before.
    fn after(bits: &str, conditions: Conditions) -> Self {
        let start = Self::after_start(conditions).next(us(4500));
        (bits.chars().filter(|bit| *bit != ' ')).fold(start, |ear, bit| ear.bit(bit).next(us(2400)))
    }

    fn bit(self, value: char) -> Self {
        match value {
            '1' => self.rose(us(600)),
            _ => self.look(us(1100)).rose(us(1500)),
        }
    }

    fn next(self, period: Nanos) -> Self {
        self.look(period - us(50)).fell(period)
    }

    fn tell(
        mut self,
        tell: impl FnOnce(&mut Receiver, Nanos, Conditions) -> Option<Heard>,
    ) -> Self {
        let heard = tell(&mut self.receiver, self.fall, self.conditions);
        self.heard = heard.as_ref().map_or("", name);
        self
    }

    fn fell(mut self, at: Nanos) -> Self {
        self.fall += at;
        self.tell(|it, fall, board| it.transition(Transition::Fell(fall), board))
    }

    fn rose(self, at: Nanos) -> Self {
        self.tell(|it, fall, board| it.transition(Transition::Rose(fall + at), board))
    }

    fn look(self, at: Nanos) -> Self {
        self.tell(|it, fall, board| it.look(fall + at, board))
    }

    /// Looks every 100 µs from `from` on, and last at `until`.
    fn watch_from(self, from: u32, until: Nanos) -> Self {
        let times = (us(from)..until).step_by(100_000);
        times.fold(self, Self::look).look(until)
    }

    fn watch(self, until: Nanos) -> Self {
        self.watch_from(100, until)
    }

    /// The wire was seen at the other level from `from` until `at`.
    fn spike(self, from: Nanos, at: Nanos) -> Self {
        self.tell(|it, fall, board| it.missed_edges(Some(fall + from), fall + at, board))
    }

    /// An interrupt finds the level unchanged.
    fn missed(self, at: Nanos) -> Self {
        self.tell(|it, fall, board| it.missed_edges(None, fall + at, board))
    }

    fn bits(&self) -> u32 {
        self.receiver.bits().bit()
    }

    fn is_busy(&self) -> bool {
        self.receiver.is_busy()
    }

    /// The times of the next looks that it asks for, in whole µs.
    fn looks<const N: usize>(mut self) -> [Nanos; N] {
        [(); N].map(|()| {
            let at = self.receiver.deadline(self.conditions).unwrap() - self.fall;
            self = self.clone().look(at);
            at / 1000
        })
    }
}

/// A poll of address 4, up to its acknowledge bit.
const POLL: &str = "0000 0100 1";
/// The same header in a longer frame.
const HEADER: &str = "0000 0100 0";

/// The wire falls so long after a stray pulse has ended.
fn after_a_stray_pulse(pause: Nanos) -> Ear {
    let ear = Ear::in_pulse(PROMPT).rose(us(600));
    assert_eq!(ear.heard, "stray");
    ear.fell(us(600) + pause)
}

#[test]
fn a_start_bit_is_low_for_longer_than_any_data_bit() {
    let heard = |at| Ear::in_pulse(PROMPT).look(at).heard;
    assert_eq!(onset(0..4000, |it| heard(it) == "start"), over(1950));
    assert_eq!(onset(0..5000, |it| heard(it) == "stray"), over(4400));
}

#[test]
fn a_start_bit_may_look_short_only_after_a_quiet_wire() {
    let counts = |pause, low| after_a_stray_pulse(pause).watch(low).rose(low).is_busy();
    assert_eq!(onset(1000..9000, |it| counts(it, us(2200))), us(5000));
    assert_eq!(onset(2000..4000, |it| counts(us(2000), it)), us(3200));
    // What went unwatched may have been the high time between two 0s.
    let is_lost = |unwatched| after_a_stray_pulse(us(2000)).look(unwatched).heard == "stray";
    assert_eq!(onset(0..1000, is_lost), us(340));
}

#[test]
fn a_start_period_is_short_only_if_lateness_cannot_explain_it() {
    let counts = |low, period, slack| {
        let mut ear = Ear::in_pulse(PROMPT).watch(low).rose(low);
        ear.receiver.allow_start_slack(us(slack));
        ear.fell(period).heard != "stray"
    };
    assert_eq!(onset(3900..4500, |it| counts(us(3800), it, 0)), us(4175));
    assert_eq!(onset(3900..4500, |it| counts(us(3800), it, 100)), us(4075));
    assert_eq!(onset(3900..4500, |it| counts(us(3500), it, 0)), us(4000));
    assert_eq!(onset(3400..3700, |it| !counts(it, us(3850), 0)), us(3500));
}

#[test]
fn a_start_bit_that_no_bit_follows_in_time_is_stray() {
    let heard = |high| {
        let ear = Ear::after_start(PROMPT).watch_from(3800, high);
        ear.fell(us(5400)).heard
    };
    assert_eq!(onset(5000..5400, |it| heard(it) == "stray"), over(5200));
}

#[test]
fn unseen_edges_end_a_start_bit_if_a_high_time_fits_in_the_gap() {
    let limit = |ear: Ear, from: u32| {
        let ear = ear.watch(us(from));
        onset(0..1000, |it| {
            ear.clone().missed(us(from) + it).heard == "stray"
        })
    };
    assert_eq!(limit(Ear::in_pulse(PROMPT), 500), us(450));
    assert_eq!(limit(Ear::in_pulse(PROMPT), 2500), us(260));
    assert_eq!(limit(Ear::in_pulse(rising_in(20, PROMPT)), 2500), us(370));
    assert_eq!(limit(after_a_stray_pulse(us(2000)), 50), us(90));
}

#[test]
fn a_gap_before_the_proof_of_a_start_bit_is_forgiven_if_it_was_short() {
    let is_lost = |gap| {
        let ear = Ear::in_pulse(PROMPT).look(gap).watch_from(700, us(2500));
        ear.missed(us(2510)).heard == "stray"
    };
    assert_eq!(onset(300..600, is_lost), us(450));
    let forgiven = Ear::in_pulse(PROMPT)
        .look(us(400))
        .watch_from(500, us(2500));
    assert_eq!(forgiven.missed(us(2510)).heard, "");
}

#[test]
fn on_a_late_board_a_wide_spike_is_the_end_of_a_pulse() {
    let is_lost = |conditions, width| {
        let ear = Ear::in_pulse(conditions).watch(us(1500));
        ear.spike(us(1500), us(1500) + width).heard == "stray"
    };
    assert_eq!(onset(0..150, |it| is_lost(LATE, it)), us(60));
    assert!(!is_lost(PROMPT, us(140)));
}

#[test]
fn the_high_time_of_a_start_bit_can_be_as_short_as_a_spike() {
    let late_in_start = || Ear::in_pulse(PROMPT).watch(us(4100));
    let has_ended = |at| late_in_start().spike(us(4100), at).receiver.is_in_bit();
    assert_eq!(onset(4110..4240, has_ended), us(4175));
    assert_eq!(late_in_start().missed(us(4200)).heard, "unread");
}

#[test]
fn unseen_edges_after_a_pulse_keep_a_late_board_wary() {
    let is_trusted = |conditions, at| {
        let ear = Ear::in_pulse(conditions).rose(us(600)).missed(us(600) + at);
        let ear = ear.fell(us(600 + 4000) + at);
        ear.watch(us(2200)).rose(us(2200)).is_busy()
    };
    assert_eq!(onset(2000..9000, |it| is_trusted(LATE, it)), us(5000));
    assert!(is_trusted(PROMPT, us(2000)));
}

#[test]
fn a_bit_is_short_only_if_lateness_cannot_explain_it() {
    let heard = |ear: &Ear, period| ear.clone().rose(us(300)).fell(period).heard;
    let watched = Ear::after("", LATE);
    assert_eq!(
        onset(1000..2400, |it| heard(&watched, it).is_empty()),
        us(1900)
    );
    let unwatched = Ear::after("0000 0100 00", PROMPT).bit('1').fell(us(2600));
    assert_eq!(heard(&unwatched, us(1800)), "");
}

#[test]
fn a_fall_is_a_late_acknowledge_only_while_a_0_would_last() {
    let fall = |bits, at| Ear::after(bits, PROMPT).rose(us(600)).fell(at);
    for bits in [HEADER, POLL] {
        assert_eq!(
            onset(800..1800, |it| fall(bits, it).heard == "short bit"),
            us(1290)
        );
        assert_eq!(
            (
                fall(bits, us(800)).bits(),
                fall(bits, us(800)).receiver.is_in_bit()
            ),
            (9, true)
        );
    }
    assert_eq!(fall("0", us(800)).heard, "short bit");
}

#[test]
fn a_bit_is_long_only_if_the_wire_was_seen_to_stay_high() {
    let heard = |bits, high, period| {
        let ear = Ear::after(bits, PROMPT).bit('1').watch_from(700, high);
        ear.fell(period).heard
    };
    let is_long = |high, period| heard("0", high, period) == "long bit";
    assert_eq!(onset(3000..3600, |it| is_long(it, us(3700))), over(3400));
    assert_eq!(onset(3600..6000, |it| !is_long(us(3500), it)), us(5500));
    assert_eq!(heard("0", us(3500), us(6000)), "unfinished");
    assert_eq!(heard(HEADER, us(3500), us(3700)), "frame");

    let unwatched = Ear::after("0", PROMPT).bit('1').look(us(3500));
    assert_eq!(unwatched.fell(us(3700)).heard, "unread");
}

#[test]
fn a_fall_that_could_be_of_the_bit_after_the_next_loses_the_frame() {
    let bit = Ear::after("0", LATE).bit('1');
    let is_lost = |ear: Ear, at| ear.fell(at).heard == "unread";
    assert_eq!(onset(2400..5000, |it| is_lost(bit.clone(), it)), us(4030));
    // A look is of no help if a whole 1 fits before it.
    let is_blind = |look| is_lost(bit.clone().look(look), us(4100));
    assert_eq!(onset(2100..3000, is_blind), us(2380));
}

#[test]
fn a_1_that_a_stall_has_hidden_is_read() {
    let after_a_stall = |until| {
        let bit = Ear::after("0", PROMPT).bit('1').look(us(2300));
        bit.missed(until)
    };
    let is_read = |look| after_a_stall(us(3100)).look(look).bits() == 3;
    assert_eq!(onset(3100..4000, is_read), over(3400));
    assert_eq!(after_a_stall(us(3100)).look(us(3500)).heard, "");

    let is_lost = |until| !after_a_stall(until).look(until).is_busy();
    assert_eq!(onset(3500..5000, is_lost), us(4340));

    for is_polled in [false, true] {
        let mut ear = after_a_stall(us(3100));
        ear.receiver.is_polled = is_polled;
        let second = ear.look(us(3500)).look(us(4700)).missed(us(5500));
        assert_eq!(
            second.watch_from(5600, us(6500)).look(us(6510)).is_busy(),
            !is_polled
        );
    }

    let without_edges = Ear::after("0", LATE).bit('1').look(us(3100)).look(us(3500));
    assert_eq!((without_edges.bits(), without_edges.heard), (2, ""));
}

#[test]
fn a_low_spike_does_not_prove_that_no_bit_has_begun() {
    let earliest = |ear: Ear| ear.fall - ear.receiver.fall().earliest;
    let bit = Ear::after("0", PROMPT).bit('1');
    let spiked = bit.clone().spike(us(2300), us(2310));
    assert_eq!(earliest(spiked.fell(us(2400))), us(410));
    assert_eq!(earliest(bit.missed(us(2310)).fell(us(2400))), us(90));
}

#[test]
fn unseen_edges_on_a_low_wire_begin_a_bit_only_once_one_can() {
    let zero = |bits| Ear::after(bits, LATE).look(us(1100));
    assert_eq!(
        onset(1200..2600, |it| zero("0").missed(it).bits() == 2),
        us(1990)
    );
    assert!(zero("0").missed(us(2500)).receiver.is_in_bit());
    assert_eq!(zero(HEADER).missed(us(2500)).heard, "unread");
    assert_eq!(zero(HEADER).spike(us(2300), us(2400)).bits(), 10);
    let last = zero(POLL).missed(us(2300));
    assert_eq!((last.bits(), last.heard), (9, ""));

    let unclear = Ear::after("0", LATE).missed(us(2500));
    assert_eq!((unclear.bits(), unclear.heard), (2, "unread"));
}

#[test]
fn a_1_that_bounces_ends_with_its_first_rise() {
    let is_lost = |bounce, rose| {
        let ear = Ear::after("0", LATE).spike(bounce, bounce + us(10));
        ear.rose(rose).heard == "unread"
    };
    assert_eq!(onset(1240..1500, |it| is_lost(us(1000), it)), us(1300));
    assert_eq!(onset(1000..1200, |it| is_lost(it, us(1280))), over(1055));
}

#[test]
fn a_bit_that_stays_low_is_a_low_drive_and_no_start_bit() {
    let ear = Ear::after("0", PROMPT);
    let is_low_drive = |at| ear.clone().look(at).heard == "low drive";
    assert_eq!(onset(0..4000, is_low_drive), us(3000));
    assert_eq!(ear.clone().look(us(5500)).heard, "low drive");
    let skipping = ear.look(us(3000)).rose(us(3100));
    assert_eq!(
        onset(3200..4000, |it| skipping.clone().fell(it).is_busy()),
        over(3400)
    );
}

#[test]
fn a_low_wire_proves_nothing_once_the_next_bit_may_have_begun() {
    let is_lost = |look| Ear::after("0", LATE).look(look).rose(us(2900)).heard == "unread";
    assert_eq!(onset(1100..2800, is_lost), us(1990));
}

#[test]
fn a_frame_ends_with_its_last_period_and_is_in_doubt_if_that_went_unseen() {
    let heard = |at| Ear::after(POLL, PROMPT).bit('0').look(at).heard;
    assert_eq!(onset(1600..3000, |it| heard(it) == "frame"), us(2385));
    assert_eq!(
        onset(2400..5000, |it| heard(it) == "frame in doubt"),
        over(3400)
    );
    let followed = Ear::after(POLL, PROMPT).bit('0').fell(us(2300));
    assert_eq!(followed.heard, "frame in doubt");

    let still_low = |bits, at| Ear::after(bits, PROMPT).look(us(at)).heard;
    assert_eq!(still_low(POLL, 2400), "low drive");
    assert_eq!(still_low(POLL, 3500), "frame in doubt");
    assert_eq!(still_low(HEADER, 7000), "unread");
    assert_eq!(
        Ear::after("0", PROMPT).bit('1').look(us(7000)).heard,
        "unread"
    );
}

#[test]
fn silence_in_a_frame_is_the_senders_fault_only_if_it_was_watched() {
    let heard = |ear: Ear| ear.watch_from(1600, us(3500)).look(us(5500)).heard;
    let bit = Ear::after("0", PROMPT).bit('1');
    assert_eq!(heard(bit.clone()), "unfinished");
    assert_eq!(bit.look(us(3000)).look(us(5500)).heard, "unread");
    assert_eq!(heard(Ear::after(HEADER, PROMPT).bit('1')), "frame");
    let likely_zero = Ear::after("0", rising_in(20, PROMPT)).look(us(900));
    assert_eq!(heard(likely_zero.rose(us(1500))), "unread");
}

#[test]
fn a_frame_is_lost_once_and_before_its_last_acknowledge() {
    let unread = |ear: Ear| ear.rose(us(1500));
    let first = unread(Ear::after("0", LATE));
    assert_eq!(first.heard, "unread");
    let second = unread(first.next(us(2400)));
    assert_eq!((second.heard, second.bits()), ("", 3));
    assert_eq!(second.look(us(5500)).heard, "");

    // Nothing bears out these 0s, unless a 1 is as short as the wire was measured to be.
    let likely_zero = |ear: Ear| ear.look(us(900)).rose(us(1500));
    let fast = Ear::after("", rising_in(20, LATE));
    let header = (0..8).fold(fast, |ear, _| likely_zero(ear).next(us(2400)));
    assert!(!header.receiver.bits().is_spoiled());
    assert_eq!(header.clone().bit('1').heard, "");
    assert_eq!(header.clone().bit('0').heard, "");
    assert_eq!(header.clone().rose(us(1000)).heard, "unread");
    assert_eq!(likely_zero(header).heard, "unread");
    let slow = Ear::after("0", rising_in(20, LATE)).look(us(900));
    assert_eq!(slow.rose(us(1000)).heard, "slow 1");
}

#[test]
fn an_acknowledge_that_overran_costs_the_frame_unless_it_was_the_last() {
    let overran = |ear: Ear, at| ear.tell(|it, fall, _| it.acknowledge_overran(fall + at));
    let heard = |bits, at| overran(Ear::after(bits, LATE), at).heard;
    assert_eq!(heard(POLL, us(1900)), "frame in doubt");
    assert_eq!(
        onset(1900..3000, |it| heard(HEADER, it) == "unread"),
        us(2400)
    );
    assert_eq!(
        overran(Ear::after(HEADER, LATE).bit('0'), us(2500)).heard,
        ""
    );
}

#[test]
fn a_start_bit_is_watched_closely_enough_that_no_high_time_fits_between_looks() {
    assert_eq!(Ear::in_pulse(PROMPT).looks(), [90, 180]);
    assert_eq!(Ear::in_pulse(PROMPT).look(us(1900)).looks(), [1965, 2055]);
    assert_eq!(Ear::after_start(PROMPT).looks(), [3930, 4020]);
}

#[test]
fn it_looks_on_both_sides_of_each_proof_and_then_for_the_next_fall() {
    let fast = rising_in(20, PROMPT);
    let noisy = Conditions {
        is_noisy: true,
        ..fast
    };
    assert_eq!(Ear::after("0", fast).looks(), [700, 850, 1080, 1900, 1990]);
    assert_eq!(Ear::after("0", noisy).looks(), [700, 850, 1080, 1140, 1900]);
    assert_eq!(Ear::after(HEADER, fast).looks(), [1900, 1990, 2080]);
    assert_eq!(Ear::after("0", fast).bit('1').looks(), [2080, 2170]);
    let proven = Ear::after("0", PROMPT).look(us(1065));
    assert_eq!(proven.clone().looks(), [1080]);
    assert_eq!(proven.look(over(1065)).looks(), [1900]);
}

fn steadily_late(timer_lateness: Nanos) -> Conditions {
    Conditions {
        timer_lateness,
        ..rising_in(20, LATE)
    }
}

#[test]
fn looks_that_are_far_apart_are_aimed_by_the_interrupt_of_the_fall() {
    let ear = Ear::after("0", steadily_late(us(300)));
    assert_eq!(ear.clone().looks(), [535, 880, 1080]);
    assert_eq!(ear.clone().missed(us(200)).looks(), [865, 880]);
    assert_eq!(ear.clone().spike(us(190), us(200)).looks(), [535]);
    // No look can show a 1 any later.
    assert_eq!(ear.missed(us(600)).looks(), [1165]);
    let by_chance = Ear::after("0", rising_in(20, LATE)).missed(us(200));
    assert_eq!(by_chance.looks(), [700]);
}

#[test]
fn the_only_look_at_a_0_is_a_sure_one_until_a_1_has_borne_out_the_wire() {
    let is_sure =
        |bits, lateness| Ear::after(bits, steadily_late(lateness)).looks::<2>()[1] == 1080;
    assert_eq!(onset(200..450, |it| is_sure("0", it)), over(310));
    assert!(!is_sure("1", us(400)));
}
