// SPDX-License-Identifier: GPL-2.0

//! The language of the `control` file.

use cec_protocol::{
    phys_addr_from_edid,
    text::{number, Problem, Words},
    Capabilities, Frame, LogAddrSet, Outcome, PhysAddr, MAX_ROLES,
};

pub(crate) const MAX_EDID_LEN: usize = 4 * 128;

/// What kind of adapter to simulate.
#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub(crate) capabilities: Capabilities,
    pub(crate) addresses: u8,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            capabilities: Capabilities::DEFAULTS
                | Capabilities::PHYS_ADDR
                | Capabilities::MONITOR_ALL,
            addresses: MAX_ROLES as u8,
        }
    }
}

impl Model {
    fn parse(words: &mut Words<'_>) -> Result<Self, Problem> {
        let mut model = Self::default();
        while let Some(word) = words.optional() {
            let has = model.capabilities;
            model.capabilities = match word {
                "needs-hpd" => has.with(Capabilities::NEEDS_HPD),
                "connector" => has.with(Capabilities::CONNECTOR_INFO),
                "no-monitor-all" => has.without(Capabilities::MONITOR_ALL),
                "no-transmit" => has.without(Capabilities::TRANSMIT),
                "no-log-addrs" => has.without(Capabilities::LOG_ADDRS),
                "no-phys-addr" => has.without(Capabilities::PHYS_ADDR),
                "no-rc" => has.without(Capabilities::RC),
                "addresses" => {
                    model.addresses = words.number(MAX_ROLES as u32)? as u8;
                    has
                }
                _ => return Err("no such property of an adapter"),
            };
        }
        (model.addresses > 0)
            .then_some(model)
            .ok_or("an adapter has 1 to 4 addresses")
    }
}

/// Something that happens to one adapter.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Fail(Outcome, u32),
    Lose(u32),
    Late(u32),
    Refuse(u32),
    FailEnable(u32),
    Echo(u32),
    Forget,
    HotplugLow {
        unplug: bool,
    },
    HotplugHigh {
        plug: bool,
        address: Option<PhysAddr>,
    },
}

fn address_in_edid(hex: &str) -> Result<PhysAddr, Problem> {
    const EXPECTED: Problem = "expected 1 to 4 blocks of an EDID, in hexadecimal";
    let mut blocks = [0; MAX_EDID_LEN];
    let edid = blocks
        .get_mut(..hex.len() / 2)
        .filter(|_| hex.len() % 256 == 0);
    let edid = edid.ok_or(EXPECTED)?;
    for (index, digit) in hex.chars().enumerate() {
        edid[index / 2] = (edid[index / 2] << 4) | digit.to_digit(16).ok_or(EXPECTED)? as u8;
    }
    Ok(phys_addr_from_edid(edid))
}

impl Action {
    fn parse(verb: &str, words: &mut Words<'_>) -> Result<Self, Problem> {
        let mut count = || words.number_or(1, u32::MAX);
        Ok(match verb {
            "nack" => Self::Fail(Outcome::Nack, count()?),
            "arb-lost" => Self::Fail(Outcome::ArbitrationLost, count()?),
            "low-drive" => Self::Fail(Outcome::LowDrive, count()?),
            "error" => Self::Fail(Outcome::Error, count()?),
            "lose" => Self::Lose(count()?),
            "refuse" => Self::Refuse(count()?),
            "fail-enable" => Self::FailEnable(count()?),
            "echo" => Self::Echo(count()?),
            "forget" => Self::Forget,
            "edid" => Self::HotplugHigh {
                plug: true,
                address: Some(address_in_edid(words.required()?)?),
            },
            "late" => Self::Late(words.number(u32::MAX)?),
            "unplug" | "hpd-low" => Self::HotplugLow {
                unplug: verb == "unplug",
            },
            "plug" | "hpd-high" => Self::HotplugHigh {
                plug: verb == "plug",
                address: words.optional().map(str::parse).transpose()?,
            },
            _ => return Err("no such command for an adapter"),
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    /// On the adapter with this node number.
    Act(u32, Action),
    Remove(u32),
    Add(Model),
    HoldLow(bool),
    Send(Frame),
    Acknowledge(LogAddrSet),
}

impl Command {
    pub(crate) fn parse(words: &mut Words<'_>) -> Result<Self, Problem> {
        Ok(match words.required()? {
            "add" => Self::Add(Model::parse(words)?),
            "hold" => Self::HoldLow(true),
            "release" => Self::HoldLow(false),
            "send" => Self::Send(words.required()?.parse()?),
            "ack" => Self::Acknowledge(LogAddrSet::from_mask(words.number(0xffff)? as u16)),
            word => {
                let node = number(word.strip_prefix("cec").ok_or("no such command")?, u32::MAX)?;
                match words.required()? {
                    "remove" => Self::Remove(node),
                    verb => Self::Act(node, Action::parse(verb, words)?),
                }
            }
        })
    }
}
