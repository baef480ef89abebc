// SPDX-License-Identifier: GPL-2.0

//! The kernel's rainshadow-cec, on a stand-in for the dongle.

use super::{
    serial::{Board, Firmware, Gadget, TOTAL},
    trial::{self, Bus, Rig},
};
use cec_guest::*;

struct Dongle {
    address: u8,
}

impl Firmware for Dongle {
    const PROTOCOL: libc::c_ulong = 0x41;
    const END_OF_COMMAND: u8 = b'~';

    fn carry_out(&mut self, command: &str, board: &Board) {
        let (letter, operands) = command.strip_prefix('!').unwrap().split_at(1);
        let digits: Vec<char> = operands.chars().filter(|c| *c != ' ').collect();
        match letter {
            "R" => board.say("?REV 2.0"),
            "Q" => board.say("?QTY 1"),
            "c" => board.say("?CFG 0000"),
            "A" => {
                self.address = digits[0].to_digit(16).unwrap() as u8;
                board.acknowledge(self.address);
                board.say(&format!("?ADR {:X} 0000", self.address));
            }
            // The dongle puts in the initiator.
            "x" => {
                let mut bytes = vec![format!("{:x}{}", self.address, digits[0])];
                bytes.extend(digits[1..].chunks(2).map(String::from_iter));
                board.send(&bytes.join(":"));
            }
            _ => panic!("unknown command {command}"),
        }
    }

    fn sent(&mut self, frame: &cec_msg, board: &Board) {
        board.say(match frame.tx() {
            status if status & CEC_TX_STATUS_OK != 0 => "?STA 1",
            status if status & CEC_TX_STATUS_NACK != 0 => "?STA 2",
            _ => "?STA 3",
        });
    }

    fn received(&mut self, frame: &cec_msg, board: &Board) {
        board.say(&format!("?REC {} 1", frame.frame().replace(':', " ")));
    }
}

#[derive(Default)]
struct RainShadow(Option<Gadget<Dongle>>);

impl Rig for RainShadow {
    const REBINDS_AFTER_SLEEP: bool = true;

    fn attach(&mut self, bus: &Bus) {
        modules::load("rainshadow-cec");
        self.0 = Some(Gadget::plug_in(Dongle { address: 15 }, bus));
    }

    fn remove(&mut self) {
        self.0.take().unwrap().unplug();
    }

    fn plug(&self, adapter: &Device, address: u16) {
        adapter.set_phys_addr(address).unwrap();
    }
}

#[test]
fn scores_the_same_on_either_core() {
    trial::assert_same_score(RainShadow::default, TOTAL);
}

#[test]
fn survives_hotplug_sleep_and_unplugging() {
    trial::survive(RainShadow::default());
}
