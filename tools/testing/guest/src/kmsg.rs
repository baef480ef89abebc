// SPDX-License-Identifier: GPL-2.0

//! The kernel's log. A test fails if the kernel logs a warning, or worse, that it has not allowed.

use crate::{read, write};
use std::{
    fs::{self, File, OpenOptions},
    io::{ErrorKind, Read, Seek, SeekFrom},
    os::unix::fs::OpenOptionsExt,
};

const WARNING: u32 = 4;
const ALLOWANCE: &str = "the test allows: ";

/// Warnings that are about the VM, or about out-of-tree modules as such.
const HARMLESS: [&str; 3] = [
    "loading out-of-tree module taints kernel",
    "module verification failed",
    "hrtimer: interrupt took",
];

/// Lets the kernel log warnings that contain `text` during this test. Nothing allows a `WARN()`.
pub fn allow(text: &str) {
    write("/dev/kmsg", format!("<6>{ALLOWANCE}{text}\n")).unwrap();
}

/// One line of the log.
#[derive(Debug)]
pub struct Record {
    /// From 0, an emergency, to 7, for debugging.
    pub level: u32,
    pub text: String,
}

/// A position in the log.
pub struct Log(File);

impl Log {
    /// Starts at the present end.
    pub fn from_now() -> Self {
        let mut options = OpenOptions::new();
        options.read(true).custom_flags(libc::O_NONBLOCK);
        let mut file = options.open("/dev/kmsg").unwrap();
        file.seek(SeekFrom::End(0)).unwrap();
        Self(file)
    }

    /// What has been logged since the last call.
    pub fn take(&mut self) -> Vec<Record> {
        let (mut records, mut buffer) = (Vec::new(), [0; 8192]);
        loop {
            records.push(match self.0.read(&mut buffer) {
                Ok(length) => parse(&String::from_utf8_lossy(&buffer[..length])),
                Err(error) if error.kind() == ErrorKind::WouldBlock => return records,
                Err(error) => Record {
                    level: WARNING,
                    text: format!("part of the log was lost: {error}"),
                },
            });
        }
    }
}

fn parse(record: &str) -> Record {
    let (fields, text) = record.split_once(';').unwrap();
    let priority: u32 = fields.split(',').next().unwrap().parse().unwrap();
    Record {
        level: priority & 7,
        text: text.lines().next().unwrap_or_default().into(),
    }
}

/// Fails unless each of `texts` is in exactly one of the records.
#[track_caller]
pub fn assert_each_once(records: &[Record], texts: &[&str]) {
    for text in texts {
        let count = records.iter().filter(|it| it.text.contains(text)).count();
        assert_eq!(count, 1, "{text:?} in {records:#?}");
    }
}

/// The first of a test's records that fails it.
pub fn first_complaint(records: &[Record]) -> Option<&Record> {
    let allowed = records
        .iter()
        .filter_map(|record| record.text.strip_prefix(ALLOWANCE));
    let allowed: Vec<&str> = allowed.chain(HARMLESS).collect();
    records.iter().find(|record| {
        record.level <= WARNING && !allowed.iter().any(|text| record.text.contains(text))
    })
}

/// Whether the kernel has had a fault that it reports only once, or cannot be trusted after.
pub fn kernel_is_damaged() -> bool {
    /// A bad page, an oops, a `WARN()` and a soft lockup.
    const TAINTS: u64 = (1 << 5) | (1 << 7) | (1 << 9) | (1 << 14);
    let lockdep = fs::read_to_string("/proc/lockdep_stats").unwrap_or_default();
    let lockdep_is_off = |line: &str| line.split_whitespace().eq(["debug_locks:", "0"]);
    read("/proc/sys/kernel/tainted").parse::<u64>().unwrap() & TAINTS != 0
        || lockdep.lines().any(lockdep_is_off)
}
