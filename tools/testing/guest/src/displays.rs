// SPDX-License-Identifier: GPL-2.0

//! The graphics cards of `cec_displays`.

use crate::{modules, write, Result};
use std::fmt::Display;

/// A card, by its place in the parameter `cards`.
#[derive(Clone, Copy)]
pub struct Card(pub u32);

impl Card {
    /// Writes to one of its files in debugfs.
    pub fn set(self, name: &str, value: impl Display) -> Result {
        let path = format!("/sys/kernel/debug/cec_displays.{}/{name}", self.0);
        write(path, value.to_string())
    }

    /// Binds its driver (`"bind"`) or unbinds it (`"unbind"`).
    pub fn binding(self, action: &str) -> Result {
        let device = format!("cec_displays.{}", self.0);
        modules::binding("platform/cec_displays", &device, action)
    }
}
