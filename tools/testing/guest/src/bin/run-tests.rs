// SPDX-License-Identifier: GPL-2.0

//! Usage: run-tests NAME[@ARCHITECTURE]...
//!
//! Runs each guest test in a process of its own, unloads its modules, and checks the kernel's log.
//! Stops early if the kernel is no longer fit for the next test.

use cec_guest::{kmsg, modules, prove_locking, require_vm, sleep_ms, SKIPPED};
use std::{
    env,
    fs::{self, File},
    io::{self, Write},
    os::unix::process::CommandExt,
    process::{self, Command, ExitCode, ExitStatus, Stdio},
    sync::mpsc,
    thread,
    time::Duration,
};

/// In the guest's time, of which the differential test takes hours.
const TIMEOUT: Duration = Duration::from_secs(4 * 3600);
const OUTPUT: &str = "/tmp/test-output";
/// How many lines to show, of a failed test's output and of the kernel's log.
const SHOWN: usize = 150;

/// Returns `None` if the test took too long.
fn run(test: &str) -> Option<ExitStatus> {
    let (name, program) = match test.split_once('@') {
        Some((name, architecture)) => (name, format!("guest-tests-{architecture}")),
        None => (test, "guest-tests".into()),
    };
    let output = File::create(OUTPUT).unwrap();
    let mut child = Command::new(program)
        .args([name, "--exact", "--nocapture", "--test-threads=1", "-q"])
        .stdin(Stdio::null())
        .stdout(output.try_clone().unwrap())
        .stderr(output)
        .process_group(0)
        .spawn()
        .unwrap();
    let group = -(child.id() as i32);
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait().unwrap()));
    let status = receiver.recv_timeout(TIMEOUT).ok();
    // SAFETY: `kill` takes no pointer.
    if unsafe { libc::kill(group, libc::SIGKILL) } == 0 {
        // What the test left running needs a moment to close its files.
        sleep_ms(1000);
    }
    status
}

/// Runs and reports a test. Returns whether it did not fail, and whether another may follow.
fn examine(test: &str) -> (bool, bool) {
    let mut log = kmsg::Log::from_now();
    let status = run(test);
    prove_locking(true);
    let stuck = modules::unload_all();
    let (records, damaged) = (log.take(), kmsg::kernel_is_damaged());
    let output = String::from_utf8_lossy(&fs::read(OUTPUT).unwrap()).into_owned();
    let lines: Vec<&str> = output.lines().filter(|line| !line.is_empty()).collect();

    let failure = match (kmsg::first_complaint(&records), status) {
        (Some(record), _) => Some(format!("the kernel logged: {}", record.text)),
        _ if damaged => Some("the kernel reported a fault".into()),
        (_, None) => Some("timed out".into()),
        (_, Some(status)) if !matches!(status.code(), Some(0 | SKIPPED)) => {
            Some(status.to_string())
        }
        _ if !stuck.is_empty() => Some(format!("cannot unload {}", stuck.join(", "))),
        _ if !lines.contains(&"running 1 test") => Some("no such test".into()),
        _ => None,
    };

    let mut report = match &failure {
        Some(why) => format!("FAIL {test}: {why}\n"),
        None if status.is_some_and(|status| status.success()) => format!("PASS {test}\n"),
        None => format!("SKIP {test}: {}\n", lines.last().unwrap()),
    };
    if failure.is_some() || env::var_os("CEC_VERBOSE").is_some() {
        for line in &lines[lines.len().saturating_sub(SHOWN)..] {
            report += &format!("    {line}\n");
        }
        for record in &records[records.len().saturating_sub(SHOWN)..] {
            report += &format!("    kernel: {}\n", record.text);
        }
    }
    io::stdout().write_all(report.as_bytes()).unwrap();
    (failure.is_none(), stuck.is_empty() && !damaged)
}

fn main() -> ExitCode {
    require_vm();
    modules::load_resident();
    let mut code = ExitCode::SUCCESS;
    for test in env::args().skip(1) {
        let (passed, may_go_on) = examine(&test);
        if !may_go_on {
            println!("==> Leaving this VM, whose kernel is in a bad state");
            process::exit(1);
        }
        if !passed {
            code = ExitCode::FAILURE;
        }
    }
    code
}
