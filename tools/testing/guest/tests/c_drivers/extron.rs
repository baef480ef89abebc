// SPDX-License-Identifier: GPL-2.0

//! The kernel's driver for the Extron DA HD 4K Plus, on a stand-in for the splitter. Its first
//! output is on the simulated bus, its second is empty, and the test is the source at its input.

use super::{
    serial::{Board, Firmware, Gadget, TOTAL},
    trial::{self, Bus, Rig},
    Core,
};
use cec_guest::*;

const DRIVER: &str = "extron-da-hd-4k-plus-cec";

/// The commands that always get the same answer.
const ANSWERS: [(&str, &str); 13] = [
    ("W3CV", "Vrb3"),
    ("N", "Pno60-1607-01"),
    ("W CN", "Ipn Splitter"),
    ("*Q", "Bld1.02.0000"),
    ("2i", "Inf02*DA2 HD 4K PLUS"),
    ("39Q", "Ver39*1.00"),
    ("W1ihpd", "Ihpd1"),
    ("WI1*0CCEC", "CcecI1*0"),
    ("WI1*20CCEC", "CcecI1*20"),
    ("WO0*CCEC", "CcecO0"),
    ("WO20*CCEC", "CcecO20"),
    ("WHDCP", "Hdcp0*0 0"),
    ("WLS", "Sig1*0 0"),
];

/// `04:8f` as `%04%8f`.
fn escaped(frame: &str) -> String {
    format!("%{}", frame.replace(':', "%"))
}

#[derive(Default)]
struct Splitter {
    /// What has been sent to the source, which has address 4.
    to_source: Vec<String>,
}

impl Splitter {
    fn transmit(&mut self, port: &str, frame: String, board: &Board) {
        if port == "O1" {
            return board.send(&frame);
        }
        let is_sent = matches!((port, &frame[1..2]), ("I1", "4") | (_, "f"));
        board.say(&format!("Dcec{port}*{}", u8::from(is_sent)));
        if port == "I1" {
            self.to_source.push(frame);
        }
    }
}

impl Firmware for Splitter {
    const PROTOCOL: libc::c_ulong = 0x43;
    const END_OF_COMMAND: u8 = b'\r';

    fn carry_out(&mut self, command: &str, board: &Board) {
        if let Some((_, answer)) = ANSWERS.iter().find(|(known, _)| *known == command) {
            return board.say(answer);
        }
        let (operands, name) = command[1..].split_at(command.len() - 5);
        let number = |text: &str| text.parse::<u8>().unwrap();
        match (name, &operands.split('*').collect::<Vec<_>>()[..]) {
            ("LCEC", [port, address]) => {
                if *port == "O1" {
                    board.acknowledge(number(address));
                }
                board.say(&format!("Lcec{operands}"));
            }
            ("DCEC", [port, from, to, rest]) => {
                let rest = rest.replace('%', ":").to_lowercase();
                let frame = format!("{:x}{:x}{rest}", number(from), number(to));
                self.transmit(port, frame, board);
            }
            ("EDID", ["R2"]) => {
                board.say(&format!("EdidR2*{:0<32}", "00FFFFFFFFFFFF00"));
                (1..8).for_each(|_| board.say(&"0".repeat(32)));
            }
            _ => panic!("unknown command {command}"),
        }
    }

    fn sent(&mut self, frame: &cec_msg, board: &Board) {
        board.say(match frame.tx() {
            status if status & CEC_TX_STATUS_OK != 0 => "DcecO1*1",
            status if status & CEC_TX_STATUS_NACK != 0 => "DcecO1*0",
            _ => "DcecO1*2",
        });
    }

    fn received(&mut self, frame: &cec_msg, board: &Board) {
        board.say(&format!("Ceco1*{}*1", escaped(&frame.frame())));
    }
}

#[derive(Default)]
struct Extron(Option<Gadget<Splitter>>);

impl Extron {
    fn gadget(&self) -> &Gadget<Splitter> {
        self.0.as_ref().unwrap()
    }

    /// What the source is sent in the seconds after its own `frame`, while `meanwhile` runs.
    fn ask(&self, frame: &str, meanwhile: impl FnOnce()) -> Vec<String> {
        self.gadget().firmware().to_source.clear();
        (self.gadget().board).say(&format!("Ceci1*{}*1", escaped(frame)));
        sleep_ms(300);
        meanwhile();
        sleep_ms(2000);
        self.gadget().firmware().to_source.clone()
    }
}

impl Rig for Extron {
    const REBINDS_AFTER_SLEEP: bool = true;

    fn attach(&mut self, bus: &Bus) {
        modules::load(DRIVER);
        self.0 = Some(Gadget::plug_in(Splitter::default(), bus));
    }

    fn remove(&mut self) {
        self.0.take().unwrap().unplug();
    }

    fn plug(&self, _: &Device, address: u16) {
        let (board, [high, low]) = (&self.gadget().board, address.to_be_bytes());
        board.say(&format!("Hdcp0*{} 0", u8::from(address != NO_PHYS_ADDR)));
        board.say(&format!("Pceco1*%{high:02X}%{low:02X}"));
        sleep_ms(100);
    }
}

#[test]
fn scores_the_same_on_either_core() {
    trial::assert_same_score(Extron::default, TOTAL);
}

#[test]
fn survives_hotplug_sleep_and_unplugging() {
    trial::survive(Extron::default());
}

/// With a vendor ID, the driver claims addresses and passes messages on by itself.
#[test]
fn splits_the_same_on_either_core() {
    for core in [Core::C, Core::Rust] {
        let (bus, mut extron) = (Bus::on(core), Extron::default());
        modules::load(&format!("{DRIVER} vendor_id=0x123456"));
        extron.attach(&bus);
        extron.gadget().board.say("Pceci1*%00%00");
        extron.plug(&bus.open_adapter(), 0x1000);
        sleep_ms(3000);
        assert_eq!(bus.tv.frames().last().unwrap(), "40:04", "{core:?}");

        let answer = || {
            assert_eq!(bus.tv.frames(), ["40:8f"], "{core:?}");
            bus.tv.transmit("04:90:01").unwrap();
        };
        // The TV is in standby and the splitter is not, which is reported as being on the way.
        assert_eq!(extron.ask("40:8f", answer), ["04:90:02"], "{core:?}");
        assert_eq!(extron.ask("40:36", || ()), NOTHING, "{core:?}");
        assert_eq!(bus.tv.frames(), ["40:36"], "{core:?}");
        // For a TV that does not answer, the C core nests two adapters' locks, and lockdep objects.
        if core == Core::Rust {
            assert_eq!(extron.ask("40:8f", || ()), ["04:90:01"]);
        }
        extron.remove();
    }
}
