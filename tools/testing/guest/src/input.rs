// SPDX-License-Identifier: GPL-2.0

//! The remote-control keys that an adapter passes to the input layer.

use crate::{list, read, text_of, Device};
use std::{
    fs::{File, OpenOptions},
    io::Read,
    os::unix::fs::OpenOptionsExt,
};

// From <linux/input-event-codes.h>.
const EV_KEY: u16 = 1;
const EV_MSC: u16 = 4;
pub const KEY_DOWN: u16 = 108;
pub const KEY_VOLUMEUP: u16 = 115;
pub const KEY_PLAYCD: u16 = 200;
pub const KEY_PAUSECD: u16 = 201;

/// An input event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Scancode(u32),
    Down(u16),
    Repeat(u16),
    Up(u16),
}

/// The sysfs directory of the adapter's remote-control device.
pub fn rc_device(adapter: &Device) -> Option<String> {
    let name = format!("DEV_NAME={}", text_of(&adapter.caps().unwrap().name));
    let devices = list("/sys/class/rc").into_iter();
    devices
        .map(|device| format!("/sys/class/rc/{device}"))
        .find(|device| read(format!("{device}/uevent")).lines().any(|l| l == name))
}

fn child(directory: &str, prefix: &str) -> String {
    let mut names = list(directory).into_iter();
    names.find(|name| name.starts_with(prefix)).unwrap()
}

/// An adapter's open `/dev/input/eventN`.
pub struct Remote(File);

impl Remote {
    pub fn of(adapter: &Device) -> Self {
        let rc = rc_device(adapter).expect("a remote-control device");
        let event = child(&format!("{rc}/{}", child(&rc, "input")), "event");
        let mut options = OpenOptions::new();
        options.read(true).custom_flags(libc::O_NONBLOCK);
        Self(options.open(format!("/dev/input/{event}")).unwrap())
    }

    /// Takes the events that are waiting.
    pub fn events(&mut self) -> Vec<Input> {
        let mut events = Vec::new();
        let mut bytes = [0; size_of::<libc::input_event>()];
        while self.0.read_exact(&mut bytes).is_ok() {
            // After the time come the type, the code and the value.
            let [.., t0, t1, c0, c1, v0, v1, v2, v3] = bytes;
            let code = u16::from_ne_bytes([c0, c1]);
            let value = u32::from_ne_bytes([v0, v1, v2, v3]);
            events.extend(match (u16::from_ne_bytes([t0, t1]), value) {
                (EV_MSC, _) => Some(Input::Scancode(value)),
                (EV_KEY, 0) => Some(Input::Up(code)),
                (EV_KEY, 1) => Some(Input::Down(code)),
                (EV_KEY, _) => Some(Input::Repeat(code)),
                _ => None,
            });
        }
        events
    }
}
