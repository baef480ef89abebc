// SPDX-License-Identifier: GPL-2.0

//! DRM's CEC helpers, on the card of `cec_displays`. The runs on the C core check the model.

mod forgetting;
mod helpers;
mod replies;
mod settings;

use cec_guest::{displays::Card, modules::Core, *};
use std::fmt::Display;

pub const CARD: Card = Card(0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Helper {
    /// CEC tunnelled over DisplayPort's AUX channel.
    Dongle,
    /// An HDMI connector with an adapter of its own.
    Adapter,
    /// An HDMI connector that feeds the notifier, for the kernel's dw-hdmi-cec.
    Notifier,
}

/// The card, and a TV of `cec_sim` that follows.
pub struct Rig {
    helper: Helper,
    core: Core,
    pub tv: Device,
}

impl Rig {
    pub fn load(helper: Helper, core: Core) -> Self {
        Self::prepare(helper, core).load_card("")
    }

    /// Everything but the card.
    pub fn prepare(helper: Helper, core: Core) -> Self {
        modules::require("cec_displays");
        if helper != Helper::Dongle && read("/proc/sys/kernel/osrelease").starts_with("6.12.") {
            skip("this kernel has no CEC helpers for HDMI connectors");
        }
        core.load("");
        sim::load(1);
        let tv = Device::open(if core == Core::C { 16 } else { 0 }).configured(0, Role::Tv);
        let tv = tv.with_mode(FOLLOWER);
        Self { helper, core, tv }
    }

    pub fn load_card(self, mut parameters: &str) -> Self {
        if self.helper == Helper::Notifier {
            modules::load_c_driver("cec_models", "chip=dw-hdmi");
            modules::load_c_driver("dw-hdmi-cec", "");
            parameters = "bridge=cec_models";
        }
        let helper = format!("{:?}", self.helper).to_lowercase();
        modules::load(&format!("cec_displays cards={helper} {parameters}"));
        self
    }

    /// The N of the card's `/dev/cecN`.
    pub fn node(&self) -> u32 {
        (self.core == Core::Rust).into()
    }

    /// Connects the TV, and has the card's adapter claim a player's address.
    pub fn player(&self) -> Device {
        plug(0x1000);
        let player = Device::open(self.node()).with_mode(FOLLOWER);
        let claimed = player.set_log_addrs(Role::Player).unwrap();
        assert_eq!(claimed.log_addr_mask, 1 << 4);
        sleep_ms(1000);
        player.events();
        self.tv.messages();
        player
    }

    #[track_caller]
    fn assert_works(&self, player: &Device) {
        player.messages();
        self.tv.messages();
        assert_eq!(player.transmit("40:47:41").unwrap().tx(), CEC_TX_STATUS_OK);
        assert_eq!(self.tv.transmit("04:47:42").unwrap().tx(), CEC_TX_STATUS_OK);
        sleep_ms(100);
        assert_eq!(self.tv.frames(), ["40:47:41"]);
        assert_eq!(player.frames(), ["04:47:42"]);
    }
}

#[track_caller]
pub fn set(name: &str, value: impl Display) {
    CARD.set(name, value).unwrap();
}

pub fn plug(address: u16) {
    set("powered", 1);
    set("phys_addr", address);
}

/// Takes the dongle away, or the cable.
pub fn unplug(helper: Helper) {
    set("powered", u8::from(helper != Helper::Dongle));
    set("phys_addr", NO_PHYS_ADDR);
}

/// The register writes or calls that the card gets during `action`.
pub fn traced(action: impl FnOnce()) -> Vec<String> {
    let mut log = kmsg::Log::from_now();
    set("trace", 1);
    action();
    sleep_ms(500);
    let lines = log.take().into_iter();
    let lines = lines.filter_map(|record| Some(record.text.strip_prefix("displays: ")?.to_owned()));
    lines.collect()
}
