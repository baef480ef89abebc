// SPDX-License-Identifier: GPL-2.0

//! Loading and unloading modules. Each test starts with none.

use crate::{check, read, require_vm, skip, tools, write, Result};
use std::ffi::CString;

/// What our own kernels have built in. Where they are modules, they stay loaded and are not listed.
const RESIDENT: [&str; 4] = ["evdev", "irq_sim", "rc_core", "serport"];

/// Loads those of them that are modules.
pub fn load_resident() {
    RESIDENT
        .into_iter()
        .filter(|name| is_built(name))
        .for_each(load);
}

/// Whether this kernel has such a module.
pub fn is_built(name: &str) -> bool {
    tools::try_run(&format!("modinfo -n {name}")).0
}

/// Skips the test if this kernel has no such module.
pub fn require(name: &str) {
    if !is_built(name) {
        skip(format!("this kernel has no module {name}"));
    }
}

/// Loads a module, with any parameters after its name. Ours take the place of the kernel's.
#[track_caller]
pub fn load(module: &str) {
    tools::run(&format!("modprobe {module}"));
}

/// Loads a C driver that needs no module but `cec`, on whichever of the two is loaded.
#[track_caller]
pub fn load_c_driver(name: &str, parameters: &str) {
    tools::run(&format!("insmod $(modinfo -n {name}) {parameters}"));
}

/// Loads one of the kernel's own modules, on top of the kernel's own `cec`.
#[track_caller]
pub fn load_stock(module: &str) {
    tools::run(&format!("modprobe -d /stock {module}"));
}

/// Unloads one module. `EAGAIN` says that it is in use.
pub fn unload(name: &str) -> Result {
    require_vm();
    let name = CString::new(name).unwrap();
    // SAFETY: `name` ends with a NUL.
    check(unsafe { libc::syscall(libc::SYS_delete_module, name.as_ptr(), libc::O_NONBLOCK) })
        .map(drop)
}

/// The modules that are loaded, the latest first.
pub fn loaded() -> Vec<String> {
    let name = |line: &str| line.split(' ').next().map(str::to_owned);
    let mut names = Vec::from_iter(read("/proc/modules").lines().filter_map(name));
    names.retain(|name| !RESIDENT.contains(&name.as_str()));
    names
}

/// Unloads every module that it can, and returns the others.
pub fn unload_all() -> Vec<String> {
    loop {
        let before = loaded();
        if before.iter().filter(|name| unload(name).is_ok()).count() == 0 {
            return before;
        }
    }
}

/// Binds `device` (`"bind"`) or unbinds it (`"unbind"`). The driver is given as `BUS/NAME`.
pub fn binding(driver: &str, device: &str, action: &str) -> Result {
    let driver = driver.replace('/', "/drivers/");
    write(format!("/sys/bus/{driver}/{action}"), device)
}

/// The path of a module's parameter.
pub fn parameter(module: &str, name: &str) -> String {
    format!("/sys/module/{module}/parameters/{name}")
}

/// Changes a parameter of a loaded module.
#[track_caller]
pub fn set(module: &str, name: &str, value: &str) {
    write(parameter(module, name), value).unwrap();
}

/// Which `cec.ko` is under a C driver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Core {
    C,
    Rust,
}

impl Core {
    /// Loads this `cec.ko`, in place of whatever is loaded.
    #[track_caller]
    pub fn load(self, parameters: &str) {
        assert_eq!(unload_all(), crate::NOTHING);
        match self {
            Self::C => load_stock(&format!("cec {parameters}")),
            Self::Rust => load(&format!("cec {parameters}")),
        }
        assert_eq!(loaded().contains(&"cec_core".into()), self == Self::Rust);
    }
}
