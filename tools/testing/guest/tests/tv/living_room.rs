// SPDX-License-Identifier: GPL-2.0

//! One habit of a TV or an amplifier each. The host tests mix them.

use super::*;
use host_models::amplifier::{Amplifier, AmplifierHabits};

/// Longer than the wake of a TV that is on within 3 s.
const SHORT_WAKE_MS: u64 = 12_000;

/// A player on the simulated bus, where the TV and the amplifier are no adapters.
pub struct LivingRoom {
    pub player: Device,
    wire: Device,
    pub tv: Television,
    amplifier: Option<Amplifier>,
    pub frames: Vec<String>,
}

impl LivingRoom {
    pub fn around(player: Device, habits: Habits, amplifier: Option<AmplifierHabits>) -> Self {
        let present = [(0, !habits.has_no_cec), (5, amplifier.is_some())];
        sim::occupy(&Vec::from_iter(
            present.iter().filter(|it| it.1).map(|it| it.0),
        ));
        Self {
            player,
            wire: sim::wire(),
            tv: Television::new(habits),
            amplifier: amplifier.map(Amplifier::new),
            frames: Vec::new(),
        }
    }

    /// It shows the player, which has both suspend settings on.
    fn new(habits: Habits, amplifier: Option<AmplifierHabits>) -> Self {
        let mut room = Self::around(sim::player(), habits, amplifier);
        room.run_for(500);
        let place = if amplifier.is_some() { "11" } else { "10" };
        room.player.transmit(&*format!("4f:82:{place}:00")).unwrap();
        room.run_for(100);
        room.frames.clear();
        room.set("standby_on_suspend", "1");
        room.set("wake_on_resume", "1");
        room
    }

    pub fn set(&self, name: &str, value: &str) {
        write(self.player.sysfs(name), value).unwrap();
    }

    pub fn run_for(&mut self, ms: u64) {
        let end = now_ms() + ms;
        while now_ms() < end {
            self.wire
                .poll(POLLIN, (end - now_ms().min(end)).min(200) as i32);
            for message in self.wire.messages() {
                let bytes = &message.msg[..message.len as usize];
                self.frames.push(message.frame());
                self.tv.hear(bytes, now_ms());
                if let Some(amplifier) = &mut self.amplifier {
                    amplifier.hear(bytes, now_ms());
                }
            }
            let now = now_ms();
            while let Some(frame) =
                (self.tv.speak(now)).or_else(|| self.amplifier.as_mut()?.speak(now))
            {
                sim::command(&format!("send {}", hex(&frame)));
            }
            let socket = self.amplifier.as_ref().map(|it| it.socket(now));
            if let Some(socket) = socket.filter(|it| self.player.phys_addr() != Ok(*it)) {
                self.player.set_phys_addr(socket).unwrap();
            }
        }
    }

    pub fn has_sound(&self) -> bool {
        self.amplifier.as_ref().is_some_and(|it| it.is_on(now_ms()))
    }

    #[track_caller]
    pub fn assert_shows_us(&self) {
        let passes_us = self.amplifier.as_ref().is_none_or(|it| it.passes_us);
        let is_chosen = self.tv.input.is_some_and(|it| it >> 12 == 1);
        assert!(
            self.tv.is_on(now_ms()) && is_chosen && passes_us,
            "{:?}",
            self.frames
        );
    }

    #[track_caller]
    fn wakes(&mut self) {
        suspend();
        self.run_for(SHORT_WAKE_MS);
        self.assert_shows_us();
    }

    pub fn sleep_for_good(&mut self) {
        self.set("wake_on_resume", "0");
        suspend();
        self.run_for(2_000);
    }

    #[track_caller]
    pub fn goes_off(&mut self) {
        self.sleep_for_good();
        assert!(!self.tv.is_on(now_ms() + 60_000), "{:?}", self.frames);
    }
}

#[track_caller]
fn follows(change: impl FnOnce(&mut Habits)) -> Vec<String> {
    let mut habits = Habits::default();
    change(&mut habits);
    let mut room = LivingRoom::new(habits, None);
    room.wakes();
    room.goes_off();
    room.frames
}

#[test]
fn a_sony_names_its_last_input_as_it_wakes() {
    follows(|tv| (tv.restores_input, tv.drowsy) = (Some(1_000), 2_400));
}

#[test]
fn an_lg_names_itself_as_it_wakes() {
    follows(|tv| (tv.names_itself, tv.drowsy) = (Some(500), 2_000));
}

#[test]
fn an_lg_names_itself_3_s_after_it_is_on() {
    follows(|tv| (tv.names_itself, tv.drowsy) = (Some(5_000), 2_000));
}

#[test]
fn a_panasonic_takes_no_input_at_first() {
    follows(|tv| tv.inert = 3_000);
}

#[test]
fn an_old_tv_needs_the_power_key() {
    let frames = follows(|tv| (tv.needs_power_key, tv.drowsy) = (true, 2_000));
    assert_eq!(frames.iter().filter(|it| *it == "40:44:40").count(), 1);
}

#[test]
fn a_tv_that_is_still_going_down_broadcasts_standby() {
    let frames = follows(|tv| (tv.falling_asleep, tv.announces_standby) = (1_500, true));
    assert!(frames.contains(&"0f:36".into()));
}

#[test]
fn a_philips_asks_for_the_source_after_a_standby() {
    let habits = Habits {
        asks_in_standby: Some(900),
        ..Habits::default()
    };
    let mut room = LivingRoom::new(habits, None);
    room.goes_off();
    room.frames.retain(|frame| frame.len() > 2);
    assert_eq!(room.frames, ["40:36", "0f:86:10:00", "0f:85"]);
}

#[test]
fn an_amplifier_follows_where_a_projector_has_no_cec() {
    let projector = Habits {
        has_no_cec: true,
        ..Habits::default()
    };
    let amplifier = AmplifierHabits {
        wakes_for_source: true,
        restores_input: true,
        deaf: 1_000,
        ..AmplifierHabits::default()
    };
    let mut room = LivingRoom::new(projector, Some(amplifier));
    room.wakes();
    assert!(room.has_sound() && room.frames.contains(&"45:36".into()));
    room.sleep_for_good();
    assert!(!room.has_sound());
}

#[test]
fn an_amplifier_waits_to_be_asked_and_then_swaps_the_edid() {
    // The second is on only when the wake is over.
    for deaf in [1_000, 9_000] {
        let amplifier = AmplifierHabits {
            swaps_edid: true,
            deaf,
            ..AmplifierHabits::default()
        };
        let mut room = LivingRoom::new(Habits::default(), Some(amplifier));
        room.set("wake_amplifier", "1");
        room.wakes();
        assert!(room.has_sound() && room.frames.contains(&"45:70:10:00".into()));
        assert_eq!(read(room.player.sysfs("active_source")), "1.1.0.0");
        room.goes_off();
        assert!(!room.has_sound());
        drop(room);
        modules::unload("cec_sim").unwrap();
    }
}

/// The frames of a recording that are more than polls, each with its time in milliseconds.
fn recording(name: &str) -> Vec<(u64, String)> {
    let path = format!("/shared/captures/{name}");
    if !exists(format!("{path}.edges")) {
        skip("../shared/captures is absent");
    }
    let [edges, frames] = ["edges", "frames"].map(|kind| read(format!("{path}.{kind}")));
    let times = edges.split_whitespace().step_by(2).skip(1);
    let times = Vec::from_iter(times.map(|us| us.parse::<u64>().unwrap()));
    let bursts = times.chunk_by(|before, after| after - before < 5000);
    let starts = bursts.filter(|it| it.len() >= 22).map(|it| it[0] / 1000);
    let frames = starts.zip(frames.split_whitespace().step_by(2).map(String::from));
    frames.filter(|(_, frame)| frame.len() > 2).collect()
}

#[test]
fn a_real_sony_and_yamaha_are_played_into_a_wake() {
    // The model answers for the TV, and is on when the recording says so.
    let habits = Habits {
        drowsy: 3_050,
        ..Habits::default()
    };
    let mut room = LivingRoom::new(habits, Some(AmplifierHabits::default()));
    let recordings = ["sony-yamaha-switch-on", "sony-yamaha-arc-handshake"].map(recording);
    suspend();
    for recording in recordings {
        let start = now_ms();
        for (at, frame) in recording {
            room.run_for((start + at).saturating_sub(now_ms()));
            sim::command(&format!("send {frame}"));
        }
    }
    room.run_for(3_000);
    let last = |start| {
        room.frames
            .iter()
            .rposition(|it| it.starts_with(start))
            .unwrap()
    };
    assert!(last("0f:80:00:00:30:00") < last("4f:82:11:00"));
    room.assert_shows_us();
    room.goes_off();
}
