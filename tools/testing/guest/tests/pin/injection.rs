// SPDX-License-Identifier: GPL-2.0

//! What the other side sees of each command in `error-inj`.

use super::*;
use crate::common::*;
use gpio::{Pulse, PLAYER, TV};

const FRAME: &str = "40:9e:05";
const RETRIED_NACK: u32 = SENT | CEC_TX_STATUS_NACK;
const RETRIED_LOW_DRIVE: u32 = SENT | CEC_TX_STATUS_LOW_DRIVE;

struct Pair {
    devices: [Device; 2],
    monitor: Device,
}

impl Pair {
    fn new() -> Self {
        let (tv, player) = ours();
        Self {
            monitor: tv.reopen().with_mode(CEC_MODE_MONITOR),
            devices: [tv, player],
        }
    }

    fn inject(&self, tap: usize, script: &str) -> Result {
        write(self.devices[tap].debugfs("error-inj"), script)
    }

    /// What is in force, less the comments.
    fn rules(&self, tap: usize) -> Vec<String> {
        let text = read(self.devices[tap].debugfs("error-inj"));
        let is_rule = |line: &&str| !line.is_empty() && !line.starts_with('#');
        text.lines().filter(is_rule).map(str::to_owned).collect()
    }

    /// Sends [`FRAME`] with `script` in force at `tap`, checks the sender's status and what the TV
    /// receives, clears the script, and returns the pulses.
    #[track_caller]
    fn check(&self, tap: usize, script: &str, status: u32, arrives: &[&str]) -> Vec<Pulse> {
        let (sent, pulses) = gpio::record(|| {
            self.inject(tap, script).unwrap();
            let sent = self.devices[PLAYER].transmit(FRAME).unwrap();
            sleep_ms(50);
            sent
        });
        assert_eq!(sent.tx(), status, "{script}: {sent:?}");
        assert_eq!(self.monitor.frames(), arrives, "{script}");
        self.inject(tap, "clear").unwrap();
        pulses
    }
}

#[track_caller]
fn assert_shape(pulse: Pulse, low: u64, high: u64) {
    let error = pulse.low.abs_diff(low).max(pulse.high.abs_diff(high));
    if_prompt(|| assert!(error <= 40, "{pulse:?}"));
}

#[test]
fn receive_faults() {
    let pair = Pair::new();
    pair.check(TV, "any rx-nack", RETRIED_NACK, &[FRAME]);
    pair.check(TV, "0x9e,always rx-nack", NACKED, &[]);
    pair.check(TV, "0x9f,always rx-nack", SENT, &[FRAME]);
    pair.check(TV, "any rx-low-drive 15", RETRIED_LOW_DRIVE, &[FRAME]);
    pair.check(TV, "0x9e rx-add-byte", SENT, &["40:9e:05:55"]);
    pair.check(TV, "0x9e rx-remove-byte", SENT, &["40:9e"]);
    pair.check(
        TV,
        "any rx-arb-lost 0x34",
        SENT | CEC_TX_STATUS_ARB_LOST,
        &[FRAME],
    );
}

#[test]
fn faults_of_length() {
    let pair = Pair::new();
    pair.check(PLAYER, "any tx-no-eom", SENT, &[]);
    pair.check(PLAYER, "any tx-early-eom", SENT, &["40:9e"]);
    pair.check(PLAYER, "0x9e tx-add-bytes 2", SENT, &["40:9e:05:03:04"]);
    let cut = "40:9e:05:03:04:05:06:07:08:09:0a:0b:0c:0d:0e:0f";
    pair.check(PLAYER, "any tx-add-bytes 20", SENT, &[cut]);
    pair.check(PLAYER, "any tx-remove-byte", SENT, &["40:9e"]);
    assert_eq!(
        pair.check(PLAYER, "0x9e tx-last-bit 23", SENT, &[]).len(),
        25
    );
    assert_eq!(counter(&pair.devices[TV], "frames cut to 16 bytes"), 1);
    assert_eq!(counter(&pair.devices[TV], "frames left unfinished"), 2);
}

#[test]
fn faults_of_timing() {
    let pair = Pair::new();
    let pulses = |script, status| pair.check(PLAYER, script, status, &[FRAME]);
    // These are only 100 and 75 µs too short.
    if_prompt(|| {
        assert_shape(
            pulses("any tx-short-bit 13", RETRIED_LOW_DRIVE)[14],
            600,
            1200,
        );
        assert_shape(pulses("any tx-short-start", RETRIED_NACK)[0], 3700, 400);
    });
    assert_shape(pulses("any tx-long-bit 12", SENT)[13], 1500, 1400);
    assert_shape(pulses("any tx-long-start", SENT)[0], 3700, 1300);
    assert!(pulses("any tx-low-drive 21", RETRIED_LOW_DRIVE)[22].low >= 3600);
}

#[test]
fn custom_pulses() {
    let pair = Pair::new();
    let shape = "tx-custom-low-usecs 700\ntx-custom-high-usecs 1600\n";
    let pulses = pair.check(
        PLAYER,
        &format!("{shape}any tx-custom-bit 20"),
        SENT,
        &["40:9e:85"],
    );
    assert_shape(pulses[21], 700, 1600);
    assert_shape(
        pair.check(PLAYER, "any tx-custom-start", RETRIED_NACK, &[FRAME])[0],
        1000,
        1000,
    );
    let pulses = pair.check(PLAYER, &format!("{shape}tx-custom-pulse"), SENT, &[FRAME]);
    assert_eq!(pulses.len(), 32);
    if_prompt(|| assert_in!(pulses[0].low, 680..740));
}

#[test]
fn glitches_are_sent_and_filtered() {
    let pair = Pair::new();
    for edge in ["falling", "rising"] {
        let script =
            format!("tx-glitch-low-usecs 20\ntx-glitch-high-usecs 20\ntx-glitch-{edge}-edge");
        let pulses = pair.check(PLAYER, &script, SENT, &[FRAME]);
        let glitches = pulses.iter().filter(|pulse| pulse.low < 60).count();
        assert_in!(glitches, 28..=31);
    }
}

#[test]
fn settings_that_suppress_a_reaction() {
    let pair = Pair::new();
    pair.inject(TV, "rx-no-low-drive").unwrap();
    pair.check(PLAYER, "any tx-short-bit 13", RETRIED_NACK, &[FRAME]);
    pair.inject(TV, "any rx-nack").unwrap();
    let pulses = pair.check(PLAYER, "tx-ignore-nack-until-eom", RETRIED_NACK, &[FRAME]);
    assert_eq!(pulses.len(), 2 * 31);
}

#[test]
fn modes_and_clearing() {
    let pair = Pair::new();
    pair.inject(TV, "any,toggle rx-remove-byte").unwrap();
    (0..4).for_each(|_| _ = pair.devices[PLAYER].transmit(FRAME).unwrap());
    sleep_ms(5);
    let seen = pair.monitor.frames();
    assert!(seen[0] != seen[1] && seen[..2] == seen[2..], "{seen:?}");
    for undo in [
        "any,off rx-remove-byte",
        "any clear",
        "any rx-clear",
        "rx-clear",
        "clear",
    ] {
        pair.check(
            TV,
            &format!("any,always rx-remove-byte\n{undo}"),
            SENT,
            &[FRAME],
        );
    }
    pair.check(
        TV,
        "any rx-remove-byte\ntx-clear\nany tx-clear",
        SENT,
        &["40:9e"],
    );
    for undo in ["0x9e tx-clear", "tx-clear"] {
        pair.check(
            PLAYER,
            &format!("0x9e tx-remove-byte\n{undo}"),
            SENT,
            &[FRAME],
        );
    }
}

#[test]
fn the_output_can_be_written_back() {
    let pair = Pair::new();
    pair.inject(
        TV,
        "\t0x9e,always\ttx-add-bytes 3\r\n\r\nrx-no-low-drive # why\r\nany rx-nack",
    )
    .unwrap();
    let rules = [
        "clear",
        "0x9e,always tx-add-bytes 3",
        "any,once rx-nack",
        "rx-no-low-drive",
    ];
    assert_eq!(pair.rules(TV), rules);
    let [from, to] = pair
        .devices
        .each_ref()
        .map(|device| device.debugfs("error-inj"));
    tools::run(&format!("cat {from} >{to}"));
    assert_eq!(pair.rules(PLAYER), rules);
}

#[test]
fn a_bad_line_is_named_and_changes_nothing() {
    let pair = Pair::new();
    pair.inject(TV, "any rx-nack").unwrap();
    let (before, mut log) = (pair.rules(TV), kmsg::Log::from_now());
    for bad in [
        "any rx-nak",
        "0x100 rx-nack",
        "any tx-short-bit 9",
        "any rx-nack 1",
        "\0",
    ] {
        assert_eq!(
            pair.inject(TV, &format!("clear\n{bad}\n")),
            Err(EINVAL),
            "{bad}"
        );
        let named = format!("error-inj: line 2, \"{}", &bad[..bad.len() - 1]);
        assert!(
            log.take().iter().any(|record| record.text.contains(&named)),
            "{bad}"
        );
        assert_eq!(pair.rules(TV), before);
    }
}
