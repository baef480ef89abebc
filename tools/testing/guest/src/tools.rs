// SPDX-License-Identifier: GPL-2.0

//! Running the VM's programs.

use crate::{require_vm, sleep_ms};
use std::process::{Child, Command, Stdio};

fn shell(line: &str) -> Command {
    require_vm();
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("exec 2>&1; {line}"));
    command.stdin(Stdio::null());
    command
}

/// Runs a shell command, and returns whether it succeeded and all that it printed.
pub fn try_run(line: &str) -> (bool, String) {
    let output = shell(line).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout).into();
    (output.status.success(), printed)
}

/// Runs a shell command that must succeed, and returns all that it printed.
#[track_caller]
pub fn run(line: &str) -> String {
    let (succeeded, printed) = try_run(line);
    assert!(succeeded, "`{line}` failed:\n{printed}");
    printed
}

/// A program that runs until this is dropped.
#[must_use]
pub struct Daemon(Child);

/// Starts a program, and gives it the time to set itself up. Its output joins the test's.
pub fn spawn(line: &str) -> Daemon {
    let daemon = Daemon(shell(&format!("exec {line}")).spawn().unwrap());
    sleep_ms(500);
    daemon
}

impl Drop for Daemon {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Starts `cec-follower` on each node, as the remote suites of `cec-compliance` need.
///
/// The adapter suite does without. If one of a follower's polls meets the first frames of its flood,
/// two results are lost in place of one, and it warns of that on either framework.
pub fn followers(nodes: [u32; 2]) -> [Daemon; 2] {
    nodes.map(|node| spawn(&format!("cec-follower -d{node} >/dev/null")))
}

/// Runs `cec-compliance`, which must pass exactly so many cases, with no failure and no warning.
#[track_caller]
pub fn assert_compliance(arguments: &str, cases: u32) {
    let printed = run(&format!("cec-compliance {arguments}"));
    let total = format!(": {cases}, Succeeded: {cases}, Failed: 0, Warnings: 0");
    assert!(printed.contains(&total), "no '{total}' in:\n{printed}");
}
