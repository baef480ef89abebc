// SPDX-License-Identifier: GPL-2.0

//! One adapter on the wire against a device that no stall holds up.

use super::{
    far::{read_frames, Sender},
    *,
};
use fastrand::Rng;

/// What became of some frames.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    /// Their sender took them to have arrived.
    pub succeeded: u32,
    pub delivered: u32,
    /// Something else was delivered.
    pub wrong: u32,
    /// They were delivered more than once.
    pub repeated: u32,
    /// They succeeded and were not delivered.
    pub lost: u32,
    /// The adapter pulled the wire during them.
    pub touched: u32,
}

impl Score {
    fn count(&mut self, succeeded: bool, right: usize, wrong: bool, touched: bool) {
        self.succeeded += u32::from(succeeded);
        self.delivered += u32::from(right > 0);
        self.wrong += u32::from(wrong);
        self.repeated += u32::from(right > 1);
        self.lost += u32::from(succeeded && right == 0);
        self.touched += u32::from(touched);
    }
}

/// A player with logical address 4 on tap 0.
pub struct Trial {
    pub player: Device,
    /// The timing of the far device.
    pub sender: Sender,
    /// How long it waits before each attempt, in µs. The CPU idles meanwhile.
    pub pause: u64,
    /// It also gets frames that the core would discard as malformed.
    monitor: Device,
    random: Rng,
}

impl Trial {
    /// Loads the wire with these parameters.
    #[track_caller]
    pub fn new(driver: Driver, parameters: &str) -> Self {
        prove_locking(false);
        let [player] = open([driver], parameters);
        let player = player.configured(0x1000, Role::Player).with_mode(FOLLOWER);
        // The length of a frame of four bytes.
        set("stall_within_us", 100_500);
        Self {
            monitor: player.reopen().with_mode(CEC_MODE_MONITOR),
            player,
            sender: Sender::NOMINAL,
            pause: 0,
            random: Rng::with_seed(1),
        }
    }

    /// Has the far device make one attempt each at frames `04:89:xx:yy`.
    pub fn receive(&mut self, frames: u32) -> Score {
        self.play(frames, 1, |random| {
            [0x04, 0x89, random.u8(..), random.u8(..)]
        })
    }

    /// The same, where each of them has one stall and follows twelve frames with none.
    pub fn receive_after_calm(&mut self, stall_micros: u32, frames: u32) -> Score {
        let mut score = Score::default();
        for _ in 0..frames {
            self.receive(12);
            set("stall_us", stall_micros);
            let one = self.receive(1);
            set("stall_us", 0);
            score.count(
                one.succeeded > 0,
                (one.delivered + one.repeated) as usize,
                one.wrong > 0,
                true,
            );
        }
        score
    }

    /// Has the far device send `05:89:12:34`, which a third device acknowledges.
    pub fn overhear(&mut self, frames: u32) -> Score {
        self.play(frames, 1, |_| [0x05, 0x89, 0x12, 0x34])
    }

    /// Has the far device make up to `attempts` at each frame.
    pub fn play(&mut self, frames: u32, attempts: u32, next: fn(&mut Rng) -> [u8; 4]) -> Score {
        let mut score = Score::default();
        for _ in 0..frames {
            let bytes = next(&mut self.random);
            let is_foreign = !matches!(bytes[0] & 0xf, 4 | 15);
            let steps = self.sender.attempt(&bytes, is_foreign, &mut self.random);
            set("edges", rows(&steps, self.pause));
            self.rest();
            self.monitor.messages();
            let pulls = read(path("tap0/pulls"));
            let succeeded = (0..attempts).any(|_| {
                let played = write(path("play"), "1000");
                assert!(matches!(played, Ok(()) | Err(Errno(libc::ECOMM))));
                while !is_high() {
                    sleep_ms(1);
                }
                sleep_ms(8);
                played.is_ok()
            });
            let mut arrived = self.monitor.messages();
            arrived.retain(|message| message.tx() == 0);
            let is_right = |message: &&cec_msg| message.msg[..message.len as usize] == bytes;
            let right = arrived.iter().filter(is_right).count();
            let touched = read(path("tap0/pulls")) != pulls;
            score.count(
                succeeded && !is_foreign,
                right,
                arrived.len() > right,
                touched,
            );
        }
        score
    }

    /// Has the player send `4f:82:10:00` with its retries. It is delivered if a receiver that
    /// samples at the nominal time reads it, and wrong if one at any time that CEC allows does not.
    pub fn send(&mut self, frames: u32) -> Score {
        const BYTES: [u8; 4] = [0x4f, 0x82, 0x10, 0x00];
        let mut score = Score::default();
        for _ in 0..frames {
            self.rest();
            let (sent, pulses) = record(|| {
                let sent = self.player.transmit("4f:82:10:00").unwrap();
                sleep_ms(8);
                sent
            });
            let times = pulses
                .iter()
                .map(|pulse| (pulse.low, pulse.low + pulse.high));
            let read = [850, 1050, 1250].map(|sample| read_frames(times.clone(), sample));
            let right = read[1].iter().filter(|bytes| **bytes == BYTES).count();
            let wrong = read.iter().flatten().any(|bytes| *bytes != BYTES);
            score.count(sent.tx() & CEC_TX_STATUS_OK != 0, right, wrong, true);
        }
        score
    }

    /// Waits out the signal-free time, and whatever the player sends in answer to a wrong frame.
    fn rest(&self) {
        loop {
            let pulls = read(path("tap0/pulls"));
            sleep_ms(10);
            if is_high() && read(path("tap0/pulls")) == pulls {
                return;
            }
        }
    }
}
