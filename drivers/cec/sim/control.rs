// SPDX-License-Identifier: GPL-2.0

//! The simulated adapters, and the debugfs file that controls them.

use crate::{
    adapter::SimAdapter,
    command::{Command, Model, MAX_EDID_LEN},
    port::SharedBus,
};
use cec_kernel::{
    debugfs::{is_short_command, TextFile},
    series::{drivers::faux_device, text::for_kernel},
    timer,
};
use cec_protocol::text;
use kernel::{
    faux,
    prelude::*,
    seq_file::SeqFile,
    seq_print,
    sync::{new_mutex, Arc, Mutex},
};

#[derive(Default)]
struct Adapters {
    list: KVec<SimAdapter>,
    ever_added: u32,
}

impl Adapters {
    fn position(&self, node: u32) -> Result<usize> {
        let position = (self.list.iter()).position(|a| a.registration.number() == node);
        position
            .ok_or(ENODEV)
            .inspect_err(|_| pr_info!("control: cec{node} is not on this bus\n"))
    }
}

#[pin_data]
pub(crate) struct Control {
    // The adapters go before their parent.
    #[pin]
    adapters: Mutex<Adapters>,
    parent: faux::Registration,
    bus: Arc<SharedBus>,
}

impl Control {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let control = try_pin_init!(Self {
            adapters <- new_mutex!(Adapters::default()),
            // It reports every failure as `ENODEV`, and the name is ours alone.
            parent: faux::Registration::new(for_kernel(c"cec_sim"), None).map_err(|_| ENOMEM)?,
            bus: SharedBus::get()?,
        });
        Arc::pin_init(control, GFP_KERNEL)
    }

    pub(crate) fn add_default_adapter(&self) -> Result {
        self.run(&mut self.adapters.lock(), Command::Add(Model::default()))
    }

    /// Finds the errors that are not of syntax, so that a write that has one changes nothing.
    fn check(&self, adapters: &Adapters, commands: impl Iterator<Item = Command>) -> Result {
        let mut room = self.bus.change(|bus| bus.stranger_room());
        let mut nodes = cec_core::free_nodes()?;
        let mut removed = KVec::new();
        for command in commands {
            match command {
                Command::Send(_) => room = room.checked_sub(1).ok_or(EBUSY)?,
                Command::Add(_) => nodes = nodes.checked_sub(1).ok_or(ENFILE)?,
                Command::Act(node, _) | Command::Remove(node) if removed.contains(&node) => {
                    return Err(ENODEV)
                }
                Command::Act(node, _) => _ = adapters.position(node)?,
                Command::Remove(node) => {
                    adapters.position(node)?;
                    removed.push(node, GFP_KERNEL)?;
                    nodes += 1;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn run(&self, adapters: &mut Adapters, command: Command) -> Result {
        match command {
            Command::Act(node, action) => {
                let position = adapters.position(node)?;
                adapters.list[position].act(action);
            }
            Command::Remove(node) => drop(adapters.list.remove(adapters.position(node)?)?),
            Command::Add(model) => {
                adapters.list.reserve(1, GFP_KERNEL)?;
                let parent = faux_device(&self.parent);
                let adapter = SimAdapter::new(parent, adapters.ever_added, model)?;
                adapters.list.push(adapter, GFP_KERNEL)?;
                adapters.ever_added = adapters.ever_added.wrapping_add(1);
            }
            Command::HoldLow(held) => self.bus.change(|bus| bus.hold_low(held, timer::now())),
            Command::Send(frame) => self.bus.change(|bus| bus.stranger_sends(frame))?,
            Command::Acknowledge(set) => self.bus.change(|bus| bus.strangers_acknowledge(set)),
        }
        Ok(())
    }
}

impl TextFile for Control {
    fn show(&self, out: &SeqFile) -> Result {
        for adapter in &self.adapters.lock().list {
            let cable = if adapter.unplugged {
                "unplugged"
            } else {
                "plugged"
            };
            seq_print!(out, "cec{} {cable}\n", adapter.registration.number());
        }
        Ok(())
    }

    fn store(&self, written: &[u8]) -> Result {
        let commands = || {
            text::checked_commands(written, Command::parse)
                .map_err(|line| cec_core::bad_line("cec_sim/control", line))
        };
        let mut adapters = self.adapters.lock();
        self.check(&adapters, commands()?)?;
        commands()?.try_for_each(|command| self.run(&mut adapters, command))
    }

    fn could_begin_line(&self, start: &[u8]) -> bool {
        let is_edid = |words: &mut text::Words<'_>| {
            let (_node, verb, hex) = (words.required()?, words.required()?, words.required()?);
            Ok(verb == "edid" && hex.len() <= 2 * MAX_EDID_LEN)
        };
        is_short_command(start) || text::commands(start, is_edid).next() == Some(Ok(true))
    }
}
