// SPDX-License-Identifier: GPL-2.0

//! The differential script: random operations on vivid's two adapters, and what came of them.
//!
//! The two cores take different times, so the script works in episodes. Each starts with the bus
//! quiet, sets one thing in motion, makes calls before the first frame can have ended, and waits
//! until the bus is quiet again.

use super::connect_vivid;
use cec_guest::{
    arguments::{below, one_in},
    *,
};
use fastrand::Rng;
use std::{collections::HashMap, fmt::Debug, os::fd::AsRawFd, ptr, thread, time::Duration};

const HANDLES: usize = 3;
/// Longer than the longest wait for a reply, and than the watchdog.
const QUIET_MS: i32 = 2300;

struct Side {
    handles: [Device; HANDLES],
    /// Sees every frame to and from the adapter, without switching it on.
    monitor: Device,
    /// The order in which sequence numbers first appeared. The C core skips some.
    sequences: HashMap<u32, usize>,
}

pub struct Script {
    rng: Rng,
    sides: [Side; 2],
    /// This episode has sent a request without waiting for its reply.
    is_asking: bool,
    pub operations: usize,
    pub lines: Vec<String>,
}

impl Side {
    fn new(node: u32) -> Self {
        Self {
            handles: [(); HANDLES].map(|()| Device::open(node)),
            monitor: Device::open(node).with_mode(CEC_MODE_MONITOR),
            sequences: HashMap::from([(0, 0)]),
        }
    }

    /// Ours shows monitors another device's poll of the adapter's address, and the C core does not.
    fn is_poll_from_own_address(&self, message: &cec_msg) -> bool {
        let initiator = message.msg[0] >> 4;
        let is_own = initiator != 15 && self.monitor.addresses() & (1 << initiator) != 0;
        is_own && message.len == 1 && message.tx_status == 0
    }

    fn describe(&mut self, mut message: cec_msg) -> String {
        let next = self.sequences.len();
        message.sequence = *self.sequences.entry(message.sequence).or_insert(next) as u32;
        // Only ours marks a frame whose retries were cut short as aborted.
        if message.tx_nack_cnt != 0 || message.tx_arb_lost_cnt != 0 {
            message.tx_status &= !(CEC_TX_STATUS_ABORTED as u8);
        }
        let (sent, received) = (message.tx_ts, message.rx_ts);
        let rank = |at: u64, other: u64| u64::from(at != 0) + u64::from(other != 0 && at > other);
        (message.tx_ts, message.rx_ts) = (rank(sent, received), rank(received, sent));
        format!("{message:?}")
    }
}

fn describe_log_addrs(of: cec_log_addrs) -> String {
    let roles = (
        of.log_addr_type,
        of.primary_device_type,
        of.all_device_types,
        of.features,
    );
    let identity = (
        of.num_log_addrs,
        of.cec_version,
        of.vendor_id,
        of.flags,
        of.osd_name,
    );
    let addresses = &of.log_addr[..usize::from(of.num_log_addrs).min(4)];
    format!(
        "{addresses:x?} {:#x} {identity:x?} {roles:x?}",
        of.log_addr_mask
    )
}

fn describe_event(event: cec_event) -> String {
    format!(
        "{:x?} {:#x} {:x?}",
        event.decode(),
        event.flags,
        &event.payload()[..3]
    )
}

impl Script {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            sides: [0, 1].map(Side::new),
            is_asking: false,
            operations: 0,
            lines: Vec::new(),
        }
    }

    fn record(&mut self, what: String, result: impl Debug) {
        self.operations += 1;
        self.lines.push(format!("{what} -> {result:?}"));
        // Lets the kernel's threads do what they can at once.
        thread::sleep(Duration::from_micros(200));
    }

    /// A random handle of `side`, and its name in the transcript.
    fn handle(&mut self, side: usize, blocking: bool) -> (Device, String) {
        let index = below(&mut self.rng, HANDLES).min(below(&mut self.rng, HANDLES));
        let handle = self.sides[side].handles[index].clone();
        let flags = if blocking { 0 } else { libc::O_NONBLOCK };
        // SAFETY: `F_SETFL` takes no pointer.
        check(unsafe { libc::fcntl(handle.as_raw_fd(), libc::F_SETFL, flags) }).unwrap();
        let manner = if blocking { "" } else { " non-blocking" };
        (handle, format!("cec{side}.{index}{manner}"))
    }

    pub fn run_episode(&mut self) {
        let (side, blocking) = (below(&mut self.rng, 2), self.rng.bool());
        self.is_asking = false;
        match self.rng.u32(..100) {
            0..=7 => self.set_phys_addr(side, blocking),
            8..=19 => self.claim(side, blocking),
            20..=22 => self.fill_the_queue(side),
            23..=30 => self.reopen(side),
            31 => self.time_a_frame_out(side),
            32 if one_in(&mut self.rng, 3) => self.replug(),
            33 if one_in(&mut self.rng, 3) => self.overflow_the_handles(side),
            34 => {
                self.fill_the_queue(side);
                self.set_phys_addr(side, false);
            }
            _ => self.transmit(side, blocking),
        }
        for _ in 0..self.rng.u32(..12) {
            self.query();
        }
        // Only ours aborts the wait of a request that is on the wire when the address changes.
        if one_in(&mut self.rng, 30) && !self.is_asking {
            self.set_phys_addr(side, false);
        }
        self.wait_for_quiet();
        for _ in 0..self.rng.u32(..3) {
            self.set_mode();
        }
    }

    fn wait_for_quiet(&mut self) {
        // Each side's apart, because either end of a frame may be told of it first.
        let mut seen = [Vec::new(), Vec::new()];
        loop {
            let mut entries = self.sides.each_ref().map(|side| libc::pollfd {
                fd: side.monitor.as_raw_fd(),
                events: POLLIN,
                revents: 0,
            });
            // SAFETY: `entries` has two valid entries.
            if check(unsafe { libc::poll(entries.as_mut_ptr(), 2, QUIET_MS) }) == Ok(0) {
                break;
            }
            for (number, side) in self.sides.iter_mut().enumerate() {
                for message in side.monitor.messages() {
                    if side.is_poll_from_own_address(&message) {
                        continue;
                    }
                    seen[number].push(format!("  cec{number} saw {}", side.describe(message)));
                }
            }
        }
        self.lines.extend(seen.concat());
    }

    /// Keeps the polls of a claim on `side` out of the queues of the other side's handles.
    fn end_monitoring_of(&mut self, side: usize) {
        for handle in &self.sides[1 - side].handles {
            if handle.mode().unwrap() & CEC_MODE_FOLLOWER_MSK >= CEC_MODE_MONITOR {
                handle.set_mode(CEC_MODE_INITIATOR).unwrap();
            }
        }
    }

    fn set_phys_addr(&mut self, side: usize, blocking: bool) {
        self.end_monitoring_of(side);
        let (handle, name) = self.handle(side, blocking);
        let address = arguments::phys_addr(&mut self.rng);
        self.record(
            format!("{name} at {address:#x}"),
            handle.set_phys_addr(address),
        );
    }

    fn claim(&mut self, side: usize, blocking: bool) {
        self.end_monitoring_of(side);
        let (handle, name) = self.handle(side, blocking);
        let clear = !one_in(&mut self.rng, 5);
        let requests = [identity(&[]), arguments::log_addrs(&mut self.rng)];
        for request in requests.into_iter().skip(usize::from(!clear)) {
            let result = handle.set_log_addrs(request).map(|mut result| {
                // A claim that needs no poll has ended by now on ours, and may have on the C core.
                if !blocking {
                    (result.log_addr, result.log_addr_mask) = ([0xff; 4], 0);
                }
                describe_log_addrs(result)
            });
            self.record(
                format!("{name} claims {}", describe_log_addrs(request)),
                result,
            );
        }
    }

    fn send(&mut self, side: usize, blocking: bool, message: cec_msg) {
        let (handle, name) = self.handle(side, blocking);
        let result = handle
            .transmit(message)
            .inspect(|queued| self.is_asking |= !blocking && queued.timeout != 0)
            .map(|result| self.sides[side].describe(result));
        let asks = (message.len, message.reply, message.timeout, message.flags);
        self.record(
            format!("{name} sends {} {asks:x?}", message.frame()),
            result,
        );
    }

    fn transmit(&mut self, side: usize, blocking: bool) {
        let [from, to] = [side, 1 - side].map(|side| self.sides[side].monitor.addresses());
        let message = arguments::message(&mut self.rng, from, to);
        self.send(side, blocking, message);
    }

    /// With frames that draw no answer, because our core's answers go ahead of a full queue.
    fn fill_the_queue(&mut self, side: usize) {
        let from = self.sides[side].monitor.addresses().trailing_zeros() & 15;
        for _ in 0..self.rng.u32(2..24) {
            self.send(side, false, msg(&format!("{from:x}f:36")));
        }
    }

    fn overflow_the_handles(&mut self, side: usize) {
        for _ in 0..12 {
            self.fill_the_queue(side);
            self.wait_for_quiet();
        }
    }

    fn time_a_frame_out(&mut self, side: usize) {
        let file = self.sides[side].monitor.debugfs("error-inj-tx-timeouts");
        self.record(format!("cec{side} loses a result"), write(&file, "1"));
        self.transmit(side, true);
        write(&file, "0").unwrap();
    }

    fn replug(&mut self) {
        self.end_monitoring_of(1);
        for connected in [false, true] {
            connect_vivid(connected);
            self.record("the cable is connected".into(), connected);
            self.transmit(1, true);
            self.wait_for_quiet();
        }
    }

    fn reopen(&mut self, side: usize) {
        let index = below(&mut self.rng, HANDLES);
        self.sides[side].handles[index] = Device::open(side as u32);
        self.record(format!("cec{side}.{index} is reopened"), ());
    }

    fn set_mode(&mut self) {
        let side = below(&mut self.rng, 2);
        let (handle, name) = self.handle(side, true);
        let mode = arguments::mode(&mut self.rng);
        self.record(
            format!("{name} takes mode {mode:#x}"),
            handle.set_mode(mode),
        );
    }

    /// A call that puts nothing on the bus.
    fn query(&mut self) {
        let side = below(&mut self.rng, 2);
        let blocking = one_in(&mut self.rng, 20);
        let (handle, name) = self.handle(side, blocking);
        let text = |result: &dyn Debug| format!("{result:x?}");
        let (what, result) = match self.rng.u32(..16) {
            0 => (
                "capabilities",
                text(&handle.caps().map(|caps| {
                    let names = (text_of(&caps.driver), text_of(&caps.name));
                    (
                        names,
                        caps.available_log_addrs,
                        caps.capabilities,
                        caps.version,
                    )
                })),
            ),
            1 => ("physical address", text(&handle.phys_addr())),
            2 | 3 => (
                "logical addresses",
                text(&handle.log_addrs().map(describe_log_addrs)),
            ),
            4 => ("mode", text(&handle.mode())),
            5 => ("connector", text(&handle.connector_info().map(drop))),
            6 | 7 => ("poll", text(&handle.poll(!0, 0))),
            8 => ("bad pointer", text(&self.bad_pointer(&handle))),
            9..=11 if !blocking => ("event", text(&handle.dequeue_event().map(describe_event))),
            _ => (
                "message",
                text(&handle.receive(1).map(|m| self.sides[side].describe(m))),
            ),
        };
        self.record(format!("{name} {what}"), format_args!("{result}"));
    }

    fn bad_pointer(&mut self, handle: &Device) -> (u32, Result) {
        // Not `DQEVENT`, with which the C core loses an event.
        let requests = [
            G_CAPS,
            G_PHYS_ADDR,
            S_PHYS_ADDR,
            G_LOG_ADDRS,
            S_LOG_ADDRS,
            G_CONNECTOR_INFO,
            TRANSMIT,
            RECEIVE,
            G_MODE,
            S_MODE,
            G_MODE + 3,
            TRANSMIT + (1 << 16),
        ];
        let request = requests[below(&mut self.rng, requests.len())];
        // SAFETY: The kernel cannot write at address 0.
        (request, unsafe {
            handle.ioctl_at(request, ptr::null_mut())
        })
    }
}
