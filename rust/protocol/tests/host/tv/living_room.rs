// SPDX-License-Identifier: GPL-2.0

//! A TV and an amplifier with any mix of habits, beside the script that the core replaces.

use crate::seeded::for_each_input;
use host_models::{
    amplifier::AmplifierHabits, checks::choices::Choices, fixture::*, rig::Room, television::Habits,
};

const ROOMS: u32 = 500;

#[derive(Clone, Copy, Debug)]
struct Furniture {
    tv: Habits,
    amplifier: Option<AmplifierHabits>,
    wake_amplifier: bool,
    /// How long the machine sleeps, in milliseconds.
    sleep: u32,
}

fn sometimes(choices: &mut Choices<'_>, longest: u64) -> Option<u64> {
    choices.one_in(3).then(|| choices.within(1..=longest))
}

impl Furniture {
    fn new(choices: &mut Choices<'_>) -> Self {
        let deaf = sometimes(choices, 8_000).unwrap_or(0);
        let drowsy = sometimes(choices, 12_000).unwrap_or(0);
        let tv = Habits {
            holds_hotplug_low: choices.one_in(5),
            hotplug_drop: sometimes(choices, 3_000).unwrap_or(0),
            deaf,
            drowsy,
            falling_asleep: sometimes(choices, 4_500).unwrap_or(0),
            taciturn: choices.one_in(6),
            hides_changes: choices.one_in(6),
            restores_input: sometimes(choices, deaf + drowsy + 4_000),
            names_itself: sometimes(choices, deaf + drowsy + 4_000),
            inert: sometimes(choices, 4_500).unwrap_or(0),
            remembers_source: choices.any(),
            needs_power_key: choices.one_in(6),
            announces_standby: choices.one_in(3),
            asks_in_standby: sometimes(choices, 3_000),
            is_touchy: choices.one_in(4),
            has_no_cec: false,
        };
        let amplifier = choices.any::<bool>().then(|| AmplifierHabits {
            wakes_for_source: choices.any(),
            deaf: sometimes(choices, 3_500).unwrap_or(0),
            restores_input: choices.one_in(3),
            swaps_edid: choices.one_in(3),
        });
        let projector = Habits {
            has_no_cec: true,
            ..Habits::default()
        };
        let has_projector = amplifier.is_some() && choices.one_in(6);
        Self {
            tv: if has_projector { projector } else { tv },
            amplifier,
            wake_amplifier: choices.any(),
            sleep: choices.one_of(&[100, 1_000, 2_000, 20_000]),
        }
    }

    /// The room shows the machine, and then that sleeps and resumes.
    fn resumed(&self, wake_on_resume: bool) -> Room {
        let mut room = Room::new(adapter(Capabilities::NONE), self.tv, HOME);
        self.amplifier.inspect(|it| room.add_amplifier(*it));
        room.claim(&[PLAYER]);
        room.take_screen();
        room.run_for(1_000);
        assert!(room.shows_us());
        room.rig.set_tv_settings(TvSettings {
            wake_on_resume,
            wake_amplifier: self.wake_amplifier,
            ..BOTH
        });
        room.go_to_sleep();
        room.run_for(self.sleep);
        room.rig.wake_up();
        room.sent.clear();
        room
    }

    /// Whether Image View On and Active Source at once are enough.
    fn follows_the_script(&self) -> bool {
        let mut room = self.resumed(false);
        room.rig.set_tv_settings(TvSettings::default());
        room.run_for(300);
        // Without an address, only the first can be sent.
        _ = room
            .rig
            .ask("40:04", 0)
            .or_else(|_| room.rig.ask("f0:04", 0));
        room.take_screen();
        room.run_for(40_000);
        room.shows_us()
    }

    /// Whether the TV gives no sign of what it needs, or of when it listens.
    fn is_hopeless(&self) -> bool {
        let tv = &self.tv;
        let is_early = u64::from(self.sleep) < tv.falling_asleep;
        let is_slow = tv.deaf + tv.drowsy + tv.inert.max(4_300) > 7_500;
        tv.taciturn && (is_slow || is_early || tv.needs_power_key)
            || tv.needs_power_key && tv.holds_hotplug_low
            || tv.hides_changes && tv.drowsy > 0 && is_slow
    }
}

#[test]
fn any_room_follows_at_least_as_well_as_with_the_script() {
    let (mut by_script, mut by_core) = (0, 0);
    let is_whole = for_each_input(ROOMS.into(), 64, |input| {
        let furniture = Furniture::new(&mut Choices::new(input));
        let mut room = furniture.resumed(true);
        room.run_for(40_000);
        let frames = room.sent.len();
        let story = format!(
            "{furniture:?}\n{}\n{}",
            room.said_within(0),
            room.rig.adapter
        );
        assert!(frames < 60, "{story}");
        assert_eq!(room.rig.adapter.next_deadline(), None, "{story}");

        let script_works = furniture.follows_the_script();
        by_script += u32::from(script_works);
        if !room.shows_us() {
            return assert!(!script_works && furniture.is_hopeless(), "{story}");
        }
        by_core += 1;
        let has_amplifier = furniture.amplifier.is_some();
        let wants_sound = has_amplifier && furniture.wake_amplifier;
        assert!(room.has_sound() || !wants_sound, "{story}");

        room.go_to_sleep();
        room.run_for(20_000);
        assert!(
            furniture.tv.has_no_cec || !room.tv.is_on(room.now_ms()),
            "{story}"
        );
        assert!(
            !(room.has_sound() && (wants_sound || furniture.tv.has_no_cec)),
            "{story}"
        );
    });
    println!("the script works in {by_script} rooms, and the core in {by_core}");
    assert!(!is_whole || by_script > ROOMS / 20 && by_core > ROOMS * 85 / 100);
}

#[test]
fn a_user_who_picks_another_input_10_s_after_the_tv_is_on_keeps_it() {
    let mut choices_made = 0;
    let is_whole = for_each_input(ROOMS.into(), 64, |input| {
        let mut choices = Choices::new(input);
        let furniture = Furniture::new(&mut choices);
        let mut room = furniture.resumed(true);
        let end = room.now_ms() + 30_000;
        while !room.tv.is_on(room.now_ms()) {
            if room.now_ms() > end {
                return;
            }
            room.step();
        }
        room.run_for(10_000);
        room.peer_sends(frame(match furniture.tv.has_no_cec {
            true => "5f:80:11:00:12:00",
            false => choices.one_of(&["0f:80:10:00:20:00", "0f:86:20:00", "0f:82:00:00"]),
        }));
        room.sent.clear();
        room.run_for(30_000);
        room.go_to_sleep();
        let said = room.said();
        assert!(
            !said.contains(":82:") && !said.contains(":36"),
            "{furniture:?}: {said}"
        );
        choices_made += 1;
    });
    assert!(!is_whole || choices_made > ROOMS * 85 / 100);
}
