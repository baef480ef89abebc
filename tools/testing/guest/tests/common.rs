// SPDX-License-Identifier: GPL-2.0

//! What several topics need.

use cec_guest::*;
use std::sync::{
    atomic::{AtomicBool, Ordering::Relaxed},
    Arc,
};

// How a transmit usually ends.
pub const SENT: u32 = CEC_TX_STATUS_OK;
pub const NACKED: u32 = CEC_TX_STATUS_NACK | CEC_TX_STATUS_MAX_RETRIES;
pub const ABORTED: u32 = CEC_TX_STATUS_ABORTED | CEC_TX_STATUS_MAX_RETRIES;
pub const TIMED_OUT: u32 = CEC_TX_STATUS_TIMEOUT | CEC_TX_STATUS_MAX_RETRIES;

pub const PASSTHROUGH: u32 = CEC_MODE_INITIATOR | CEC_MODE_EXCL_FOLLOWER_PASSTHRU;
/// The counter in `status` of frames that a driver could not pass on.
pub const LOST_FRAMES: &str = "receive error count";
pub const HOUR_MS: u32 = 3_600_000;

/// A frame of the greatest length, from the player to the TV.
pub const LONGEST: &str = "40:89:02:03:04:05:06:07:08:09:0a:0b:0c:0d:0e:0f";

/// The player asks the TV for its power status, to which the answer is `04:90:00`.
pub fn power_request() -> cec_msg {
    msg("40:8f").with_reply(CEC_MSG_REPORT_POWER_STATUS)
}

/// Transmits on a non-blocking handle, and lets the frame reach the driver.
#[track_caller]
pub fn start(device: &Device, message: impl Into<cec_msg>) -> cec_msg {
    let accepted = device.transmit(message).unwrap();
    sleep_ms(2);
    accepted
}

/// The only message that is waiting.
#[track_caller]
pub fn only_message(device: &Device) -> cec_msg {
    let messages = device.messages();
    assert_eq!(messages.len(), 1, "{messages:?}");
    messages[0]
}

/// What else a [`sim::wire`] sees in the second after a device that is no adapter sends `frame`.
#[track_caller]
pub fn answers(wire: &Device, frame: &str) -> Vec<String> {
    sim::send(frame);
    sleep_ms(1000);
    let mut frames = wire.frames();
    assert_eq!(frames.remove(0), frame);
    frames
}

/// Holds the wire low, and has the player's non-blocking handle fill the driver and the queue.
#[track_caller]
pub fn fill_queue(player: &Device) -> Vec<cec_msg> {
    sim::command("hold");
    (0..=18)
        .map(|n| start(player, msg(&format!("40:89:{n:02x}"))))
        .collect()
}

/// Asserts that a time on the simulated wire is right to within what the software takes.
#[track_caller]
pub fn assert_ms(measured: f64, expected: f64) {
    assert_in!(measured, expected - 0.5..expected + 1.0);
}

/// What a player at 1.0.0.0 says once it has claimed logical address 4.
pub const ANNOUNCEMENT: &str = "4f:84:10:00:04";

/// Something that is done over and over in the background.
pub struct Nuisance<T>(Task<Vec<T>>, Arc<AtomicBool>);

impl<T: Send + 'static> Nuisance<T> {
    pub fn start(mut action: impl FnMut() -> T + Send + 'static) -> Self {
        let done = Arc::new(AtomicBool::new(false));
        let stop = done.clone();
        let rounds =
            move || std::iter::from_fn(|| (!stop.load(Relaxed)).then(&mut action)).collect();
        Self(background(rounds), done)
    }

    /// What each round returned.
    pub fn stop(self) -> Vec<T> {
        self.1.store(true, Relaxed);
        self.0.join_within(60_000)
    }
}

/// A TV that asks for the player's CEC version again as soon as it has its answer.
pub fn pester(tv: &Device) -> Nuisance<Result<cec_msg>> {
    let tv = tv.reopen();
    Nuisance::start(move || {
        let result = tv.transmit(msg("04:9f").with_reply(CEC_MSG_CEC_VERSION));
        result.inspect_err(|_| sleep_ms(10))
    })
}

/// A player whose keys become input events.
pub fn player_with_keys() -> (Device, input::Remote) {
    let player =
        sim::device(identity(&[Role::Player]).with_flags(CEC_LOG_ADDRS_FL_ALLOW_RC_PASSTHRU));
    let remote = input::Remote::of(&player);
    (player, remote)
}

/// A TV that has a follower and never stops asking, and the player.
pub fn pestered_player() -> (Nuisance<Result<cec_msg>>, Device, Device) {
    let (tv, player) = sim::tv_and_player();
    (pester(&tv), tv.with_mode(FOLLOWER), player)
}
