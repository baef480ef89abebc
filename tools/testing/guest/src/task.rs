// SPDX-License-Identifier: GPL-2.0

//! Calls that block while the test goes on, and signals for them.

use crate::{check, sleep_ms};
use std::{
    mem,
    os::unix::thread::JoinHandleExt,
    panic, ptr,
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread::{self, JoinHandle},
    time::Duration,
};

/// Long enough for a new thread or process to reach its first blocking call.
const START_MS: u64 = 3;

/// A thread of the test.
pub struct Task<T> {
    thread: JoinHandle<T>,
    alive: Receiver<()>,
}

/// Starts `action` in a thread, and gives it the time to block.
pub fn background<T: Send + 'static>(action: impl FnOnce() -> T + Send + 'static) -> Task<T> {
    let (sender, alive) = mpsc::channel();
    let thread = thread::spawn(move || {
        let _sender = sender;
        action()
    });
    sleep_ms(START_MS);
    Task { thread, alive }
}

impl<T> Task<T> {
    /// Whether the action has yet to return.
    pub fn is_blocked(&self) -> bool {
        !self.thread.is_finished()
    }

    /// Sends the thread a signal whose handler does nothing and has these `SA_` flags.
    pub fn signal(&self, flags: i32) {
        extern "C" fn ignore(_: i32) {}
        // SAFETY: Zeroes are a valid `sigaction`, the handler is safe in any context, and the
        // thread has not been joined.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = ignore as *const () as usize;
            action.sa_flags = flags;
            check(libc::sigaction(libc::SIGUSR1, &action, ptr::null_mut())).unwrap();
            libc::pthread_kill(self.thread.as_pthread_t(), libc::SIGUSR1);
        }
        sleep_ms(START_MS);
    }

    /// What the action returned. Fails if that takes longer than this.
    #[track_caller]
    pub fn join_within(self, ms: u64) -> T {
        let waited = self.alive.recv_timeout(Duration::from_millis(ms));
        assert_ne!(waited, Err(RecvTimeoutError::Timeout), "still blocked");
        self.thread
            .join()
            .unwrap_or_else(|why| panic::resume_unwind(why))
    }
}

fn schedule_as(policy: i32, sched_priority: i32) {
    let priority = libc::sched_param { sched_priority };
    // SAFETY: `priority` is valid for reading.
    check(unsafe { libc::sched_setscheduler(0, policy, &priority) }).unwrap();
}

/// Puts this thread, and what it starts, ahead of all ordinary tasks.
pub fn take_priority() {
    schedule_as(libc::SCHED_FIFO, 1);
}

/// Puts this thread ahead of the threads of interrupts too.
pub fn take_top_priority() {
    schedule_as(libc::SCHED_FIFO, 90);
}

/// Keeps this thread, and what it starts, on one processor.
pub fn stay_on_cpu(cpu: usize) {
    // SAFETY: Zeroes are an empty set, which is valid for reading.
    unsafe {
        let mut set: libc::cpu_set_t = mem::zeroed();
        libc::CPU_SET(cpu, &mut set);
        check(libc::sched_setaffinity(0, size_of_val(&set), &set)).unwrap();
    }
}

/// Runs `action` in an ordinary thread so that whatever it wakes, such as a worker, runs first.
pub fn behind_all_others(action: impl FnOnce()) {
    schedule_as(libc::SCHED_IDLE, 0);
    action();
    schedule_as(libc::SCHED_OTHER, 0);
}

/// A copy of the test's process, for what a thread cannot stand.
pub struct Forked(libc::pid_t);

/// Starts `action` in a new process, and gives it the time to block. Call this before starting
/// any thread.
pub fn fork<T>(action: impl FnOnce() -> T) -> Forked {
    assert_eq!(crate::list("/proc/self/task").len(), 2);
    // SAFETY: The only other thread is the harness's, which waits, so the child inherits no lock that is held.
    let pid = check(unsafe { libc::fork() }).unwrap();
    if pid == 0 {
        action();
        std::process::exit(0);
    }
    sleep_ms(START_MS);
    Forked(pid)
}

impl Forked {
    /// Kills the process, which must still be running, and waits until it has gone.
    #[track_caller]
    pub fn kill(self) {
        let mut status = 0;
        // SAFETY: `status` is valid for writing, and the process is our child.
        unsafe {
            check(libc::kill(self.0, libc::SIGKILL)).unwrap();
            check(libc::waitpid(self.0, &mut status, 0)).unwrap();
        }
        assert!(libc::WIFSIGNALED(status), "it had ended by itself");
    }
}
