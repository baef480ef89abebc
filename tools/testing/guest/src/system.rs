// SPDX-License-Identifier: GPL-2.0

//! Time, the kernel's pseudo-files, and skipping a test.

use crate::Result;
use std::{
    fmt::Display, fs, io::Write, path::Path, process, sync::LazyLock, thread, time::Duration,
};

/// The exit status of a test that could not run.
pub const SKIPPED: i32 = 77;

/// Ends the test, which is reported as skipped for this reason.
pub fn skip(reason: impl Display) -> ! {
    println!("\n{reason}");
    process::exit(SKIPPED)
}

/// Has lockdep check the order of locks, or not. It checks each new chain with interrupts off, for
/// longer than a bit's tolerance, so a test that judges single bits does without. The next has it.
pub fn prove_locking(on: bool) {
    const SETTING: &str = "/proc/sys/kernel/prove_locking";
    if exists(SETTING) {
        write(SETTING, if on { "1" } else { "0" }).unwrap();
    }
}

/// Whether KASAN or lockdep slow everything down, so that timing says little.
pub fn has_checkers() -> bool {
    exists("/proc/lockdep_stats") || read("/proc/kallsyms").contains("kasan_report")
}

/// Whether the kernel has `PREEMPT_RT`.
pub fn is_real_time() -> bool {
    read("/proc/version").contains("PREEMPT_RT")
}

/// Keeps what changes the kernel away from the developer's own machine.
pub fn require_vm() {
    static HOST: LazyLock<String> = LazyLock::new(|| read("/proc/sys/kernel/hostname"));
    assert_eq!(
        *HOST, "cec-vm",
        "this runs only in the VM; use `make test-guest`"
    );
}

/// Nanoseconds on the clock that timestamps messages and events.
pub fn now() -> u64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is valid for writing.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

/// The milliseconds from one timestamp to another.
pub fn ms_between(start: u64, end: u64) -> f64 {
    end.wrapping_sub(start) as i64 as f64 / 1e6
}

/// Runs `action`, and also returns how many milliseconds it took.
pub fn timed<T>(action: impl FnOnce() -> T) -> (T, f64) {
    let start = now();
    (action(), ms_between(start, now()))
}

/// Sleeps, which in virtual time costs next to nothing.
pub fn sleep_ms(ms: u64) {
    thread::sleep(Duration::from_millis(ms));
}

/// Asserts that a number lies in a range.
#[macro_export]
macro_rules! assert_in {
    ($value:expr, $range:expr) => {{
        let (value, range) = ($value, $range);
        let name = stringify!($value);
        assert!(range.contains(&value), "{name} is {value}, not {range:?}");
    }};
}

/// Whether the path leads anywhere.
pub fn exists(path: impl AsRef<Path>) -> bool {
    path.as_ref().exists()
}

/// The text of a file, less the white space at its end.
#[track_caller]
pub fn read(path: impl AsRef<Path>) -> String {
    match fs::read_to_string(&path) {
        Ok(text) => text.trim_end().to_owned(),
        Err(error) => panic!("{}: {error}", path.as_ref().display()),
    }
}

/// Writes to a file that exists, in one system call.
pub fn write(path: impl AsRef<Path>, text: impl AsRef<[u8]>) -> Result {
    require_vm();
    let mut file = fs::OpenOptions::new().write(true).open(path)?;
    Ok(file.write_all(text.as_ref())?)
}

/// The names in a directory, sorted.
#[track_caller]
pub fn list(directory: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(directory).unwrap();
    let mut names: Vec<String> = entries
        .map(|entry| entry.unwrap().file_name().to_string_lossy().into())
        .collect();
    names.sort();
    names
}

/// Hands a file to the host, where it arrives as `build/vm/NAME`.
pub fn export(name: &str, contents: impl AsRef<[u8]>) {
    fs::write(Path::new("/out").join(name), contents).unwrap();
}

/// Suspends the system for real, until the clock chip wakes it a few seconds later.
#[track_caller]
pub fn suspend() {
    const IS_PC: bool = cfg!(any(target_arch = "x86", target_arch = "x86_64"));
    let successes = || read("/sys/power/suspend_stats/success");
    let before = successes();
    match IS_PC {
        true => crate::modules::load("cec_alarm"),
        false => write("/sys/class/rtc/rtc0/wakealarm", "+4").unwrap(),
    }
    write("/sys/power/state", "freeze").unwrap();
    assert_ne!(successes(), before);
    if IS_PC {
        crate::modules::unload("cec_alarm").unwrap();
    }
}
